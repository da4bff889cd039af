"""Pairs the ports of two circuits by a stated rule, or refuses. docs/formats.md gives the rules."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit, bare
from bddeval.circuit.ports import find_port
from bddeval.errors import PairingError
from bddeval.question.exact import Exact
from bddeval.question.pairing.inputs import pair_inputs
from bddeval.question.pairing.outputs import arranged_outputs, named_outputs, pair_outputs, refuse_gaps, unknown_outputs
from bddeval.question.pairing.words import WordPairs, describe, positions_of
from bddeval.question.value import Form, Value


class Pairing(NamedTuple):
    """Each frame takes the shared inputs, and gives its circuit's plain word."""

    golden: Circuit
    golden_frame: Frame
    candidate_frame: Frame
    form: Form
    golden_outputs: tuple[int, ...]  # the outputs that form each side's number, lowest first
    candidate_outputs: tuple[int, ...]
    notes: tuple[str, ...]

    @property
    def width(self) -> int:
        return self.form.width

    @property
    def signed(self) -> bool:
        return self.form.is_offset

    @property
    def sources(self) -> tuple[int, ...]:
        """For each input of the candidate, the golden input that it is."""
        return tuple(source // 2 - 1 for source in self.candidate_frame.sources)

    @property
    def reference(self) -> Circuit:
        """The golden's plain word."""
        return Circuit("", self.golden.ports, self.golden_frame.around(self.golden).code)


def _framed(
    golden: Circuit,
    candidate: Circuit,
    sources: Sequence[int],
    ours: tuple[int, ...],
    theirs: tuple[int, ...],
    signed: bool,
    notes: Sequence[str],
) -> Pairing:
    inputs = golden.input_count
    form = Form(max(len(ours), len(theirs)), signed)

    def frame(circuit: Circuit, sources: Sequence[int], outputs: Sequence[int]) -> Frame:
        gates = Builder(inputs + circuit.output_count)
        value = Value.of_word([gates.inputs[inputs + position] for position in outputs], signed)
        return Frame(inputs, [gates.inputs[i] for i in sources], bare(gates.code(form.plain(value))))

    frames = frame(golden, range(inputs), ours), frame(candidate, sources, theirs)
    return Pairing(golden, *frames, form, ours, theirs, tuple(dict.fromkeys(notes)))


def pair(
    golden: Circuit | Exact,
    candidate: Circuit,
    signed: bool | None = None,
    port_map: Mapping[str, str] | None = None,
    outputs: Sequence[str] = (),
) -> Pairing:
    if isinstance(golden, Exact):
        return _pair_exact(golden, candidate, signed, port_map or {}, outputs)
    notes: list[str] = []
    input_map, output_map = _split_map(golden, candidate, port_map or {})
    sources = pair_inputs(golden, candidate, input_map, notes)
    golden_words, candidate_words = pair_outputs(golden, candidate, output_map, outputs, notes)
    declared = [any(word.signed for word in side) for side in (golden_words, candidate_words)]
    if signed is None and declared[0] != declared[1]:
        notes.append(f"both outputs are read as signed, since the {'golden' if declared[0] else 'candidate'} one is")
    signed = any(declared) if signed is None else signed
    ours, theirs = positions_of(golden_words), positions_of(candidate_words)
    if len(ours) != len(theirs):
        narrower = "golden" if len(ours) < len(theirs) else "candidate"
        how = "sign" if signed else "zero"
        notes.append(f"the outputs have {len(ours)} and {len(theirs)} bits; the {narrower} one is {how}-extended")
    return _framed(golden, candidate, sources, ours, theirs, signed, notes)


def _pair_exact(
    exact: Exact, candidate: Circuit, signed: bool | None, port_map: Mapping[str, str], outputs: Sequence[str]
) -> Pairing:
    if port_map:
        raise PairingError(f"{exact.label} has no ports of its own to map", remedy="Leave out --map.")
    notes: list[str] = []
    words = named_outputs(candidate, outputs, notes) if outputs else arranged_outputs(candidate, notes)
    if words is None:
        raise unknown_outputs(outputs, [candidate])
    refuse_gaps(candidate, [*words, *candidate.inputs], lambda word: word.labels[0].endswith("]"), notes)
    is_signed = any(word.signed for word in (*words, *candidate.inputs)) if signed is None else signed
    positions = positions_of(words)
    golden = exact.fit(candidate, len(positions), is_signed, signed)
    inputs = tuple(range(candidate.input_count))
    return _framed(
        golden, candidate, inputs, tuple(range(len(positions))), positions, is_signed, (*notes, *golden.notes)
    )


def _split_map(golden: Circuit, candidate: Circuit, port_map: Mapping[str, str]) -> tuple[WordPairs, WordPairs]:
    sides: tuple[WordPairs, WordPairs] = [], []
    for ours, theirs in port_map.items():
        for pairs, golden_words, candidate_words in zip(sides, golden.ports, candidate.ports, strict=False):
            a, b = find_port(golden_words, ours), find_port(candidate_words, theirs)  # type: ignore[arg-type]
            if a and b:
                pairs.append((a, b))
                break
        else:
            remedy = " ".join(
                f"{c.label} has {describe(c.inputs)} -> {describe(c.outputs)}." for c in (golden, candidate)
            )
            raise PairingError(f"--map {ours}={theirs} names no two inputs and no two outputs", remedy=remedy)
    for pairs in sides:
        for side in zip(*pairs, strict=True):
            if len(set(positions_of(side))) < len(positions_of(side)):
                raise PairingError("--map uses a port twice", remedy="Pair each port once.")
    return sides
