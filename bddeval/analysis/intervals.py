"""Intervals as text and as JSON. Their ends are rounded outwards, and no form can pass for an exact value."""

from fractions import Fraction
from math import inf, nextafter
from typing import Any

from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval
from bddeval.support.numbers import (
    Number,
    decimal_text,
    exact_text,
    parse_number,
    round_down,
    round_up,
    rounded_text,
    to_float,
)

MARK = "~"
BETWEEN = ".."
_DIGITS = 6


def ends_text(interval: Interval, longest: int | None = None) -> tuple[str, str]:
    """A whole number is exact, unless it has more than `longest` digits. Proven bounds show all that they agree on."""
    digits = _DIGITS if interval.samples else interval.bounds.shown_digits

    def text(value: Number, rounded: Fraction) -> str:
        is_exact = isinstance(value, int) and (longest is None or abs(value) < 10 ** max(longest, digits))
        return exact_text(value) if is_exact else rounded_text(rounded, digits)

    low, high, _ = interval.bounds
    return text(interval.low, round_down(low, digits)), text(interval.high, round_up(high, digits))


def cell_text(interval: Interval, longest: int | None = None, scale: int = 1) -> str:
    """`0.0031..0.00318` for a table or a pipe, with a ~ before an estimate."""
    ends = ends_text(interval._replace(low=scale * interval.low, high=scale * interval.high), longest)
    return (MARK if interval.samples else "") + BETWEEN.join(ends)


def bounds_text(bounds: Bounds) -> str:
    """Exact, for a file."""
    return f"{decimal_text(bounds.low)}{BETWEEN}{decimal_text(bounds.high)}"


def read_bounds(text: str) -> Bounds:
    """The reverse of `bounds_text`, and of `cell_text` for proven bounds. Raises ValueError on other text."""
    low, high = map(parse_number, text.split(BETWEEN))
    if low > high:
        raise ValueError
    return Bounds(low, high)


def sentence(interval: Interval) -> str:
    """What follows a metric's name and "is"."""
    span = "from {} to {}".format(*ends_text(interval))
    if interval.estimate is None or interval.confidence is None:
        return span
    return f"about {rounded_text(interval.estimate)}, {span} with {interval.confidence:.0%} confidence"


def interval_record(interval: Interval, is_mean: bool = True) -> dict[str, Any]:
    """The ends of a mean are decimals, if they have an end. Those of a worst case are written as its value is."""
    samples = {"samples": interval.samples} if interval.samples else {}
    if interval.estimate is None:
        text = decimal_text if is_mean else exact_text
        return {"low": text(interval.low), "high": text(interval.high), **samples}
    low, high = _outwards(interval.low, -inf), _outwards(interval.high, inf)
    estimate = to_float(interval.estimate)
    estimate_entry = rounded_text(interval.estimate) if estimate is None else estimate
    return {"estimate": estimate_entry, "low": low, "high": high, "confidence": interval.confidence, **samples}


def _outwards(value: Number, direction: float) -> float | str:
    """Text if no float is that large."""
    near = to_float(value)
    if near is None:
        return rounded_text((round_up if direction > 0 else round_down)(Fraction(value), _DIGITS), _DIGITS)
    return near if near == value else nextafter(near, direction)


def read_interval(record: dict[str, Any]) -> Interval:
    """The reverse of `interval_record`."""

    def number(key: str) -> Number:
        value = parse_number(record[key]) if isinstance(record[key], str) else Fraction(record[key])
        return int(value) if value.denominator == 1 and "estimate" not in record else value

    estimate = number("estimate") if "estimate" in record else None
    return Interval(number("low"), number("high"), estimate, record.get("confidence"), record.get("samples", 0))
