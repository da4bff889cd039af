"""Lets the engines that may answer at once try, before any solver state exists. Most adders get no further."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError
from bddeval.metrics import DISTRIBUTION
from bddeval.solve import tuning
from bddeval.solve.measurement import Measurement
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter, Row, Shortcut
from bddeval.solve.settings import Settings

_GATE_BYTES = 8


class Attempt(NamedTuple):
    answers: list[Measurement]
    unanswered: tuple[str, ...]
    limit: LimitError | None = None  # the last that was met


class FastPath:
    """For the candidates of one golden. Its order depends on the golden alone, so no result depends on an earlier one.

    Meters that know their work are *sure*, and the others are *trials*. If sure ones can give all the metrics, trials
    go first on a part of their time, and only if they could give all too.
    """

    def __init__(self, problem: Problem, metrics: tuple[str, ...], settings: Settings, table: Sequence[Row]) -> None:
        self._problem = problem
        self._metrics = metrics
        self._settings = settings
        self._table = table
        self._meters: dict[tuple[int, tuple[str, ...]], Meter | None] = {}
        trials: dict[int, Meter] = {}
        sure: dict[int, Meter] = {}
        self._sure_work = inf
        for index, row in enumerate(table):
            if row.has_meter and row.takes_part(settings) and (meter := self._meter(index, metrics)):
                (trials if meter.work is None else sure)[index] = meter
                if index in sure and self._are_enough(sure):
                    self._sure_work = sum(each.work or 0 for each in sure.values())
                    trials = {index: each for index, each in trials.items() if each.least_work <= self._sure_work}
                    trials = trials if self._are_enough(trials) else {}
                    break
        for meter in trials.values():
            meter.has_fallback = self._sure_work < inf or settings.is_prescribed
        self._order = [*trials, *sure]

    def _are_enough(self, meters: dict[int, Meter]) -> bool:
        return not set(self._metrics).difference(*[meter.gives for meter in meters.values()])

    def _meter(self, index: int, metrics: tuple[str, ...]) -> Meter | None:
        """Kept, since it keeps the golden's nodes."""
        key = index, metrics
        if key not in self._meters:
            row = self._table[index]
            served = [metric for metric in metrics if row.serves(metric)]
            self._meters[key] = row.make(self._settings).meter(self._problem, served) if served else None
        return self._meters[key]

    def _nodes(self, meter: Meter, candidate_bytes: int) -> int:
        most = self._settings.max_nodes
        if meter.work is not None or self._settings.is_prescribed:
            return most
        if self._sure_work < inf:
            return min(max(tuning.SMALLEST_TRIAL, int(self._sure_work * tuning.TRIAL_NODES_PER_WORK)), most)
        return min(tuning.TRIAL_NODES + tuning.TRIAL_NODES_PER_GATE * candidate_bytes // _GATE_BYTES, most)

    def measure(self, candidate: Circuit, deadline: float) -> Attempt:
        answers, metrics, limit = [], self._metrics, None
        for index in self._order:
            if not (meter := self._meter(index, metrics)):
                continue
            try:
                found = meter.measure(candidate, Budget(self._nodes(meter, len(candidate.code)), deadline))
            except (NodeLimitError, TimeLimitError) as error:
                limit = error.with_traceback(None)
                found, limit.partial = limit.partial, None
            if found:
                answers.append(found)
                metrics = tuple([metric for metric in metrics if metric not in found.metrics and _lacks(found, metric)])
            if not metrics or isinstance(limit, TimeLimitError):
                break
        return Attempt(answers, metrics, limit)

    def shortcut(self) -> Shortcut | None:
        """The first meter alone, on the budget of the smallest candidate."""
        meter = self._meter(self._order[0], self._metrics) if self._order else None
        return meter.shortcut(self._nodes(meter, 0)) if meter and meter.metrics == self._metrics else None

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> int | None:
        """As for a Meter. Raises NodeLimitError if none can tell."""
        for index in self._order:
            if meter := self._meter(index, self._metrics):
                budget = Budget(self._nodes(meter, len(candidate.code)), deadline)
                try:
                    return meter.input_above(candidate, wce, budget)
                except NodeLimitError:
                    continue
        raise NodeLimitError


def _lacks(found: Measurement, metric: str) -> bool:
    """For one that is not among its exact values."""
    return not found.distribution if metric == DISTRIBUTION else metric not in (found.rounded or ())
