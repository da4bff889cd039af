"""Pairs the ports of two circuits by a stated rule, or refuses. docs/questions.md gives the rules."""

from collections.abc import Iterable

from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError, PairingError
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.remarks import Fix, Unpaired
from bddeval.question.pairing.twins import pair_twins
from bddeval.question.question import Exact, Question

__all__ = ["Pairing", "pair", "pair_if_possible"]

_MOST_FIXES_IN_A_ROW = 4
_LONGEST_EXAMPLE = 600


def pair(question: Question, candidate: Circuit, needs_number: bool = True) -> list[Pairing]:
    """One pairing, or with `each_word` one for each output word."""
    try:
        return _pair(question, candidate, needs_number)
    except Unpaired as refusal:
        working = _first_that_works(question, candidate, needs_number, refusal.fixes, _MOST_FIXES_IN_A_ROW)
        example = working.beyond(question) if working else ""
        ending = f". For example, use {example}" if 0 < len(example) <= _LONGEST_EXAMPLE else "."
        raise PairingError(refusal.problem, refusal.file, remedy=refusal.remedy + ending) from None


def pair_if_possible(question: Question, candidate: Circuit, needs_number: bool = True) -> list[Pairing]:
    try:
        return _pair(question, candidate, needs_number)
    except (Unpaired, BddevalError):
        return []


def _pair(question: Question, candidate: Circuit, needs_number: bool) -> list[Pairing]:
    if isinstance(question.golden, Exact):
        from bddeval.question.pairing.fitting import pair_exact

        return [pair_exact(question, question.golden, candidate)]
    if twins := pair_twins(question, question.golden, candidate, needs_number):
        return [twins]
    from bddeval.question.pairing.netlists import pair_netlists

    return pair_netlists(question, question.golden, candidate, needs_number)


def _first_that_works(
    question: Question, candidate: Circuit, needs_number: bool, fixes: Iterable[Fix], depth: int
) -> Question | None:
    """One fix may uncover the next refusal, so the advice has all that it takes."""
    for fix in fixes if depth else ():
        changed = question.changed(fix)
        if changed == question or changed.is_contradictory:
            continue
        try:
            _pair(changed, candidate, needs_number)
        except Unpaired as refusal:
            if found := _first_that_works(changed, candidate, needs_number, refusal.fixes, depth - 1):
                return found
        except BddevalError:
            continue
        else:
            return changed
    return None
