"""The BDD engine on the C++ kernel. The golden circuit's nodes stay from one candidate to the next."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from time import monotonic, perf_counter

from bddeval.algorithms.comparison import Comparison
from bddeval.backends.native import NativeManager
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import measure
from bddeval.engines.protocol import Measurement, Request
from bddeval.errors import NodeLimitError, TimeLimitError
from bddeval.kernel import _kernel
from bddeval.question.pairing import Pairing
from bddeval.support.numbers import Number

_SUMMARISED = {
    "wce": _kernel.WORST,
    "mae": _kernel.MAGNITUDES,
    "er": _kernel.MAGNITUDES,
    "me": _kernel.SUM,
    "mse": _kernel.SQUARES,
}
FIRST_WORK = 1 << 22  # in the kernel's units: a few nanoseconds, or 16 bytes
_WORK_A_NODE = 16


@lru_cache
def _work_range(max_nodes: int, width: int) -> tuple[int, int]:
    """The first and the largest budget for a sum graph. Its numbers take more room in a wide circuit."""
    most = max(max_nodes // 2, min(_WORK_A_NODE * max_nodes, 1 << 24))
    return min(FIRST_WORK * (1 + width // 64), most), most


class NativeEngine:
    def __init__(self, pairing: Pairing, levels: Sequence[int], request: Request) -> None:
        self.pairing, self.levels, self.request = pairing, levels, request
        self.width = pairing.width
        self.bdd = NativeManager(len(levels))
        self.kernel = self.bdd.kernel
        self.binding = _kernel.Binding([levels[i] for i in pairing.sources], pairing.candidate_outputs)
        self.golden: list[_kernel.Function] | None = None
        self.golden_failed_at = 0
        self.summarised = [metric for metric in request.metrics if metric in _SUMMARISED and request.algo == "direct"]
        if self.summarised == ["er"]:  # alone, it is cheaper as one disjunction
            self.summarised = []
        self.wanted = sum({_SUMMARISED[metric] for metric in self.summarised})
        self.rest = request._replace(metrics=tuple(m for m in request.metrics if m not in self.summarised))
        self.has_rest = bool(self.rest.metrics or self.rest.bins)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        start = perf_counter()
        try:
            nodes = 0 if self.golden else self._load_golden(budget)
            nodes += self.kernel.load_candidate(candidate.code, self.binding, budget[0], budget[1] - monotonic())
            seconds = perf_counter() - start
            if self.wanted:
                return self._measure_direct(budget, seconds, nodes)
            return measure(self._words(budget), self.request, seconds, nodes)
        except (_kernel.NodeLimit, MemoryError):
            self.kernel.begin(budget.max_nodes, 0)  # gives the memory back
            raise NodeLimitError from None
        except _kernel.TimeLimit:
            raise TimeLimitError from None

    def _load_golden(self, budget: Budget) -> int:
        if budget.max_nodes <= self.golden_failed_at:
            raise NodeLimitError
        self.kernel.begin(budget.max_nodes, budget.deadline - monotonic())
        binding = _kernel.Binding(self.levels, self.pairing.golden_outputs)
        try:
            self.golden = self.kernel.load_golden(self.pairing.golden.code, binding, self.pairing.signed)
        except _kernel.NodeLimit:
            self.golden_failed_at = budget.max_nodes
            raise
        return self.kernel.nodes()

    def _words(self, budget: Budget) -> Comparison:
        return Comparison(self.bdd, self.golden or [], self.kernel.candidate(), self.pairing.signed, budget.check_time)

    def _measure_direct(self, budget: Budget, load_seconds: float, load_nodes: int) -> Measurement:
        """Each of the two forms of `direct` is far better on some circuits, so they take turns on growing budgets."""
        (work, most_work), start = _work_range(budget[0], self.width), perf_counter()
        while True:
            try:
                summary = self.kernel.summarise(self.wanted, work)
            except _kernel.OverBudget:
                summary = None
            else:
                work = most_work if summary is None else work
            if summary:
                return self._from_summary(summary, budget, start, load_seconds, load_nodes)
            is_last_turn = work == most_work
            if not is_last_turn:
                self.kernel.allow(min(self.kernel.nodes() + work // _WORK_A_NODE, budget.max_nodes))
            lost = perf_counter() - start
            try:
                found = measure(self._words(budget), self.request, load_seconds, load_nodes)
            except _kernel.NodeLimit:
                if is_last_turn:
                    raise
                self.kernel.allow(budget.max_nodes)
                work = min(4 * work, most_work)
            else:
                return found._replace(costs=(*found.costs[:2], found.costs[2] + lost, *found.costs[3:]))

    def _from_summary(
        self,
        summary: tuple[float, int, int, int, int, int, int, int, int],
        budget: Budget,
        start: float,
        load_seconds: float,
        load_nodes: int,
    ) -> Measurement:
        graph_seconds, graph_nodes, variables, worst, picked, magnitudes, zeros, total, squares = summary
        values: dict[str, Number] = {}
        for metric in self.summarised:
            if metric == "wce":
                values[metric] = worst
            elif metric == "mae":
                values[metric] = Fraction(magnitudes, 1 << variables)
            else:
                sums = {"er": (1 << variables) - zeros, "me": total, "mse": squares}
                values[metric] = Fraction(sums[metric], 1 << variables)
        bins, nodes = None, 0
        if self.has_rest:
            rest = measure(self._words(budget), self.rest, 0, 0)
            values |= rest.metrics
            values = {metric: values[metric] for metric in self.request.metrics}
            bins, nodes = rest.distribution, rest.costs[3] + rest.costs[5]
        costs = load_seconds, load_nodes, graph_seconds, graph_nodes, perf_counter() - start - graph_seconds, nodes
        return Measurement(values, picked if "wce" in values else None, costs, bins)
