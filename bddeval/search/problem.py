"""What a search is asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bddeval.analysis.constraints import Limit
from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import CostModel
from bddeval.cost.gates import GateModel
from bddeval.errors import UsageError
from bddeval.metrics import METRICS
from bddeval.question.question import Question
from bddeval.search.genome import CGP_OBJECTIVES

DEFAULT_NODE_BUDGET = 200_000
METHODS = ("annealing", "cgp")
LIMITED_COSTS = ("area", "delay")


@dataclass(frozen=True)
class Problem:
    start: Circuit
    question: Question
    limits: Sequence[Limit]  # on errors and on costs
    objective: str = "area"  # a key of OBJECTIVES, or a metric
    seed: int = 0
    offspring: int = 4
    mutations: int = 3
    node_budget: int = DEFAULT_NODE_BUDGET
    strict: bool = False
    digits: int | None = None  # of the limited metrics but wce, whose value the search needs
    model: CostModel = field(default_factory=GateModel)
    method: str = METHODS[0]
    uses_abc: bool = False  # to clean circuits up
    warnings: tuple[str, ...] = ()
    format: str = "verilog"  # in which the result will be written

    def __post_init__(self) -> None:
        if self.least_error and not self.cost_limits:
            raise UsageError(f"the seed already has the least {self.objective}. Add a limit such as --max area=50%.")
        if not self.metrics:
            raise UsageError("a search needs a limit on an error, such as --max wce=8.")
        if self.method not in METHODS:
            raise UsageError(f"there is no method {self.method!r}. Choose from {', '.join(METHODS)}.")
        if min(self.offspring, self.mutations, self.node_budget) < 1:
            raise UsageError("offspring, mutations and the node budget must be at least 1.")

    @property
    def error_limits(self) -> list[Limit]:
        return [limit for limit in self.limits if limit.metric not in LIMITED_COSTS]

    @property
    def cost_limits(self) -> list[Limit]:
        return [limit for limit in self.limits if limit.metric in LIMITED_COSTS]

    @property
    def least_error(self) -> str | None:
        """The metric to make small, if the objective is one."""
        return self.objective if self.objective in METRICS else None

    @property
    def metrics(self) -> list[str]:
        """Those that every candidate must have proven."""
        return list(dict.fromkeys(filter(None, [self.least_error, *(limit.metric for limit in self.error_limits)])))

    @property
    def nodes_for_few_proofs(self) -> int | None:
        """Only CGP needs a small default. None stands for as many as `eval` takes."""
        return None if self.node_budget == DEFAULT_NODE_BUDGET else self.node_budget

    @property
    def cost_objective(self) -> str:
        """What is traded against the error."""
        return self.cost_limits[0].metric if self.least_error else self.objective

    @property
    def cgp_objective(self) -> str:
        return self.objective if self.objective in CGP_OBJECTIVES else "adp"
