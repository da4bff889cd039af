"""The numbers in the cells of a data file. Each function raises CellError if it finds none."""

import re
from decimal import Decimal
from fractions import Fraction

from bddeval.support.numbers import parse_number

LONGEST_CELL = 17_000  # characters; the widest port, in binary

_BASED = re.compile(r"([-+]?)(?:(?:0x|\d*'s?h|\$)(?P<hex>[\da-f_]+)|(?:0b|\d*'s?b)(?P<binary>[01_]+)|\d*'s?d(\d+))")
_SUFFIXED = re.compile(r"\d[\da-f]*h")
_BARE_HEX = re.compile(r"[\da-f]+(?:_[\da-f]+)*")
_LIKE_BOTH = re.compile(r"\d+e\d+")  # a power of ten, or hexadecimal
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
NOT_FINITE = ("inf", "infinity", "nan")
_FINEST = 400  # decimal places; a double has no more


class CellError(ValueError):
    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy


def shown(cell: str) -> str:
    return repr(cell if len(cell) <= 24 else cell[:21] + "...")


def is_bare_hex(cell: str) -> bool:
    """Digits that only base 16 can read, with nothing to say so."""
    text = cell.lower()
    return bool(_BARE_HEX.fullmatch(text)) and not _LIKE_BOTH.fullmatch(text) and not is_number(text)


def is_number(cell: str) -> bool:
    """Or a float that is none, so that a row of those is not taken for a header."""
    if cell.lower().lstrip("+-") in NOT_FINITE:
        return True
    try:
        number(cell)
    except CellError:
        return False
    return True


def grouping_mark(cell: str) -> str:
    """The mark in a cell such as 1,234, which may be a decimal mark or may set off the thousands."""
    match = _GROUPED.fullmatch(cell)
    return match[1] if match else ""


def number(cell: str) -> Fraction:
    """Exact, so 0.1 is a tenth."""
    text = cell.lower().replace("\N{MINUS SIGN}", "-")
    if len(text) > LONGEST_CELL:
        raise CellError(f"a cell passes the limit of {LONGEST_CELL:,} characters", "Check the separators.")
    if match := _BASED.fullmatch(text):
        digits = (match["hex"] or match["binary"] or match[4]).replace("_", "") or "0"
        value = int(digits, 16) if match["hex"] else int(digits, 2) if match["binary"] else int(Decimal(digits))
        return Fraction(-value if match[1] == "-" else value)
    if _SUFFIXED.fullmatch(text):
        return Fraction(int(text[:-1], 16))
    try:
        found = parse_number(text.removesuffix("%").replace(",", "."))
    except ValueError:
        problem = f"{shown(cell)} is no number" if cell else "a cell is empty"
        raise CellError(problem, "Write it as 12, 0.5 or 0x1f, with no thousands separator.") from None
    if found.denominator > 10**_FINEST:
        raise CellError(f"{shown(cell)} passes the limit of {_FINEST} decimal places", "Round it.")
    return found / 100 if text.endswith("%") else found


def whole_number(cell: str, base: int = 10) -> int:
    """`base` is that of digits that nothing marks."""
    if base != 10 and _BARE_HEX.fullmatch(cell.lower()):
        try:
            return int(cell, base)
        except ValueError:
            remedy = "Give the file's base with --base, or write each value with 0b or 0x."
            raise CellError(f"{shown(cell)} is not binary, as the file is read", remedy) from None
    if _LIKE_BOTH.fullmatch(cell.lower()):
        raise CellError(f"{shown(cell)} may be hexadecimal", "Write it in full, or with 0x, or use --base 16.")
    if is_bare_hex(cell):
        raise CellError(f"{shown(cell)} is no number", "Write it as 12 or 0x1f, or use --base 16.")
    value = number(cell)
    if value.denominator != 1 or cell.endswith("%") or grouping_mark(cell) == ",":
        remedy = "Give the integer that the input holds, in plain digits, or give the input a --type."
        raise CellError(f"{shown(cell)} is no whole number", remedy)
    return value.numerator
