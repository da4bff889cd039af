"""A column of numbers, to a fixed count of significant digits. No cell claims a digit that is not proven."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from bddeval.errors import UsageError
from bddeval.reports import MOST_SIGNIFICANT, SIGNIFICANT
from bddeval.reports.table import ESTIMATED, MISSING, NEAR, OPENING_BRACKET, Part, Symbol, Text
from bddeval.solve.measurement import Interval
from bddeval.support.numbers import Number, decimal_exponent

_LARGEST_WHOLE = 10**7
_PLAIN_EXPONENTS = range(-3, 6)  # a column with a number outside these is written with powers of ten


class Guess(NamedTuple):
    """A model's figure, of which nothing is proven."""

    value: Number


Entry = Number | Interval | Guess | None


def significant_digits(given: int | None) -> int:
    if given is not None and not (isinstance(given, int) and 1 <= given <= MOST_SIGNIFICANT):
        raise UsageError(f"significant must be a whole number from 1 to {MOST_SIGNIFICANT}.")
    return given or SIGNIFICANT


def _numbers_in(entry: Entry) -> list[Number]:
    if isinstance(entry, Interval):
        return [entry.low, entry.high]
    if isinstance(entry, Guess):
        return [entry.value]
    return [] if entry is None else [entry]


class Notation(NamedTuple):
    """How every number of one column is written."""

    digits: int
    is_whole: bool = False  # they are all integers, and short enough to be given in full
    has_powers: bool = False

    @classmethod
    def of(cls, entries: Sequence[Entry], digits: int, may_be_whole: bool = False) -> "Notation":
        numbers = [Fraction(number) for entry in entries for number in _numbers_in(entry)]
        if may_be_whole and all(number.denominator == 1 and abs(number) < _LARGEST_WHOLE for number in numbers):
            return cls(digits, is_whole=True)
        return cls(digits, has_powers=any(n and decimal_exponent(n) not in _PLAIN_EXPONENTS for n in numbers))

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
        if not self.is_whole and self._context(ROUND_CEILING).next_plus(low) == high:
            return [self.number(entry.bounds.middle), NEAR]
        return self._ends(entry)

    def number(self, value: Number, rounding: str = ROUND_HALF_EVEN) -> Symbol:
        rounded = self._rounded(value, rounding)
        if self.is_whole or not rounded:
            return Symbol(str(int(rounded)), str(int(rounded)))
        if not self.has_powers:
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
        if self.is_whole:
            return Decimal(int(value))
        return self._context(rounding).divide(*value.as_integer_ratio())
