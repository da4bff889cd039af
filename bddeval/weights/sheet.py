"""A table of numbers as people save it, read a page of rows at a time."""

import csv
import gzip
import io
import re
import sys
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, NamedTuple, TextIO

from bddeval.errors import InputError
from bddeval.formats.source import STANDARD_INPUT, encoding_of, extension
from bddeval.weights.bases import MEMORY_FILES, digits_of, is_letters
from bddeval.weights.cells import is_bare_hex, is_number

LONGEST_LINE = 1 << 20
_PAGE_CHARACTERS = 1 << 19
ROWS_SURVEYED = 200
_WORTH_NUMPY = 10_000  # rows
_LARGEST_INTEGER = 1 << 62  # before 2.3, NumPy reads one that overflows as a float
_WITHOUT_DECIMALS = str.maketrans("", "", "0123456789- \n")
_SPREADSHEET_ERROR = (
    r"(?:#[^\sa-z]+[!?]|#N/?[ABDV]\b|#+(?=\s*[,;\t]))"  # as in #DIV/0! and #N/A, which stand for a value
)
_COMMENT = re.compile(rf"\s*+(?!{_SPREADSHEET_ERROR})(?:#|//|%|```|sep=.\s*$)")

_ADDRESS = re.compile(r"[ \t]*@[\da-fA-F]+\s")
_ADDRESS_OR_REMARK = re.compile(r"^[ \t]*@[\da-fA-F]+\b|(?<=\w)[ \t]*//.*", re.MULTILINE)


class Cells(NamedTuple):
    """A page of a sheet."""

    lines: Sequence[int]  # of each row
    columns: Sequence[Sequence[Any]]  # text, or the numbers of an array


class _Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool
    places: int = 0  # its cells, with the empty ones at its end

    @property
    def numbers(self) -> int:
        return 0 if self.is_comment else sum(map(is_number, self.cells))


@contextmanager
def open_text(path: str) -> Iterator[TextIO]:
    try:
        with open(sys.stdin.fileno() if path == STANDARD_INPUT else path, "rb", closefd=path != STANDARD_INPUT) as file:
            stream: Any = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            start = stream.peek(4)[:4]
            if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
                raise InputError("is a workbook or an archive", path, remedy="Save its table as CSV, .npy or .npz.")
            yield io.TextIOWrapper(stream, encoding_of(start), errors="replace")
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read ({reason})", path, remedy="Check the path.") from None


def read_head(stream: TextIO, path: str) -> list[str]:
    """The lines that tell what kind of file it is."""
    lines, filled = list[str](), 0
    while filled < ROWS_SURVEYED and (line := stream.readline(LONGEST_LINE + 1)):
        if "\0" in line:
            raise InputError("is a binary file", path, remedy="Give text, or a NumPy array named .npy.")
        if len(line) > LONGEST_LINE:
            raise too_long(path, len(lines) + 1)
        lines.append(line.replace("\ufeff", ""))
        filled += bool(line.strip()) and not is_comment(line)
    return lines


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def too_long(path: str, line: int) -> InputError:
    return InputError(f"a line passes the limit of {LONGEST_LINE:,} characters", path, line, "Give a row a line.")


