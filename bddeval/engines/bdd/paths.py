"""Wide adders under a condition or chances of single bits. Masking each output would take their width squared."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from time import monotonic, perf_counter

from bddeval.algorithms.paths import Paths, SumGraph
from bddeval.backends.cones import condition_cone
from bddeval.backends.native import NativeManager, kernel_limits
from bddeval.backends.protocol import Budget
from bddeval.backends.walking import Cone
from bddeval.circuit.frame import Frame, input_literals, passing
from bddeval.circuit.graph import Circuit
from bddeval.engines.bdd.ordering import levels_for
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.measurement import Cost, Measurement, Method, Spent
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Exact

_WIDEST_SLICE = 1056  # output bits; the kernel's widest integers hold 1088


def _slice(word: Circuit, lowest: int) -> Circuit:
    inputs, width = word.input_count, word.output_count
    reader = passing(inputs, width, range(lowest, min(lowest + _WIDEST_SLICE, width)))
    return Frame(inputs, input_literals(inputs), reader).around(word)


class CrossingMeter(Meter):
    """Works on sum graphs in Python, where numbers have any size. Its words are not masked."""

    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings, algo: str) -> None:
        super().__init__(problem, metrics, settings)
        self.levels = levels_for(problem, settings.order)
        self.method = Method("bdd", algo, "native", self.levels)
        chances = self.problem.chances()
        self.chances = [chances[position] for position in sorted(range(len(chances)), key=self.levels.__getitem__)]

    def load(self, f: Circuit, g: Circuit, budget: Budget) -> tuple[NativeManager, _kernel.Word]:
        """A manager with g as its candidate, and the bits of f. It gives up early on an f that is no adder."""
        bdd = NativeManager(len(self.levels))
        most_nodes = tuning.GOLDEN_NODES + tuning.SUM_NODES_PER_INPUT * f.input_count
        bdd.kernel.begin(min(budget.max_nodes, most_nodes), budget.deadline - monotonic())
        bits = bdd.kernel.load_golden(f.code, self.levels)
        bdd.kernel.load_candidate(g.code, budget.max_nodes, budget.deadline - monotonic())
        return bdd, bits

    def sum_graph(self, f: Circuit, g: Circuit, budget: Budget, steps: int) -> SumGraph:
        """Of g - f. Words that are too wide for the kernel's integers go in slices."""
        graph = SumGraph()
        for lowest in range(0, self.width, _WIDEST_SLICE):
            bdd, _ = self.load(_slice(f, lowest), _slice(g, lowest), budget)
            listed = bdd.kernel.sum_graph(steps)
            assert listed
            part = SumGraph(*listed).times(1 << lowest)
            graph = graph.plus(part, spender(budget, 1)) if lowest else part
        return graph


def spender(budget: Budget, nodes_per_state: int) -> Callable[[int], None]:
    """Is told of new states, and raises when they pass the budget."""
    used = 0

    def spend(states: int) -> None:
        nonlocal used
        used += states * nodes_per_state
        budget.check(used)

    return spend


class PathMeter(CrossingMeter):
    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings) -> None:
        super().__init__(problem, metrics, settings, "direct")
        self._condition: Cone | None = None

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        """Only the loading is a trial. What loads is an adder, and gets the whole node limit."""
        start, whole = perf_counter(), Budget(self.settings.max_nodes, budget.deadline)
        with kernel_limits():
            graph = self.sum_graph(self.problem.miter.golden, candidate, budget, whole.max_nodes // 2)
        if self._condition is None:
            condition = self.problem.condition
            self._condition = condition_cone(condition, self.levels, whole) if condition else []
        built, metrics = perf_counter(), self.metrics
        bits = sum(chance.denominator.bit_length() for chance in self.chances) + 2 * self.width
        spend = spender(whole, tuning.NODES_PER_PATH_STATE + 2 * bits // tuning.BITS_PER_NODE)
        paths = Paths(graph, self._condition, self.chances, "mse" in metrics, spend)
        magnitudes, zeros = paths.magnitudes_and_zeros() if {"mae", "er"} & set(metrics) else (0, 0)
        worst, witness = paths.worst()
        sums = {"mae": magnitudes, "er": paths.whole.mass - zeros, "me": paths.whole.total, "mse": paths.whole.squares}
        values: dict[str, Exact] = {m: worst if m == "wce" else Fraction(sums[m], paths.total_mass) for m in metrics}
        loading = Spent(built - start, self.problem.miter.golden.gate_count + candidate.gate_count)
        subtracting = Spent(0, len(graph.nodes))
        cost = Cost(loading, subtracting, Spent(perf_counter() - built, 0))
        return Measurement(self.method, values, cost, witness if "wce" in metrics else None)
