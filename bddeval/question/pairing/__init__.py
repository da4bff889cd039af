"""Pairs the ports of two circuits by a stated rule, or refuses. docs/questions.md gives the rules."""

from bddeval.circuit.graph import Circuit
from bddeval.question.pairing.combinational import pair_functions
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.rules import pair_if_possible
from bddeval.question.question import Question

__all__ = ["Pairing", "pair", "pair_if_possible"]


def pair(question: Question, candidate: Circuit, needs_number: bool = True, may_choose: bool = False) -> list[Pairing]:
    """One pairing, or with `each_word` one for each output word.

    With `may_choose`, the candidate's logic may decide which of several outputs is its result, and whether it wraps.
    """
    return pair_functions(question, candidate, needs_number, may_choose)