class Sheet:
    """Its first rows tell the separator, the header and the base."""

    def __init__(self, head: list[str], stream: TextIO, path: str, base: int | None) -> None:
        """`head` has been read from the stream."""
        self.path = path
        self._stream = stream
        self._is_memory = extension(path) in MEMORY_FILES or any(map(_ADDRESS.match, head))
        self._head = list(map(self._without_addresses, head))
        filled = [(line, text) for line, text in enumerate(self._head, 1) if text.strip(" \t\n,;")]
        self._separator = _separator([text for _, text in filled if not _COMMENT.match(text)])
        rows = [row for line, text in filled if (row := self._surveyed(line, text)).cells]
        self.digits = digits_of((row.cells for row in rows if not row.is_comment), path, base)
        self._is_hex = self.digits.base != 10  # or binary, whose digits are among those
        data = [row for row in rows if self._is_data(row)]
        if not data:
            raise InputError("has no rows of numbers", path, 1, "Give at least one.")
        self.width = Counter(len(row.cells) for row in reversed(data)).most_common(1)[0][0]
        header = self._header(rows)
        self.header = self._padded(header.cells)[: self.width] if header else None
        if self.header:
            self.digits = digits_of((row.cells for row in rows if not row.is_comment), path, base, self.header)
        self._most_cells = max(self.width, len(header.cells) if header else 0)
        self._first_line = header.line + 1 if header else self._first_data_line(rows)
        self._plain_page = self._plain_pattern()
        self.notes = list(self.digits.notes)
        titles = [row.cells for row in rows if row.line < (header.line if header else self._first_line)]
        self.title = titles[-1] if titles else []  # it may be a header that does not fit the rows, or has units below
        if not header and self.width > 1 and rows[0].cells == list(map(str, range(self.width))):
            self.notes.append(f"the first row of {path} counts, though it may only number the columns")

    @property
    def has_decimal_commas(self) -> bool:
        """Whether it may come from a place that writes them, and sets off thousands with points."""
        return self._separator == ";"

    def _split(self, text: str) -> list[str]:
        if not self._separator:
            return [cell.strip('"') for cell in text.split()]
        try:
            cells = next(csv.reader([text], delimiter=self._separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [text]
        return [cell.strip() for cell in cells]

    def _row(self, line: int, text: str, is_comment: bool = False) -> _Row:
        cells = self._split(text)
        places = len(cells)
        while self._separator and cells and not cells[-1]:
            cells.pop()
        return _Row(line, cells, is_comment, places)

    def _padded(self, cells: list[str]) -> list[str]:
        return cells + [""] * (self.width - len(cells))

    def _without_addresses(self, text: str) -> str:
        return _ADDRESS_OR_REMARK.sub("", text) if self._is_memory else text

    def _surveyed(self, line: int, text: str) -> _Row:
        mark = _COMMENT.match(text)
        return self._row(line, text[mark.end() :] if mark else text, bool(mark))

    def _is_data(self, row: _Row) -> bool:
        is_hex = self._is_hex and not row.is_comment and all(is_bare_hex(cell) for cell in row.cells)
        return bool(row.numbers) or (is_hex and not is_letters(row.cells))

    def _is_whole(self, row: _Row) -> bool:
        """Whether it has a number in every column."""
        numbers = row.numbers + self._is_hex * sum(map(is_bare_hex, row.cells))
        return self._is_data(row) and numbers >= len(row.cells) == self.width

    def _header(self, rows: list[_Row]) -> _Row | None:
        """The last row of names before the numbers. NumPy writes it as a comment, and pandas may number its columns."""
        found = None
        for row in rows:
            if self._is_whole(row):
                break
            names = [cell for cell in row.cells if cell]
            is_numbering = not row.cells[0] and names == list(map(str, range(len(names))))
            # Its last columns may be empty in the rows, or in itself.
            fits = len(row.cells) == self.width or (
                self._separator and not row.is_comment and row.places >= self.width and len(names) > 1
            )
            if not fits or (any(map(is_number, names)) and not is_numbering):
                continue
            if found and (self._has_data_between(rows, found, row) or (row.is_comment and not found.is_comment)):
                continue
            is_prose = (row.is_comment or self.width == 1 or len(row.cells) < self.width) and any(
                " " in name or ":" in name for name in names
            )
            found = found if is_prose else row
        return found

    def _has_data_between(self, rows: list[_Row], first: _Row, last: _Row) -> bool:
        return any(first.line < row.line < last.line and self._is_data(row) for row in rows)

    def _first_data_line(self, rows: list[_Row]) -> int:
        """A title may come first. A row that starts with a number and has more cells is data, however damaged."""
        for row in filter(self._is_data, rows):
            is_fitting = len(row.cells) == self.width and (self._separator or 2 * row.numbers >= self.width)
            if self._is_whole(row) or is_fitting or (len(row.cells) > 1 and is_number(row.cells[0])):
                return row.line
        return 1

    def _plain_pattern(self) -> re.Pattern[str]:
        """Matches lines that need no more than a split."""
        cell, between = r"[\w+.-]++", rf"{self._separator} *+" if self._separator else r"[ \t]++"
        return re.compile(rf"(?: *+{cell}(?:{between}{cell}){{{self.width - 1}}} *+\n)*+", re.ASCII)

    def pages(self) -> Iterator[Cells]:
        line = self._first_line
        for text in chain(["".join(islice(self._head, line - 1, None))], iter(self._read_page, "")):
            text = text if text.endswith("\n") else text + "\n"
            count = text.count("\n")
            if (integers := self._as_integers(text, count)) is not None:
                yield Cells(range(line, line + count), list(integers.T))
            elif self._plain_page.fullmatch(text):
                cells = text.replace(self._separator or " ", " ").split()
                yield Cells(range(line, line + count), [cells[index :: self.width] for index in range(self.width)])
            elif rows := list(self._rows(text, line)):
                yield Cells([row.line for row in rows], list(zip(*(row.cells for row in rows), strict=True)))
            line += count

    def _as_integers(self, text: str, rows: int) -> Any:
        """NumPy reads a long page of plain decimals five times as fast. None if it is not one."""
        if (
            rows < _WORTH_NUMPY
            or {self.digits.base, *self.digits.own_bases.values()} != {10}
            or text.translate(_WITHOUT_DECIMALS).strip(self._separator)
            or text.isspace()
        ):
            return None
        import numpy

        try:
            table = numpy.loadtxt(io.StringIO(text), numpy.int64, delimiter=self._separator or None, ndmin=2)
        except (ValueError, OverflowError):
            return None
        is_exact = table.min() > -_LARGEST_INTEGER and table.max() < _LARGEST_INTEGER
        return table if is_exact and table.shape == (rows, self.width) else None

    def _read_page(self) -> str:
        text = self._stream.read(_PAGE_CHARACTERS) + self._stream.readline(LONGEST_LINE + 1)
        return text and (self._without_addresses(text) or "\n")

    def _rows(self, text: str, first_line: int) -> Iterator[_Row]:
        for line, content in enumerate(text.split("\n"), first_line):
            if len(content) > LONGEST_LINE:
                raise too_long(self.path, line)
            _, cells, _, places = self._row(line, "" if _COMMENT.match(content) else content.strip("\ufeff\x1a"))
            if cells and (places < self.width or len(cells) > self._most_cells):
                problem = f"this row has {len(cells)} cell{'s' * (len(cells) > 1)}, and the others {self.width}"
                remedy = "Correct it. Decimal commas need semicolons, tabs or quotes between the cells."
                raise InputError(problem, self.path, line, remedy)
            if cells:
                yield _Row(line, self._padded(cells)[: self.width], False)


def _separator(lines: list[str]) -> str:
    """By the later lines, which are past any title. None stands for spaces."""
    later = [re.sub(r'"[^"]*"', "0", line).strip() for line in lines[len(lines) // 2 :]]

    def is_common(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in later) >= max(len(later), 1)

    if is_common(";"):
        return ";"
    if is_common(r"[^,\s] *\t\s*[^,\s]"):
        return "" if is_common(r"\t *\t") else "\t"
    has_spaced_decimals = is_common(r"^-?\d+(,\d+)? +-?\d+,\d+%?$")
    return "," if is_common(",") and not has_spaced_decimals else ""
