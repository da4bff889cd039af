"""What a simulator writes while it runs. Which of its lines are vectors depends on a circuit's inputs."""

import hashlib
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from io import StringIO
from typing import Any, NamedTuple

from bddeval.circuit.ports import Word
from bddeval.errors import InputError
from bddeval.weights.logs import is_log, log_source
from bddeval.weights.sheet import LONGEST_LINE, Sheet, open_text, read_head, too_long
from bddeval.weights.sources import from_sheet, is_array_file, is_path
from bddeval.weights.trace import Trace
from bddeval.weights.waveforms import is_waveform, waveform_source

Finder = Callable[[str], Word | None]  # the input that a name stands for

_DATE = re.compile(r"\$date\b(?s:.*?)\$end")


class Bound(NamedTuple):
    trace: Trace
    warnings: list[str]


class Dump:
    """A VCD file, or a log of lines such as `a=3 b=5`. It stands in for a Trace until the inputs are known."""

    def __init__(self, head: list[str], rest: Iterable[str], path: str, base: int | None, takes_reals: bool) -> None:
        self.origin = self.label = path
        self.is_sent_whole = False
        self._path = os.path.abspath(path)
        self._base = base
        self._takes_reals = takes_reals
        self._is_waveform = is_waveform(head)
        self._bound: dict[tuple[Word, ...], Bound] = {}
        self._packed: bytes | None = None  # the text, where the file cannot be read again
        if not os.path.isfile(path):
            lines = list(rest)
            self._packed, rest = zlib.compress("".join([*head, *lines]).encode()), lines
        digest = hashlib.sha256(f"{base} {_DATE.sub('', ''.join(head))}".encode())
        for line in rest:
            digest.update(line.encode())
        self.stated = f"trace:{digest.hexdigest()[:16]}"
        self._stamp = self._current_stamp()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dump) and self.stated == other.stated

    def __hash__(self) -> int:
        return hash(self.stated)

    def __getstate__(self) -> dict[str, Any]:
        if self.is_sent_whole and self._packed is None:
            with self._lines() as lines:
                self._packed = zlib.compress("".join(lines).encode())
        return vars(self) | {"_bound": {}}

    def for_inputs(self, inputs: tuple[Word, ...], find: Finder) -> Bound:
        """`inputs` are all that `find` can give."""
        if inputs not in self._bound:
            notes, warnings = list[str](), list[str]()
            with self._lines() as lines:
                if self._is_waveform:
                    source = waveform_source(lines, self.origin, find, notes, warnings)
                else:
                    source = log_source(lines, self.origin, find, self._base, notes, warnings)
                trace = Trace(source, takes_reals=self._takes_reals and not self._is_waveform)
            trace.notes = [*trace.notes, *notes]
            self._bound[inputs] = Bound(trace, warnings)
        return self._bound[inputs]

    def _current_stamp(self) -> tuple[int, int] | None:
        if self._packed is not None or not os.path.isfile(self._path):
            return None
        status = os.stat(self._path)
        return status.st_size, status.st_mtime_ns

    @contextmanager
    def _lines(self) -> Iterator[Iterator[str]]:
        if self._packed is not None:
            yield iter(StringIO(zlib.decompress(self._packed).decode()))
            return
        if self._current_stamp() != self._stamp:
            raise InputError("changed during the run", self.origin, remedy="Run again once it is whole.")
        with open_text(self._path) as stream:
            yield _bounded_lines(stream.readline, self.origin, 1)


def _bounded_lines(read_line: Callable[[int], str], path: str, first: int) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: read_line(LONGEST_LINE + 1), ""), first):
        if len(line) > LONGEST_LINE:
            raise too_long(path, number)
        yield line


def read_trace(given: Any, base: int | None = None, takes_reals: bool = False) -> Trace | Dump:
    if isinstance(given, Trace | Dump):
        return given
    if not is_path(given) or is_array_file(path := os.fspath(given)):
        return Trace(given, takes_reals=takes_reals)
    with open_text(path) as stream:
        head = read_head(stream, path)
        if is_waveform(head) or is_log(head):
            return Dump(head, _bounded_lines(stream.readline, path, len(head) + 1), path, base, takes_reals)
        return Trace(from_sheet(Sheet(head, stream, path, base)), base, path, takes_reals)
