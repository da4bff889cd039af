"""The BDD engine on the C++ kernel. The golden circuit's nodes stay from one candidate to the next."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from operator import attrgetter
from time import monotonic, perf_counter

from bddeval.algorithms.comparison import Comparison
from bddeval.backends.native import NativeManager
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.bdd.ordering import levels_for
from bddeval.engines.on_protocol import as_weighted, measure
from bddeval.errors import NodeLimitError, TimeLimitError
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.protocol import (
    Cost,
    Declined,
    Engine,
    LoadingLimitError,
    Measurement,
    Method,
    Offer,
    Shortcut,
    Spent,
    Task,
)
from bddeval.support.numbers import Number

_SUMMARISED = {
    "wce": _kernel.WORST,
    "mae": _kernel.MAGNITUDES,
    "er": _kernel.MAGNITUDES,
    "me": _kernel.SUM,
    "mse": _kernel.SQUARES,
}


@lru_cache
def _work_range(max_nodes: int, width: int) -> tuple[int, int]:
    """The first and the largest budget for a sum graph. Its numbers take more room in a wide circuit."""
    most = max(max_nodes // 2, min(tuning.SUM_GRAPH_STEPS_PER_NODE * max_nodes, 1 << 24))
    return min(tuning.SUM_GRAPH_FIRST_STEPS * (1 + width // 64), most), most


_VALUES: dict[str, Callable[[_kernel.Summary], Number]] = {
    "wce": attrgetter("worst"),
    "mae": lambda summary: Fraction(summary.magnitudes, 1 << summary.variables),
    "er": lambda summary: Fraction((1 << summary.variables) - summary.zeros, 1 << summary.variables),
    "me": lambda summary: Fraction(summary.total, 1 << summary.variables),
    "mse": lambda summary: Fraction(summary.squares, 1 << summary.variables),
}


def _measurement(metrics: Sequence[str], summary: _kernel.Summary) -> Measurement:
    loading = Spent(summary.loading_seconds, summary.loading_nodes)
    cost = Cost(loading, Spent(summary.graph_seconds, summary.graph_nodes), Spent(summary.calculating_seconds, 0))
    values = {metric: _VALUES[metric](summary) for metric in metrics}
    return Measurement(values, summary.witness if "wce" in values else None, cost)


class NativeEngine(Engine):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        request = self.request
        self.method = Method("bdd", request.algo, "native", levels_for(task))
        self.width = task.golden.output_count
        self.bdd = NativeManager(task.golden.input_count)
        self.kernel = self.bdd.kernel
        self.golden: list[_kernel.Function] = []
        self.golden_failed_at = 0
        self.was_quick = False  # the last candidate took only a summary on the first budget
        self.summarised = [metric for metric in request.metrics if metric in _SUMMARISED and request.algo == "direct"]
        if task.weights:  # the kernel counts every input alike
            self.summarised = [metric for metric in self.summarised if metric == "wce"]
        if self.summarised == ["er"]:  # alone, it is cheaper as one disjunction
            self.summarised = []
        self.wanted = sum({_SUMMARISED[metric] for metric in self.summarised})
        self.rest = request._replace(metrics=tuple(m for m in request.metrics if m not in self.summarised))
        self.has_rest = bool(self.rest.metrics or self.rest.bins)

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        return Offer(is_quick_to_try=True) if task.settings.backend == "native" else Declined()

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        start, loading = perf_counter(), None
        self.was_quick = False
        try:
            nodes = 0 if self.golden else self._load_golden(budget)
            nodes += self.kernel.load_candidate(candidate.code, budget.max_nodes, budget.deadline - monotonic())
            loading = Spent(perf_counter() - start, nodes)
            if self.wanted:
                return self._measure_direct(budget, loading)
            return measure(self._words(budget), self.request, loading)
        except (_kernel.NodeLimit, MemoryError):
            self.kernel.begin(budget.max_nodes, 0)  # gives the memory back
            raise (NodeLimitError if loading else LoadingLimitError) from None
        except _kernel.TimeLimit:
            raise TimeLimitError from None

    def shortcut(self, max_nodes: int) -> Shortcut | None:
        if not self.was_quick:
            return None
        work, _ = _work_range(max(max_nodes, self.least_summary_nodes), self.width)
        summarise = partial(self.kernel.measure, max_nodes, self.wanted, work)
        readers = [(metric, _VALUES[metric]) for metric in self.summarised]
        return Shortcut(self.method, summarise, readers, partial(_measurement, self.summarised))

    def _load_golden(self, budget: Budget) -> int:
        max_nodes = min(budget.max_nodes, self.most_golden_nodes)
        if max_nodes <= self.golden_failed_at:
            raise LoadingLimitError
        self.kernel.begin(max_nodes, budget.deadline - monotonic())
        try:
            self.golden = self.kernel.load_golden(self.task.golden.code, self.method.levels)
        except _kernel.NodeLimit:
            self.golden_failed_at = max_nodes
            raise
        return self.kernel.nodes()

    def _words(self, budget: Budget) -> Comparison:
        bdd = as_weighted(self.bdd, self.task, self.method.levels, budget.check_time)
        return Comparison(bdd, self.golden, self.kernel.candidate(), self.task.is_offset, budget.check_time)

    def _measure_direct(self, budget: Budget, loading: Spent) -> Measurement:
        """Each of the two forms of `direct` is far better on some circuits, so they take turns on growing budgets."""
        work, most_work = _work_range(max(budget.max_nodes, self.least_summary_nodes), self.width)
        start, first_work = perf_counter(), work
        while True:
            try:
                summary = self.kernel.summarise(self.wanted, work)
            except _kernel.OverBudget:
                summary = None
            else:
                work = most_work if summary is None else work
            if summary:
                self.was_quick = work == first_work and not self.has_rest
                return self._from_summary(summary, budget, start, loading)
            is_last_turn = work == most_work
            if not is_last_turn:
                self.kernel.allow(min(self.kernel.nodes() + work // tuning.SUM_GRAPH_STEPS_PER_NODE, budget.max_nodes))
            lost = perf_counter() - start
            try:
                found = measure(self._words(budget), self.request, loading)
            except _kernel.NodeLimit:
                if is_last_turn:
                    raise
                self.kernel.allow(budget.max_nodes)
                work = min(4 * work, most_work)
            else:
                found.cost.subtracting.seconds += lost
                return found

    def _from_summary(self, summary: _kernel.Summary, budget: Budget, start: float, loading: Spent) -> Measurement:
        found = _measurement(self.summarised, summary)
        cost = found.cost
        if self.has_rest:
            rest = measure(self._words(budget), self.rest, loading)
            values = found.metrics | rest.metrics
            found.metrics = {metric: values[metric] for metric in self.request.metrics}
            found.distribution = rest.distribution
            cost.calculating.nodes = rest.cost.subtracting.nodes + rest.cost.calculating.nodes
        cost.loading = loading
        cost.calculating.seconds = perf_counter() - start - summary.graph_seconds
        return found
