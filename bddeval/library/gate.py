"""Judges results against limits, a baseline and the files' own claims."""

import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from bddeval.analysis.constraints import Limit, exceeds
from bddeval.library.baseline import Entries, entry_name, read_baseline, write_baseline
from bddeval.library.batch import Row
from bddeval.support.numbers import Number, decimal_text, short_text


class Verdict(NamedTuple):
    candidate: str
    failures: list[str]
    remarks: list[str]
    error: str | None = None
    exit_code: int = 0

    @property
    def status(self) -> str:
        return "error" if self.error else "fail" if self.failures else "pass"


class Gate:
    def __init__(self, limits: Sequence[Limit] = (), baseline: str | None = None, update: bool = False) -> None:
        self.limits, self.baseline_path, self.update = limits, baseline, update
        self.baseline: Entries = {}
        if baseline and (not update or os.path.exists(baseline)):
            self.baseline = read_baseline(baseline)
        self.measured: Entries = {}
        self._failed_to_measure: set[str] = set()

    def metrics(self, chosen: Sequence[str] = ()) -> list[str]:
        """Those to measure. On an update, metrics that were chosen replace the baseline's."""
        stored = [] if chosen and self.update else [metric for values in self.baseline.values() for metric in values]
        default = ["wce", "mae"] if self.baseline_path and not (chosen or stored) else []
        return list(dict.fromkeys([*chosen, *(limit.metric for limit in self.limits), *stored, *default])) or ["wce"]

    def judge(self, row: Row, stored_metrics: Sequence[str]) -> Verdict:
        name = entry_name(row.candidate, self.baseline_path) if self.baseline_path else ""
        if row.error:
            self._failed_to_measure.add(name)
            return Verdict(row.candidate, [], [], str(row.error), row.error.exit_code)
        failures, remarks = list[str](), list[str]()
        for limit in self.limits:
            value, bound = row.metrics[limit.metric], limit.bound(row.record["outputs"])
            if exceeds(value, bound):
                stated = (
                    f"{decimal_text(limit.amount)}% ({short_text(bound)})" if limit.is_percent else decimal_text(bound)
                )
                failures.append(
                    f"{limit.metric} is {_beside(value, bound)}, above {stated}{_witness(limit.metric, row.record)}"
                )
        if self.baseline_path:
            self.measured[name] = {metric: row.metrics[metric] for metric in stored_metrics}
            for is_worse, change in self._changes(name, row):
                (failures if is_worse and not self.update else remarks).append(change)
        if row.claims:
            failures += row.claims.false
            if row.claims.unchecked:
                remarks.append(f"not checked: {', '.join(row.claims.unchecked)}")
            elif not row.claims.true and not row.claims.false:
                remarks.append("its header claims nothing")
        return Verdict(row.candidate, failures, remarks, None, int(bool(failures)))

    def _changes(self, name: str, row: Row) -> Iterator[tuple[bool, str]]:
        if name not in self.baseline:
            yield False, "new: not in the baseline"
        for metric, old in self.baseline.get(name, {}).items():
            new = row.metrics.get(metric, old)
            change = f"{metric} from {_beside(old, new)} to {_beside(new, old)}"
            if exceeds(new, old):
                yield True, f"worse: {change}{_witness(metric, row.record)}"
            elif exceeds(old, new):
                yield False, f"improved: {change}"

    def finish(self) -> Iterator[Verdict]:
        """A verdict on each circuit that only the baseline has."""
        for name in sorted(self.baseline.keys() - self.measured.keys() - self._failed_to_measure):
            if self.update:
                yield Verdict(name, [], ["removed from the baseline"])
            else:
                yield Verdict(name, ["missing: it is in the baseline, but not among the candidates"], [], None, 1)

    def save(self) -> None:
        """A circuit that could not be measured keeps the entry that it had."""
        if self.baseline_path:
            kept = {name: self.baseline[name] for name in self._failed_to_measure & self.baseline.keys()}
            write_baseline(self.baseline_path, kept | self.measured)


def _beside(value: Number, other: Number) -> str:
    """Short, unless that would hide the difference."""
    return short_text(value) if short_text(value) != short_text(other) else decimal_text(value)


def witness_text(witness: dict[str, Any]) -> str:
    inputs = " ".join(f"{name}={value}" for name, value in witness["inputs"].items())
    return f"{inputs} gives {witness['candidate']}, not {witness['golden']}"


def _witness(metric: str, record: dict[str, Any]) -> str:
    return f": {witness_text(record['witness'])}" if metric == "wce" else ""
