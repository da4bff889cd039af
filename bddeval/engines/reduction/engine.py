"""Sweeps the pair, and cuts it to what can differ."""

from dataclasses import replace

from bddeval.engines.contest.job import Job, Steps
from bddeval.engines.contest.opening import cap_by_structure
from bddeval.engines.reduction.sweeping import sweep
from bddeval.solve.problem import RELATIVE, is_shared


def reduce(job: Job) -> Steps:
    joint = yield from sweep(job.pair.joint)
    swept = replace(job.pair, joint=joint, is_shared=is_shared(joint, job.findings.task.golden, job.findings.candidate))
    cap_by_structure(job.findings, swept)
    if not job.sought():
        return
    cut = swept.cut()
    if RELATIVE.isdisjoint(job.sought()):
        yield cut
    elif cut.joint.input_count == swept.joint.input_count:  # then one simulation gives all
        yield swept
    else:
        yield cut
        yield replace(swept, metrics=RELATIVE)
