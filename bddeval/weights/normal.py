"""A normal curve as integer counts. Decimal arithmetic makes them the same on every machine."""

from decimal import Context, Decimal, Overflow, localcontext
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor, pi, sqrt
from typing import Any, NamedTuple

PEAK = 1 << 24
REACH = 6  # deviations; past them every count rounds to 0
_DIGITS = 60
_SERIES_TERMS = 90  # which reach the last digit of a double at REACH deviations


class Curve(NamedTuple):
    counts: dict[int, int]  # by value; all are above 0
    lost_share: float  # of the whole curve, which lies outside the range


def reach(mean: Fraction, deviation: Fraction, least: int, most: int) -> range:
    """The values of a range that may get a count."""
    return range(max(least, floor(mean - REACH * deviation)), min(most, ceil(mean + REACH * deviation)) + 1)


@lru_cache(maxsize=8)
def normal_curve(mean: Fraction, deviation: Fraction, least: int, most: int) -> Curve:
    """The value nearest to the mean, which is in the range, gets PEAK. The others get their share of that, rounded."""
    from statistics import NormalDist

    nearest, counts = floor(mean + Fraction(1, 2)), {}
    values, spread = reach(mean, deviation, least, most), 2 * deviation**2
    with localcontext(Context(prec=_DIGITS, traps=[Overflow])):

        def decay(exponent: Fraction) -> Decimal:
            return (-Decimal(exponent.numerator) / exponent.denominator).exp()

        # From v to v + step, the density falls by exp(-(2 step (v - mean) + 1) / spread).
        bend = decay(2 / spread)
        for step, end in ((1, values.stop), (-1, values.start - 1)):
            height, slope = Decimal(PEAK), decay((2 * step * (nearest - mean) + 1) / spread)
            for value in range(nearest, end, step):
                counts[value] = round(height)
                height *= slope
                slope *= bend
    ends = ((end - mean) / deviation for end in (least - Fraction(1, 2), most + Fraction(1, 2)))
    below, within = (NormalDist().cdf(float(end)) if abs(end) < REACH else float(end > 0) for end in ends)
    return Curve({value: count for value, count in sorted(counts.items()) if count}, 1 - within + below)


def rounded_normal_curve(mean: Fraction, deviation: Fraction, values: Any) -> tuple[list[int], float]:
    """For an array of rising values, by the chance that each is the nearest, with PEAK for the likeliest.

    Also gives the share of the curve that lies over half a step beyond them.
    """
    import numpy

    with numpy.errstate(over="ignore"):
        ends = [values[0] - (values[1] - values[0]) / 2], [values[-1] + (values[-1] - values[-2]) / 2]
        borders = numpy.concatenate([ends[0], values[:-1] / 2 + values[1:] / 2, ends[1]])
        scores = numpy.clip((borders - float(mean)) / float(deviation), -REACH, REACH)
    chances = numpy.diff(_below(scores)).clip(0)
    return numpy.rint(chances * (PEAK / chances.max())).astype(int).tolist(), float(1 - chances.sum())


def _below(scores: Any) -> Any:
    """The standard normal distribution, less a half, as a quotient of two series.

    Those need only the four basic operations, which round alike on every machine, as a library's erf does not.
    """
    squares, odd_term, even_term = scores * scores, scores, 1.0
    odd_sum, exponential = odd_term, even_term
    for index in range(1, _SERIES_TERMS):
        odd_term = odd_term * squares / (2 * index + 1)
        even_term = even_term * squares / (2 * index)
        odd_sum, exponential = odd_sum + odd_term, exponential + even_term
    return odd_sum / exponential / sqrt(2 * pi)
