"""The distribution of a sum of independent terms, from that of one.

Masses are the coefficients of a polynomial. Written side by side as the digits of one number (Kronecker substitution),
two polynomials multiply as their numbers do, and the decimal module does that by a number-theoretic transform. Where
exact masses would be too long, each product is rounded down. What that loses is known, so all bounds are proven.
Long products go through floats, less an allowance for their error, where that loses little enough.
"""

import decimal
from collections.abc import Callable, Mapping, Sequence
from math import gcd, log10
from typing import NamedTuple

_UNLIMITED = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
_LONGEST_INT_TEXT = 600  # Python refuses to convert longer ones, at its strictest setting
_SHORTEST_IN_FLOATS = 2000
_UNIT = 2.0**-53
_UNITS_PER_STAGE = 32  # with room for NumPy's real transforms, and for the conversions on either side
_FLOAT_TOTAL = 1 << 62


class Masses(NamedTuple):
    """The value start + i * step has a probability of at least masses[i] / total."""

    start: int
    step: int
    masses: Sequence[int]
    total: int

    @classmethod
    def of(cls, counts: Mapping[int, int]) -> "Masses":
        start = min(counts)
        step = cls.step_of(counts)
        common = gcd(*counts.values())
        masses = [counts.get(value, 0) // common for value in range(start, max(counts) + 1, step)]
        return cls(start, step, masses, sum(masses))

    @staticmethod
    def step_of(counts: Mapping[int, int]) -> int:
        start = min(counts)
        return gcd(*(value - start for value in counts)) or 1

    @property
    def values(self) -> range:
        return range(self.start, self.start + self.step * len(self.masses), self.step)

    @property
    def lost(self) -> int:
        """To rounding. It may belong to any value."""
        return self.total - sum(self.masses)

    def digits_of_exact_sum(self, terms: int) -> float:
        return ((len(self.masses) - 1) * terms + 1) * (terms * log10(self.total) + 1)

    def rounded(self, digits: int | None) -> "Masses":
        """Down, and without the tails that are then 0."""
        if digits is None or self.total <= 10**digits:
            return self
        divisor = -(-self.total // 10**digits)
        masses = [mass // divisor for mass in self.masses]
        first = next(index for index, mass in enumerate(masses) if mass)
        while not masses[-1]:
            masses.pop()
        return Masses(self.start + first * self.step, self.step, masses[first:], -(-self.total // divisor))


class Rounding(NamedTuple):
    digits: int  # of each mass
    tolerance: float  # the share of the sum's probability that a product in floats may lose


def sum_of(term: Masses, terms: int, rounding: Rounding | None, check: Callable[[], None]) -> Masses:
    """Exact without `rounding`. `check` is called between products."""
    digits = rounding.digits if rounding else None
    total = term = term.rounded(digits)
    summed = 1
    for bit in format(terms, "b")[1:]:
        for other, more in ((total, summed), (term, 1))[: 1 + int(bit)]:
            check()
            summed += more
            quick = _in_floats(total, other, rounding.tolerance * summed / terms) if rounding else None
            total = quick or _convolved(total, other).rounded(digits)
    return total


def _in_floats(one: Masses, other: Masses, tolerance: float) -> Masses | None:
    """None if it could lose more than the tolerance.

    Each value passes 3 k butterflies in transforms of length 2^k. A butterfly's sum, twiddle factor and complex product
    err by 1, 1 and sqrt(5) units of rounding. So it errs by about 13 k units, times the operands' Euclidean norms.
    """
    length = len(one.masses) + len(other.masses) - 1
    if length < _SHORTEST_IN_FLOATS:
        return None
    import numpy

    left, right = (numpy.array(each.masses, float) / float(each.total) for each in (one, other))
    stages = length.bit_length()
    allowance = _UNITS_PER_STAGE * stages * _UNIT * float(numpy.linalg.norm(left) * numpy.linalg.norm(right))
    if 2 * allowance * length > tolerance:
        return None
    size = 1 << stages
    shares = numpy.fft.irfft(numpy.fft.rfft(left, size) * numpy.fft.rfft(right, size), size)[:length]
    masses = numpy.floor(numpy.maximum(shares - allowance, 0) * _FLOAT_TOTAL).astype(numpy.int64)
    first, last = (int(index) for index in numpy.flatnonzero(masses)[[0, -1]])
    start = one.start + other.start + first * one.step
    return Masses(start, one.step, masses[first : last + 1].tolist(), _FLOAT_TOTAL)


def _convolved(one: Masses, other: Masses) -> Masses:
    total = one.total * other.total
    width = int(log10(total)) + 2
    left = _packed(one.masses, width)
    product = _UNLIMITED.multiply(left, left if other is one else _packed(other.masses, width))
    length = (len(one.masses) + len(other.masses) - 1) * width
    text = str(product).zfill(length)
    parts = (text[start : start + width] for start in range(0, length, width))
    masses = list(map(int, parts if width <= _LONGEST_INT_TEXT else map(decimal.Decimal, parts)))
    return Masses(one.start + other.start, one.step, masses, total)


def _packed(masses: Sequence[int], width: int) -> decimal.Decimal:
    numbers = masses if width <= _LONGEST_INT_TEXT else map(decimal.Decimal, masses)
    return decimal.Decimal("".join([str(number).zfill(width) for number in numbers]))
