"""Judges results against limits, a baseline and the files' own claims."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from bddeval.analysis.constraints import Limit, exceeds
from bddeval.errors import StrictError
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

    def judge(self, row: Row, stored_metrics: Sequence[str]) -> Verdict:
        if row.error:
            if self.regression:
                self.regression.skip(row)
            return Verdict(row.candidate, [], [], str(row.error), row.error.exit_code, warnings=row.warnings)
        failures, remarks = list(self._broken_limits(row)), list[str]()
        warnings = row.warnings + [text for limit in self.limits for text in limit.warnings(row.record["outputs"])]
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
        if self.strict and warnings:
            return verdict._replace(error=str(StrictError.of(warnings)), exit_code=StrictError.exit_code)
        return verdict

    def _broken_limits(self, row: Row) -> Iterator[str]:
        for limit in self.limits:
            value, bound = row.metrics[limit.metric], limit.bound(row.record["outputs"])
            if exceeds(value, bound):
                stated = (
                    f"{decimal_text(limit.amount)}% ({short_text(bound)})" if limit.is_percent else decimal_text(bound)
                )
                yield with_witness(
                    f"{limit.metric} is {beside(value, bound)}, above {stated}", limit.metric, row.record
                )

    def finish(self, excluded: Collection[str]) -> Iterator[Verdict]:
        """A verdict on each circuit that only the baseline has."""
        if self.regression and self.regression.update:
            for name in self.regression.removed(self.regression.stored):
                yield Verdict(name, [], ["removed from the baseline"])
        elif self.regression:
            for name in self.regression.missing(excluded):
                yield Verdict(name, ["missing: it is in the baseline, but not among the candidates"], [], None, 1)
