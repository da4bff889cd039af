"""Recorded inputs. They are read once, a page at a time, into a temporary file of bit planes."""

import hashlib
import os
import pickle
import threading
import weakref
from collections.abc import Iterator, Sequence
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple

import numpy

from bddeval.circuit.lanes import lane_values, planes_of
from bddeval.circuit.ports import MOST_PORT_BITS
from bddeval.errors import InputError, UsageError
from bddeval.support.floats import lane_bits
from bddeval.weights.reals import real_numbers
from bddeval.weights.sheet import Cells
from bddeval.weights.sources import PAGE_ROWS, Source, is_path, open_source, whole_numbers
from bddeval.weights.stated import Extent, Seen

_KEPT_IN_MEMORY = 1 << 20  # bytes


class Column(NamedTuple):
    name: str  # none if there is no header
    extent: Extent | None
    fault: InputError | None  # it matters only if the column stands for an input
    has_points: bool = False  # of its reading as real numbers: some are written as no bit pattern is


class TracePage(NamedTuple):
    rows: int
    columns: list[list[int]]  # each column's planes, in two's complement, and then those of any doubles


def _as_array(source: Source, page: Cells, column: int) -> Any:
    """Of Python's own integers, if some are too wide for NumPy's."""
    cells = page.columns[column]
    if isinstance(cells, numpy.ndarray) and cells.dtype.kind in "iub" and int(cells.max()) < 1 << 63:
        return cells.astype(numpy.int64)
    values = whole_numbers(source, page, column)
    try:
        return numpy.array(values, numpy.int64)
    except OverflowError:
        return numpy.array(values, object)


def _doubles(source: Source, cells: Cells, columns: list[Column], index: int) -> Any:
    """Notes in the column what they are like. Its extent is that of the finite ones."""
    column = columns[index]
    if column.fault is None:
        try:
            values, has_points = real_numbers(source, cells, index)
        except InputError as error:
            columns[index] = column._replace(fault=error.with_traceback(None))
        else:
            finite = numpy.where(numpy.isfinite(values), values, 0)
            rows = int(finite.argmin()), int(finite.argmax())
            extent = Extent(*(Seen(finite[row].item(), cells.lines[row]) for row in rows))
            extent = column.extent.joined(extent) if column.extent else extent
            columns[index] = column._replace(extent=extent, has_points=column.has_points or has_points)
            return values
    return numpy.zeros(len(cells.lines))


