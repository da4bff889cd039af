"""Pairs two circuits that are functions of their inputs: by the rules, and then by what the logic shows."""

from dataclasses import replace

from bddeval.circuit.frame import input_literals
from bddeval.circuit.graph import Circuit
from bddeval.errors import PairingError
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.remarks import Unpaired
from bddeval.question.pairing.rules import pair_by_rules
from bddeval.question.question import Question

_LONGEST_EXAMPLE = 600


def pair_functions(question: Question, candidate: Circuit, needs_number: bool, may_choose: bool) -> list[Pairing]:
    try:
        pairings = pair_by_rules(question, candidate, needs_number)
    except Unpaired as refusal:
        return [_chosen_output(question, candidate, needs_number, may_choose, refusal)]
    if may_choose and pairings[0].overflows:
        from bddeval.question.pairing.choosing import may_saturate, wrapped_or_whole

        if may_saturate(pairings[0]):
            return [replace(wrapped_or_whole(pairings[0], candidate), stated=question)]
    return pairings


def _chosen_output(
    question: Question, candidate: Circuit, needs_number: bool, may_choose: bool, refusal: Unpaired
) -> Pairing:
    """Or else the refusal, with a remedy that was tried."""
    from bddeval.question.pairing.advice import best_fix
    from bddeval.question.pairing.choosing import only_output_that_fits

    if may_choose and refusal.has_many_outputs and (chosen := only_output_that_fits(question, candidate)):
        note = (
            f"of the outputs, only {','.join(chosen.outputs)} fits the golden, so that is measured; --outputs chooses"
        )
        (pairing,) = pair_by_rules(chosen, candidate, needs_number)
        return replace(pairing, stated=question, notes=(note, *pairing.notes))
    advice = best_fix(question, candidate, needs_number, refusal.fixes)
    example = advice.question.beyond(question) if advice else ""
    if advice and not advice.fits:
        ending = ". None of the ways that were tried fits the golden, so check that too."
    else:
        ending = f". For example, use {example}" if 0 < len(example) <= _LONGEST_EXAMPLE else "."
    if not question.type and not (advice and advice.fits):
        ending += _hint_of_floats(candidate)
    raise PairingError(refusal.problem, refusal.file, remedy=refusal.remedy + ending) from None


def _hint_of_floats(candidate: Circuit) -> str:
    """A floating-point unit has flags beside its result, so its outputs form no integer."""
    from bddeval.question.doubts.floats import float_readings

    sources, outputs = input_literals(candidate.input_count), range(candidate.output_count)
    readings = float_readings(candidate, sources, outputs)
    return f" The candidate seems to compute with floats. For those, use {readings[0].options}" if readings else ""
