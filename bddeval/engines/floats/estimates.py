"""Intervals for floats, from random inputs of each case that is not simulated in full."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil, floor
from random import Random
from time import monotonic

from bddeval.engines.floats import blocks
from bddeval.engines.floats.case import Case, Work
from bddeval.engines.floats.findings import COUNTED, FINITE, MEANS, NONZERO, SLOPE, WORST_CASES, spans
from bddeval.engines.floats.histogram import Histogram, joined_bins
from bddeval.engines.floats.tally import is_native
from bddeval.engines.sampling.intervals import probability
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import EstimatedBin, Interval
from bddeval.solve.settings import CONFIDENCE, FEWEST_SAMPLES

_SUMS_PER_MEAN = 3  # its own, the share that it is divided by, and for mulp the slope
_STEP = 1 << 18  # inputs between two looks at the clock


def _planned(work: Work, default: int) -> int:
    samples = work.task.settings.samples or default // (1 if is_native(work.task.format) else 64)
    return 1 << (samples - 1).bit_length()


def _within(seen: Bounds, span: Bounds, samples: int, risk: float) -> Bounds:
    """Chernoff's interval holds for the mean of any terms from 0 to 1, and not only for zeros and ones."""
    length = span.high - span.low
    if not length:
        return span
    low_hits, high_hits = (Fraction(end - span.low, length) * samples for end in seen.within(span)[:2])
    low, high = probability(floor(low_hits), samples, risk).low, probability(ceil(high_hits), samples, risk).high
    return Bounds(span.low + low * length, span.low + high * length)


def _samples_in_time(case: Case, work: Work, planned: int, random: Random, drawn: list[int]) -> Iterator[blocks.Block]:
    """Where the time is short, it draws fewer. Each block's length goes to `drawn`."""
    while sum(drawn) < planned and not (drawn and monotonic() > work.budget.deadline):
        drawn.append(min(planned - sum(drawn), _STEP if drawn else FEWEST_SAMPLES))
        yield from blocks.drawn(case.problem, drawn[-1], random)


def estimate(work: Work, metrics: Sequence[str]) -> dict[str, Interval]:
    """The cases share the risk. Half of the samples go to them evenly, and the rest by their shares."""
    cases = [case for case in work.cases if not case.is_tallied and case.findings.bounds[COUNTED].high]
    planned, random = _planned(work, tuning.FLOAT_SAMPLES), Random(work.task.settings.seed)
    risk = (1 - CONFIDENCE) / (_SUMS_PER_MEAN * max(len(cases), 1))
    likely, seen, samples, whole = {}, {}, 0, sum(case.share for case in cases)
    for case in cases:
        own, drawn = max(int(planned * (Fraction(1, len(cases)) + case.share / whole) / 2), 1), list[int]()
        sums = work.tally(case, _samples_in_time(case, work, own, random, drawn), 1)
        case.findings.take_examples(sums)
        proven, count = case.findings.bounds, sum(drawn)
        likely[case], seen[case], samples = dict(proven), dict(proven), samples + count
        terms = spans(proven)
        for name in (name for name in (*MEANS, COUNTED, FINITE, NONZERO, SLOPE) if name in sums.bounds):
            mean, known = sums.bounds[name].times(Fraction(1, count)), proven[name]
            low, high, _ = _within(mean, terms[name], count, risk)
            low, high, middle = (min(max(end, known.low), known.high) for end in (low, high, mean.middle))
            likely[case][name], seen[case][name] = Bounds(low, high), Bounds(middle, middle)
    proofs, ends, middles = work.totals(), work.totals(likely), work.totals(seen)
    found = {}
    for name in metrics:
        known = proofs.mean(name)
        if name in WORST_CASES:
            found[name] = Interval(known.low, known.high, samples=samples or planned)
            continue
        values = (*ends.mean(name)[:2], middles.mean(name).middle)
        low, high, middle = (Fraction(min(max(value, known.low), known.high)) for value in values)
        found[name] = Interval(low, high, min(max(middle, low), high), CONFIDENCE, samples or planned)
    return found


def estimated_bins(work: Work) -> list[EstimatedBin]:
    """From the whole problem, in the unit of `Work.bins`. There are none if no input that was drawn counts."""
    settings, format = work.task.settings, work.task.format
    whole, drawn = Case(work.problem, work.of_the_whole), list[int]()
    histogram = Histogram(format, settings.bins or 0, settings.in_ulps)
    inputs = _samples_in_time(whole, work, _planned(work, tuning.HISTOGRAM_SAMPLES), Random(settings.seed), drawn)
    samples = int(work.tally(whole, inputs, 1, histogram.add).bounds[FINITE].low)
    bins = joined_bins([(histogram.bins(1), whole.shifts)], settings.bins or 0, settings.in_ulps, Fraction(1))
    widths = format.multiple_of(format.largest_pattern).bit_length() + 2  # among which the samples chose
    found = []
    for low, high, count in bins:
        least, seen, most = probability(int(count), samples, (1 - CONFIDENCE) / widths)
        found.append(EstimatedBin(low, high, Interval(least, most, seen, CONFIDENCE, samples)))
    return found
