"""Builds a miter's BDDs on the C++ loader, which frees dead nodes and can sift."""

from collections.abc import Generator, Iterator, Sequence
from time import monotonic

from bddeval.circuit.graph import bare
from bddeval.engines.bdd.growing import grow
from bddeval.errors import TimeLimitError
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Problem
from bddeval.solve.state import State


def _run(loader: _kernel.Loader, state: State, slices: int | None = None) -> Generator[int, None, bool]:
    while slices is None or slices > 0:
        before = loader.work
        try:
            if loader.run(tuning.VISITS_PER_SLICE, state.goal.budget.deadline - monotonic()):
                return True
        except _kernel.NodeLimit:
            slices = 0
        except _kernel.TimeLimit:
            raise TimeLimitError from None
        yield (loader.work - before) * (1 if loader.nodes < tuning.CACHED_NODES else 3) // tuning.VISITS_PER_WORK
        slices = slices and slices - 1
    return False


def ranked(
    state: State, problem: Problem, orders: Sequence[Sequence[int]]
) -> Generator[int, None, list[Sequence[int]]]:
    """By how far each gets on a small budget, the best first."""
    ranks = {}
    for levels in orders:
        loader = _kernel.Loader(
            problem.miter.joint.code, levels, False, min(tuning.ORDER_TRIAL_NODES, state.goal.budget.max_nodes)
        )
        yield from _run(loader, state, tuning.ORDER_TRIAL_SLICES)
        ranks[levels] = -loader.gates_done, loader.work
    return sorted(orders, key=ranks.__getitem__)


def load_and_measure(state: State, problem: Problem, levels: Sequence[int], sifts: bool) -> Iterator[int]:
    """The metrics are found on a copy in the main kernel, which has the sum graph and the counts."""
    loader = _kernel.Loader(
        problem.miter.joint.code, levels, sifts, state.goal.budget.max_nodes // tuning.LOADERS_SIDE_BY_SIDE
    )
    if not (yield from _run(loader, state)):
        return
    width, levels = problem.miter.width, loader.levels
    golden, candidate = bare(loader.code(0, width)), bare(loader.code(width, width))
    del loader
    nodes = tuning.BDD_FIRST_NODES + tuning.NODES_PER_MULTIPLEXER * (golden.gate_count + candidate.gate_count) // 3
    yield from grow(state, problem._replace(miter=Miter(golden, candidate)), levels, nodes, 2)
