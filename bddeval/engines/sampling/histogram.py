"""The distribution of the error on random inputs."""

from collections import Counter
from collections.abc import Callable
from random import Random

from bddeval.algorithms.distribution import widened
from bddeval.circuit.lanes import lane_values
from bddeval.engines.sampling.intervals import probability
from bddeval.solve import tuning
from bddeval.solve.protocol import EstimatedBin, Interval
from bddeval.solve.random_inputs import random_inputs
from bddeval.solve.settings import CONFIDENCE
from bddeval.solve.state import Findings

_LANES = 1 << 14


def histogram(findings: Findings, poll: Callable[[float], None]) -> list[EstimatedBin]:
    """Bins as the exact engines make them, of the errors that were seen."""
    task, settings = findings.task, findings.task.settings
    samples = 1 << ((settings.samples or tuning.HISTOGRAM_SAMPLES) - 1).bit_length()
    random, lanes = Random(settings.seed), min(samples, _LANES)
    counts, shift = Counter[int](), 0
    for done in range(0, samples, lanes):
        poll(done / samples)
        columns = random_inputs(task, random, lanes)
        f, g = (
            lane_values(side.run(columns, 0, (1 << lanes) - 1), lanes) for side in (task.golden, findings.candidate)
        )
        counts.update(candidate - golden >> shift for golden, candidate in zip(f, g, strict=True))
        while len(counts) > (settings.request.bins or 0):
            counts = Counter(widened(counts, 1))
            shift += 1
    risk = (1 - CONFIDENCE) / (task.golden.output_count + 1)  # the samples chose among so many widths
    bins = []
    for prefix, count in sorted(counts.items()):
        low, seen, high = probability(count, samples, risk)
        bins.append(
            EstimatedBin(prefix << shift, (prefix + 1 << shift) - 1, Interval(low, high, seen, CONFIDENCE, samples))
        )
    return bins
