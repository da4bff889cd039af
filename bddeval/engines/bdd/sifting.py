"""Builds a pair's BDDs on the C++ loader, which frees dead nodes and can sift."""

from collections.abc import Generator, Iterator, Sequence
from time import monotonic

from bddeval.circuit.graph import bare
from bddeval.engines.bdd.growing import FIRST_NODES, grow
from bddeval.engines.contest.job import Job
from bddeval.errors import TimeLimitError
from bddeval.kernel import _kernel

_TRIAL_NODES = 60_000
_VISITS_A_WORK = 80
_VISITS_A_TURN = 20_000 * _VISITS_A_WORK
_CACHED_NODES = 150_000  # with more, a visit waits for the memory
_TRIAL_TURNS = 2
_PART_OF_LIMIT = 16  # several loaders run side by side
_NODES_A_MULTIPLEXER = 8  # three to load it, and room to work in


def _run(loader: _kernel.Loader, job: Job, turns: int | None = None) -> Generator[int, None, bool]:
    while turns is None or turns > 0:
        before = loader.work
        try:
            if loader.run(_VISITS_A_TURN, job.budget.deadline - monotonic()):
                return True
        except _kernel.NodeLimit:
            turns = 0
        except _kernel.TimeLimit:
            raise TimeLimitError from None
        yield (loader.work - before) * (1 if loader.nodes < _CACHED_NODES else 3) // _VISITS_A_WORK
        turns = turns and turns - 1
    return False


def ranked(job: Job, orders: Sequence[Sequence[int]]) -> Generator[int, None, list[Sequence[int]]]:
    """By how far each gets on a small budget, the best first."""
    ranks = {}
    for levels in orders:
        loader = _kernel.Loader(job.pair.joint.code, levels, False, min(_TRIAL_NODES, job.budget.max_nodes))
        yield from _run(loader, job, _TRIAL_TURNS)
        ranks[levels] = -loader.gates_done, loader.work
    return sorted(orders, key=ranks.__getitem__)


def load_and_measure(job: Job, levels: Sequence[int], sifts: bool) -> Iterator[int]:
    """The metrics are found on a copy in the main kernel, which has the sum graph and the counts."""
    loader = _kernel.Loader(job.pair.joint.code, levels, sifts, job.budget.max_nodes // _PART_OF_LIMIT)
    if not (yield from _run(loader, job)):
        return
    width, levels = job.pair.width, loader.levels
    golden, candidate = bare(loader.code(0, width)), bare(loader.code(width, width))
    del loader
    nodes = FIRST_NODES + _NODES_A_MULTIPLEXER * (golden.gate_count + candidate.gate_count) // 3
    yield from grow(job, golden, candidate, levels, nodes, 2)
