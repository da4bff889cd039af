"""Simulation as a contender. Its cost is known, so it waits until the others have had their chance."""

from bddeval.engines.contest.job import Job, Steps
from bddeval.engines.offers import Bid, bid
from bddeval.engines.simulation.exhaustion import GATE_EVALUATIONS_A_WORK

# The others have about 8 to 16 shares together, so they get about as long as this takes as machine code.
_PATIENCE = 32
_MOST_BEFORE_ESTIMATING = 30_000_000


def exhaust(job: Job) -> Steps:
    golden, candidate = job.pair.circuits
    settings = job.findings.task.settings
    offered = bid("sim", job.task(golden, job.sought()))
    is_asked_for = settings.engine == "sim" or ("mre" in job.sought() and not settings.estimate)
    if not isinstance(offered, Bid) or (offered.offer.is_slow and not is_asked_for):
        return
    work = (job.pair.joint.gate_count + 4 * job.pair.width << golden.input_count) // GATE_EVALUATIONS_A_WORK
    if work > (settings.effort or (_MOST_BEFORE_ESTIMATING if settings.estimate and not is_asked_for else work)):
        return
    yield work // _PATIENCE
    engine = offered.engine_class(job.task(golden, job.sought()))
    job.report(engine.method, engine.measure(candidate, job.budget))
