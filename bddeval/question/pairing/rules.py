"""Pairs by the ports alone, and the options that the user gave."""

from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.remarks import Unpaired
from bddeval.question.pairing.twins import pair_twins
from bddeval.question.question import Exact, Question


def pair_by_rules(question: Question, candidate: Circuit, needs_number: bool) -> list[Pairing]:
    """Raises Unpaired where another option might help."""
    candidate.refuse_state()
    if isinstance(question.golden, Exact):
        from bddeval.question.pairing.fitting import pair_exact

        return [pair_exact(question, question.golden, candidate)]
    question.golden.refuse_state()
    if twins := pair_twins(question, question.golden, candidate, needs_number):
        return [twins]
    from bddeval.question.pairing.netlists import pair_netlists

    return pair_netlists(question, question.golden, candidate, needs_number)


def pair_if_possible(question: Question, candidate: Circuit, needs_number: bool = True) -> list[Pairing]:
    try:
        return pair_by_rules(question, candidate, needs_number)
    except (Unpaired, BddevalError):
        return []
