"""Pairs the ports of two circuits by a stated rule, or refuses. docs/questions.md gives the rules."""

from bddeval.circuit.graph import Circuit
from bddeval.errors import PairingError
from bddeval.question.pairing.combinational import pair_functions
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.rules import pair_if_possible
from bddeval.question.question import Question

__all__ = ["Pairing", "pair", "pair_if_possible"]


def pair(question: Question, candidate: Circuit, needs_number: bool = True, may_choose: bool = False) -> list[Pairing]:
    """One pairing, or with `each_word` one for each output word. Its `measured` gives the candidate's logic.

    With `may_choose`, the candidate's logic may decide which of several outputs is its result, and whether it wraps.
    """
    circuits = [side for side in (question.golden, candidate) if isinstance(side, Circuit)]
    refusal = None
    if not (question.cycles or question.accumulate or any(circuit.has_state for circuit in circuits)):
        try:
            return pair_functions(question, candidate, needs_number, may_choose)
        except PairingError as error:
            if not any(circuit.unsettled and circuit.machine for circuit in circuits):
                raise
            refusal = error
    from bddeval.question.pairing.runs import pair_runs, pair_unsettled

    if refusal is None:
        return pair_runs(question, candidate, needs_number, may_choose)
    if pairings := pair_unsettled(question, candidate, needs_number, may_choose):
        return pairings
    raise refusal
