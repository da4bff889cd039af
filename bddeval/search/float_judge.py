"""The exact test of a mutant whose result is a float."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf

from bddeval.analysis.constraints import exceeds
from bddeval.analysis.options import make_settings
from bddeval.analysis.plans import plan_for
from bddeval.analysis.result import Result
from bddeval.circuit import arithmetic
from bddeval.circuit.graph import Circuit
from bddeval.errors import LimitError, UsageError
from bddeval.metrics import METRICS, full_scale
from bddeval.question.pairing import Pairing, pair
from bddeval.question.pairing.recoding import in_ulps
from bddeval.search.gauges import Gauge
from bddeval.search.genome import Genome
from bddeval.search.judge import Judge, Verdict, largest_values, measure_seed, require_seed_within
from bddeval.search.problem import Problem
from bddeval.search.screen import Screen
from bddeval.support.numbers import as_float

_LEAST_NODES = 4_000_000  # for the classes of exponents
_ON_THE_SCREEN = {name: row.in_ulps for name, row in METRICS.items() if row.in_ulps}  # which counts in ulps
_LEAST_VALUE = 1e-290
_IN_VALUES = " in values"
_MOST_BINADES = 2  # by which a search under mre alone lets any result be off


def _key_of(metric: str) -> str:
    """As `bounds` has it."""
    return _ON_THE_SCREEN.get(metric, metric + _IN_VALUES if metric in _ON_THE_SCREEN.values() else metric)


class FloatJudge(Judge):
    """One evaluation gives all the metrics. A mutant may not make more results infinite or NaN than the seed does,
    since those would count for the error rate alone.
    """

    is_slow = True

    def __init__(self, problem: Problem, pairings: Sequence[Pairing], threads: int | None) -> None:
        if len(pairings) > 1:
            raise UsageError("approximate takes one result of floats. Choose it with --outputs, without --each-word.")
        self._begin(problem, pairings)
        units = self.pairing.units
        assert units and units.floating
        span, limits = units.span(self.pairing.width), dict[str, Fraction]()
        for limit in self._error_limits(problem):
            source = METRICS[limit.metric].normalises
            bound = limit.bound(span) * (full_scale(source, span) if source else 1)
            limits[source or limit.metric] = min(bound, limits.get(source or limit.metric, bound))
        nodes = max(problem.node_budget, _LEAST_NODES)
        goal = problem.least_error and (METRICS[problem.least_error].normalises or problem.least_error)
        self.goal = goal and _key_of(goal)
        metrics = dict.fromkeys(["wulp", *limits, *([goal] if goal else [])])
        settings = make_settings(metrics, max_nodes=nodes, threads=threads, digits=problem.digits)
        seed = measure_seed(plan_for(self.pairing, settings), problem)
        require_seed_within(seed, limits)
        self.is_wide = seed.took_turns
        self._plan = plan_for(self.pairing, settings._replace(effort=None if self.is_wide else self.effort))
        self._most_special = seed.typed.special_share if seed.typed else 0
        self._last_wce = problem.start.code, ceil(largest_values(seed)["wulp"])
        self.bounds = {_key_of(metric): bound for metric, bound in limits.items()}
        self._limits_ulps = "wulp" in limits or goal == "wulp"
        self._steps = 1 << units.floating.fraction_bits  # in a binade
        if "wulp" not in limits and ("wcre" in limits or "mre" in limits):  # the screen can see that, and learn from it
            implied = 4 * limits["wcre"] if "wcre" in limits and 2 * limits["wcre"] <= 1 else _MOST_BINADES
            self.bounds["wce"] = Fraction(max(ceil(implied * self._steps), self._last_wce[1]))
        question = problem.question
        finite = (
            pair(replace(question, floats="finite"), problem.start)[0] if question.floats == "all" else self.pairing
        )
        self._in_ulps = in_ulps(finite, repels_specials=not self._most_special)
        self._in_bits = finite
        self.screen = Screen([self._in_ulps], problem.seed)
        self.of_seed = self._verdict([seed])

    def _large_error(self, key: str) -> Fraction | float:
        return 1

    def _gauges(self, key: str, bound: Fraction | float, is_priced: bool) -> list[Gauge]:
        """An error in values is taken as so many of the golden's ulps."""
        metric = METRICS[key.removesuffix(_IN_VALUES)]
        words = self._in_ulps if metric.needs_number else self._in_bits
        gauge = Gauge.of(key, words, metric, bound, is_priced and (key != "wce" or self._limits_ulps))
        is_in_values = metric.power_of_unit and key not in _ON_THE_SCREEN.values()
        return [gauge._replace(bound=max(as_float(bound), _LEAST_VALUE), is_scaled=True) if is_in_values else gauge]

    def _largest_unseen(self, gauges: Sequence[Gauge]) -> float:
        """Short of the other end of the range, where the gauges put a result that is infinite or NaN."""
        return 2.0 ** (self.pairing.width - 2)

    def verdict(self, circuit: Circuit, deadline: float) -> Verdict:
        self.proofs += 1
        try:
            return self._verdict([self._plan.evaluate(circuit, deadline)])
        except UsageError:  # no result is finite
            return Verdict(False, {})

    def _verdict(self, results: Sequence[Result]) -> Verdict:
        (result,) = results
        assert result.typed
        values = {_key_of(metric): abs(Fraction(value)) for metric, value in largest_values(result).items()}
        if result.typed.special_share > self._most_special:
            vector = None if self._most_special else result.typed.special_input
            return Verdict(
                False, values, None if vector is None else arithmetic.constant(vector, self.pairing.input_count)
            )
        return Verdict(self._allows(values), values, result.witness_bits)

    def worst_input(self, circuit: Circuit, deadline: float) -> list[int] | None:
        return None  # each verdict has it

    def screened(self, bounds: Mapping[str, Fraction]) -> Mapping[str, Fraction]:
        """A relative error of r is at most about 2 r binades."""
        return {"mae": 2 * bounds["mre"] * self._steps, **bounds} if "mre" in bounds else bounds

    def wce(self, genome: Genome, active: Sequence[int]) -> int:
        circuit = self.circuit(genome, active)
        if circuit.code != self._last_wce[0]:
            self._is_within(circuit, {})
        return self._last_wce[1]

    def proves(self, genome: Genome, active: Sequence[int], bounds: Mapping[str, Fraction]) -> bool:
        self.proofs += 1
        try:
            return self._is_within(self.circuit(genome, active), bounds)
        except LimitError:
            self.over_budget += 1
        except UsageError:  # no result is finite
            pass
        return False

    def _is_within(self, circuit: Circuit, bounds: Mapping[str, Fraction]) -> bool:
        result = self._plan.evaluate(circuit, inf)
        _, values, counterexample = self._verdict([result])
        self._last_wce = circuit.code, ceil(values["wce"])
        has_more_specials = bool(result.typed and result.typed.special_share > self._most_special)
        if counterexample and (has_more_specials or values["wce"] > bounds.get("wce", inf)):
            self._remember(counterexample)
        return not has_more_specials and not any(exceeds(values[key], bound) for key, bound in bounds.items())

    def _remember(self, shared: list[int]) -> None:
        self.screen.remember(self.pairing.candidate_frame.drive(shared, 1))
