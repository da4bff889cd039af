"""Sweeps the pair, and cuts it to what can differ."""

from dataclasses import replace

from bddeval.engines.contest.job import Job, Steps
from bddeval.engines.contest.opening import cap_by_structure
from bddeval.engines.contest.pair import RELATIVE
from bddeval.engines.reduction.sweeping import sweep

_LEAST_SHARED = 0.4  # of the smaller circuit


def reduce(job: Job) -> Steps:
    joint = yield from sweep(job.pair.joint)
    sizes = job.findings.task.golden.gate_count, job.findings.candidate.gate_count
    swept = replace(job.pair, joint=joint, is_shared=sum(sizes) - joint.gate_count > _LEAST_SHARED * min(sizes))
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
