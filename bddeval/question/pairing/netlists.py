"""Pairs a candidate with a golden netlist."""

from bddeval.circuit.graph import Circuit
from bddeval.question.pairing.frames import Pairing, Reading, make_pairing, outputs_read, typed_reading
from bddeval.question.pairing.outputs import Outputs, pair_each_word, pair_outputs
from bddeval.question.pairing.remarks import Remarks
from bddeval.question.pairing.stated import find_mapped, find_ties
from bddeval.question.pairing.wiring import survey, wire_both
from bddeval.question.pairing.words import positions_of
from bddeval.question.question import Question


def pair_netlists(question: Question, golden: Circuit, candidate: Circuit, needs_number: bool) -> list[Pairing]:
    mapped = find_mapped(question, golden, candidate)
    our_ties, their_ties = find_ties(question, [golden, candidate])
    on_inputs, on_outputs = Remarks(), Remarks()
    if question.each_word:
        rows = pair_each_word(question, golden, candidate, mapped.outputs, on_outputs.notes)
    else:
        rows = [pair_outputs(question, golden, candidate, mapped.outputs, needs_number, on_outputs)]
    on_signs = [Remarks() for _ in rows]
    readings = [_readings(question, golden, candidate, row, r.notes) for row, r in zip(rows, on_signs, strict=True)]
    our_outputs = [position for reading, _ in readings for position in outputs_read(reading, "--golden-value")]
    their_outputs = [position for _, reading in readings for position in outputs_read(reading, "--value")]
    ours = survey(golden, our_ties, our_outputs, positions_of(a for a, _ in mapped.inputs), candidate)
    theirs = survey(candidate, their_ties, their_outputs, positions_of(b for _, b in mapped.inputs), golden)
    wiring = wire_both(ours, theirs, mapped.inputs, on_inputs)
    return [
        make_pairing(
            question,
            *pair,
            theirs,
            wiring,
            on_inputs + on_outputs + own,
            word=row.word,
            is_number=needs_number or bool(question.type),
        )
        for row, pair, own in zip(rows, readings, on_signs, strict=True)
    ]


def _readings(
    question: Question, golden: Circuit, candidate: Circuit, outputs: Outputs, notes: list[str]
) -> tuple[Reading, Reading]:
    signs = [any(word.signed for word in words) for words in (outputs.golden, outputs.candidate)]
    if question.type:
        signs = signs if question.signed is None else [question.signed] * 2
        return (
            typed_reading(question, Reading(golden, outputs.golden, signs[0], question.golden_value)),
            typed_reading(question, Reading(candidate, outputs.candidate, signs[1], question.value)),
        )
    if not outputs.is_number:
        signs = [False, False]
    elif question.signed is not None:
        signs = [question.signed] * 2
    widths = len(positions_of(outputs.golden)), len(positions_of(outputs.candidate))
    if all(widths) and signs[0] != signs[1]:
        signed, unsigned = (golden, candidate) if signs[0] else (candidate, golden)
        # Words of one width are the same bits. A netlist with no vectors has no way to say that it is signed.
        cannot_say = unsigned.ports.anonymous or not any(word.vector for word in unsigned.outputs)
        if widths[0] == widths[1] or (cannot_say and any(word.signed for word in signed.inputs)):
            notes.append(f"both outputs are read as signed, since the {'golden' if signs[0] else 'candidate'} one is")
            signs = [True, True]
        else:
            notes.append(f"only the {'golden' if signs[0] else 'candidate'} output is signed, as declared")
    if all(widths) and widths[0] != widths[1]:
        narrower = int(widths[1] < widths[0])
        how = f"the {('golden', 'candidate')[narrower]} one is {'sign' if signs[narrower] else 'zero'}-extended"
        notes.append(f"the outputs have {widths[0]} and {widths[1]} bits; {how}")
    return (
        Reading(golden, outputs.golden, signs[0], question.golden_value),
        Reading(candidate, outputs.candidate, signs[1], question.value),
    )
