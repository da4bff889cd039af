"""The plan for --accumulate: by convolution where both sides add exactly, and else by the engines on all the terms."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from time import monotonic, perf_counter

from bddeval.analysis.constraints import Limit, tightest_bounds
from bddeval.analysis.independent_terms import NotIndependent, Terms
from bddeval.analysis.long_sums import SUMMED, summed_metrics
from bddeval.analysis.plan import Plan
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.errors import InputError, LimitError, TimeLimitError, UsageError
from bddeval.metrics import DISTRIBUTION, divisor, measured
from bddeval.question.pairing import Pairing
from bddeval.question.pairing.totals import Total
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.goal import Goal
from bddeval.solve.measurement import Cost, Interval, Method, Outcome
from bddeval.solve.outcome import merge, reported
from bddeval.solve.settings import Settings
from bddeval.support.alarm import alarm, doing
from bddeval.support.numbers import Exact

CONVOLUTION = Method("convolution", "convolution", "python")
FEWEST_DIGITS = 6  # that finish a metric whose exact value would be too long, unless the user gives others


class SumPlan(Plan):
    """Its own solver is that of one term, and only counts the inputs."""

    def __init__(self, pairing: Pairing, settings: Settings, limits: Sequence[Limit] = ()) -> None:
        super().__init__(pairing, settings)
        self.total: Total = pairing.total
        self._settings = settings
        self._limits = limits

    def solve(self, candidate: Circuit, deadline: float) -> Outcome:
        share = self._count(deadline).share
        outcome = Outcome(CONVOLUTION, {}, Cost.nothing(), intervals={}, methods={})
        outcome.counted_share = share.low**self.total.count if share.is_exact else None
        left, reason = list(self._settings.wanted), ""
        if self._settings.engine == "auto" and any(measured(metric) in SUMMED for metric in left):
            try:
                left = self._convolve(outcome, deadline)
            except NotIndependent as obstacle:
                reason = f"The terms cannot be taken one by one, since {obstacle}."
            except LimitError as error:
                if isinstance(error, TimeLimitError) or not self._settings.estimate:
                    raise
        try:
            if left:
                self._unroll(outcome, left, deadline)
        except (LimitError, InputError) as error:
            raise self._explained(error, reason, outcome) from None
        return self._in_order(outcome)

    def shortcut(self) -> None:
        return None

    def input_above(self, candidate: Circuit, limit: Exact, deadline: float) -> list[int] | None:
        raise UsageError("counterexample gives one input, and a sum has many. Take the witness of evaluate.")

    def _convolve(self, outcome: Outcome, deadline: float) -> list[str]:
        """Adds what it proves to the outcome, and gives the metrics that are not finished."""
        settings, total = self._settings, self.total
        digits = settings.digits or FEWEST_DIGITS
        budget, terms = Budget(settings.max_nodes, deadline), Terms(total, settings, deadline)
        offset = terms.offset()
        wanted = [metric for metric in settings.wanted if measured(metric) in SUMMED]
        start = perf_counter()
        with doing(f"summing the errors of {total.count} terms"):
            found = summed_metrics(terms, offset, list(map(measured, wanted)), settings.bins, digits, budget.check_time)
        outcome.cost = cost = terms.cost
        spent = cost.loading.seconds + cost.subtracting.seconds
        cost.calculating.seconds = max(cost.calculating.seconds, perf_counter() - start - spent)
        outcome.distribution, outcome.bounded_bins = found.bins, found.bounded_bins
        finished = [DISTRIBUTION] if found.bins or found.bounded_bins else []
        thresholds = tightest_bounds(self._limits, total.form.width)
        goal = Goal(settings._replace(digits=digits), budget, thresholds, Bounds(1, 1))
        values, intervals = {}, {}
        for metric in (metric for metric in wanted if metric != DISTRIBUTION):
            bounds = found.bounds[measured(metric)].times(Fraction(1, divisor(metric, total.form.width)))
            if isinstance(value := reported(goal, metric, bounds), Interval):
                intervals[metric] = value
            else:
                values[metric] = value
            finished += [metric] if goal.is_finished(metric, bounds) else []
        outcome.metrics, outcome.intervals = values, intervals
        outcome.methods = dict.fromkeys([*values, *intervals, *finished], CONVOLUTION)
        if "wce" in wanted:
            size, vector = total.term.input_count, found.bounds["wce"].witness or 0
            outcome.witness = sum(vector << size * index for index in range(total.count))
        return [metric for metric in settings.wanted if metric not in finished]

    def _unroll(self, outcome: Outcome, metrics: Sequence[str], deadline: float) -> None:
        """Adds what the engines find to the outcome, even where they meet a limit."""
        settings = self._settings
        is_summed = all(measured(metric) in SUMMED for metric in metrics) and outcome.methods
        if is_summed and not settings.estimate and self.total.input_count > tuning.MOST_INPUTS_AFTER_CONVOLUTION:
            raise LimitError(f"the error of one term has too many values for {', '.join(metrics)} of the sum.")
        with alarm(None if deadline == inf else max(deadline - monotonic(), 1e-3), "unrolling the sum"):
            unrolled = self.total.unrolled
        names = tuple(metric for metric in metrics if metric != DISTRIBUTION)
        settings = settings._replace(metrics=names, bins=settings.bins if DISTRIBUTION in metrics else None)
        try:
            merge(outcome, Plan(unrolled, settings, self._limits).solve(unrolled.side.circuit, deadline))
        except LimitError as error:
            if error.partial:
                merge(outcome, error.partial)
            raise

    def _explained(self, error: LimitError | InputError, reason: str, outcome: Outcome) -> Exception:
        if isinstance(error, InputError) and not outcome.methods:
            return InputError(error.problem, error.file, error.line, f"{error.remedy} {reason}".strip())
        limit = error if isinstance(error, LimitError) else LimitError(str(error))
        limit.aside = reason
        limit.partial = self._in_order(outcome) if outcome.methods else None
        return limit

    def _in_order(self, outcome: Outcome) -> Outcome:
        methods = outcome.methods or {}
        outcome.methods = {metric: methods[metric] for metric in self._settings.wanted if metric in methods}
        outcome.metrics = {metric: outcome.metrics[metric] for metric in outcome.methods if metric in outcome.metrics}
        outcome.method = next(iter(outcome.methods.values()))._replace(levels=None)
        return outcome
