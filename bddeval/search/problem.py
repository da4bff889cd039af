"""What a search is asked to do, and the exact test of whether a circuit does it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from bddeval.analysis.constraints import Limit, exceeds, tightest_bounds
from bddeval.analysis.options import make_settings
from bddeval.analysis.plan import Plan
from bddeval.analysis.plans import plan_for
from bddeval.analysis.result import Result, warnings_on
from bddeval.circuit.graph import Circuit
from bddeval.cost.estimate import cost_under
from bddeval.cost.gates import LEAKS_A_SWITCH, GateModel
from bddeval.errors import LimitError, NodeLimitError, UsageError
from bddeval.library.wording import value_text
from bddeval.metrics import divisor, measured
from bddeval.question.pairing import Pairing, pair
from bddeval.question.question import Question
from bddeval.search.genome import OBJECTIVES, Genome
from bddeval.search.screen import RANDOM_INPUTS, Screen
from bddeval.support.numbers import Number

DEFAULT_NODE_BUDGET = 200_000
_WORK_PER_NODE, _WORK_PER_GATE = 2, 300  # the effort for one proof


@dataclass(frozen=True)
class Problem:
    start: Circuit
    question: Question
    limits: Sequence[Limit]
    objective: str = "area"
    seed: int = 0
    offspring: int = 4
    mutations: int = 3
    node_budget: int = DEFAULT_NODE_BUDGET
    strict: bool = False
    digits: int | None = None  # of the limited metrics but wce, whose value the search needs

    def __post_init__(self) -> None:
        if not self.limits:
            raise UsageError("a search needs a limit, such as --max wce=8.")
        if self.objective not in OBJECTIVES:
            raise UsageError(f"there is no objective {self.objective!r}. Choose from {', '.join(OBJECTIVES)}.")
        if min(self.offspring, self.mutations, self.node_budget) < 1:
            raise UsageError("offspring, mutations and the node budget must be at least 1.")


class Judge:
    """Every mutant is read as the seed is, whatever it does with the control inputs.

    Its `bounds` are on the plain words, by the metric that engines measure.
    """

    is_slow = False  # every proof takes as long as thousands of mutants do on the screen

    def __init__(self, problem: Problem, pairings: Sequence[Pairing], threads: int | None) -> None:
        self._begin(problem, pairings)
        metrics = tuple(dict.fromkeys(measured(limit.metric) for limit in problem.limits))
        width, units = min(pairing.width for pairing in self.pairings), self.pairing.units
        self._factor = units.factor if units else lambda metric: 1  # from a metric of the plain words
        if units and len({each.units and (each.units.places, each.units.own_places) for each in pairings}) > 1:
            raise UsageError("approximate takes words with one binary point. Choose one with --outputs.")
        for name, bound in tightest_bounds(problem.limits, units.span(width) if units else width).items():
            scaled = bound * divisor(name, width) / self._factor(name)
            self.bounds[measured(name)] = min(scaled, self.bounds.get(measured(name), scaled))

        def plans(metrics: Sequence[str], effort: int | None = None) -> list[Plan]:
            digits = None if list(metrics) == ["wce"] else problem.digits
            settings = make_settings(metrics, max_nodes=problem.node_budget, threads=threads, digits=digits)
            return [plan_for(pairing, settings._replace(effort=effort)) for pairing in self.pairings]

        others = [metric for metric in metrics if metric != "wce"]
        self.others = plans(others) if others else []
        self.screen = Screen(self.pairings, problem.seed)
        needs_simulation = False
        for result in (measure_seed(plan, problem) for plan in plans(metrics)):
            self.is_wide |= result.took_turns
            needs_simulation |= result.engine == "sim"
            require_seed_within(result, {name: bound * self._factor(name) for name, bound in self.bounds.items()})
        self._unbudgeted = plans(["wce"])
        # If nothing else can measure even the seed, no budget would let a mutant pass.
        self.worst_case = self._unbudgeted if needs_simulation else plans(["wce"], self.effort)

    def _begin(self, problem: Problem, pairings: Sequence[Pairing]) -> None:
        self.start = problem.start
        self.objective = problem.objective
        self.pairings = pairings
        self.pairing = pairings[0]
        self.bounds: dict[str, Fraction] = {}
        self.effort = _WORK_PER_NODE * problem.node_budget + _WORK_PER_GATE * problem.start.gate_count
        self.proofs = self.over_budget = 0
        self._last_wce = b"", 0
        self.is_wide = False  # no engine answers at once, even for the seed

    def screened(self, bounds: Mapping[str, Fraction]) -> Mapping[str, Fraction]:
        """The bounds on means by which the screen may reject a mutant."""
        return bounds

    def warnings(self, limits: Sequence[Limit]) -> list[str]:
        """On the question and the limits, as they apply to the seed."""
        pairing = max(self.pairings, key=lambda pairing: pairing.width)
        widest = pairing.units.span(pairing.width) if pairing.units else pairing.width
        found = [warning for pairing in self.pairings for warning in warnings_on(pairing, self.start)]
        return list(dict.fromkeys([*found, *(warning for limit in limits for warning in limit.warnings(widest))]))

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

    def _wce(self, circuit: Circuit, plans: Sequence[Plan]) -> int:
        if circuit.code != self._last_wce[0]:
            worst = max(plan.evaluate(circuit, inf).metrics["wce"] for plan in plans)
            self._last_wce = circuit.code, int(Fraction(worst) / self._factor("wce"))
        return self._last_wce[1]

    def proves(self, genome: Genome, active: Sequence[int], bounds: Mapping[str, Fraction]) -> bool:
        self.proofs += 1
        circuit = self.circuit(genome, active)
        try:
            for plan in self.worst_case if "wce" in bounds else ():
                if (bits := plan.input_above(circuit, int(bounds["wce"]) * self._factor("wce"), inf)) is not None:
                    self.screen.remember(bits)
                    return False
            results = [plan.evaluate(circuit, inf) for plan in self.others]
            if "wce" in bounds:  # the search and the result need the value, which can be harder than the bound
                self._wce(circuit, self.worst_case)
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
        reach = f"the seed cannot be measured within the limit of {problem.node_budget:,} nodes"
        raise NodeLimitError(f"{reach}. Raise --max-nodes, or limit another metric.") from None


def energy_of(problem: Problem, circuits: Iterable[Circuit]) -> list[float]:
    """As `--cost` gives it, from more inputs than the search looks at."""
    pairing = pair(problem.question, problem.start, needs_number=False)[0]
    return [cost_under(pairing, circuit, GateModel()).energy or 0 for circuit in circuits]
