"""BDDs in one order, on growing node budgets."""

from collections.abc import Iterator, Sequence

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.bdd.ordering import levels_for
from bddeval.engines.contest.job import Job, Steps
from bddeval.engines.offers import Bid, bid
from bddeval.errors import NodeLimitError
from bddeval.solve import tuning
from bddeval.solve.protocol import LoadingLimitError

_TOGETHER = ("mae", "me", "mse")  # one sum graph gives them all


def as_given(job: Job) -> Steps:
    """The circuits and the order of the first trial, up to the whole node limit."""
    golden = job.findings.task.golden
    yield tuning.BDD_FIRST_NODES // tuning.NODES_PER_WORK
    yield from grow(
        job,
        golden,
        job.findings.candidate,
        levels_for(job.findings.task),
        tuning.BDD_GROWTH * tuning.BDD_FIRST_NODES,
        1,
    )


def grow(
    job: Job, golden: Circuit, candidate: Circuit, levels: Sequence[int], nodes: int, part_of_limit: int
) -> Iterator[int]:
    """Each metric is tried by itself, so that a hard one does not cost the others."""
    most_nodes = job.budget.max_nodes // part_of_limit
    while job.sought():
        nodes = min(nodes, most_nodes)
        for group in _groups(job.sought()):
            yield (
                nodes // tuning.NODES_PER_WORK // tuning.BDD_GROWTH
            )  # an attempt cannot be paused, so a part is paid before it
            task = job.task(golden, [metric for metric in group if metric in job.sought()])._replace(levels=levels)
            offered = bid("bdd", task)
            if not isinstance(offered, Bid) or not set(group) & set(job.sought()):
                continue
            engine = offered.engine_class(task)
            try:
                job.report(engine.method, engine.measure(candidate, Budget(nodes, job.budget.deadline)))
                continue
            except NodeLimitError as error:
                fits = not isinstance(error, LoadingLimitError)
            del engine
            yield nodes // tuning.NODES_PER_WORK
            if not fits:
                break
        if nodes == most_nodes:
            return
        nodes *= tuning.BDD_GROWTH


def _groups(metrics: Sequence[str]) -> list[list[str]]:
    alone = [[metric] for metric in metrics if metric not in _TOGETHER]
    together = [metric for metric in metrics if metric in _TOGETHER]
    return [*alone, together] if together else alone
