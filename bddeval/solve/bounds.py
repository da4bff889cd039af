"""Proven bounds, and the inequalities by which one metric bounds another."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import isqrt
from typing import NamedTuple

from bddeval.support.numbers import Exact, decimal_exponent, round_down, round_up

_FEWEST_SHOWN, _SPARE_DIGITS = 6, 3
_ROOT_BITS = 64


class Bounds(NamedTuple):
    """Proofs only. The value is exact if the two ends meet."""

    low: Exact
    high: Exact
    witness: int | None = None  # of a worst case: an input that reaches `low`, with bit i for input i

    @classmethod
    def exactly(cls, value: Exact, witness: int | None = None) -> "Bounds":
        return cls(value, value, witness)

    @classmethod
    def near(cls, value: Exact, relative_error: Fraction) -> "Bounds":
        """The value must not be negative."""
        return cls(value * (1 - relative_error), value * (1 + relative_error))

    @property
    def is_exact(self) -> bool:
        return self.low == self.high

    @property
    def middle(self) -> Fraction:
        return Fraction(self.low + self.high, 2)

    @property
    def magnitude(self) -> "Bounds":
        """Of the absolute value."""
        return Bounds(max(self.low, -self.high, 0), max(self.high, -self.low))

    def is_within(self, part: Fraction) -> bool:
        """Whether the gap is at most that part of the end which is nearer to 0. Integers do this far faster."""
        low, high = self.low.numerator * self.high.denominator, self.high.numerator * self.low.denominator
        return (high - low) * part.denominator <= max(low, -high, 0) * part.numerator

    def agree_to(self, digits: int) -> bool:
        return self.is_within(Fraction(1, 10**digits))

    @property
    def digits(self) -> int:
        """The most that they agree to, or 0. They must not be exact."""
        least = self.magnitude.low
        return max(decimal_exponent(Fraction(least, self.high - self.low)), 0) if least else 0

    @property
    def shown_digits(self) -> int:
        """The significant digits at which rounding hardly widens them."""
        return _FEWEST_SHOWN if self.is_exact else max(self.digits + _SPARE_DIGITS, _FEWEST_SHOWN)

    def shortened(self) -> "Bounds":
        """With each end that is not whole rounded outwards, to a short decimal."""
        low = self.low if self.low.denominator == 1 else round_down(self.low, self.shown_digits)
        high = self.high if self.high.denominator == 1 else round_up(self.high, self.shown_digits)
        return Bounds(low, high)

    def times(self, factor: Exact) -> "Bounds":
        """The factor must not be negative."""
        return Bounds(self.low * factor, self.high * factor, self.witness)

    def plus(self, other: "Bounds") -> "Bounds":
        return Bounds(self.low + other.low, self.high + other.high)

    def within(self, other: "Bounds") -> "Bounds":
        return Bounds(max(self.low, other.low), min(self.high, other.high), self.witness)

    def over(self, share: "Bounds", span: "Bounds") -> "Bounds":
        """From a sum to a mean. `span` holds every term, and serves where the share may be 0."""
        if not share.high:
            return Bounds(0, 0)
        for_low = share.high if self.low >= 0 else share.low
        for_high = share.high if self.high <= 0 else share.low
        low = Fraction(self.low, for_low) if for_low else span.low
        high = Fraction(self.high, for_high) if for_high else span.high
        return Bounds(low, high)


def root_above(value: Exact) -> Fraction:
    """The square root, or slightly more."""
    square = value.numerator * value.denominator << 2 * _ROOT_BITS
    root = isqrt(square)
    return Fraction(root + (root * root < square), value.denominator << _ROOT_BITS)


def implied(known: Callable[[str], Bounds]) -> Iterator[tuple[str, Exact | None, Exact | None]]:
    """Metrics, each with a low and a high end that follow from the others. None leaves that end alone.

    A wrong output is off by 1 to wce, in 1 to whd bits. With Cauchy and Schwarz, mae² is at most mse times er.
    Each is worked out only after the one before it was taken, so the order lets one pass carry a fact far.
    """
    wce, whd = known("wce").high, known("whd").high
    yield "mae", known("me").magnitude.low, known("mse").high
    yield "mae", _quotient(known("mse").low, wce), None
    yield "er", _quotient(known("mae").low, wce), known("mae").high
    yield "er", _quotient(known("mhd").low, whd), known("mhd").high
    yield "er", _quotient(known("mae").low ** 2, known("mse").high), None
    er = known("er")
    if not er.high:
        yield "wce", None, 0
        yield "whd", None, 0
    yield "wcre", None, known("wce").high
    yield "mhd", er.low, er.high * whd
    yield "mae", er.low, min(er.high * wce, root_above(er.high * known("mse").high))
    mae = known("mae")
    yield "me", -mae.high, mae.high
    yield "mse", max(mae.low, _quotient(mae.low**2, er.high)), mae.high * wce
    yield "mre", None, min(mae.high, er.high * known("wcre").high)


def _quotient(dividend: Exact, divisor: Exact) -> Exact:
    return Fraction(dividend, divisor) if dividend and divisor else 0
