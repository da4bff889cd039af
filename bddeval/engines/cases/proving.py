"""Has the other engines prove a guess at what a word computes."""

from collections.abc import Generator
from fractions import Fraction

from bddeval.circuit.graph import Circuit
from bddeval.engines.table import ENGINES
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.goal import Goal
from bddeval.solve.problem import Problem
from bddeval.solve.scheduler import Scheduler
from bddeval.solve.state import State


def widest_gap(guess: Circuit, word: Circuit, hoped: int, outer: Goal) -> Generator[int, None, int | None]:
    """A proven bound of at most `hoped` on the distance between two plain words, if they find one."""
    settings = outer.settings._replace(
        metrics=("wce",),
        bins=None,
        engine="auto",
        digits=None,
        progress=None,
        status=None,
        estimate=False,
        only_estimates=False,
        prefers_exact=False,
        effort=tuning.GUESS_PROOF_WORK,
    )
    goal = Goal(settings, outer.budget, {"wce": Fraction(hoped)}, Bounds(1, 1))
    root = State(Problem.of(guess).against(word), goal)
    yield from Scheduler(root, ENGINES).slices()
    gap = int(root.bounds("wce").high)
    return gap if gap <= hoped else None
