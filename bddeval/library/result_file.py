"""A file of results that grows row by row, so that an interrupted run can go on."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import BinaryIO, NamedTuple

from bddeval.analysis.result import ROW_VERSION_WITH_FORMATS
from bddeval.circuit.graph import Circuit
from bddeval.errors import InputError, UsageError
from bddeval.formats.options import EXTENSIONS
from bddeval.formats.source import extension
from bddeval.library.batch import Batch, Row
from bddeval.library.discovery import Job
from bddeval.library.records import LATER_COLUMNS, csv_line, record_line
from bddeval.library.stored_rows import StoredRow, header_is_unversioned, parse_row
from bddeval.question.pairing.outputs import each_word_names
from bddeval.question.sweep import SETTING_MARK
from bddeval.solve.goal import has_enough_digits
from bddeval.support.atomic import cannot_write, require_writable, write_atomically
from bddeval.support.text import printable

_SAME_RUN = (
    "Resume with the same golden, --metrics, --signed, --cost, --sweep and --format, or choose another --output."
)


def require_result_file(path: str) -> None:
    if extension(path) in EXTENSIONS:
        raise UsageError(f"{path} has the extension of a netlist. Give --output a .csv or .jsonl file.")
    require_writable(path)


class _Line(NamedTuple):
    row: StoredRow
    start: int
    length: int
    is_new: bool = False


class ResultFile:
    """On --resume, new rows are appended as they come. At the end they take the places of those they replace."""

    def __init__(self, path: str, format: str, batch: Batch) -> None:
        require_result_file(path)
        self.path = path
        self.format = format
        self.batch = batch
        self._header = csv_line(batch.columns.csv_names).encode() if format == "csv" else b""
        self._lines: dict[str, dict[str, _Line]] | None = None  # by candidate and word, on --resume
        self._named: set[str] = set()  # the candidates of this run
        self._has_replaced = False
        self._size = 0
        self._stream: BinaryIO | None = None
        self._real_folder = lru_cache(maxsize=1024)(os.path.realpath)

    def _key(self, label: str) -> str:
        folder, name = os.path.split(label)
        return os.path.join(self._real_folder(folder), name)

    def resume(self) -> None:
        """Reads the whole rows. A last one that was cut short is dropped when the next is written."""
        self._lines, self._size = {}, 0
        if not os.path.isfile(self.path):
            return
        is_unversioned = False
        with open(self.path, "rb") as stream:
            for number, line in enumerate(stream, 1):
                if not line.endswith(b"\n"):
                    break
                try:
                    if self._header and number == 1:
                        is_unversioned = header_is_unversioned(line, self.batch.columns)
                    elif line.strip():
                        self._index(_Line(self._checked(line, number), self._size, len(line)))
                except ValueError:
                    raise InputError("is not from a run like this one", self.path, number, _SAME_RUN) from None
                self._size += len(line)
        if is_unversioned:
            self._rewrite(ending=b"," * len(LATER_COLUMNS) + b"\n")
            self.resume()

    def _checked(self, line: bytes, number: int) -> StoredRow:
        """Rows of a plainly different run are refused, since measuring again would destroy them."""
        row, batch = parse_row(line, self.format, self.batch.columns), self.batch
        if row.version > ROW_VERSION_WITH_FORMATS:
            problem = f"has format version {row.version}, and this release reads up to {ROW_VERSION_WITH_FORMATS}"
            raise InputError(problem, self.path, number, "Upgrade bddeval.")
        if row.question != batch.fingerprint:
            is_other_golden = self._key(row.golden) != self._key(printable(batch.golden.label))
            if is_other_golden or {row.signed, batch.question.signed} == {True, False}:
                raise ValueError
        return row

    def _index(self, line: _Line) -> None:
        assert self._lines is not None
        row = line.row
        words = self._lines.setdefault(self._key(row.candidate), {})
        if any((old.row.question, old.row.digest) != (row.question, row.digest) for old in words.values()):
            words.clear()
            self._has_replaced = True
        self._has_replaced |= row.word in words
        words[row.word] = line

    def with_digests(self, jobs: Iterable[Job], strict: bool) -> Iterator[Job]:
        """Tells each job what its circuit was, if its rows can stay so long as that has not changed."""
        question, expected = self.batch.question, {""}
        if question.each_word and isinstance(question.golden, Circuit):
            expected = {printable(word.name) for word in each_word_names(question, question.golden, [])}
        for job in jobs:
            if not self._lines:
                yield job
                continue
            key = self._key(printable(job.row_name))
            self._named.add(key)
            words = self._lines.get(key, {})
            rows = [line.row for line in words.values()]
            fingerprint = self.batch.questions.fingerprint_of(job)
            can_stay = all(
                row.question == fingerprint and not row.exit_code and not (strict and row.has_warnings) for row in rows
            )
            can_stay &= bool(self.batch.options.get("estimate")) or all(map(self._is_proven, rows))
            can_stay &= not self.batch.cost or all(row.cost_model == printable(self.batch.cost.name) for row in rows)
            yield job._replace(known_digest=rows[0].digest) if can_stay and words.keys() == expected else job

    def _is_proven(self, row: StoredRow) -> bool:
        """As far as this run would."""
        digits = self.batch.options.get("digits")
        return not row.is_estimated and all(has_enough_digits(*each, digits) for each in row.bounds.items())

    def write(self, row: Row) -> None:
        line = record_line(row.record, self.format, self.batch.columns).encode()
        data = line if self._size else self._header + line
        try:
            if self._stream is None:  # only now, so that a run that fails to start leaves an older file alone
                self._stream = open(self.path, "ab" if self._size else "wb", buffering=0)  # noqa: SIM115
                if self._size:
                    self._stream.truncate(self._size)
            unwritten = data
            while unwritten:
                unwritten = unwritten[self._stream.write(unwritten) :]
        except OSError as error:
            raise cannot_write(self.path, error) from None
        self._size += len(data)
        if self._lines:
            stored = parse_row(line, self.format, self.batch.columns)
            self._index(_Line(stored, self._size - len(line), len(line), is_new=True))

    def kept(self) -> list[StoredRow]:
        """The rows from before that this run has not replaced."""
        return [line.row for words in (self._lines or {}).values() for line in words.values() if not line.is_new]

    def forget_deleted(self) -> None:
        """After a whole run. The error of a file that is gone would otherwise fail every later one."""
        for key, words in list((self._lines or {}).items()):
            failed = all(line.row.exit_code for line in words.values())
            if failed and key not in self._named and not os.path.exists(key) and self._lines:
                del self._lines[key]
                self._has_replaced = True

    def is_of_this_question(self, row: StoredRow) -> bool:
        """Of a row that is kept. One of a setting that this run lacks has that setting's ties in its question."""
        if self._key(row.candidate) in self._named or row.question == self.batch.fingerprint:
            return True
        setting = dict(each.partition("=")[::2] for each in row.candidate.rpartition(SETTING_MARK)[2].split(","))
        return row.question in self.batch.questions.fingerprints_at(setting)

    def unchecked(self) -> Sequence[StoredRow]:
        """The rows of circuits that this run did not name."""
        return [row for row in self.kept() if self._key(row.candidate) not in self._named]

    def _rewrite(self, ending: bytes = b"\n") -> None:
        def lines() -> Iterator[bytes]:
            yield self._header
            with open(self.path, "rb") as stream:
                for line in (line for words in (self._lines or {}).values() for line in words.values()):
                    stream.seek(line.start)
                    yield stream.read(line.length).rstrip(b"\r\n") + ending

        write_atomically(self.path, lines())
        self._has_replaced = False

    def close(self) -> None:
        if self._stream:
            self._stream.close()
        if self._has_replaced:
            self._rewrite()
