"""Decides, by one candidate's logic, the suspicions that its pairing has of some inputs."""

from collections.abc import Callable
from functools import cache

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word
from bddeval.question.pairing import Pairing
from bddeval.question.pairing.addends import ADDED, NOT_ADDED, misfit_as_addend
from bddeval.question.pairing.advice import best_fix
from bddeval.question.pairing.controls import reaching
from bddeval.question.pairing.remarks import Grounds, Suspicion


def doubt_inputs(pairing: Pairing, candidate: Circuit, errs: Callable[[], bool]) -> list[str]:
    search = pairing.side.search
    reached = reaching(candidate, search.tied, search.outputs)

    @cache
    def misfit(word: Word) -> float:
        return misfit_as_addend(word, candidate, pairing.side)

    def holds(word: Word, grounds: Grounds) -> bool:
        reaches = any(reached[position] for position in word.positions)
        if grounds in (Grounds.REACHES, Grounds.IS_IGNORED):
            return reaches == (grounds is Grounds.REACHES)
        if grounds is Grounds.REACHES_AND_ERRS:
            return reaches and errs()
        # In a rough adder no operand looks added, and then that says nothing.
        return reaches and misfit(word) > NOT_ADDED and sum(misfit(other) < ADDED for other in pairing.operands) > 1

    return [_warning(each, pairing, candidate) for each in pairing.suspicions if holds(each.word, each.grounds)]


def _warning(suspicion: Suspicion, pairing: Pairing, candidate: Circuit) -> str:
    advice = best_fix(pairing.question, candidate, pairing.is_number, suspicion.fixes)
    hold = f", as with {advice.question.beyond(pairing.question)}" if advice and advice.fits else " with --tie"
    return f"{suspicion.problem}. {suspicion.remedy.format(hold=hold)}"
