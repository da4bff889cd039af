"""The metrics of a sum of independent errors, from those of one term."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, lcm, log10, sqrt
from operator import mul
from typing import NamedTuple

from bddeval.algorithms.convolution import Masses, Rounding, sum_of
from bddeval.algorithms.distribution import Bin, make_bins, widened
from bddeval.analysis.independent_terms import Terms
from bddeval.metrics import DISTRIBUTION
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import EstimatedBin, Interval
from bddeval.solve.settings import MOST_BINS

SUMMED = ("wce", "me", "mse", "mae", "er", DISTRIBUTION)

_SPARE_DIGITS = 12  # of a rounded mass: its losses add up over all values and terms
_TOLERANCE_DIGITS = 3  # beyond those wanted, since what is lost may belong to the worst case
_DEVIATIONS_KEPT = 20  # about how many of the sum's standard deviations have masses that are not rounded to 0


class Summed(NamedTuple):
    bounds: dict[str, Bounds]  # the witness of wce is that of one term
    bins: list[Bin] | None = None
    bounded_bins: list[EstimatedBin] | None = None


class _Spread(NamedTuple):
    """Of the sum. Each mass lies between its value and `slack` above it."""

    sums: Masses
    slack: int
    least: int
    most: int


def summed_metrics(
    terms: Terms, offset: int, metrics: Sequence[str], most_bins: int | None, digits: int, check: Callable[[], None]
) -> Summed:
    """The error of the sum is `offset` plus those of the terms. `digits` are wanted of what cannot be exact."""
    count, bounds = terms.total.count, {}
    if "wce" in metrics:
        bounds["wce"] = Bounds.exactly(*terms.worst(offset))
    needed = {"me": ["me"], "mse": ["me", "mse"], "mae": ["me", "mae"], "er": ["me", "mae", "er"]}
    if names := list(dict.fromkeys(name for metric in metrics for name in needed.get(metric, ()))):
        one = {name: Fraction(value) for name, value in terms.measure(names).metrics.items()}
        mean = count * one["me"] + offset
        bounds["me"] = Bounds.exactly(mean)
        if "mse" in one:
            bounds["mse"] = Bounds.exactly(count * (one["mse"] - one["me"] ** 2) + mean**2)
        if one.get("mae") == abs(one["me"]) and offset * one["me"] >= 0:  # no error can cancel another
            bounds["mae"] = Bounds.exactly(abs(mean))
            if "er" in one:
                bounds["er"] = Bounds.exactly(1 if offset else 1 - (1 - one["er"]) ** count)
    if all(metric in bounds for metric in metrics):
        return Summed(bounds)
    spread = _spread(terms.measure([], MOST_BINS).distribution or [], count, offset, digits, check)
    bounds = {"mae": _mean_magnitude(spread), "er": _error_rate(spread), **bounds}
    if most_bins is None or spread.slack:
        return Summed(bounds)
    return Summed(bounds, *_binned(spread, most_bins))


def _spread(bins: Sequence[Bin], count: int, offset: int, digits: int, check: Callable[[], None]) -> _Spread:
    scale = lcm(*(each.probability.denominator for each in bins))
    counts = {each.low: int(each.probability * scale) for each in bins}
    width = bins[0].high - bins[0].low + 1
    kept_digits = digits + _SPARE_DIGITS + ceil(log10(scale) - log10(max(scale - max(counts.values()), 1)))
    deviation = _deviation(bins)
    extent = bins[-1].low - bins[0].low
    kept_extent = min(count * extent, extent + int(_DEVIATIONS_KEPT * deviation * sqrt(count)))
    while kept_extent // Masses.step_of(counts) * 2 * kept_digits > tuning.MOST_ROUNDED_DIGITS and len(counts) > 2:
        width *= 2
        coarser = Counter[int]()
        for value, mass in counts.items():
            coarser[value - value % width] += mass
        counts = coarser
    term = Masses.of(counts)
    rounding = Rounding(kept_digits, 10.0 ** (_SPARE_DIGITS - _TOLERANCE_DIGITS - kept_digits))
    is_exact = width == 1 and term.digits_of_exact_sum(count) <= tuning.MOST_EXACT_DIGITS
    sums = sum_of(term, count, None if is_exact else rounding, check)
    least, most = count * bins[0].low + offset, count * bins[-1].high + offset
    return _Spread(sums._replace(start=sums.start + offset), count * (width - 1), least, most)


def _deviation(bins: Sequence[Bin]) -> int:
    """Roughly. In units of the whole extent, since wide errors do not fit a float."""
    start, extent = bins[0].low, max(bins[-1].low - bins[0].low, 1)
    places = [((each.low - start) / extent, float(each.probability)) for each in bins]
    mean = sum(place * share for place, share in places)
    return int(extent * Fraction(sqrt(sum((place - mean) ** 2 * share for place, share in places)))) + 1


def _mean_magnitude(spread: _Spread) -> Bounds:
    sums, slack = spread.sums, spread.slack
    if slack:
        low = sum(map(mul, (max(value, -value - slack, 0) for value in sums.values), sums.masses))
        high = sum(map(mul, (max(value + slack, -value) for value in sums.values), sums.masses))
    else:
        low = high = sum(map(mul, map(abs, sums.values), sums.masses))
    high += sums.lost * max(-spread.least, spread.most)
    return Bounds(Fraction(low, sums.total), Fraction(high, sums.total))


def _error_rate(spread: _Spread) -> Bounds:
    sums = spread.sums
    if not spread.least <= 0 <= spread.most or (not spread.slack and sums.start % sums.step):
        return Bounds.exactly(1)
    near_zero = sum(mass for value, mass in zip(sums.values, sums.masses, strict=True) if -spread.slack <= value <= 0)
    surely_zero = 0 if spread.slack else near_zero
    return Bounds(1 - Fraction(near_zero + sums.lost, sums.total), 1 - Fraction(surely_zero, sums.total))


def _binned(spread: _Spread, most_bins: int) -> tuple[list[Bin] | None, list[EstimatedBin] | None]:
    """Exact bins, or else bounded ones, of which the first and the last also take the tails."""
    sums, shift = spread.sums, 0
    masses = {value: mass for value, mass in zip(sums.values, sums.masses, strict=True) if mass}
    while len(masses) > most_bins:
        masses, shift = widened(masses, 1), shift + 1
    bins = make_bins({prefix: Fraction(mass, sums.total) for prefix, mass in masses.items()}, shift)
    if not (lost := Fraction(sums.lost, sums.total)):
        return bins, None
    bins[0] = bins[0]._replace(low=min(bins[0].low, spread.least))
    bins[-1] = bins[-1]._replace(high=max(bins[-1].high, spread.most))
    shares = [Bounds(each.probability, min(each.probability + lost, Fraction(1))).shortened() for each in bins]
    return None, [
        EstimatedBin(low, high, Interval(*share[:2])) for (low, high, _), share in zip(bins, shares, strict=True)
    ]
