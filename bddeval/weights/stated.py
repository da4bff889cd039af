"""What --weights states about one word, whatever circuit has it."""

import hashlib
import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import repeat
from math import lcm
from typing import Any, NamedTuple

from bddeval.errors import InputError, UsageError
from bddeval.support.numbers import decimal_text, exact_text
from bddeval.weights.cells import CellError, grouping_mark, number, shown
from bddeval.weights.histogram_columns import Columns, choose_columns, doubt_columns
from bddeval.weights.sheet import Cells
from bddeval.weights.sources import Source, is_path, listed, open_source, whole_numbers

MOST_VALUES = 1 << 22
MOST_COUNT_BITS = 4096


class Seen(NamedTuple):
    value: int
    line: int


class Extent(NamedTuple):
    """The ends of the values in a column, and where they are, for a refusal."""

    least: Seen
    most: Seen

    def joined(self, later: "Extent") -> "Extent":
        return Extent(min(self.least, later.least), self.most if self.most.value >= later.most.value else later.most)


@dataclass(frozen=True)
class Histogram:
    stated: str  # a digest of the counts, so the file may move or be saved in another way
    label: str = field(compare=False)  # for a command line
    origin: str = field(compare=False)  # for a message
    counts: Mapping[int, int] = field(compare=False, repr=False)  # by value; all are above 0
    extent: Extent = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    has_reals: bool = field(default=False, compare=False)  # `counts` is then by each double's bits
    may_be_values: bool = field(default=False, compare=False)  # it has plain decimal digits, from a file


@dataclass(frozen=True)
class Normal:
    mean: Fraction
    deviation: Fraction

    @property
    def stated(self) -> str:
        return f"normal:{decimal_text(self.mean)},{decimal_text(self.deviation)}"

    label = stated


@dataclass(frozen=True)
class Bias:
    chance: Fraction  # that a bit is 1

    @property
    def stated(self) -> str:
        return f"bits:{decimal_text(self.chance)}"

    label = stated


Spread = Histogram | Normal | Bias


def read_spread(name: str, given: Any, base: int | None = None, takes_reals: bool = False) -> Spread:
    if isinstance(given, Spread):
        return given
    kind, colon, rest = given.partition(":") if isinstance(given, str) else ("", "", "")
    if colon and kind.isalpha() and not os.path.exists(given):
        return _curve(name, kind, rest)
    if isinstance(given, Mapping) or (hasattr(given, "items") and not hasattr(given, "columns")):
        given = list(given.items()) or [(0, 0)]
    with open_source(given, f"weights[{name!r}]", base) as source:
        path = os.fspath(given) if is_path(given) else ""
        return _histogram(source, choose_columns(source, str(name)), path, takes_reals and not source.is_flat)


def _curve(name: str, kind: str, parameters: str) -> Normal | Bias:
    try:
        numbers = [number(part.strip()) for part in parameters.split(",")]
    except CellError:
        numbers = []
    if kind == "normal" and len(numbers) == 2 and numbers[1] > 0:
        return Normal(*numbers)
    if kind == "bits" and len(numbers) == 1 and 0 <= numbers[0] <= 1:
        return Bias(numbers[0])
    forms = {"normal": "normal:MEAN,SD with an SD above 0", "bits": "bits:P with P from 0 to 1, such as bits:0.25"}
    remedy = forms.get(kind, "a histogram's path, normal:MEAN,SD or bits:P")
    raise UsageError(f"--weights {name}={kind}:{parameters} makes no sense. Give {remedy}.")


class _Entry(NamedTuple):
    value: Any  # an int, or a float if it is written as a real number
    line: int
    cell: str
    double: float | None  # the value as a real number, if it could be one


def _entries(source: Source, columns: Columns, takes_reals: bool) -> Iterator[_Entry]:
    """A flat array has the count of each bit pattern."""
    value_column, count_column = columns.values, columns.counts
    if count_column in source.digits.unlike_decimals:
        problem = "the counts may be hexadecimal or binary"
        raise InputError(problem, source.label, remedy="Write each count with 0x, or in decimal with no leading zero.")
    for page in source.pages:
        values, doubles = _values(source, page, value_column, takes_reals)
        cells = (str(int(cell) if isinstance(cell, bool) else cell) for cell in listed(page.columns[count_column]))
        yield from map(_Entry, values, page.lines, cells, doubles or repeat(None))


