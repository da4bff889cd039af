"""BDDs in one order, on growing node budgets."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from bddeval import kernel
from bddeval.backends.protocol import Budget
from bddeval.errors import NodeLimitError
from bddeval.solve import explain, tuning
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter
from bddeval.solve.settings import Settings

if TYPE_CHECKING:  # the fast path needs no state, and starts sooner without it
    from bddeval.solve.state import State

_TOGETHER = ("mae", "me", "mse")  # one sum graph gives them all


def bdd_meter(problem: Problem, metrics: Sequence[str], settings: Settings, levels: Sequence[int]) -> Meter:
    if settings.backend == "native" and kernel.is_built():
        from bddeval.engines.bdd.native import NativeMeter

        return NativeMeter(problem, metrics, settings, levels)
    from bddeval.engines.bdd.package import PackageMeter

    return PackageMeter(problem, metrics, settings, levels)


def grow(state: "State", problem: Problem, levels: Sequence[int], nodes: int, part_of_limit: int) -> Iterator[int]:
    """Each metric is tried by itself, so that a hard one does not cost the others."""
    settings, budget = state.goal.settings, state.goal.budget
    most_nodes = budget.max_nodes // part_of_limit
    while state.sought():
        nodes = min(nodes, most_nodes)
        for group in _groups(state.sought()):
            # An attempt cannot be paused, so a part is paid before it.
            yield nodes // tuning.NODES_PER_WORK // tuning.BDD_GROWTH
            if not (metrics := [metric for metric in group if metric in state.sought()]):
                continue
            try:
                meter = bdd_meter(problem, metrics, settings, levels)
                state.adopt(meter.measure(problem.miter.candidate, Budget(nodes, budget.deadline)))
                continue
            except NodeLimitError as error:
                has_loaded = bool(error.partial)
            del meter
            yield nodes // tuning.NODES_PER_WORK
            if not has_loaded:
                break
        if nodes == most_nodes:
            state.give_up(explain.node_limit(settings))
            return
        nodes *= tuning.BDD_GROWTH


def _groups(metrics: Sequence[str]) -> list[list[str]]:
    alone = [[metric] for metric in metrics if metric not in _TOGETHER]
    together = [metric for metric in metrics if metric in _TOGETHER]
    return [*alone, together] if together else alone
