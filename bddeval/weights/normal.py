"""A normal curve as integer counts. Decimal arithmetic makes them the same on every machine."""

from decimal import Context, Decimal, Overflow, localcontext
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor
from typing import NamedTuple

PEAK = 1 << 24
_REACH = 6  # deviations; past them every count rounds to 0
_DIGITS = 60


class Curve(NamedTuple):
    counts: dict[int, int]  # by value; all are above 0
    lost_share: float  # of the whole curve, which lies outside the range


def reach(mean: Fraction, deviation: Fraction, least: int, most: int) -> range:
    """The values of a range that may get a count."""
    return range(max(least, floor(mean - _REACH * deviation)), min(most, ceil(mean + _REACH * deviation)) + 1)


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
    below, within = (NormalDist().cdf(float(end)) if abs(end) < _REACH else float(end > 0) for end in ends)
    return Curve({value: count for value, count in sorted(counts.items()) if count}, 1 - within + below)
