"""Measures one candidate after another against a golden: by the fast path, then the scheduler, then estimates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import inf
from time import perf_counter
from typing import NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.circuit.frame import wires
from bddeval.circuit.graph import FALSE, Circuit
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError
from bddeval.metrics import definition, divisor, measured
from bddeval.solve import explain, tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.fast_path import Attempt, FastPath
from bddeval.solve.measurement import Measurement, Outcome
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Row, Shortcut
from bddeval.solve.settings import Settings
from bddeval.solve.steps import halfway_to

_SAMPLING_SECONDS = 2.0  # kept back from a time limit for an estimate, but at most half of it


class Counted(NamedTuple):
    """The inputs for which a problem's condition holds."""

    share: Bounds
    example: int = 0


_ALL_COUNTED = Counted(Bounds(1, 1))


def exact_deadline_of(settings: Settings, deadline: float) -> float:
    """It leaves time for an estimate, if one may follow."""
    return max(deadline - _SAMPLING_SECONDS, halfway_to(deadline)) if settings.estimate else deadline


class Solver:
    """Of a metric with a threshold, it is enough to know whether it is above that."""

    def __init__(
        self, problem: Problem, settings: Settings, table: Sequence[Row], thresholds: Mapping[str, Fraction] = {}
    ) -> None:
        self.problem = problem
        self._most_bins = settings.bins
        if problem.condition and settings.bins:  # the inputs that do not count may fill a bin of their own
            settings = settings._replace(bins=settings.bins + 1)
        self.settings = settings
        self._table = table
        self._thresholds = thresholds
        self._measured = tuple(dict.fromkeys(map(measured, settings.wanted)))
        self._divides = bool(problem.condition) or any(definition(metric).is_rounded for metric in settings.metrics)
        self._counted = None if problem.condition else _ALL_COUNTED

    @cached_property
    def _fast_path(self) -> FastPath:
        return FastPath(self.problem, self._measured, self.settings, self._table)

    def count(self, deadline: float) -> Counted:
        """Against a constant 0, the mean error of the condition is its probability, and the worst case an example.

        A count that is out of reach gives bounds. Raises LimitError if not even one input is known to count.
        """
        if self._counted:
            return self._counted
        assert self.problem.condition
        condition = replace(self.problem.reference, code=self.problem.condition.code)
        can_count = any(row.name == self.settings.engine and row.has_meter for row in self._table)
        settings = self.settings._replace(
            metrics=("wce", "mae"),
            bins=None,
            engine=self.settings.engine if can_count else "auto",
            progress=None,
            status=None,
            digits=None,
            estimate=False,
            only_estimates=False,
            excluded="",
        )
        is_worst = [definition(metric).is_worst for metric in self._measured]
        if self.settings.estimate or any(is_worst):  # these have an answer without the count
            deadline = halfway_to(deadline)
        if self.settings.effort is None and (self.settings.estimate or all(is_worst)):
            settings = settings._replace(effort=tuning.EFFORT_BEFORE_ESTIMATING)
        counter = Solver(Problem.of(condition, weights=self.problem.weights), settings, self._table)
        try:
            found = counter.solve(wires(condition.input_count, [FALSE]), deadline)
        except LimitError as error:
            found, error.partial = error.partial, None
            if not found or not found.metrics.get("wce"):
                raise
        low, high = found.intervals["mae"][:2] if found.intervals else [found.metrics["mae"]] * 2
        counted = Counted(Bounds(Fraction(low), Fraction(high)), found.method.vector(found.witness or 0))
        self._counted = counted if counted.share.is_exact or deadline == inf else None
        return counted

    def solve(self, candidate: Circuit, deadline: float, counted: Counted | None = None) -> Outcome:
        """A LimitError has an Outcome as its `partial`. `counted` saves a second call of `count`."""
        counted = counted or self.count(deadline)
        exact_deadline, start = exact_deadline_of(self.settings, deadline), perf_counter()
        attempt = self._fast_path.measure(candidate, exact_deadline)
        if not attempt.unanswered and len(attempt.answers) == 1 and not self._divides:
            return self.as_asked(attempt.answers[0])
        return self._finish(candidate, attempt, counted, self._thresholds, (start, exact_deadline, deadline))

    def as_asked(self, found: Measurement) -> Outcome:
        """For one answer with all the metrics, where every input counts."""
        metrics = found.metrics
        if tuple(metrics) != self.settings.metrics:
            metrics = {name: metrics[measured(name)] for name in self.settings.metrics}
            for name in metrics.keys() - found.metrics.keys():
                if definition(name).normalises:
                    metrics[name] = Fraction(metrics[name], divisor(name, self.problem.miter.width))
        return Outcome(found.method, metrics, found.cost, found.witness, found.distribution)

    def shortcut(self) -> Shortcut | None:
        """For the next candidates, if the last one was quick."""
        return None if self._divides else self._fast_path.shortcut()

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> int | None:
        """A vector whose error is larger than `wce`, if there is one. The only metric must be wce."""
        start, stopped = perf_counter(), None
        try:
            return self._fast_path.input_above(candidate, wce, deadline)
        except NodeLimitError as error:
            stopped = error.with_traceback(None)
        attempt = Attempt([], self._measured, stopped)
        found = self._finish(candidate, attempt, _ALL_COUNTED, {"wce": Fraction(wce)}, (start, deadline, deadline))
        worst = found.intervals["wce"] if found.intervals else None
        if worst and worst.low <= wce < worst.high:
            raise LimitError("an estimate cannot tell whether an input is above the limit. Leave out estimate.")
        return found.witness if (worst.low if worst else found.metrics["wce"]) > wce else None

    def _finish(
        self,
        candidate: Circuit,
        attempt: Attempt,
        counted: Counted,
        thresholds: Mapping[str, Fraction],
        times: tuple[float, float, float],
    ) -> Outcome:
        """All that follows the fast path. `times` has the start, and the deadlines for exact values and estimates."""
        from bddeval.solve.goal import Goal
        from bddeval.solve.outcome import outcome_of
        from bddeval.solve.scheduler import Scheduler
        from bddeval.solve.state import State

        start, exact_deadline, deadline = times
        settings = self.settings
        goal = Goal(settings, Budget(settings.max_nodes, exact_deadline), thresholds, counted.share)
        root = State(self.problem.against(candidate), goal)
        for found in attempt.answers:
            root.adopt(found, is_enough=not attempt.unanswered)
        failure: LimitError | None = attempt.limit if isinstance(attempt.limit, TimeLimitError) else None
        if attempt.limit and settings.is_prescribed:
            goal.obstacles.append((list(attempt.unanswered), explain.node_limit(settings)))
        scheduler = Scheduler(root, self._table)
        try:
            if attempt.unanswered:
                scheduler.run()
        except TimeLimitError as error:
            failure = error.with_traceback(None)
        outcome = outcome_of(root, self._most_bins, counted.example)
        unfinished = [name for name in settings.wanted if name not in outcome.metrics and not root.is_finished(name)]
        if settings.only_estimates or (unfinished and settings.estimate):
            goal.budget = Budget(settings.max_nodes, deadline)
            scheduler.estimate(settings.wanted if settings.only_estimates else unfinished)
            outcome, unfinished = outcome_of(root, self._most_bins, counted.example), []
        outcome.took_turns = scheduler.took_turns or bool(attempt.unanswered and outcome.intervals)
        if attempt.unanswered:  # time that led to nothing counts as loading
            cost = outcome.cost
            cost.loading.seconds = perf_counter() - start - cost.subtracting.seconds - cost.calculating.seconds
            cost.loading.nodes = cost.loading.nodes or self.problem.miter.golden.gate_count + candidate.gate_count
        if unfinished:
            failure = failure or explain.out_of_reach(root, unfinished)
            failure.partial = outcome
            raise failure
        return outcome
