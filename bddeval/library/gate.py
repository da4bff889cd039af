"""Judges results against limits, a baseline and the files' own claims."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from bddeval.analysis.constraints import Limit, exceeds
from bddeval.analysis.intervals import sentence
from bddeval.analysis.result import span_in
from bddeval.errors import LimitError, StrictError
from bddeval.library.batch import Row
from bddeval.library.regression import Regression
from bddeval.library.wording import beside, with_witness
from bddeval.support.numbers import decimal_text, short_text


class Verdict(NamedTuple):
    candidate: str
    failures: list[str]
    remarks: list[str]
    error: str | None = None
    exit_code: int = 0
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def status(self) -> str:
        return "error" if self.error else "fail" if self.failures else "pass"


class Gate:
    def __init__(self, limits: Sequence[Limit], regression: Regression | None, strict: bool) -> None:
        self.limits = limits
        self.regression = regression
        self.strict = strict

    def metrics(self, chosen: Sequence[str] = ()) -> list[str]:
        """Those to measure. On an update, metrics that were chosen replace the baseline's."""
        stored: list[str] = []
        if self.regression and not (chosen and self.regression.update):
            stored = [metric for values in self.regression.stored.metrics.values() for metric in values]
            stored = stored or ([] if chosen else ["wce", "mae"])
        return list(dict.fromkeys([*chosen, *(limit.metric for limit in self.limits), *stored])) or ["wce"]

    def only_limited(self, chosen: Sequence[str]) -> list[Limit]:
        """The limits on metrics whose values nothing else needs."""
        needed = Gate([], self.regression, self.strict).metrics(chosen) if self.regression or chosen else []
        is_stored = bool(self.regression and self.regression.update)
        return [limit for limit in self.limits if limit.metric not in needed and not is_stored]

    def judge(self, row: Row, stored_metrics: Sequence[str]) -> Verdict:
        if row.error or row.is_estimated:
            return self._judge_unfinished(row)
        failures, remarks = list(self._broken_limits(row)), list[str]()
        warnings = row.warnings + [text for limit in self.limits for text in limit.warnings(span_in(row.record))]
        if self.regression:
            changes = self.regression.compare(row, stored_metrics)
            failures += changes.failures
            remarks += changes.remarks
            warnings += changes.warnings
        if row.claims:
            failures += row.claims.false
            if row.claims.unchecked:
                remarks.append(f"not checked: {', '.join(row.claims.unchecked)}")
            elif not row.claims.true and not row.claims.false:
                remarks.append("its header claims nothing")
        verdict = Verdict(row.label, failures, remarks, None, int(bool(failures)), row.record["notes"], warnings)
        if not failures and (undecided := next(self._undecided_limits(row), None)):
            verdict = verdict._replace(error=undecided, exit_code=LimitError.exit_code)
        if self.strict and warnings:
            return verdict._replace(error=str(StrictError.of(warnings)), exit_code=StrictError.exit_code)
        return verdict

    def _judge_unfinished(self, row: Row) -> Verdict:
        """It can fail on what is known, but never pass, and a baseline keeps what it had."""
        if self.regression:
            self.regression.skip(row)
        if "outputs" in row.record and (failures := list(self._broken_limits(row))):
            return Verdict(row.label, failures, [], None, 1, row.record["notes"], row.warnings)
        if row.error:
            return Verdict(row.candidate, [], [], str(row.error), row.error.exit_code, warnings=row.warnings)
        found = "; ".join(f"{metric} is {sentence(interval)}" for metric, interval in row.intervals.items())
        problem = f"a gate does not pass on an estimate: {found}. Leave out --estimate, and raise --timeout."
        return Verdict(row.label, [], [], problem, LimitError.exit_code, row.record["notes"], row.warnings)

    def _broken_limits(self, row: Row) -> Iterator[str]:
        intervals = row.intervals
        for limit in self.limits:
            bound, interval = limit.bound(span_in(row.record)), intervals.get(limit.metric)
            value = interval.bounds.magnitude.low if interval else row.metrics[limit.metric]
            if not exceeds(value, bound):
                continue
            if not interval:
                found = beside(limit.metric, value, bound)
            else:
                found = sentence(interval) if interval.confidence else f"at least {beside(limit.metric, value, bound)}"
            stated = f"{decimal_text(limit.amount)}% ({short_text(bound)})" if limit.is_percent else decimal_text(bound)
            yield with_witness(f"{limit.metric} is {found}, above {stated}", limit.metric, row.record)

    def _undecided_limits(self, row: Row) -> Iterator[str]:
        """A metric that a baseline or a claim needs too ends at its digits, whether they decide its limit or not."""
        for limit in self.limits:
            interval = row.intervals.get(limit.metric)
            if interval and exceeds(interval.bounds.magnitude.high, limit.bound(span_in(row.record))):
                yield f"{limit.metric} is {sentence(interval)}, which does not decide {limit}. Raise --digits."

    def finish(self, excluded: Collection[str]) -> Iterator[Verdict]:
        """A verdict on each circuit that only the baseline has."""
        if self.regression and self.regression.update:
            for name in self.regression.removed(self.regression.stored):
                yield Verdict(name, [], ["removed from the baseline"])
        elif self.regression:
            for name in self.regression.missing(excluded):
                yield Verdict(name, ["missing: it is in the baseline, but not among the candidates"], [], None, 1)
