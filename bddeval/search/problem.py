"""What a search is asked to do, and the exact test of whether a circuit does it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from bddeval.analysis.constraints import Limit, exceeds
from bddeval.analysis.evaluator import Evaluator
from bddeval.circuit.graph import Circuit
from bddeval.errors import NodeLimitError, UsageError
from bddeval.question.exact import Exact
from bddeval.search.genome import OBJECTIVES, Genome
from bddeval.search.screen import Screen
from bddeval.support.numbers import short_text

DEFAULT_NODE_BUDGET = 200_000


@dataclass(frozen=True)
class Problem:
    start: Circuit
    golden: Circuit | Exact
    limits: Sequence[Limit]
    objective: str = "area"
    seed: int = 0
    offspring: int = 4
    mutations: int = 3
    node_budget: int = DEFAULT_NODE_BUDGET
    pairing: Mapping[str, Any] = field(default_factory=dict)  # signed, map and outputs, as for Evaluator

    def __post_init__(self) -> None:
        if not self.limits:
            raise UsageError("a search needs a limit, such as --max wce=8.")
        if self.objective not in OBJECTIVES:
            raise UsageError(f"there is no objective {self.objective!r}. Choose from {', '.join(OBJECTIVES)}.")
        if min(self.offspring, self.mutations, self.node_budget) < 1:
            raise UsageError("offspring, mutations and the node budget must be at least 1.")


class Judge:
    def __init__(self, problem: Problem, threads: int | None = None) -> None:
        self.start = problem.start
        options = {**problem.pairing, "max_nodes": problem.node_budget, "threads": threads}
        self.worst_case = Evaluator(problem.golden, ["wce"], **options)
        self.pairing = self.worst_case.pairing(problem.start)
        self.bounds: dict[str, Fraction] = {}
        for limit in problem.limits:
            bound = limit.bound(self.pairing.width)
            self.bounds[limit.metric] = min(bound, self.bounds.get(limit.metric, bound))
        others = [metric for metric in self.bounds if metric != "wce"]
        self.others = Evaluator(problem.golden, others, **options) if others else None
        self.screen = Screen(self.pairing, problem.seed)
        self.proofs = self.over_budget = 0
        values = Evaluator(problem.golden, self.bounds, **options).evaluate(problem.start).metrics
        for metric, bound in self.bounds.items():
            if exceeds(values[metric], bound):
                raise UsageError(
                    f"the seed's own {metric} is {short_text(values[metric])}. Raise the limit above that."
                )

    def circuit(self, genome: Genome, active: Sequence[int]) -> Circuit:
        return Circuit(self.start.name, self.start.ports, genome.code(active))

    def wce(self, genome: Genome, active: Sequence[int]) -> int:
        return int(self.worst_case.evaluate(self.circuit(genome, active)).metrics["wce"])

    def proves(self, genome: Genome, active: Sequence[int], bounds: Mapping[str, Fraction]) -> bool:
        self.proofs += 1
        circuit = self.circuit(genome, active)
        try:
            if "wce" in bounds and (bits := self.worst_case.counterexample(circuit, int(bounds["wce"]))) is not None:
                self.screen.remember(bits)
                return False
            values = self.others.evaluate(circuit).metrics if self.others else {}
        except NodeLimitError:
            self.over_budget += 1
            return False
        return not any(exceeds(value, bounds[metric]) for metric, value in values.items())
