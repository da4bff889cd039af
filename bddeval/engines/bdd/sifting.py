"""Builds a pair's BDDs on the C++ loader, which frees dead nodes and can sift."""

from collections.abc import Generator, Iterator, Sequence
from time import monotonic

from bddeval.circuit.graph import bare
from bddeval.engines.bdd.growing import grow
from bddeval.engines.contest.job import Job
from bddeval.errors import TimeLimitError
from bddeval.kernel import _kernel
from bddeval.solve import tuning


def _run(loader: _kernel.Loader, job: Job, turns: int | None = None) -> Generator[int, None, bool]:
    while turns is None or turns > 0:
        before = loader.work
        try:
            if loader.run(tuning.VISITS_PER_SLICE, job.budget.deadline - monotonic()):
                return True
        except _kernel.NodeLimit:
            turns = 0
        except _kernel.TimeLimit:
            raise TimeLimitError from None
        yield (loader.work - before) * (1 if loader.nodes < tuning.CACHED_NODES else 3) // tuning.VISITS_PER_WORK
        turns = turns and turns - 1
    return False


def ranked(job: Job, orders: Sequence[Sequence[int]]) -> Generator[int, None, list[Sequence[int]]]:
    """By how far each gets on a small budget, the best first."""
    ranks = {}
    for levels in orders:
        loader = _kernel.Loader(job.pair.joint.code, levels, False, min(tuning.ORDER_TRIAL_NODES, job.budget.max_nodes))
        yield from _run(loader, job, tuning.ORDER_TRIAL_SLICES)
        ranks[levels] = -loader.gates_done, loader.work
    return sorted(orders, key=ranks.__getitem__)


def load_and_measure(job: Job, levels: Sequence[int], sifts: bool) -> Iterator[int]:
    """The metrics are found on a copy in the main kernel, which has the sum graph and the counts."""
    loader = _kernel.Loader(job.pair.joint.code, levels, sifts, job.budget.max_nodes // tuning.LOADERS_SIDE_BY_SIDE)
    if not (yield from _run(loader, job)):
        return
    width, levels = job.pair.width, loader.levels
    golden, candidate = bare(loader.code(0, width)), bare(loader.code(width, width))
    del loader
    nodes = tuning.BDD_FIRST_NODES + tuning.NODES_PER_MULTIPLEXER * (golden.gate_count + candidate.gate_count) // 3
    yield from grow(job, golden, candidate, levels, nodes, 2)
