"""The exact test of whether a circuit is within a search's limits on errors."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import inf, sqrt
from typing import NamedTuple

from bddeval.analysis.constraints import Limit, exceeds, tightest_bounds
from bddeval.analysis.largest_result import limits_by_range, nmed_factor
from bddeval.analysis.options import make_settings
from bddeval.analysis.plan import Plan
from bddeval.analysis.plans import plan_by_range, plan_for
from bddeval.analysis.result import Result, warnings_on
from bddeval.circuit.graph import Circuit
from bddeval.cost.gates import LEAKS_A_SWITCH
from bddeval.errors import LimitError, NodeLimitError, UsageError
from bddeval.library.wording import value_text
from bddeval.metrics import METRICS, MRE_TOLERANCE, divisor, measured
from bddeval.question.pairing import Pairing
from bddeval.question.pairing.recoding import with_own_bits
from bddeval.search.gauges import Gauge
from bddeval.search.genome import Genome
from bddeval.search.problem import Problem
from bddeval.search.screen import RANDOM_INPUTS, Screen
from bddeval.support.numbers import Number

MOST_SIMULATED_INPUTS = 32  # a proof by simulation takes seconds, so it needs no limit on its effort
_UNSEEN_ERROR = 64  # times the limit on a mean: a rare error above this might be missed, and still matter
_WORK_PER_NODE, _WORK_PER_GATE = 2, 300  # the effort for one proof


class Verdict(NamedTuple):
    """What a proof has shown of a circuit."""

    is_within: bool
    values: dict[str, Fraction]  # by the keys of `bounds`, and in their units; the magnitude's upper bound
    counterexample: list[int] | None = None  # the bits of the shared inputs with the largest error


class Judge:
    """Every mutant is read as the seed is, whatever it does with the control inputs.

    Its `bounds` are on the plain words, by the metric that engines measure.
    """

    goal: str | None  # the key of the error to make small
    suits_bdds = True  # as far as the seed shows
    deadline = inf  # for the proofs of CGP, as a time of `monotonic`
    is_slow = False  # every proof takes as long as thousands of mutants do on the screen

    def __init__(self, problem: Problem, pairings: Sequence[Pairing], threads: int | None) -> None:
        self._begin(problem, pairings)
        metrics = tuple(dict.fromkeys(map(measured, problem.metrics)))
        self.goal = problem.least_error and measured(problem.least_error)
        width, units = min(pairing.width for pairing in self.pairings), self.pairing.units
        self._factor = units.factor if units else lambda metric: 1  # from a metric of the plain words
        if units and len({each.units and (each.units.places, each.units.own_places) for each in pairings}) > 1:
            raise UsageError("approximate takes words with one binary point. Choose one with --outputs.")
        for name, bound in tightest_bounds(self._error_limits(problem), units.span(width) if units else width).items():
            scaled = bound * divisor(name, width) / self._factor(name)
            self.bounds[measured(name)] = min(scaled, self.bounds.get(measured(name), scaled))

        def plans(
            metrics: Sequence[str], effort: int | None = None, nodes: int | None = problem.node_budget
        ) -> list[Plan]:
            digits = None if list(metrics) == ["wce"] else problem.digits
            settings = make_settings(metrics, max_nodes=nodes, threads=threads, digits=digits)
            return [plan_for(pairing, settings._replace(effort=effort)) for pairing in self.pairings]

        others = [metric for metric in metrics if metric != "wce"]
        self.others = plans(others) if others else []
        self.screen = Screen(self.pairings, problem.seed)
        needs_simulation = False
        seed_results = [measure_seed(plan, problem) for plan in plans(metrics, nodes=problem.nodes_for_few_proofs)]
        for result in seed_results:
            self.is_wide |= result.took_turns
            needs_simulation |= result.engine == "sim"
            require_seed_within(result, {name: bound * self._factor(name) for name, bound in self.bounds.items()})
        self.of_seed = self._verdict(seed_results)
        self.suits_bdds = all(result.engine == "bdd" for result in seed_results)
        is_unlimited = needs_simulation or self.pairing.input_count <= MOST_SIMULATED_INPUTS
        self._timed_plans = plans(metrics, nodes=problem.nodes_for_few_proofs)
        self._untimed_plans = (
            self._timed_plans if is_unlimited else plans(metrics, self.effort, problem.nodes_for_few_proofs)
        )
        self._unbudgeted = plans(["wce"])
        # If nothing else can measure even the seed, no budget would let a mutant pass.
        self.worst_case = self._unbudgeted if needs_simulation else plans(["wce"], self.effort)

    def _begin(self, problem: Problem, pairings: Sequence[Pairing]) -> None:
        self.start = problem.start
        self.objective = problem.cgp_objective
        self.pairings = pairings
        self.pairing = pairings[0]
        self.bounds: dict[str, Fraction] = {}
        self.effort = _WORK_PER_NODE * problem.node_budget + _WORK_PER_GATE * problem.start.gate_count
        self.proofs = self.over_budget = 0
        self._last_wce = b"", 0
        self.is_wide = False  # no engine answers at once, even for the seed

    def _error_limits(self, problem: Problem) -> Sequence[Limit]:
        """With any on nmed as a share of the output range, as the engines have it."""
        if not problem.question.nmed_divisor or all(limit.metric != "nmed" for limit in problem.error_limits):
            return problem.error_limits
        factors = (nmed_factor(pairing, plan_by_range, make_settings(), inf) for pairing in self.pairings)
        return limits_by_range(problem.error_limits, max(factors))

    def screened(self, bounds: Mapping[str, Fraction]) -> Mapping[str, Fraction]:
        """The bounds on means by which the screen may reject a mutant."""
        return bounds

    def gauges(self, goal_bound: Fraction | None = None) -> list[Gauge]:
        """`goal_bound` is what the error to be made small is taken relative to. Only that one then has a price."""
        gauges = [each for key, bound in self.bounds.items() for each in self._gauges(key, bound, not self.goal)]
        if self.goal:
            gauges += self._gauges(self.goal, goal_bound or self._large_error(self.goal), is_priced=True)
        if "wce" in self.bounds or not (largest := self._largest_unseen(gauges)):
            return gauges
        return gauges + [guard._replace(key="") for guard in self._gauges("wce", largest, is_priced=False)]

    def _large_error(self, key: str) -> Fraction | float:
        return Fraction(METRICS[key].full_scale(self.pairing.width), 100)

    def _gauges(self, key: str, bound: Fraction | float, is_priced: bool) -> list[Gauge]:
        metric = METRICS[key]
        words = (pairing if metric.needs_number else with_own_bits(pairing) for pairing in self.pairings)
        return [Gauge.of(key, word, metric, bound, is_priced) for word in words]

    def _largest_unseen(self, gauges: Sequence[Gauge]) -> float:
        """The largest error that would not matter if it were too rare for a sample to show. 0 if none would."""
        means = [_UNSEEN_ERROR * gauge.bound for gauge in gauges if gauge.key == "mae"]
        squares = [sqrt(_UNSEEN_ERROR * gauge.bound) for gauge in gauges if gauge.key == "mse"]
        return min([*means, *squares], default=0)

    def verdict(self, circuit: Circuit, deadline: float) -> Verdict:
        """Raises LimitError if the proof takes too much time or effort."""
        self.proofs += 1
        plans = self._timed_plans if deadline < inf else self._untimed_plans
        return self._verdict([plan.evaluate(circuit, deadline) for plan in plans])

    def _verdict(self, results: Sequence[Result]) -> Verdict:
        values: dict[str, Fraction] = {}
        for result in results:
            for key, value in largest_values(result).items():
                values[key] = max(abs(Fraction(value)) / self._factor(key), values.get(key, Fraction(0)))
        worst = max(results, key=lambda result: result.metrics.get("wce", 0))
        return Verdict(self._allows(values), values, worst.witness_bits)

    def _allows(self, values: Mapping[str, Fraction]) -> bool:
        """The value of mre is rounded, so it must keep that far from its bound."""
        doubts = {"mre": 1 + 2 * MRE_TOLERANCE}
        return all(values[key] * doubts.get(key, 1) <= bound for key, bound in self.bounds.items())

    def worst_input(self, circuit: Circuit, deadline: float) -> list[int] | None:
        """For a circuit whose mean is much larger than a sample shows."""
        results = [plan.evaluate(circuit, deadline) for plan in self.worst_case]
        return max(results, key=lambda result: result.metrics["wce"]).witness_bits

    def warnings(self, limits: Sequence[Limit]) -> list[str]:
        """On the question and the limits, as they apply to the seed."""
        pairing = max(self.pairings, key=lambda pairing: pairing.width)
        widest = pairing.units.span(pairing.width) if pairing.units else pairing.width
        found = [warning for pairing in self.pairings for warning in warnings_on(pairing, self.start)]
        found += [warning for limit in limits if limit.metric in METRICS for warning in limit.warnings(widest)]
        return list(dict.fromkeys(found))

    def cost(self, genome: Genome, active: Sequence[int]) -> int:
        if self.objective == "area":
            return genome.area(active)
        return genome.delay(active) * (
            genome.area(active) if self.objective == "adp" else self.screen.power(genome, active)
        )

    def shown(self, cost: int) -> int:
        """In the unit of the model."""
        return cost // (LEAKS_A_SWITCH * (RANDOM_INPUTS - 1)) if self.objective == "energy" else cost

    def circuit(self, genome: Genome, active: Sequence[int]) -> Circuit:
        return Circuit(self.start.name, self.start.ports, genome.code(active))

    def wce(self, genome: Genome, active: Sequence[int]) -> int:
        return self._wce(self.circuit(genome, active), self._unbudgeted)

    def _wce(self, circuit: Circuit, plans: Sequence[Plan], deadline: float = inf) -> int:
        if circuit.code != self._last_wce[0]:
            worst = max(plan.evaluate(circuit, deadline).metrics["wce"] for plan in plans)
            self._last_wce = circuit.code, int(Fraction(worst) / self._factor("wce"))
        return self._last_wce[1]

    def proves(self, genome: Genome, active: Sequence[int], bounds: Mapping[str, Fraction]) -> bool:
        self.proofs += 1
        circuit = self.circuit(genome, active)
        try:
            for plan in self.worst_case if "wce" in bounds else ():
                bits = plan.input_above(circuit, int(bounds["wce"]) * self._factor("wce"), self.deadline)
                if bits is not None:
                    self.screen.remember(bits)
                    return False
            results = [plan.evaluate(circuit, self.deadline) for plan in self.others]
            if "wce" in bounds:  # the search and the result need the value, which can be harder than the bound
                self._wce(circuit, self.worst_case, self.deadline)
        except LimitError:
            self.over_budget += 1
            return False
        values = (each for result in results for each in largest_values(result).items())
        return not any(exceeds(value, bounds[metric] * self._factor(metric)) for metric, value in values)


def largest_values(result: Result) -> dict[str, Number]:
    """For a metric that has only bounds, the end that is further from 0."""
    return {**result.metrics, **{name: each.bounds.magnitude.high for name, each in result.intervals.items()}}


def require_seed_within(result: Result, bounds: Mapping[str, Fraction]) -> None:
    for metric, value in largest_values(result).items():
        if metric in bounds and exceeds(value, bounds[metric]):
            doubts = "".join(f" Or else: {warning}." for warning in result.warnings)
            raise UsageError(
                f"the seed's own {metric} is {value_text(metric, value)}. Raise the limit above that.{doubts}"
            )


def measure_seed(plan: Plan, problem: Problem) -> Result:
    try:
        return plan.evaluate(problem.start, inf)
    except LimitError:  # its remedies are options that a search does not have
        nodes = problem.nodes_for_few_proofs or make_settings().max_nodes
        reach = f"the seed cannot be measured within the limit of {nodes:,} nodes"
        raise NodeLimitError(f"{reach}. Raise --max-nodes, or limit another metric.") from None
