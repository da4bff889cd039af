"""Files, mappings and arrays, all as pages of columns."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, NamedTuple

from bddeval.errors import InputError, UsageError
from bddeval.formats.source import extension
from bddeval.support.text import listing
from bddeval.weights.bases import Digits
from bddeval.weights.cells import CellError, grouping_mark, whole_number
from bddeval.weights.sheet import Cells, Sheet, open_text, read_head

PAGE_ROWS = 1 << 16
LARGEST_ARCHIVE = 1 << 30  # bytes, once unpacked


class Source(NamedTuple):
    label: str  # the path, or else what the data was given as
    width: int
    header: Sequence[str] | None
    pages: Iterator[Cells]
    is_flat: bool = False  # an array of one dimension
    digits: Digits = Digits()
    has_decimal_commas: bool = False
    notes: Sequence[str] = ()
    title: Sequence[str] = ()  # the words of the line above the header, or else above the rows
    is_text: bool = False  # so its numbers have no type to say whether they are whole


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def is_array_file(path: str) -> bool:
    return extension(path) in (".npy", ".npz")


@contextmanager
def open_source(given: Any, label: str, base: int | None = None) -> Iterator[Source]:
    """Lines count from 1, and so do the rows of an array. `base` is that of a text's bare digits."""
    if isinstance(given, Source):
        yield given
    elif not is_path(given):
        yield _from_memory(given, label)
    elif is_array_file(path := os.fspath(given)):
        yield _from_npy(path) if extension(path) == ".npy" else _from_npz(path)
    else:
        with open_text(path) as stream:
            yield from_sheet(Sheet(read_head(stream, path), stream, path, base))


def from_sheet(sheet: Sheet) -> Source:
    return Source(
        sheet.path,
        sheet.width,
        sheet.header,
        sheet.pages(),
        digits=sheet.digits,
        has_decimal_commas=sheet.has_decimal_commas,
        notes=sheet.notes,
        title=sheet.title,
        is_text=True,
    )


def listed(column: Any) -> list[Any]:
    """A narrow float keeps its own shortest digits, which Python's would not be."""
    kind = getattr(column, "dtype", None)
    if kind is not None and kind.kind == "f" and kind.itemsize != 8:
        return [str(item) for item in column]
    items: list[Any] = column.tolist() if hasattr(column, "tolist") else list(column)
    return items


def _paged(columns: Sequence[Any], first_row: int = 1) -> Iterator[Cells]:
    for start in range(0, len(columns[0]), PAGE_ROWS):
        page = [column[start : start + PAGE_ROWS] for column in columns]
        yield Cells(range(first_row + start, first_row + start + len(page[0])), page)


def paged(rows: Iterator[tuple[int, Sequence[Any]]]) -> Iterator[Cells]:
    """From rows, each with its line."""
    while some := list(islice(rows, PAGE_ROWS)):
        yield Cells([line for line, _ in some], list(zip(*(cells for _, cells in some), strict=True)))


def _columns_of(array: Any, label: str) -> list[Any]:
    if array.dtype.names and array.ndim == 1:
        return [array[name] for name in array.dtype.names]
    if array.ndim not in (1, 2) or (array.ndim == 2 and not array.shape[1]):
        raise InputError(f"is an array of the shape {array.shape}", label, remedy="Give rows and columns.")
    return [array] if array.ndim == 1 else list(array.T)


def _from_npy(path: str) -> Source:
    import numpy

    def mapped() -> Any:
        try:
            return numpy.lib.format.open_memmap(path, mode="r")
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror})", path, remedy="Check the path.") from None
        except Exception:  # a damaged header can raise almost anything
            raise InputError("is no whole NumPy array of numbers", path, remedy="Write it with numpy.save.") from None

    def pages() -> Iterator[Cells]:
        for start in range(0, rows, PAGE_ROWS):  # mapped anew, or the pages that were read would stay in memory
            yield from _paged(_columns_of(mapped()[start : start + PAGE_ROWS], path), start + 1)

    whole = mapped()
    width, rows, names = len(_columns_of(whole, path)), len(whole), whole.dtype.names
    return Source(path, width, names, pages(), is_flat=whole.ndim == 1 and not names)


