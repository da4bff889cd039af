"""Exact numbers as text. Decimal does the work, because str(int) refuses more than 4300 digits."""

import re
from decimal import MAX_EMAX, MIN_EMIN, ROUND_DOWN, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

Exact = int | Fraction
Number = Exact | float

_FLOAT_DIGITS = 15
_LONGEST_DECIMAL = 24  # characters
_ANY_SIZE: dict[str, Any] = {"Emin": MIN_EMIN, "Emax": MAX_EMAX}
_NUMBER = re.compile(r"([-+]?\d+)/(0*[1-9]\d*)|[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,4})?", re.ASCII)

_VERY_LARGE = 1e290


def exact_text(value: Number) -> str:
    """`32` or `1027/128`."""
    if isinstance(value, float):
        return repr(value)
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def decimal_text(value: Number) -> str:
    """All the decimal digits if they end, as in `8.0234375`; otherwise a fraction."""
    if isinstance(value, float) or value.denominator == 1:
        return exact_text(value)
    places = value.denominator.bit_length()
    scaled, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    if rest:
        return exact_text(value)
    digits = str(Decimal(scaled)).zfill(places + 1)
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def number_text(value: Number) -> str:
    """A value of a format, exactly: as a decimal if that is short, and else as in 129*2^-133."""
    text = decimal_text(value)
    if isinstance(value, float) or len(text) <= _LONGEST_DECIMAL or value.denominator.bit_count() > 1:
        return text
    zeros = (value.numerator & -value.numerator).bit_length() - 1
    product = f"{decimal_text(value.numerator >> zeros)}*2^{zeros - value.denominator.bit_length() + 1}"
    return min(text, product, key=len)


def rounded_text(value: Number, digits: int = 6) -> str:
    """A few significant digits, at any magnitude."""
    near = to_float(value)
    if near is not None and digits <= _FLOAT_DIGITS and (abs(near) > 1e-300 or not value):
        return f"{near:.{digits}g}"
    return f"{Context(prec=digits, **_ANY_SIZE).divide(*value.as_integer_ratio()):.{digits - 1}e}"


def short_text(value: Number, longest: int = 14) -> str:
    """Exact if that is short or whole; otherwise rounded, and marked so with `~`."""
    text = decimal_text(value)
    return text if len(text) <= longest or isinstance(value, int) else "~" + rounded_text(value)


def decimal_exponent(value: Exact) -> int:
    """That of the largest power of ten which is not above its magnitude. It must not be 0."""
    return Context(prec=1, rounding=ROUND_DOWN, **_ANY_SIZE).divide(value.numerator, value.denominator).adjusted()


def round_down(value: Exact, digits: int) -> Fraction:
    """To so many significant digits, towards minus infinity."""
    return Fraction(Context(prec=digits, rounding=ROUND_FLOOR, **_ANY_SIZE).divide(value.numerator, value.denominator))


def round_up(value: Exact, digits: int) -> Fraction:
    return -round_down(-value, digits)


def magnitude(value: Number) -> Fraction:
    return abs(Fraction(value))


def to_float(value: Number, divisor: int = 1) -> float | None:
    """The nearest to their exact quotient, or None if no float is that large."""
    try:
        return float(value if divisor == 1 else value / divisor)
    except OverflowError:
        return None


def parse_number(text: str) -> Fraction:
    """Reads `12`, `0.25`, `1e-3` or `1/3` exactly. Raises ValueError otherwise."""
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a number")
    if match[1]:
        return Fraction(int(Decimal(match[1])), int(Decimal(match[2])))
    return Fraction(Decimal(match[0]))


def as_float(value: Number) -> float:
    """Of a magnitude that only guides a search. One that is too large for a float becomes a very large float."""
    return float(value) if value < _VERY_LARGE else _VERY_LARGE
