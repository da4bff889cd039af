"""What a search is asked to do, and the exact test of whether a circuit does it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from bddeval.analysis.constraints import Limit, exceeds, tightest_bounds
from bddeval.analysis.options import make_settings
from bddeval.analysis.plan import Plan
from bddeval.analysis.result import Result, warnings_on
from bddeval.circuit.graph import Circuit
from bddeval.cost.estimate import cost_under
from bddeval.cost.gates import LEAKS_A_SWITCH, GateModel
from bddeval.errors import LimitError, NodeLimitError, UsageError
from bddeval.library.wording import value_text
from bddeval.metrics import divisor, measured, needs_number
from bddeval.question.pairing import pair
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
    """Every mutant is read as the seed is, whatever it does with the control inputs."""

    def __init__(self, problem: Problem, threads: int | None = None) -> None:
        self.start = problem.start
        self.objective = problem.objective
        metrics = tuple(dict.fromkeys(measured(limit.metric) for limit in problem.limits))
        self.pairings = pair(problem.question, problem.start, needs_number(metrics))
        if self.pairings[0].given:  # it looked like a pipeline until its ports were paired
            raise UsageError("a register holds state, and approximate changes only combinational logic. Use --top.")
        self.pairing = self.pairings[0]
        width = min(pairing.width for pairing in self.pairings)
        self.bounds: dict[str, Fraction] = {}  # by the metric that engines measure
        for name, bound in tightest_bounds(problem.limits, width).items():
            scaled = bound * divisor(name, width)
            self.bounds[measured(name)] = min(scaled, self.bounds.get(measured(name), scaled))

        self.effort = _WORK_PER_NODE * problem.node_budget + _WORK_PER_GATE * problem.start.gate_count

        def plans(metrics: Sequence[str], effort: int | None = None) -> list[Plan]:
            digits = None if list(metrics) == ["wce"] else problem.digits
            settings = make_settings(metrics, max_nodes=problem.node_budget, threads=threads, digits=digits)
            return [Plan(pairing, settings._replace(effort=effort)) for pairing in self.pairings]

        others = [metric for metric in metrics if metric != "wce"]
        self.others = plans(others) if others else []
        self.screen = Screen(self.pairings, problem.seed)
        self.proofs = self.over_budget = 0
        self._last_wce = b"", 0
        self.is_wide = False  # no engine answers at once, even for the seed
        needs_simulation = False
        for result in (_measure_seed(plan, problem) for plan in plans(metrics)):
            self.is_wide |= result.took_turns
            needs_simulation |= result.engine == "sim"
            for metric, value in largest_values(result).items():
                if exceeds(value, self.bounds[metric]):
                    doubts = "".join(f" Or else: {warning}." for warning in result.warnings)
                    raise UsageError(
                        f"the seed's own {metric} is {value_text(metric, value)}. Raise the limit above that.{doubts}"
                    )
        self._unbudgeted = plans(["wce"])
        # If nothing else can measure even the seed, no budget would let a mutant pass.
        self.worst_case = self._unbudgeted if needs_simulation else plans(["wce"], self.effort)

    def warnings(self, limits: Sequence[Limit]) -> list[str]:
        """On the question and the limits, as they apply to the seed."""
        widest = max(pairing.width for pairing in self.pairings)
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
            self._last_wce = circuit.code, max(int(plan.evaluate(circuit, inf).metrics["wce"]) for plan in plans)
        return self._last_wce[1]

    def proves(self, genome: Genome, active: Sequence[int], bounds: Mapping[str, Fraction]) -> bool:
        self.proofs += 1
        circuit = self.circuit(genome, active)
        try:
            for plan in self.worst_case if "wce" in bounds else ():
                if (bits := plan.input_above(circuit, int(bounds["wce"]), inf)) is not None:
                    self.screen.remember(bits)
                    return False
            results = [plan.evaluate(circuit, inf) for plan in self.others]
            if "wce" in bounds:  # the search and the result need the value, which can be harder than the bound
                self._wce(circuit, self.worst_case)
        except LimitError:
            self.over_budget += 1
            return False
        values = (each for result in results for each in largest_values(result).items())
        return not any(exceeds(value, bounds[metric]) for metric, value in values)


def largest_values(result: Result) -> dict[str, Number]:
    """For a metric that has only bounds, the end that is further from 0."""
    return {**result.metrics, **{name: each.bounds.magnitude.high for name, each in result.intervals.items()}}


def _measure_seed(plan: Plan, problem: Problem) -> Result:
    try:
        return plan.evaluate(problem.start, inf)
    except LimitError:  # its remedies are options that a search does not have
        reach = f"the seed cannot be measured within the limit of {problem.node_budget:,} nodes"
        raise NodeLimitError(f"{reach}. Raise --max-nodes, or limit another metric.") from None


def energy_of(problem: Problem, circuits: Iterable[Circuit]) -> list[float]:
    """As `--cost` gives it, from more inputs than the search looks at."""
    pairing = pair(problem.question, problem.start, needs_number=False)[0]
    return [cost_under(pairing, circuit, GateModel()).energy or 0 for circuit in circuits]
