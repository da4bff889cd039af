"""A column of numbers, to a fixed count of significant digits. No cell claims a digit that is not proven."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from bddeval.errors import UsageError
from bddeval.reports import MOST_SIGNIFICANT, SIGNIFICANT
from bddeval.reports.table import ESTIMATED, MISSING, NEAR, OPENING_BRACKET, Part, Symbol, Text
from bddeval.solve.measurement import Interval
from bddeval.support.numbers import Number, decimal_exponent, number_text

_WHOLE_DIGITS = 7  # the most of a whole number that is given in full

# A number gets a power of ten outside these. If one in a column is smaller, all below 0.1 get one, and so line up.
_LEAST_PLAIN_EXPONENT, _MOST_PLAIN_EXPONENT = -3, 5


class Guess(NamedTuple):
    """A model's figure, of which nothing is proven."""

    value: Number


Entry = Number | Interval | Guess | None


def significant_digits(given: int | None) -> int:
    if given is not None and not (isinstance(given, int) and 1 <= given <= MOST_SIGNIFICANT):
        raise UsageError(f"significant must be a whole number from 1 to {MOST_SIGNIFICANT}.")
    return given or SIGNIFICANT


def bin_text(low: Number, high: Number) -> str:
    """The errors of one bin of a distribution, exactly."""
    return number_text(low) if low == high else f"{number_text(low)} to {number_text(high)}"


def _numbers_in(entry: Entry) -> list[Number]:
    if isinstance(entry, Interval):
        return [entry.low, entry.high]
    if isinstance(entry, Guess):
        return [entry.value]
    return [] if entry is None else [entry]


class Notation(NamedTuple):
    """How every number of one column is written."""

    digits: int
    is_whole: bool = False  # they are all integers, so the short ones are given in full
    least_plain_exponent: int = _LEAST_PLAIN_EXPONENT

    @classmethod
    def of(cls, entries: Sequence[Entry], digits: int, may_be_whole: bool = False) -> "Notation":
        numbers = [Fraction(number) for entry in entries for number in _numbers_in(entry)]
        is_whole = may_be_whole and all(number.denominator == 1 for number in numbers)
        has_tiny = any(number and decimal_exponent(number) < _LEAST_PLAIN_EXPONENT for number in numbers)
        return cls(digits, is_whole, -1 if has_tiny else _LEAST_PLAIN_EXPONENT)

    def is_in_full(self, entry: Entry) -> bool:
        return self.is_whole and all(abs(number) < 10**_WHOLE_DIGITS for number in _numbers_in(entry))

    def cell(self, entry: Entry) -> Text:
        if entry is None:
            return [MISSING]
        if isinstance(entry, Guess):
            return [ESTIMATED, self.number(entry.value)]
        if not isinstance(entry, Interval):
            return [self.number(entry)]
        if entry.samples:
            middle: list[Part] = [] if entry.estimate is None else [self.number(entry.estimate), " "]
            return [ESTIMATED, *middle, *self._ends(entry)]
        low, high = self._rounded(entry.low), self._rounded(entry.high)
        if low == high:
            return [self.number(entry.low)]
        if not self.is_in_full(entry.low) and self._context(ROUND_CEILING).next_plus(low) == high:
            return [self.number(entry.bounds.middle), NEAR]
        return self._ends(entry)

    def number(self, value: Number, rounding: str = ROUND_HALF_EVEN) -> Symbol:
        rounded = self._rounded(value, rounding)
        if self.is_in_full(value) or not rounded:
            return Symbol(str(int(rounded)), str(int(rounded)))
        if self.least_plain_exponent <= rounded.adjusted() <= _MOST_PLAIN_EXPONENT:
            text = f"{rounded:.{max(self.digits - 1 - rounded.adjusted(), 0)}f}"
            return Symbol(text, text)
        mantissa, _, exponent = f"{rounded:.{self.digits - 1}e}".partition("e")
        return Symbol(f"{mantissa}e{int(exponent)}", rf"{mantissa}{{\times}}10^{{{int(exponent)}}}")

    def _ends(self, interval: Interval) -> Text:
        low, high = self.number(interval.low, ROUND_FLOOR), self.number(interval.high, ROUND_CEILING)
        return [OPENING_BRACKET, low, Symbol(", ", ","), high, Symbol("]", "]")]

    def _context(self, rounding: str) -> Context:
        return Context(prec=self.digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX)

    def _rounded(self, value: Number, rounding: str = ROUND_HALF_EVEN) -> Decimal:
        if self.is_in_full(value):
            return Decimal(int(value))
        return self._context(rounding).divide(*value.as_integer_ratio())
