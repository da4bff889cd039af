"""The plan for a result that is a float."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import TypeVar

from bddeval.algorithms.distribution import Bin
from bddeval.analysis.constraints import Limit, tightest_bounds
from bddeval.analysis.plan import Plan, nothing_counts
from bddeval.analysis.typed_remarks import left_out_note, special_warning, zero_signs_note
from bddeval.backends.protocol import Budget
from bddeval.circuit import arithmetic
from bddeval.circuit.frame import run_once
from bddeval.circuit.graph import Circuit, number
from bddeval.engines.floats.case import Task, Totals, Work
from bddeval.engines.floats.findings import COUNTED, FINITE, SPECIAL, ZERO_SIGNS
from bddeval.engines.floats.solver import FloatSolver
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError, UsageError
from bddeval.metrics import DISTRIBUTION, METRICS, full_scale
from bddeval.question.numbers.formats import power_of_two
from bddeval.question.pairing import Pairing
from bddeval.solve.bounds import Bounds
from bddeval.solve.explain import OPENING
from bddeval.solve.goal import Goal
from bddeval.solve.measurement import EstimatedBin, Interval, Method, Outcome, Typed
from bddeval.solve.outcome import reported, scaled
from bddeval.solve.settings import Settings
from bddeval.solve.solver import exact_deadline_of
from bddeval.support.numbers import Exact
from bddeval.support.text import listing

AnyBin = TypeVar("AnyBin", Bin, EstimatedBin)


def _source(metric: str) -> str:
    return METRICS[metric].normalises or metric


class FloatPlan(Plan):
    def __init__(
        self, pairing: Pairing, settings: Settings, limits: Sequence[Limit] = (), counts_bits: bool = False
    ) -> None:
        super().__init__(pairing, settings)
        assert pairing.units and pairing.units.floating
        self._settings = settings
        self._span = pairing.units.span(pairing.width)
        sources = tuple(dict.fromkeys(map(_source, settings.metrics)))
        counts_bits = counts_bits or not {"whd", "mhd"}.isdisjoint(sources)
        self._task = Task(
            pairing.units.floating, pairing.units, pairing.question.floats, sources, settings, counts_bits
        )
        self._goal = Goal(settings, Budget(settings.max_nodes, inf), tightest_bounds(limits, self._span), Bounds(1, 1))

    def _factor(self, metric: str) -> Exact:
        """From its source."""
        return Fraction(1) / full_scale(source, self._span) if (source := METRICS[metric].normalises) else 1

    def _is_finished(self, source: str, bounds: Bounds) -> bool:
        asked = (metric for metric in self._settings.metrics if _source(metric) == source)
        return all(self._goal.is_finished(metric, bounds.times(self._factor(metric))) for metric in asked)

    def _solver_for(self, candidate: Circuit, deadline: float) -> FloatSolver:
        return FloatSolver(self.problem.against(self._frame.around(candidate)), self._task, deadline)

    def solve(self, candidate: Circuit, deadline: float) -> Outcome:
        settings, failure = self._settings, None
        solver = self._solver_for(candidate, exact_deadline_of(settings, deadline))
        try:
            solver.solve(self._is_finished)
        except TimeLimitError as error:
            failure = error.with_traceback(None)
        work, totals = solver.work, solver.work.totals()
        self._require_inputs(totals)
        open_ones = [source for source in self._task.metrics if not self._is_finished(source, totals.mean(source))]
        estimates, estimated_bins = {}, None
        if settings.estimate:
            from bddeval.engines.floats import estimates as sampling

            work.budget = Budget(settings.max_nodes, deadline)
            estimates = sampling.estimate(work, open_ones) if open_ones else {}
            estimated_bins = sampling.estimated_bins(work) if settings.bins and not work.bins else None
            open_ones, totals = [], work.totals()
        outcome = self._outcome(work, totals, estimates, solver.method)
        outcome.estimated_bins = self._in_units(estimated_bins)
        unfinished = [metric for metric in settings.metrics if _source(metric) in open_ones]
        unfinished += [DISTRIBUTION] if settings.bins and not (outcome.distribution or estimated_bins) else []
        if unfinished:
            limit: LimitError = failure or self._out_of_reach(solver, unfinished)
            limit.partial = outcome
            raise limit
        return outcome

    def bit_error_rates(self, candidate: Circuit, deadline: float) -> tuple[list[Fraction] | None, Typed]:
        """Over the inputs whose results are finite. None unless every case can be simulated."""
        solver = self._solver_for(candidate, deadline)
        solver.solve(None)
        work, totals = solver.work, solver.work.totals()
        if not all(case.is_tallied for case in work.cases):
            return None, Typed([], [], None, 0)
        self._require_inputs(totals)
        by_case = [[case.share * rate for rate in case.findings.bit_errors or ()] for case in work.cases]
        return [sum(rates) / Fraction(totals[FINITE].low) for rates in zip(*by_case, strict=True)], self._remarks(
            work, totals
        )

    def _require_inputs(self, totals: Totals) -> None:
        if not totals[COUNTED].high:
            raise nothing_counts(self.pairing)
        if not totals[FINITE].high and self._settings.wanted != ("er",):
            raise UsageError(
                "on every input that counts, the candidate or the golden is infinite or NaN, so there is only an"
                " error rate. Check --type, or ask for er alone with bddeval eval --metrics er."
            )

    def _outcome(self, work: Work, totals: Totals, estimates: dict[str, Interval], method: Method) -> Outcome:
        settings = self._settings
        outcome = Outcome(method, {}, work.cost, distribution=self._in_units(work.bins))
        values, intervals, methods = {}, {}, dict.fromkeys(settings.wanted, method)
        for metric in settings.metrics:
            source, factor = _source(metric), self._factor(metric)
            if source in estimates:
                intervals[metric] = scaled(estimates[source], factor)
                methods[metric] = Method("sample", "random", method.backend)
            elif isinstance(found := reported(self._goal, metric, totals.mean(source).times(factor)), Interval):
                intervals[metric] = found
            else:
                values[metric] = found
        outcome.metrics, outcome.intervals, outcome.methods = values, intervals, methods
        outcome.method = methods[settings.wanted[0]]
        if worst := next((metric for metric in ("wce", "wulp") if metric in settings.metrics), None):
            outcome.witness = totals[worst].witness
        outcome.counted_share = totals[COUNTED].low if totals[COUNTED].is_exact else None
        outcome.took_turns = not all(case.is_tallied for case in work.cases)
        outcome.typed = self._remarks(work, totals)
        return outcome

    def _remarks(self, work: Work, totals: Totals) -> Typed:
        pairing, findings = self.pairing, [case.findings for case in work.cases]
        notes = left_out_note(pairing, totals[COUNTED])
        if "er" in self._task.metrics:
            notes += zero_signs_note(pairing, totals[ZERO_SIGNS])
        special = sorted((each for each in findings if each.special is not None), key=lambda f: not f.is_special_wrong)
        warnings = []
        if special:
            bits = arithmetic.constant(special[0].special or 0, pairing.input_count)
            results = (number(run_once(side, bits)) for side in work.problem.miter.sides)
            warnings.append(special_warning(pairing, totals[SPECIAL], totals[COUNTED], bits, *results))
        finite = totals[FINITE].low if totals[FINITE].is_exact else None
        return Typed(notes, warnings, finite, totals[SPECIAL].high, special[0].special if special else None)

    def _in_units(self, bins: list[AnyBin] | None) -> list[AnyBin] | None:
        if not bins or self._settings.in_ulps:
            return bins or None
        unit = power_of_two(self._task.format.least_exponent)
        return [each._replace(low=each.low * unit, high=each.high * unit) for each in bins]

    def _out_of_reach(self, solver: FloatSolver, metrics: Sequence[str]) -> LimitError:
        bits = max(case.rows for case in solver.work.cases).bit_length() - 1
        if solver.is_split:
            reason = f"the exponents fall into {len(solver.work.cases)} classes, of up to 2^{bits} fractions each"
        elif self.pairing.weights:
            reason = f"the weights leave 2^{bits} inputs or more"
        else:
            reason = "the exponents were not sorted into classes that only shift the results"
        parts = [f"{OPENING} {listing(metrics)}: {reason}"]
        if self._settings.engine != "auto":
            parts.append("Without --engine, --algo, --backend and --order, every engine tries")
        elif not (solver.is_split or self.pairing.weights or self._settings.timeout or solver.could_simulate):
            parts.append("Give a --timeout to let that go on, or a --trace of your own inputs")
        elif solver.could_simulate:
            parts.append("Try --engine sim, which tries them all")
        else:
            parts.append("A --trace of your own inputs gives exact values")
        return NodeLimitError(". ".join(parts) + ".")

    def shortcut(self) -> None:
        return None

    def input_above(self, candidate: Circuit, limit: Exact, deadline: float) -> list[int] | None:
        outcome, metric = self.solve(candidate, deadline), self._settings.metrics[0]
        low, high = outcome.intervals[metric][:2] if outcome.intervals else [outcome.metrics[metric]] * 2
        if low <= limit < high:
            raise LimitError("the bounds cannot tell whether an input is above the limit. Raise digits.")
        if low <= limit:
            return None
        return self._frame.drive(arithmetic.constant(outcome.witness or 0, self.pairing.input_count), 1)
