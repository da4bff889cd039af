"""BDDs of no more than a metric needs, in the best of several orders, and then with sifting."""

from collections.abc import Iterator, Sequence

from bddeval import kernel
from bddeval.circuit.graph import FALSE
from bddeval.engines.bdd.growing import grow
from bddeval.engines.bdd.ordering import likely_orders
from bddeval.engines.contest.job import Job, Steps
from bddeval.solve import tuning
from bddeval.solve.problem import Pair


def any_wrong_bit(job: Job) -> Steps:
    gates, f, g = job.pair.opened()
    yield from _measure(job, job.pair.with_words(gates, [FALSE], [gates.any(map(gates.xor, f, g))], ["er"]))


def wrong_bits(job: Job) -> Steps:
    gates, f, g = job.pair.opened()
    wrong = [bit for bit in map(gates.xor, f, g) if bit != FALSE] or [FALSE]
    yield from _measure(job, job.pair.with_words(gates, [FALSE] * len(wrong), wrong, ["whd", "mhd"]))


def words(job: Job) -> Steps:
    yield from _measure(job, job.pair)


def _measure(whole_job: Job, view: Pair) -> Steps:
    job = Job(view, whole_job.findings, whole_job.budget, whole_job.sought)
    orders = likely_orders(view.joint, job.findings.task.golden, view.positions)
    yield 5 * view.joint.gate_count
    if not kernel.is_built():
        yield from _in_turns(
            [grow(job, *view.circuits, levels, tuning.BDD_FIRST_NODES, tuning.BDDS_SIDE_BY_SIDE) for levels in orders]
        )
        return
    from bddeval.engines.bdd.sifting import load_and_measure, ranked

    best = yield from ranked(job, orders)
    sifted = [load_and_measure(job, levels, sifts=True) for levels in best[: tuning.SIFTED_ORDERS]]
    yield from _in_turns([load_and_measure(job, best[0], sifts=False), _in_turns(sifted)])


def _in_turns(rivals: Sequence[Iterator[int]]) -> Iterator[int]:
    spent = dict.fromkeys(rivals, 0)
    while spent:
        rival = min(spent, key=spent.__getitem__)
        work = next(rival, None)
        if work is None:
            del spent[rival]
        else:
            spent[rival] += work
            yield work
