"""A column of a data file as real numbers, for words that have a number format. Each is read as a double."""

import re
from typing import Any, NamedTuple

import numpy

from bddeval.errors import InputError
from bddeval.weights.cells import CellError, grouping_mark, number, shown
from bddeval.weights.sheet import Cells
from bddeval.weights.sources import Source

_WHOLE = re.compile(r"[-+]?[0-9]+")
_REAL = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf|infinity|nan)", re.IGNORECASE)


class Reals(NamedTuple):
    values: Any  # an array of doubles
    has_points: bool  # some are written as only real numbers are: with a point or a power of ten, or as floats


def holds_floats(array: Any) -> bool:
    """NumPy's own, or those that ml_dtypes adds."""
    return bool(array.dtype.kind == "f" or "float" in array.dtype.name)


def real_numbers(source: Source, page: Cells, column: int) -> Reals:
    """Raises InputError at a cell that is no decimal, since hexadecimal and binary digits are bit patterns."""
    cells = page.columns[column]
    if isinstance(cells, numpy.ndarray) and (holds_floats(cells) or cells.dtype.kind in "iub"):
        return Reals(cells.astype(numpy.float64), holds_floats(cells))
    if source.digits.base_of(column) != 10:
        raise InputError("has bit patterns, not decimals", source.label)
    texts = [cell if isinstance(cell, str) else _text_of(cell) for cell in cells]
    marked = [(text, line) for text, line in zip(texts, page.lines, strict=True) if "," in text]
    if marked and all(grouping_mark(text) for text, _ in marked):
        problem = f"{shown(marked[0][0])} may be a fraction or may be thousands"
        raise InputError(problem, source.label, marked[0][1], "Write it with a decimal point, or in plain digits.")
    values = [_double(text, source, line) for text, line in zip(texts, page.lines, strict=True)]
    return Reals(numpy.array(values, numpy.float64), not all(map(_WHOLE.fullmatch, texts)))


def _text_of(cell: Any) -> str:
    if hasattr(cell, "__index__"):
        return str(int(cell))
    return repr(float(cell)) if hasattr(cell, "__float__") else str(cell)


def _double(cell: str, source: Source, line: int) -> float:
    text = cell.replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if _REAL.fullmatch(text):
        return float(text)
    try:
        number(cell)
    except CellError as error:
        raise InputError(error.problem, source.label, line, error.remedy) from None
    remedy = "Write the whole column as real numbers, or as bit patterns."
    raise InputError(f"{shown(cell)} is no decimal number", source.label, line, remedy)
