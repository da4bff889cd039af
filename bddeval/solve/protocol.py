"""What an engine must offer, and its row in the table of engines."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit
from bddeval.metrics import DISTRIBUTION
from bddeval.solve.measurement import Declined, Measurement, Method
from bddeval.solve.problem import Problem, Split, Stage
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Exact

if TYPE_CHECKING:  # the fast path needs no state, and starts sooner without it
    from bddeval.solve.state import State


class Offer(NamedTuple):
    work: float | None = None  # if it is sure to finish, and knows what that takes. It then waits for the others.
    delay: int = 0  # the work that each share of the others gets first
    head_start: float = 0  # the engines in later rows are asked only when it has done this much work, or has ended
    is_exclusive: bool = False  # no engine in a later row need try this problem


Steps = Iterator[int | Split | Offer]


class Shortcut(NamedTuple):
    """`Meter.measure` in parts, for candidates that take less time than the calls on its way."""

    method: Method
    summarise: Callable[[bytes], Any]  # from a candidate's code. None leaves that to `measure`.
    reader: Callable[[str, int], Callable[[Any], Exact]]  # from a metric and a divisor to what reads it from a summary
    complete: Callable[[Any], Measurement]


class Meter(ABC):
    """An engine's way to answer in one go, for one candidate after another. It ignores its problem's own candidate."""

    work: float | None = None  # as for an Offer
    least_work: float = 0  # it is not worth a trial beside a sure way that takes less
    has_fallback = True  # False if no other meter is sure to answer, so that a trial should try harder

    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings) -> None:
        self.problem = problem.weighed_for(metrics)
        self.settings = settings
        self.gives = metrics
        self.metrics = tuple([metric for metric in metrics if metric != DISTRIBUTION])
        self.bins = settings.bins if DISTRIBUTION in metrics else None
        self.width = problem.miter.width

    @cached_property
    def _mask(self) -> Frame | None:
        return self.problem.mask()

    def masked(self, side: Circuit) -> Circuit:
        """With the value 0 where the condition fails."""
        return self._mask.around(side) if self._mask else side

    def poll(self, budget: Budget) -> Callable[[float], None]:
        """To be called with the share that is done."""

        def report(done: float) -> None:
            budget.check_time()
            if self.settings.progress:
                self.settings.progress(done)

        return report

    @abstractmethod
    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        """Raises NodeLimitError or TimeLimitError when the budget is spent. Its `partial` may have what is finished."""

    def shortcut(self, max_nodes: int) -> Shortcut | None:
        """Only if it would have served for the last candidate."""
        return None

    def input_above(self, candidate: Circuit, wce: int, budget: Budget) -> int | None:
        """A vector whose error is larger than `wce`, if there is one. Its metrics must include wce."""
        found = self.measure(candidate, budget)
        return found.method.vector(found.witness or 0) if found.metrics["wce"] > wce else None


class Engine(ABC):
    """A way to prove something of a problem. It must heed the problem's condition and weights, or decline."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        """Whether it takes a problem. Its row has already chosen the stage and the metrics."""
        return Offer()

    @abstractmethod
    def run(self, problem: Problem, state: "State") -> Steps:
        """Tells the state what it proves. It yields smaller problems, the work of each step, or a new offer.

        It must yield often: limits, Ctrl-C and the other engines wait for that.
        """

    def meter(self, problem: Problem, metrics: Sequence[str]) -> Meter | None:
        """For the fast path, if its row says so, and if it is likely to answer at once."""
        return None


class Row(NamedTuple):
    """Of the table of engines. It says enough for an engine to be imported only when it has something to do."""

    name: str  # as --engine takes it; none for a helper of every engine
    engine: type[Engine] | str  # or "module:Class"
    serves: Callable[[str], bool] = lambda metric: True
    stages: Stage = Stage.GIVEN
    share: float = 1  # of the time slices
    suits_adder_trees: bool | None = None  # its share shrinks on the other kind of problem
    has_meter: bool = False
    is_basic: bool = False  # a helper that runs even where the user prescribes the method, or wants only estimates
    one_metric_at_a_time: bool = False
    bounds_means: bool = False  # it also seeks the worst case of a mean, if a bound on that mean is of use
    only_bounds: bool = False  # it never finishes a metric
    is_last_resort: bool = False  # it has an effort of its own, and goes on after that of the others
    estimates: bool = False  # it runs last, and only if the user allows estimates

    def make(self, settings: Settings) -> Engine:
        return (_imported(self.engine) if isinstance(self.engine, str) else self.engine)(settings)

    def takes_part(self, settings: Settings, credit: str = "") -> bool:
        """Whether the options let it seek exact values. On an engine's remainder, all others help that engine."""
        if self.estimates or (self.name and self.name == settings.excluded):
            return False
        if not self.name:
            return self.is_basic or not (settings.is_prescribed or settings.only_estimates)
        return settings.engine in ("auto", self.name, credit)


@cache
def _imported(path: str) -> type[Engine]:
    module, _, name = path.partition(":")
    engine: type[Engine] = getattr(import_module(module), name)
    return engine
