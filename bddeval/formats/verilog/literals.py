"""Number and string literals."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from bddeval.circuit.arithmetic import constant
from bddeval.circuit.netlist import FLOATING, UNKNOWN, Place
from bddeval.errors import InputError
from bddeval.formats.verilog.limits import WIDEST_VALUE, require_width

X, Z = -1, -2  # beside the bits 0 and 1
KINDS = {X: UNKNOWN, Z: FLOATING}

_BITS_A_DIGIT = {"b": 1, "o": 3, "h": 4}
_UNKNOWN_DIGITS = {"x": X, "z": Z, "?": Z}
_LONGEST_DECIMAL = 20_000


class Literal(NamedTuple):
    bits: tuple[int, ...]
    signed: bool
    fills: bool = False  # its top bit spreads to any width, as in 'bx and '1
    has_unknowns: bool = False


def number_literal(text: str, place: Place) -> Literal:
    try:
        return _number(text)
    except OverflowError:
        require_width(WIDEST_VALUE + 1, place)
        raise
    except ValueError:
        raise InputError(f"{text[:40]} is not a valid number", *place, "Check its size and its digits.") from None


def string_literal(text: str) -> Literal:
    data = re.sub(rb"\\([0-7]{1,3}|.)", _escaped, text.encode(errors="replace")) or b"\0"
    return Literal(tuple(constant(int.from_bytes(data), 8 * len(data))), False)


def _escaped(match: re.Match[bytes]) -> bytes:
    if match[1][0] in b"01234567":
        return bytes([int(match[1], 8) & 255])
    return {b"n": b"\n", b"t": b"\t"}.get(match[1], match[1])


@lru_cache(maxsize=1024)
def _number(text: str) -> Literal:
    size, quote, rest = text.replace("_", "").lower().partition("'")
    if not quote:
        value = _decimal(size)
        return Literal(tuple(constant(value, max(32, value.bit_length() + 1))), True)
    if rest in ("0", "1", "x", "z") and not size:
        return Literal((_UNKNOWN_DIGITS.get(rest) or int(rest),), False, True, rest in "xz")
    match = re.fullmatch(r"(s?)([bodh])(.+)", rest)
    if not match or (size and not _decimal(size)):
        raise ValueError
    if (size and _decimal(size) > WIDEST_VALUE) or len(rest) > WIDEST_VALUE:
        raise OverflowError
    bits = _digits(match[2], match[3])
    width = _decimal(size) if size else max(32, len(bits) + (match[2] == "d" and bool(match[1])))
    unknown_top = bits[-1] < 0
    bits = (bits + [bits[-1] if unknown_top else 0] * (width - len(bits)))[:width]
    return Literal(tuple(bits), bool(match[1]), unknown_top and not size, min(bits) < 0)


def _decimal(digits: str) -> int:
    if not digits.isdigit():
        raise ValueError
    if len(digits) > _LONGEST_DECIMAL:
        raise OverflowError
    return int(Decimal(digits))


def _digits(base: str, digits: str) -> list[int]:
    if base == "d":
        if digits in _UNKNOWN_DIGITS:
            return [_UNKNOWN_DIGITS[digits]]
        value = _decimal(digits)
        return constant(value, max(1, value.bit_length()))
    count, bits = _BITS_A_DIGIT[base], []
    for digit in reversed(digits):
        unknown = _UNKNOWN_DIGITS.get(digit)
        bits += [unknown] * count if unknown else constant(int(digit, 1 << count), count)
    return bits
