"""Compares a run with its baseline, and updates that."""

import os
from collections.abc import Collection, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from bddeval.analysis.constraints import exceeds, magnitudes
from bddeval.formats.options import ReadOptions
from bddeval.library.baseline import Baseline, entry_file, entry_name, read_baseline, write_baseline
from bddeval.library.batch import Row
from bddeval.library.wording import beside, with_witness
from bddeval.question.question import Question
from bddeval.solve.bounds import Bounds
from bddeval.support.atomic import taking_turns


class Changes(NamedTuple):
    failures: list[str]
    remarks: list[str]
    warnings: list[str]


def _shape(row: Row) -> str:
    record = row.record
    return f"{record['inputs']} inputs, {record['outputs']} {'signed' if record['signed'] else 'unsigned'} outputs"


class Regression:
    def __init__(self, path: str, update: bool, digits: int | None = None, default_digits: int | None = None) -> None:
        """The baseline's own digits serve if `digits` is None, and else `default_digits`."""
        self.path = path
        self.update = update
        self.stored = self._read()
        self.digits = digits or self.stored.digits or default_digits
        self.measured = Baseline()
        self._seen: set[str] = set()  # the entries of this run
        self._failed: set[str] = set()  # the candidates that could not be measured

    def _read(self) -> Baseline:
        return Baseline() if self.update and not os.path.exists(self.path) else read_baseline(self.path)

    @property
    def notes(self) -> list[str]:
        if self.stored.question is None and self.stored.metrics:
            ending = "it is taken to be this one" if self.update else "--update records it"
            return [f"{self.path} does not say which question it answers; {ending}"]
        return []

    def _name(self, row: Row) -> str:
        return entry_name(row.candidate, self.path) + row.label.removeprefix(row.candidate)

    def skip(self, row: Row) -> None:
        """A circuit that could not be measured keeps the entries that it had."""
        self._failed.add(self._name(row))

    def compare(self, row: Row, metrics: Sequence[str]) -> Changes:
        name, changes = self._name(row), Changes([], [], [])
        self._seen.add(name)
        self.measured.metrics[name] = measured = {m: known for m in metrics if (known := row.proven(m)) is not None}
        self.measured.shapes[name] = _shape(row)
        if name not in self.stored.metrics:
            return Changes([], ["new: not in the baseline"], [])
        stored = self.stored.metrics[name]
        for metric, old in stored.items():
            new = old if (known := row.proven(metric)) is None else known
            (old_least, old_most), (new_least, new_most) = magnitudes(old), magnitudes(new)
            change = f"{metric} from {beside(metric, old, new)} to {beside(metric, new, old)}"
            if exceeds(new_least, old_most):
                worse = with_witness(f"worse: {change}", metric, row.record)
                (changes.remarks if self.update else changes.failures).append(worse)
            elif exceeds(old_least, new_most):
                changes.remarks.append(f"improved: {change}")
            elif new != old and (isinstance(old, Bounds) or isinstance(new, Bounds)):
                changes.remarks.append(f"the same within its bounds: {change}")
        if lacking := [metric for metric in measured if metric not in stored]:
            changes.remarks.append(f"not compared: the baseline has no {', '.join(lacking)}")
        if self.stored.shapes.get(name, _shape(row)) != _shape(row):
            change = f"it is read with {_shape(row)}, and its baseline with {self.stored.shapes[name]}"
            (changes.remarks if self.update else changes.warnings).append(change)
        return changes

    def _unseen(self, baseline: Baseline) -> Iterator[str]:
        for name in sorted(baseline.metrics.keys() - self._seen):
            if self._failed.isdisjoint([name, *(name[:end] for end, mark in enumerate(name) if mark == "#")]):
                yield name

    def _real_path(self, name: str) -> str | None:
        file = entry_file(name, self.path)
        return file and os.path.realpath(os.path.join(os.path.realpath(os.path.dirname(self.path)), file))

    def files(self) -> set[str]:
        """The real paths of those that it lists."""
        return {path for name in self.stored.metrics if (path := self._real_path(name))}

    def missing(self, excluded: Collection[str]) -> list[str]:
        """`excluded` has the real paths of files and folders that the user left out."""

        def is_excluded(path: str | None) -> bool:
            return path is not None and any(str(each) in excluded for each in (path, *PurePath(path).parents))

        return [name for name in self._unseen(self.stored) if not is_excluded(self._real_path(name))]

    def removed(self, baseline: Baseline) -> list[str]:
        """The entries whose file is gone, or was measured and no longer has them."""
        gone = {None, *(entry_file(name, self.path) for name in self._seen)}
        return [name for name in self._unseen(baseline) if entry_file(name, self.path) in gone]

    def save(self, question: Question, reading: ReadOptions) -> None:
        """Reads the file again, since another update may have written it during this run."""
        with taking_turns(self.path):
            latest = self._read()
            if latest.question != self.stored.question:
                latest.check_question(self.path, question, reading)
            for name in self.removed(latest):
                del latest.metrics[name]
            latest.metrics |= self.measured.metrics
            latest.digits = self.digits or latest.digits
            latest.shapes |= self.measured.shapes
            latest.set_question(question, reading)
            write_baseline(self.path, latest)
