"""A file of results that grows row by row, so that an interrupted run can go on."""

import csv
import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from bddeval.errors import BddevalError, InputError, LimitError, UsageError
from bddeval.formats.options import EXTENSIONS
from bddeval.formats.source import extension
from bddeval.library.discovery import Job
from bddeval.library.pareto import Point
from bddeval.library.records import csv_columns, csv_line, csv_text, record_line
from bddeval.support.atomic import cannot_write, require_writable
from bddeval.support.numbers import parse_number


class ResultFile:
    def __init__(self, path: str, format: str, golden: str, metrics: Sequence[str]) -> None:
        if extension(path) in EXTENSIONS:
            raise UsageError(f"{path} has the extension of a netlist. Give --output a .csv or .jsonl file.")
        require_writable(path)
        self.path, self.format, self.golden, self.metrics = path, format, golden, metrics
        self.exit_codes: Counter[int] = Counter()  # of the rows from before
        self.points: list[Point] = []
        self._done: Counter[str] = Counter()
        self._kept_bytes = 0
        self._stream: BinaryIO | None = None

    def resume(self, signed: bool | None) -> None:
        """Reads the whole rows. A last one that was cut short is dropped when the next is written."""
        if not os.path.isfile(self.path):
            return
        csv.field_size_limit(1 << 24)
        with open(self.path, "rb") as stream:
            for number, line in enumerate(stream, 1):
                if not line.endswith(b"\n"):
                    break
                try:
                    self._recall(line.decode(), number == 1, signed)
                except (ValueError, KeyError, TypeError, csv.Error):
                    remedy = (
                        "Resume with the same golden, --metrics, --signed and --format, or choose another --output."
                    )
                    raise InputError("is not from a run like this one", self.path, number, remedy) from None
                self._kept_bytes += len(line)

    def _recall(self, line: str, is_first: bool, signed: bool | None) -> None:
        columns, first = csv_columns(self.metrics), self.metrics[0]
        if self.format == "json":
            row = json.loads(line)
            golden, code = self.golden, row.get("exit_code", 0) if isinstance(row, dict) else 0
            if not code and tuple(row["metrics"]) != tuple(self.metrics):
                raise ValueError
            value = None if code else row["metrics"][first].get("exact") or str(row["metrics"][first]["value"])
        else:
            row = dict(zip(columns, next(csv.reader([line])), strict=True))
            if is_first != (list(row.values()) == columns):
                raise ValueError
            if is_first:
                return
            golden, value = csv_text(self.golden), row[first]
            limited = row["error"].startswith(("the time limit", "the BDDs", "the worker", "the memory"))
            code = (LimitError if limited else BddevalError).exit_code if row["error"] else 0
        if row["golden"] != golden or (
            not code and signed is not None and str(row["signed"]).lower() != str(signed).lower()
        ):
            raise ValueError
        self._done[row["candidate"]] += 1
        self.exit_codes[code] += 1
        if value:
            self.points.append(Point(int(row["gates"]), abs(parse_number(value)), row["candidate"]))

    def remaining(self, jobs: Iterable[Job]) -> Iterator[Job]:
        done = self._done.copy()
        for job in jobs:
            key = job.label if self.format == "json" else csv_text(job.label)
            if done[key]:
                done[key] -= 1
            else:
                yield job

    def write(self, record: dict[str, Any]) -> None:
        line = record_line(record, self.format, self.metrics)
        try:
            if self._stream is None:  # only now, so that a run that fails to start leaves an older file alone
                self._stream = open(self.path, "ab" if self._kept_bytes else "wb", buffering=0)  # noqa: SIM115
                if self._kept_bytes:
                    self._stream.truncate(self._kept_bytes)
                elif self.format == "csv":
                    line = csv_line(csv_columns(self.metrics)) + line
            data = line.encode()
            while data:
                data = data[self._stream.write(data) :]
        except OSError as error:
            raise cannot_write(self.path, error) from None

    def close(self) -> None:
        if self._stream:
            self._stream.close()