def _from_npz(path: str) -> Source:
    """An array for each column, or one that has them all."""
    import numpy

    try:
        with numpy.load(path, allow_pickle=False) as archive:
            if sum(entry.file_size for entry in archive.zip.infolist()) > LARGEST_ARCHIVE:
                problem = f"is larger than the limit of {LARGEST_ARCHIVE >> 20:,} MB"
                raise InputError(problem, path, remedy="Write it with numpy.save, which has no limit.")
            arrays = {name: numpy.asarray(archive[name]) for name in archive.files}
            rows = max(array.size for array in arrays.values())
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror or error})", path, remedy="Check the path.") from None
    except Exception:  # a damaged archive can raise almost anything
        raise InputError("is no whole NumPy archive of numbers", path, remedy="Write it with numpy.savez.") from None
    columns = {name: array for name, array in arrays.items() if array.size == rows}
    is_unnamed = all(re.fullmatch(r"arr_\d+", name) for name in columns)
    first = next(iter(columns.values()))
    is_table = len(columns) == 1 and (is_unnamed or first.ndim == 2 or first.dtype.names)
    source = _from_memory(first if is_table else columns, path)
    shorter = sorted(arrays.keys() - columns.keys())
    note = f"these arrays of {path} are shorter than the others, and are left out: {listing(shorter)}"
    header = None if is_unnamed and not is_table else source.header
    return source._replace(header=header, notes=[note] if shorter else [])


def _from_memory(given: Any, label: str) -> Source:
    header, is_flat = None, False
    try:
        if isinstance(given, Mapping) or hasattr(given, "columns"):
            header = [str(name) for name in given]
            columns = [_flattened(given[name]) for name in given]
        elif hasattr(given, "dtype"):
            array = _flattened(given) if given.ndim == 1 else given
            columns, header = _columns_of(array, label), array.dtype.names
            is_flat = array.ndim == 1 and not header
        else:
            rows = list(given)
            is_flat = not rows or not hasattr(rows[0], "__len__")
            columns = [rows] if is_flat else list(zip(*rows, strict=True))
        if len(set(map(len, columns))) != 1:
            raise ValueError
    except (TypeError, ValueError, AttributeError):
        raise UsageError(f"{label} takes a path, a mapping or an array, whose rows are all of one length.") from None
    return Source(label, len(columns), header, _paged(columns), is_flat)


def _flattened(column: Any) -> Any:
    if not hasattr(column, "dtype"):
        return list(column)
    import numpy

    return numpy.asarray(column).reshape(-1)


def whole_numbers(source: Source, page: Cells, column: int) -> list[int]:
    cells, base = listed(page.columns[column]), source.digits.base_of(column)
    kinds = set(map(type, cells))
    if kinds <= {int, bool}:
        return list(cells)
    if kinds == {float} and all(map(float.is_integer, cells)) and max(map(abs, cells)) <= 2**53:
        return list(map(int, cells))
    if kinds == {str}:
        for quick in (base, 0) if base == 10 else (base,):  # 0 reads 0x and 0b
            with suppress(ValueError):
                return [int(cell, quick) for cell in cells]
    values = []
    for cell, line in zip(cells, page.lines, strict=True):
        try:
            if isinstance(cell, float) and abs(cell) > 2**53:
                raise CellError(f"the float {cell} may have lost digits", "Give integers.")
            if source.has_decimal_commas and grouping_mark(cell):
                raise CellError(f"{cell!r} may be a fraction or may be thousands", "Write it in plain digits.")
            values.append(whole_number(str(cell), base))
        except CellError as error:
            raise InputError(error.problem, source.label, line, error.remedy) from None
    return values
