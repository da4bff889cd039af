"""A circuit as a function from its operands to one number."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.ports import Declared, Ports, form_words
from bddeval.errors import UsageError
from bddeval.question.numbers.formats import FixedPoint, Format
from bddeval.question.pairing import Pairing, pair, pair_if_possible
from bddeval.question.pairing.sample import Sample, fits_far_better
from bddeval.question.question import NO_GOLDEN, OPERATORS, Exact, Question, make_question


class Function(NamedTuple):
    circuit: Circuit  # each input word has its bits in a row, and the one output word is the number
    notes: list[str]
    warnings: list[str]
    operand_formats: Sequence[Format | None] = ()  # with --type, for each input word
    result_format: Format | None = None  # that of a float, or else the result's binary point


def as_function(circuit: Circuit, **options: Any) -> Function:
    """Control inputs and inputs that are wholly tied are gone."""
    question = make_question(NO_GOLDEN, **options)
    question = replace(question, floats="all") if question.type else question  # a model leaves out no input
    (pairing,) = pair(question, circuit)
    circuit = pairing.measured(circuit)
    notes = [*circuit.notes, *pairing.notes]
    warnings = [*circuit.warnings, *pairing.warnings]
    units = pairing.units
    if question.signed is None and not pairing.signed and not units and _looks_signed(question, circuit):
        warnings.append("the circuit looks signed, but is read as unsigned. Use --signed, or say --unsigned")
    if pairing.total:
        notes += pairing.total.notes
        pairing = pairing.total.unrolled
        circuit = pairing.side.circuit
    sources = pairing.golden_frame.sources
    operands = [word for word in pairing.golden.inputs if any(sources[p] > TRUE for p in word.positions)]
    notes += [
        f"the numbers in {word} have gaps; its bits are taken in rising order" for word in operands if word.has_gaps
    ]
    gates = Builder(sum(word.width for word in operands))
    driving = dict(zip((sources[p] for word in operands for p in word.positions), gates.inputs, strict=True))
    shared = [driving[literal] for literal in range(2, 2 * pairing.input_count + 2, 2)]
    *low, top = gates.include(pairing.candidate_frame.around(circuit), shared)
    inputs = form_words(Declared(word.name, range(word.width), word.signed) for word in operands)
    ports = Ports(inputs, form_words([Declared("y", range(pairing.width), pairing.signed)]))
    function = Circuit(circuit.name, ports, gates.code([*low, top ^ pairing.signed]), circuit.source)
    if not units:
        return Function(function, notes, warnings)
    by_name = {each.name: each.format for each in units.inputs}
    if question.accumulate or not by_name.keys() <= {word.name for word in pairing.golden.inputs}:
        problem = "export takes the formats of whole ports, with no --accumulate"
        raise UsageError(f"{problem}. Leave out --type, for one on bit patterns.")
    formats = [by_name.get(word.name) for word in operands]
    result = units.floating or FixedPoint(pairing.width - units.places, units.places, pairing.signed)
    return Function(function, notes, warnings, formats, result)


def _looks_signed(question: Question, circuit: Circuit) -> bool:
    def misfit(pairings: list[Pairing]) -> float:
        fit = Sample(pairings[0]).fit(pairings[0], circuit, {}) if pairings else None
        return fit.misfit if fit else 1

    unsigned, signed = (
        min(misfit(pair_if_possible(replace(question, golden=Exact(name), signed=sign), circuit)) for name in OPERATORS)
        for sign in (False, True)
    )
    return fits_far_better(signed, unsigned)
