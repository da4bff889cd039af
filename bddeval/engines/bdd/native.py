"""BDDs on the C++ kernel. The golden circuit's nodes stay from one candidate to the next."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from math import inf
from operator import attrgetter
from time import monotonic, perf_counter

from bddeval.algorithms import paper
from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.words import Word
from bddeval.backends.native import NativeManager
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import as_weighted, measure, paper_shortcut, suits_paper_run
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.measurement import Cost, Measurement, Method, Spent
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter, Shortcut
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Exact

_SHORTCUTS_PER_TIMEOUT, _LONGEST_SHORTCUT = 20, 0.1  # seconds
_SUMMARISED = {
    "wce": _kernel.WORST,
    "mae": _kernel.MAGNITUDES,
    "er": _kernel.MAGNITUDES,
    "me": _kernel.SUM,
    "mse": _kernel.SQUARES,
}


@lru_cache
def _step_range(max_nodes: int, width: int) -> tuple[int, int]:
    """The first and the largest budget for a sum graph. Its numbers take more room in a wide circuit."""
    most = max(max_nodes // 2, min(tuning.SUM_GRAPH_STEPS_PER_NODE * max_nodes, 1 << 24))
    return min(tuning.SUM_GRAPH_FIRST_STEPS * (1 + width // 64), most), most


@lru_cache
def _reader(metric: str, divisor: int = 1) -> Callable[[_kernel.Summary], Exact]:
    readers: dict[str, Callable[[_kernel.Summary], Exact]] = {
        "wce": attrgetter("worst"),
        "mae": lambda summary: Fraction(summary.magnitudes, divisor << summary.variables),
        "er": lambda summary: Fraction((1 << summary.variables) - summary.zeros, divisor << summary.variables),
        "me": lambda summary: Fraction(summary.total, divisor << summary.variables),
        "mse": lambda summary: Fraction(summary.squares, divisor << summary.variables),
    }
    return readers[metric]


def _measurement(method: Method, metrics: Sequence[str], summary: _kernel.Summary) -> Measurement:
    loading = Spent(summary.loading_seconds, summary.loading_nodes)
    calculating = Spent(summary.calculating_seconds, summary.calculating_nodes)
    cost = Cost(loading, Spent(summary.graph_seconds, summary.graph_nodes), calculating)
    values = {metric: _reader(metric)(summary) for metric in metrics}
    return Measurement(method, values, cost, summary.witness if "wce" in values else None)


class NativeMeter(Meter):
    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings, levels: Sequence[int]) -> None:
        super().__init__(problem, metrics, settings)
        self.levels = levels
        self.method = Method("bdd", settings.algo, "native", levels)
        self.bdd = NativeManager(len(levels))
        self.kernel = self.bdd.kernel
        self.golden: Word = []
        self.golden_failed_at = 0
        self.was_quick = False  # the last candidate took only a summary on the first budget, or a paper's run
        self.is_paper_run = suits_paper_run(self)
        self.summarised = [metric for metric in self.metrics if metric in _SUMMARISED and settings.algo == "direct"]
        if self.problem.weights:  # the kernel counts every input alike
            self.summarised = [metric for metric in self.summarised if metric == "wce"]
        self.wanted = sum({_SUMMARISED[metric] for metric in self.summarised})
        if self.summarised == ["er"]:  # alone, it is cheaper as one disjunction
            self.wanted = _kernel.ONLY_ZEROS
        self.rest = [metric for metric in self.metrics if metric not in self.summarised]

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        """A limit has no `partial` if the circuits alone did not fit."""
        start, found = perf_counter(), None
        self.was_quick = False
        try:
            nodes = 0 if self.golden else self._load_golden(budget)
            code = self.masked(candidate).code
            nodes += self.kernel.load_candidate(code, budget.max_nodes, budget.deadline - monotonic())
            found = Measurement(self.method, {}, Cost(Spent(perf_counter() - start, nodes), Spent(0, 0), Spent(0, 0)))
            if self.wanted:
                found = self._measure_direct(budget, found.cost.loading)
            if self.rest or self.bins:
                self.was_quick = False
                measure(self._words(budget), self.rest, self.bins, self.settings.algo, found)
                self.was_quick = self.is_paper_run
            return found
        except (_kernel.NodeLimit, MemoryError):
            self.kernel.begin(budget.max_nodes, 0)  # gives the memory back
            limit: LimitError = NodeLimitError()
        except (_kernel.TimeLimit, TimeLimitError):
            limit = TimeLimitError()
        limit.partial = found
        raise limit

    def shortcut(self, max_nodes: int) -> Shortcut | None:
        if not self.was_quick:
            return None
        steps, _ = self._steps(max_nodes)
        # Reading a clock would slow every call, so `measure` starts the time limit anew. What is lost here is little.
        seconds = (
            min(self.settings.timeout / _SHORTCUTS_PER_TIMEOUT, _LONGEST_SHORTCUT) if self.settings.timeout else inf
        )
        if self.is_paper_run:
            return paper_shortcut(self.method, self._paper_run(min(max_nodes, tuning.TRIAL_NODES), seconds))
        summarise = partial(self.kernel.measure, max_nodes, seconds, self.wanted, steps)
        return Shortcut(self.method, summarise, _reader, partial(_measurement, self.method, self.summarised))

    def _paper_run(self, max_nodes: int, seconds: float) -> Callable[[bytes], paper.Run | None]:
        load = partial(self.kernel.next_candidate, max_nodes, seconds)
        run = paper.runner(self.settings.algo, self.metrics, self.bdd, self.golden, load)

        def run_within_limits(code: bytes) -> paper.Run | None:
            try:
                return run(code)
            except (_kernel.NodeLimit, _kernel.TimeLimit, MemoryError):
                return None

        return run_within_limits

    def _steps(self, max_nodes: int) -> tuple[int, int]:
        """A trial that nothing follows at once gets them all, since a sum graph ends within a second at any limit."""
        return _step_range(max_nodes if self.has_fallback else self.settings.max_nodes, self.width)

    def _load_golden(self, budget: Budget) -> int:
        golden, max_nodes = self.masked(self.problem.miter.golden), budget.max_nodes
        if not self.has_fallback:
            max_nodes = min(max_nodes, tuning.GOLDEN_NODES + tuning.GOLDEN_NODES_PER_GATE * golden.gate_count)
        if max_nodes <= self.golden_failed_at:
            raise NodeLimitError
        self.kernel.begin(max_nodes, budget.deadline - monotonic())
        try:
            self.golden = self.kernel.load_golden(golden.code, self.levels)
        except _kernel.NodeLimit:
            self.golden_failed_at = max_nodes
            raise
        return self.kernel.nodes()

    def _words(self, budget: Budget) -> Comparison:
        bdd = as_weighted(self.bdd, self.problem, self.levels, budget.check_time)
        return Comparison(bdd, self.golden, self.kernel.candidate(), self.problem.is_offset, budget.check_time)

    def _measure_direct(self, budget: Budget, loading: Spent) -> Measurement:
        """Each of the two forms of `direct` is far better on some circuits, so they take turns on growing budgets."""
        steps, most_steps = self._steps(budget.max_nodes)
        start, first_steps = perf_counter(), steps
        while True:
            try:
                summary = self.kernel.summarise(self.wanted, steps)
            except _kernel.OverBudget:
                summary = None
            else:
                steps = most_steps if summary is None else steps
            if summary:
                self.was_quick = steps == first_steps
                found = _measurement(self.method, self.summarised, summary)
                found.cost.loading = loading
                found.cost.calculating.seconds = perf_counter() - start - summary.graph_seconds
                return found
            is_last_turn = steps == most_steps
            if not is_last_turn:
                self.kernel.allow(min(self.kernel.nodes() + steps // tuning.SUM_GRAPH_STEPS_PER_NODE, budget.max_nodes))
            found = Measurement(self.method, {}, Cost(loading, Spent(perf_counter() - start, 0), Spent(0, 0)))
            try:
                measure(self._words(budget), self.summarised, None, "direct", found)
                return found
            except _kernel.NodeLimit:
                if is_last_turn:
                    raise
                steps = min(4 * steps, most_steps)
            finally:
                self.kernel.allow(budget.max_nodes)
