"""bddeval inspect."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.ports import Word, bit_labels
from bddeval.cli import options
from bddeval.cli.console import show_line, show_notes, show_warnings
from bddeval.cli.help import Command
from bddeval.cli.tables import show_table
from bddeval.errors import StrictError
from bddeval.formats.reading import read_file, require_parameters
from bddeval.question.question import make_question
from bddeval.support.text import counted, listing

if TYPE_CHECKING:
    from bddeval.circuit.frame import Frame
    from bddeval.question.pairing import Pairing


@click.command("inspect", cls=Command, short_help="What was read: ports, gates and depth.")
@click.argument("file", type=options.PATH)
@click.argument("candidate", type=options.PATH, required=False)
@click.option("--format", type=click.Choice(["text", "json"]), help="Default: text.")
@options.pairing
@options.reading
def inspect_command(file: str, candidate: str | None, **flags: Any) -> None:
    """Shows the top module, port words, bit order, gates and depth of FILE.

    With a CANDIDATE, FILE is the golden circuit, and it shows how their ports pair.

    \b
    Examples:
      bddeval inspect adder.v -P WIDTH=16
      bddeval inspect golden.v approx.blif
    """
    as_json = flags["format"] == "json"
    if candidate is None:
        settings = options.read_settings(flags)
        circuit = require_parameters(read_file(file, settings), settings)
        if as_json:
            print(json.dumps(_record(circuit)))
        else:
            _show(circuit)
        return _warn(circuit.warnings, flags["strict"])
    # These take longer to import than a large netlist takes to read.
    from bddeval.analysis.result import notes_on, warnings_on
    from bddeval.cli.progress import progress_bar
    from bddeval.question.pairing import pair

    golden, circuit = options.read_pair(file, candidate, flags)
    files = [c for c in (golden, circuit) if isinstance(c, Circuit)]
    for each in () if as_json else files:  # first, since they explain a refusal
        _show(each)
        print()
    with progress_bar(caption="pairing the ports"):
        pairings = pair(make_question(golden, **options.pairing_options(flags)), circuit, may_choose=True)
    shown = {f"{each.label}: {note}" for each in files for note in each.notes}
    circuit = pairings[0].measured(circuit)
    warnings = []
    for pairing in pairings:
        doubts = warnings_on(pairing, circuit)
        warnings += doubts
        if as_json:
            print(json.dumps(_pairing_record(pairing, circuit) | {"warnings": doubts}))
        else:
            result = pairing.units and pairing.units.result
            title = f"Pairing, with {result or ('signed' if pairing.signed else 'unsigned')} outputs"
            show_table(["", "golden", "candidate"], _pairing_rows(pairing, circuit), "<<<", title)
            show_notes([n for n in notes_on(pairing, circuit) if n not in shown] if pairing.given else pairing.notes)
    _warn(warnings, flags["strict"])


def _warn(warnings: Sequence[str], strict: bool) -> None:
    if strict:
        StrictError.refuse(warnings)
    show_warnings(warnings)


def _record(circuit: Circuit) -> dict[str, Any]:
    def words(side: tuple[Word, ...]) -> list[dict[str, Any]]:
        return [{"name": w.name, "width": w.width, "signed": w.signed, "bits": list(w.labels)} for w in side]

    return {
        "file": circuit.label,
        "top": circuit.name,
        "inputs": words(circuit.inputs),
        "outputs": words(circuit.outputs),
        "gates": circuit.gate_count,
        "depth": circuit.depth,
        "notes": list(circuit.notes),
        "warnings": list(circuit.warnings),
    }


def _show(circuit: Circuit) -> None:
    facts = f": top module {circuit.name}, {counted(circuit.gate_count, 'gate')}, depth {circuit.depth}"
    show_line((circuit.label, "bold"), facts)
    rows = [
        [direction + " signed" * word.signed, word.name, str(word.width), word.labels[-1], word.labels[0]]
        for direction, words in (("input", circuit.inputs), ("output", circuit.outputs))
        for word in words
    ]
    show_table(["port", "word", "bits", "top bit", "lowest bit"], rows, "<<><<")
    show_notes(f"{circuit.label}: {note}" for note in circuit.notes)


def _pairing_record(pairing: "Pairing", candidate: Circuit) -> dict[str, Any]:
    golden = pairing.golden
    ours, our_outputs, their_outputs = map(bit_labels, (golden.inputs, golden.outputs, candidate.outputs))
    paired = zip(pairing.sources, bit_labels(candidate.inputs), strict=True)
    return {
        "golden": _record(golden),
        "candidate": _record(candidate),
        "inputs": [[ours[source], label] for source, label in paired if source is not None],
        "held": {
            "golden": _held(pairing.golden_frame, golden),
            "candidate": _held(pairing.candidate_frame, candidate),
        },
        "golden_outputs": [our_outputs[position] for position in pairing.golden_outputs],
        "candidate_outputs": [their_outputs[position] for position in pairing.candidate_outputs],
        "signed": pairing.signed,
        "notes": list(pairing.notes),
        **({"formats": _formats(pairing)} if pairing.units else {}),
        **({"word": pairing.word} if pairing.word else {}),
    }


def _formats(pairing: "Pairing") -> dict[str, str]:
    """By word."""
    units = pairing.units
    inputs = {each.name: each.format.name for each in units.inputs} if units else {}
    result = units and units.result
    return inputs | ({_spell(pairing.candidate_outputs, pairing.side.circuit.outputs): result.name} if result else {})


def _held(frame: "Frame", circuit: Circuit) -> dict[str, int]:
    labels = bit_labels(circuit.inputs)
    return {label: source for label, source in zip(labels, frame.sources, strict=True) if source <= TRUE}


def _pairing_rows(pairing: "Pairing", candidate: Circuit) -> Iterator[list[str]]:
    golden, question = pairing.golden, pairing.question
    targets = {source: position for position, source in enumerate(pairing.sources)}
    for word in pairing.free_words:
        yield ["input", str(word), _spell([targets[position] for position in word.positions], candidate.inputs)]
    held = [_held(pairing.golden_frame, golden), _held(pairing.candidate_frame, candidate)]
    if any(held):
        yield ["held", *(listing(f"{label}={bit}" for label, bit in side.items()) for side in held)]
    yield [
        "output",
        question.golden_value or _spell(pairing.golden_outputs, golden.outputs),
        question.value or _spell(pairing.candidate_outputs, candidate.outputs),
    ]
    for name, format in _formats(pairing).items():
        yield ["format", name, format]


def _spell(positions: Any, words: tuple[Word, ...]) -> str:
    """From the top bit down, with neighbours in one word joined as a range."""
    places = {position: (word, rank) for word in words for rank, position in enumerate(word.positions)}
    ranked = [places[position] for position in reversed(positions)]
    parts = []
    for (word, _), members in groupby(enumerate(ranked), lambda item: (item[1][0], item[0] + item[1][1])):
        ranks = [rank for _, (_, rank) in members]
        whole = f"{word.name}[{word.indices[ranks[0]]}:{word.indices[ranks[-1]]}]" if len(ranks) > 1 else ""
        parts.append(whole or word.labels[ranks[0]])
    return ", ".join(parts)