def _planes(values: Any) -> list[int]:
    width = min(max(int(values.max()), ~int(values.min())).bit_length(), MOST_PORT_BITS) + 1
    if values.dtype == object:
        return planes_of(values.tolist(), width)
    by_byte = numpy.ascontiguousarray(values.astype("<i8").view(numpy.uint8).reshape(-1, 8)[:, : (width + 7) // 8].T)
    packed = (numpy.packbits(by_byte[bit // 8] & 1 << bit % 8, bitorder="little") for bit in range(width))
    return [int.from_bytes(plane.tobytes(), "little") for plane in packed]


def _from_planes(planes: Sequence[int], rows: int) -> Any:
    """The reverse of `_planes`."""
    if len(planes) > 64:
        values = numpy.array(list(lane_values(planes, rows))[::-1], object)
        return values - (values >> len(planes) - 1 << len(planes))
    values = -lane_bits(planes[-1], rows).astype(numpy.int64)
    for plane in reversed(planes[:-1]):
        values = 2 * values + lane_bits(plane, rows)
    return values


class Trace:
    """It knows no circuit, so one serves a whole library."""

    real_columns: Sequence[Column] = ()  # the same columns as doubles, if it takes real numbers

    def __init__(self, given: Any, base: int | None = None, path: str | None = None, takes_reals: bool = False) -> None:
        """`path` is the file that `given` was opened from, if it is no path itself."""
        path = os.fspath(given) if is_path(given) else path
        self.is_sent_whole = not (path and os.path.isfile(path))  # else a worker reads the file again
        self._base = base
        self._lock = threading.Lock()
        self._spool: IO[bytes] | None = None
        self._size = self.rows = 0
        with open_source(given, "trace", base) as source:
            self.origin = source.label
            self.is_text = source.is_text
            self.has_header = source.header is not None
            self.notes = source.notes
            self.digits = source.digits
            self.title = source.title
            self.columns = [Column(name, None, None) for name in source.header or [""] * source.width]
            self.real_columns = list(self.columns) if takes_reals else ()
            self.stated = f"trace:{self._read(source)}"
        self.label = self.origin if path else self.stated
        self._path = os.path.abspath(path) if path else ""
        if not self.rows:
            raise InputError("has no rows, so no input would occur", self.origin, remedy="Give at least one.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Trace) and self.stated == other.stated

    def __hash__(self) -> int:
        return hash(self.stated)

    def _read(self, source: Source) -> str:
        """Gives a digest of the values, which does not depend on how they were saved."""
        digest = hashlib.sha256(repr([column.name for column in self.columns]).encode())
        waiting = [numpy.zeros(0, numpy.int64) for _ in (*self.columns, *self.real_columns)]
        reals = list(self.real_columns)
        for cells in source.pages:
            fresh = [self._values(source, cells, index) for index in range(len(self.columns))]
            fresh += [_doubles(source, cells, reals, index).view(numpy.int64) for index in range(len(reals))]
            waiting = [numpy.concatenate(parts) for parts in zip(waiting, fresh, strict=True)]
            while len(waiting[0]) >= PAGE_ROWS:
                digest.update(self._store([values[:PAGE_ROWS] for values in waiting]))
                waiting = [values[PAGE_ROWS:] for values in waiting]
        if len(waiting[0]):
            digest.update(self._store(waiting))
        self.real_columns = reals
        digest.update(bytes(column.has_points for column in reals))
        return digest.hexdigest()[:16]

    def _values(self, source: Source, cells: Cells, index: int) -> Any:
        column = self.columns[index]
        if column.fault is None:
            try:
                values = _as_array(source, cells, index)
            except InputError as error:
                self.columns[index] = column._replace(fault=error.with_traceback(None))
            else:
                extent = Extent(
                    *(Seen(int(values[row]), cells.lines[row]) for row in (values.argmin(), values.argmax()))
                )
                self.columns[index] = column._replace(extent=column.extent.joined(extent) if column.extent else extent)
                return values
        return numpy.zeros(len(cells.lines), numpy.int64)

    def _store(self, columns: Sequence[Any]) -> bytes:
        page = TracePage(len(columns[0]), list(map(_planes, columns)))
        self._append(pickle.dumps(page))
        self.rows += page.rows
        shape = repr([page.rows, *map(len, page.columns)]).encode()
        return shape + b"".join(plane.to_bytes(page.rows // 8 + 1) for column in page.columns for plane in column)

    def _append(self, data: bytes) -> None:
        if self._spool is None:
            self._spool = SpooledTemporaryFile(_KEPT_IN_MEMORY)  # noqa: SIM115
            weakref.finalize(self, self._spool.close)
        try:
            self._spool.write(data)
        except OSError as error:
            raise UsageError(f"there is no room for a copy of the trace ({error.strerror}). Set TMPDIR.") from None
        self._size += len(data)

    def pages(self) -> Iterator[TracePage]:
        offset = 0
        while offset < self._size:
            with self._lock:
                spool = self._spool or self._read_again()
                spool.seek(offset)
                page, offset = pickle.load(spool), spool.tell()
            yield page

    def arrays(self) -> Iterator[tuple[list[Any], list[Any]]]:
        """Each page's columns as whole numbers, and as doubles."""
        for page in self.pages():
            arrays = [_from_planes(planes, page.rows) for planes in page.columns]
            yield arrays[: len(self.columns)], [array.view(numpy.float64) for array in arrays[len(self.columns) :]]

    def _read_again(self) -> IO[bytes]:
        self._copy = Trace(self._path, self._base, takes_reals=bool(self.real_columns))
        if self._copy != self or self._copy._spool is None:
            raise InputError("changed during the run", self.origin, remedy="Run again once it is whole.")
        self._spool, self._size = self._copy._spool, self._copy._size
        return self._spool

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name not in ("_lock", "_spool", "_copy")}
        if self.is_sent_whole or self._size <= _KEPT_IN_MEMORY:
            state["content"] = b"".join(map(pickle.dumps, self.pages()))
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        content = state.pop("content", None)
        vars(self).update(state, _lock=threading.Lock(), _spool=None)
        if content:
            self._size = 0
            self._append(content)
