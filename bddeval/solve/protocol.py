"""What an engine is asked, and what it answers. It knows nothing of ports, signs or names."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from bddeval.algorithms.distribution import Bin
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.errors import NodeLimitError
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Number

if TYPE_CHECKING:
    from bddeval.weights.model import Weights


class Task(NamedTuple):
    """The outputs of the golden, and of each candidate, are one plain word. All have the same inputs."""

    golden: Circuit
    is_offset: bool  # each word holds its value plus 2^(width - 1), which only relative errors mind
    settings: Settings
    ceilings: Mapping[str, Fraction] = {}  # of the metrics for which it is enough to know whether they are above
    levels: Sequence[int] | None = None  # a variable order, in place of that of the settings
    weights: "Weights | None" = None  # for weighted/, and for BDDs if they are only chances of single bits


class Offer(NamedTuple):
    cost: int | None = None  # in evaluations of one gate on one input; None if only trying tells
    is_slow: bool = False  # `auto` does not start it
    is_quick_to_try: bool = False  # worth a short trial before an engine whose cost is known


class Declined(NamedTuple):
    reason: str = ""  # none if the engine's stand-in has the last word


class Method(NamedTuple):
    """How results are found. It is the same for many candidates."""

    engine: str
    algo: str
    backend: str
    levels: Sequence[int]  # where each input is in the bits of a picked one

    def input_bits(self, picked: int) -> list[int]:
        return [picked >> level & 1 for level in self.levels]


class Interval(NamedTuple):
    """What is known of a metric that has no exact value. Without a confidence, its ends are proven."""

    low: Number
    high: Number
    estimate: Number | None = None
    confidence: float | None = None
    samples: int = 0


class EstimatedBin(NamedTuple):
    """As a Bin, but with an interval in place of its probability."""

    low: int
    high: int
    share: Interval


class LoadingLimitError(NodeLimitError):
    """The circuits alone did not fit, so no metric would."""


# These three are made for every candidate, which takes a class with slots half as long as a named tuple.
@dataclass(slots=True)
class Spent:
    seconds: float
    nodes: int


@dataclass(slots=True)
class Cost:
    """The paper's three phases."""

    loading: Spent
    subtracting: Spent
    calculating: Spent

    @classmethod
    def nothing(cls) -> "Cost":
        return cls(Spent(0, 0), Spent(0, 0), Spent(0, 0))

    def add(self, other: "Cost") -> None:
        for phase in fields(self):
            own, added = getattr(self, phase.name), getattr(other, phase.name)
            own.seconds += added.seconds
            own.nodes += added.nodes


@dataclass(slots=True)
class Measurement:
    metrics: dict[str, Number]
    picked: int | None  # an input that reaches the WCE
    cost: Cost
    distribution: list[Bin] | None = None
    counted_share: Fraction | int = 1  # of all inputs
    intervals: dict[str, Interval] | None = None  # of the metrics that are not exact
    methods: dict[str, Method] | None = None  # by metric, where engines took turns
    estimated_bins: list[EstimatedBin] | None = None
    relative_share: Fraction | int = 1  # with mre: of the inputs whose golden value is not 0


class Shortcut(NamedTuple):
    """`Engine.measure` in parts, with no time limit, for candidates that take less time than the calls on its way."""

    method: Method
    summarise: Callable[[bytes], Any]  # a candidate's code. None leaves the candidate to `measure`.
    readers: Sequence[tuple[str, Callable[[Any], Number]]]  # each gives its metric from a summary
    complete: Callable[[Any], Measurement]


class Engine(ABC):
    """A new engine is a subclass, and a row in registry.py."""

    method: Method
    most_golden_nodes = 1 << 62  # a trial lowers this, to give up early on a golden that explodes
    least_summary_nodes = 0  # and raises this, since a sum graph ends within a second at any limit

    def __init__(self, task: Task) -> None:
        self.task = task
        self.request = task.settings.request

    @staticmethod
    @abstractmethod
    def offer(task: Task) -> Offer | Declined: ...

    @abstractmethod
    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        """Raises NodeLimitError or TimeLimitError when the budget is spent."""

    def shortcut(self, max_nodes: int) -> Shortcut | None:
        """Only if it would have served for the last candidate."""
        return None

    def input_above(self, candidate: Circuit, wce: int, budget: Budget) -> int | None:
        """An input whose error is larger than `wce`, if there is one. The task's metrics must include wce."""
        found = self.measure(candidate, budget)
        return found.picked if found.metrics["wce"] > wce else None
