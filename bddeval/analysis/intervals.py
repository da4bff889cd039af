"""Intervals as text and as JSON. Their ends are rounded outwards, and no form can pass for an exact value."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from math import inf, nextafter
from typing import Any

from bddeval.solve.measurement import Interval
from bddeval.support.numbers import Number, exact_text, parse_number, rounded_text, to_float

MARK = "~"
_DIGITS = 6


def _rounded(value: Number, rounding: str) -> str:
    exact = Fraction(value)
    near = Context(prec=_DIGITS, rounding=rounding).divide(exact.numerator, exact.denominator)
    return rounded_text(Fraction(near), _DIGITS)


def ends_text(low: Number, high: Number, longest: int | None = None) -> tuple[str, str]:
    """A whole number is exact, unless it has more than `longest` digits."""

    def text(value: Number, rounding: str) -> str:
        is_exact = isinstance(value, int) and (longest is None or abs(value) < 10**longest)
        return exact_text(value) if is_exact else _rounded(value, rounding)

    return text(low, ROUND_FLOOR), text(high, ROUND_CEILING)


def cell_text(low: Number, high: Number, longest: int | None = None) -> str:
    """`~0.0031..0.00318`, for a table or a pipe."""
    return MARK + "..".join(ends_text(low, high, longest))


def sentence(interval: Interval) -> str:
    """What follows a metric's name and "is"."""
    span = "from {} to {}".format(*ends_text(interval.low, interval.high))
    if interval.estimate is None or interval.confidence is None:
        return span
    return f"about {rounded_text(interval.estimate)}, {span} with {interval.confidence:.0%} confidence"


def interval_record(interval: Interval) -> dict[str, Any]:
    samples = {"samples": interval.samples} if interval.samples else {}
    if interval.estimate is None:
        return {"low": exact_text(interval.low), "high": exact_text(interval.high), **samples}
    low, high = _outwards(interval.low, -inf), _outwards(interval.high, inf)
    estimate = to_float(interval.estimate)
    estimate_entry = rounded_text(interval.estimate) if estimate is None else estimate
    return {"estimate": estimate_entry, "low": low, "high": high, "confidence": interval.confidence, **samples}


def _outwards(value: Number, direction: float) -> float | str:
    """Text if no float is that large."""
    near = to_float(value)
    if near is None:
        return _rounded(value, ROUND_CEILING if direction > 0 else ROUND_FLOOR)
    return near if near == value else nextafter(near, direction)


def read_interval(record: dict[str, Any]) -> Interval:
    """The reverse of `interval_record`."""

    def number(key: str) -> Number:
        value = parse_number(record[key]) if isinstance(record[key], str) else Fraction(record[key])
        return int(value) if value.denominator == 1 and "estimate" not in record else value

    estimate = number("estimate") if "estimate" in record else None
    return Interval(number("low"), number("high"), estimate, record.get("confidence"), record.get("samples", 0))
