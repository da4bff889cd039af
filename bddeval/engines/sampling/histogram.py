"""The distribution of the error on random inputs."""

from collections import Counter
from fractions import Fraction
from itertools import compress, repeat
from random import Random
from time import monotonic

from bddeval.algorithms.distribution import widened
from bddeval.circuit.lanes import lane_values
from bddeval.engines.sampling.intervals import probability
from bddeval.solve import tuning
from bddeval.solve.measurement import EstimatedBin, Interval
from bddeval.solve.problem import Problem
from bddeval.solve.settings import CONFIDENCE
from bddeval.solve.state import State

_LANES = 1 << 14


def histogram(problem: Problem, state: State, most_bins: int) -> list[EstimatedBin]:
    """Bins as the exact engines make them, of the errors that were seen on inputs that count."""
    settings = state.goal.settings
    planned = 1 << ((settings.samples or tuning.HISTOGRAM_SAMPLES) - 1).bit_length()
    random, lanes = Random(settings.seed), min(planned, _LANES)
    counts, shift, ones = Counter[int](), 0, (1 << lanes) - 1
    for done in range(0, planned, lanes):
        if done and monotonic() > state.goal.budget.deadline:
            break
        if settings.progress:
            settings.progress(done / planned)
        columns = problem.random_inputs(random, lanes)
        f, g = (lane_values(side.run(columns, 0, ones), lanes) for side in problem.miter.sides)
        is_counted = lane_values(problem.condition.run(columns, 0, ones), lanes) if problem.condition else repeat(1)
        counts.update(
            compress((candidate - golden >> shift for golden, candidate in zip(f, g, strict=True)), is_counted)
        )
        while len(counts) > most_bins:
            counts = Counter(widened(counts, 1))
            shift += 1
    if not (samples := counts.total()):  # then all that is known is the worst case
        most, whole = int(state.bounds("wce").high), Fraction(1)
        return [EstimatedBin(-most, most, Interval(whole, whole, whole, CONFIDENCE, done + lanes))]
    risk = (1 - CONFIDENCE) / (problem.miter.width + 1)  # the samples chose among so many widths
    bins = []
    for prefix, count in sorted(counts.items()):
        low, seen, high = probability(count, samples, risk)
        share = Interval(low, high, seen, CONFIDENCE, samples)
        bins.append(EstimatedBin(prefix << shift, (prefix + 1 << shift) - 1, share))
    return bins