def _values(source: Source, page: Cells, column: int, takes_reals: bool) -> tuple[list[Any], list[float]]:
    """And the same as real numbers, if they could be read so."""
    if source.is_flat:
        return [line - 1 for line in page.lines], []
    if not takes_reals:
        return whole_numbers(source, page, column), []
    from bddeval.weights.reals import real_numbers  # it imports NumPy, which is slow to start

    try:
        reals = real_numbers(source, page, column)
    except InputError as fault:
        try:
            return whole_numbers(source, page, column), []
        except InputError as other:  # the reading that got further knows the file better
            raise max(other, fault, key=lambda error: error.line or 0) from None
    doubles = reals.values.tolist()
    return doubles if reals.has_points else whole_numbers(source, page, column), doubles


def _shares(source: Source, entries: Sequence[_Entry]) -> list[Fraction | int]:
    shares: list[Fraction | int] = []
    for _, line, cell, _ in entries:
        try:
            shares.append(int(cell) if len(cell) < 100 and cell.isascii() and cell.isdigit() else number(cell))
        except CellError as error:
            raise InputError(error.problem, source.label, line, error.remedy) from None
        if shares[-1] < 0:
            raise InputError(f"the count {cell} is negative", source.label, line, "Give 0 or more.")
    for mark in ",." if source.has_decimal_commas else ",":
        marked = [entry for entry in entries if mark in entry.cell]
        if marked and all(grouping_mark(entry.cell) for entry in marked):
            problem = f"{shown(marked[0].cell)} may be a fraction or may be thousands"
            remedy = "Save counts with no thousands separator, or fractions with other than three decimal places."
            raise InputError(problem, source.label, marked[0].line, remedy)
    return shares


def _histogram(source: Source, columns: Columns, path: str, takes_reals: bool) -> Histogram:
    entries: list[_Entry] = []
    for entry in _entries(source, columns, takes_reals):
        if len(entries) == MOST_VALUES:
            problem = f"passes the limit of {MOST_VALUES:,} rows"
            raise InputError(problem, source.label, entry.line, "Give recorded inputs to --trace.")
        entries.append(entry)
    has_reals = any(isinstance(entry.value, float) for entry in entries)
    if has_reals and (odd := next((entry for entry in entries if entry.double is None), None)):
        remedy = "Write the whole column as real numbers, or as bit patterns."
        raise InputError("has bit patterns among real numbers", source.label, odd.line, remedy)
    shares = _shares(source, entries)
    scale = 1
    for entry, share in zip(entries, shares, strict=True):
        scale = lcm(scale, share.denominator)
        if max(scale, share.numerator).bit_length() > MOST_COUNT_BITS:
            problem = f"the counts pass the limit of {MOST_COUNT_BITS:,} bits"
            raise InputError(problem, source.label, entry.line, "Round them.")
    counts: dict[int, int] = {}
    for entry, share in zip(entries, shares, strict=True):
        if share:
            key = _bits_of(entry.double) if has_reals and entry.double is not None else entry.value
            counts[key] = counts.get(key, 0) + int(share * scale)
    used = [entry for entry, share in zip(entries, shares, strict=True) if share]
    if not used:
        line = entries[-1].line if entries else None
        raise InputError("has no count above 0, so no input would occur", source.label, line, "Give one.")
    notes = [f"{source.label} repeats values, whose counts are added"] * (len(counts) < len(used))
    notes += source.notes
    extent = Extent(*(Seen(*end(used, key=lambda entry: entry.value)[:2]) for end in (min, max)))
    stated = f"histogram:{_digest(counts, has_reals)}"
    may_be_values = source.is_text and all(entry.double is not None for entry in entries)
    warnings = list(columns.warnings)
    if doubt := source.digits.doubt_on(columns.values, extent.most.value):
        warnings.append(f"the value column of {source.label} {doubt}")
    if path and not source.is_flat:  # data from a program is as it was meant
        warnings += doubt_columns(source.label, columns, [entry.value for entry in entries], shares)
    remarks = tuple(notes), tuple(warnings)
    return Histogram(stated, path or stated, source.label, counts, extent, *remarks, has_reals, may_be_values)


def _bits_of(double: float) -> int:
    """As a key, a float would make one value of 0.0 and -0.0, and many of NaN."""
    return int.from_bytes(struct.pack("<d", double), "little")


def _digest(counts: Mapping[int, int], has_reals: bool) -> str:
    mark = "double " if has_reals else ""
    rows = (f"{mark}{exact_text(value)} {exact_text(count)}\n" for value, count in sorted(counts.items()))
    return hashlib.sha256("".join(rows).encode()).hexdigest()[:16]
