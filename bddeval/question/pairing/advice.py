"""Tries a remedy on the sample before it is given. That the ports pair under it says nothing of its numbers."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.remarks import Fix, Unpaired
from bddeval.question.pairing.rules import pair_by_rules, pair_if_possible
from bddeval.question.pairing.sample import GOOD, NEARLY_AS_GOOD, PLAUSIBLE, Sample, fits_far_better
from bddeval.question.question import NO_GOLDEN, Exact, Question

_MOST_FIXES_IN_A_ROW = 4
_MOST_TRIED = 64


class Advice(NamedTuple):
    question: Question
    misfit: float

    @property
    def fits(self) -> bool:
        return self.misfit <= PLAUSIBLE


def misfit_of(pairings: list[Pairing], candidate: Circuit) -> float | None:
    """Of the worst word. None if nothing pairs, or the golden hardly varies on the sample."""
    misfits = []
    for pairing in pairings:
        if fit := Sample.counting(pairing).fit(pairing, candidate, {}):
            misfits.append(fit.misfit if pairing.is_number else fit.bit_misfit)
    return max(misfits, default=None)


def unwrapped(question: Question) -> Question:
    """Against a golden that wraps to them, any few low bits of a result would fit."""
    wraps = isinstance(question.golden, Exact) and question.golden.is_named and not question.golden_value
    return replace(question, golden_value="exact") if wraps else question


def where_also(question: Question, condition: str) -> Question:
    return replace(question, where=f"({question.where}) && {condition}" if question.where else condition)


def where_it_fits(question: Question) -> Question:
    return where_also(question, "fits")


def best_fix(question: Question, candidate: Circuit, needs_number: bool, fixes: Iterable[Fix]) -> Advice | None:
    """The first that fits well, and else the best, with a sign or --where fits if it needs that."""
    tried: list[Advice] = []
    for changed, pairings in islice(
        _working(question, candidate, needs_number, fixes, _MOST_FIXES_IN_A_ROW), _MOST_TRIED
    ):
        if question.golden is NO_GOLDEN:
            return Advice(changed, 0)
        whole = pair_if_possible(unwrapped(changed), candidate, needs_number) if pairings[0].overflows else pairings
        tried.append(Advice(changed, misfit_of(whole, candidate) or 0))
        if tried[-1].misfit <= GOOD:
            return tried[-1]
    best = _earliest_of_best(tried)
    if best and needs_number:
        refined = _earliest_of_best([other for advice in tried for other in _refined(advice.question, candidate)])
        if refined and (fits_far_better(refined.misfit, best.misfit) or refined.misfit <= PLAUSIBLE < best.misfit):
            return refined
    return best


def _earliest_of_best(tried: list[Advice]) -> Advice | None:
    least = min((advice.misfit for advice in tried), default=0)
    return next((advice for advice in tried if advice.misfit <= NEARLY_AS_GOOD * least), None)


def _refined(question: Question, candidate: Circuit) -> Iterator[Advice]:
    for signed in dict.fromkeys([question.signed, True if question.signed is None else question.signed]):
        with_sign = replace(question, signed=signed)
        for changed, tried in ((with_sign, unwrapped(with_sign)), (where_it_fits(with_sign),) * 2):
            if (misfit := misfit_of(pair_if_possible(tried, candidate), candidate)) is not None:
                yield Advice(changed, misfit)


def _working(
    question: Question, candidate: Circuit, needs_number: bool, fixes: Iterable[Fix], depth: int
) -> Iterator[tuple[Question, list[Pairing]]]:
    """One fix may uncover the next refusal, so the advice has all that it takes."""
    for fix in fixes if depth else ():
        changed = question.changed(fix)
        if changed == question or changed.is_contradictory:
            continue
        try:
            pairings = pair_by_rules(changed, candidate, needs_number)
        except Unpaired as refusal:
            yield from _working(changed, candidate, needs_number, refusal.fixes, depth - 1)
        except BddevalError:
            continue
        else:
            yield changed, pairings
