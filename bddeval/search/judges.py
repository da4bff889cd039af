"""Chooses the judge for a search."""

from bddeval.errors import UsageError
from bddeval.metrics import needs_number
from bddeval.question.pairing import pair
from bddeval.search.judge import Judge
from bddeval.search.problem import Problem


def judge_for(problem: Problem, threads: int | None = None) -> Judge:
    pairings = pair(problem.question, problem.start, needs_number(problem.metrics))
    if pairings[0].given:  # it looked like a pipeline until its ports were paired
        raise UsageError("a register holds state, and approximate changes only combinational logic. Use --top.")
    if not any(pairing.floating for pairing in pairings):
        return Judge(problem, pairings, threads)
    from bddeval.search.float_judge import FloatJudge

    return FloatJudge(problem, pairings, threads)
