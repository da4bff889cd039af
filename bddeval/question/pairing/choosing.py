"""What a candidate's logic decides where its ports leave it open: which output is the result, and whether it wraps."""

from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, Circuit
from bddeval.circuit.impossible import Prover
from bddeval.question.expression.selection import select
from bddeval.question.pairing.advice import misfit_of, unwrapped, where_it_fits
from bddeval.question.pairing.arrangement import data_outputs, joined_outputs, lone_results
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.rules import pair_if_possible
from bddeval.question.pairing.sample import PLAUSIBLE, Sample
from bddeval.question.question import NO_GOLDEN, Exact, Question

_CLEARLY_BETTER = 0.8


def only_output_that_fits(question: Question, candidate: Circuit) -> Question | None:
    """The question with those outputs.

    An exact result beside an approximate one fits better, but is not the one that is meant. So no other may fit at all.
    """
    if question.golden is NO_GOLDEN or question.outputs:
        return None
    words = data_outputs(candidate, [])
    alone = [question.changed(fix) for fix in lone_results(words)]
    joined = [question.changed(fix) for fix in joined_outputs(words, "value")]
    for as_tried in (unwrapped, where_it_fits):  # the second is for a result that is made for some inputs only
        misfits = {each.outputs: _misfit(each, candidate, as_tried) for each in alone}
        fitting = [each for each in alone if misfits[each.outputs] <= PLAUSIBLE]
        if not fitting:
            if any(_misfit(each, candidate, unwrapped) <= PLAUSIBLE for each in joined):
                return None
            continue
        first, *others = fitting
        if not all(_are_equal(first, other, candidate) for other in others):
            return None
        least = _CLEARLY_BETTER * misfits[first.outputs]
        return None if any(_misfit(each, candidate, as_tried) < least for each in joined) else first
    return None


def may_saturate(pairing: Pairing) -> bool:
    """Whether it is an unsigned product that lacks its top bit, as a 2x2 multiplier does that takes 3 * 3 as 7."""
    question, golden = pairing.question, pairing.question.golden
    if not (pairing.overflows and isinstance(golden, Exact) and golden.operation == "mul" and pairing.operands):
        return False
    is_one_short = len(pairing.candidate_outputs) + 1 == sum(word.width for word in pairing.operands)
    return is_one_short and not (pairing.signed or question.golden_value)


def wrapped_or_whole(wrapped: Pairing, candidate: Circuit) -> Pairing:
    """With the whole product as its golden, if the candidate is nearer to that than to its low bits."""
    sample = Sample.counting(wrapped)
    for whole in pair_if_possible(unwrapped(wrapped.question), candidate):
        fit, rival = sample.fit(whole, candidate, {}), sample.fit(wrapped, candidate, {})
        if fit and rival and fit.misfit <= PLAUSIBLE and fit.total < rival.total:
            return replace(whole, notes=("the exact result does not wrap", *whole.notes))
    return wrapped


def _misfit(question: Question, candidate: Circuit, as_tried: Callable[[Question], Question]) -> float:
    """With the sign that suits it, if none is given: a forgotten --signed gets its own warning."""
    signs = (None, True) if question.signed is None else (question.signed,)
    misfits = (misfit_of(pair_if_possible(as_tried(replace(question, signed=s)), candidate), candidate) for s in signs)
    return min((misfit for misfit in misfits if misfit is not None), default=1)


def _are_equal(one: Question, other: Question, candidate: Circuit) -> bool:
    """As a sum with its carry is to the same bits in one word."""
    gates = Builder(candidate.input_count)
    outputs = gates.include(candidate, gates.inputs)
    numbers = []
    for question in (one, other):
        words = filter(None, (select(candidate.outputs, name) for name in reversed(question.outputs)))
        numbers.append([outputs[position] for word in words for position in word.positions])
    differs = gates.any(gates.xor(a, b) for a, b in zip_longest(*numbers, fillvalue=FALSE))
    return Prover(gates).decide_quickly(differs).is_impossible
