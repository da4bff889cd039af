"""Wide adders under a condition or chances of single bits. Masking each output would take their width squared."""

from fractions import Fraction
from time import monotonic, perf_counter

from bddeval.algorithms.paths import Paths, SumGraph
from bddeval.backends.loading import load_outputs
from bddeval.backends.protocol import Budget
from bddeval.backends.walking import Cone
from bddeval.circuit.graph import Circuit
from bddeval.engines.bdd.native import NativeEngine
from bddeval.engines.choice import TRIAL_NODES, TRIAL_NODES_A_GATE
from bddeval.errors import NodeLimitError, TimeLimitError
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.protocol import Cost, Measurement, Spent, Task
from bddeval.support.numbers import Number

_MEASURED = frozenset(["wce", "mae", "er", "me", "mse"])


def suits(task: Task) -> bool:
    settings = task.settings
    is_free = settings.engine in ("auto", "bdd") and settings.backend == "native" and settings.request.algo == "direct"
    is_measured = not settings.request.bins and _MEASURED.issuperset(settings.request.metrics)
    return is_free and is_measured and not (task.weights and task.weights.listed)


class ConditionedEngine(NativeEngine):
    """Its words are not masked, and its means are over the inputs that count."""

    def __init__(self, task: Task, condition: Circuit | None) -> None:
        super().__init__(task)
        self.condition = condition
        self._cone: Cone | None = None
        levels = self.method.levels
        self.chances = task.weights.chances_by_level(levels) if task.weights else [Fraction(1, 2)] * len(levels)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        """It is a trial, so it gives up early on what is no adder."""
        start, gates = perf_counter(), self.task.golden.gate_count + candidate.gate_count
        trial = Budget(min(budget.max_nodes, TRIAL_NODES + TRIAL_NODES_A_GATE * gates), budget.deadline)
        try:
            nodes = 0 if self.golden else self._load_golden(trial)
            nodes += self.kernel.load_candidate(candidate.code, trial.max_nodes, budget.deadline - monotonic())
            condition, loaded = self._condition(budget), perf_counter()
            listed = self.kernel.sum_graph(budget.max_nodes // 2)
        except (_kernel.NodeLimit, _kernel.OverBudget, MemoryError):
            listed = None
        except _kernel.TimeLimit:
            raise TimeLimitError from None
        finally:
            self.kernel.begin(budget.max_nodes, 0)  # gives the memory back
        if listed is None:
            raise NodeLimitError
        graph, built = SumGraph(*listed), perf_counter()
        found = self._measure_paths(graph, condition, budget)
        found.cost = Cost(
            Spent(loaded - start, nodes), Spent(built - loaded, len(graph.nodes)), Spent(perf_counter() - built, 0)
        )
        return found

    def _condition(self, budget: Budget) -> Cone:
        if self.condition and self._cone is None:
            (holds,) = load_outputs(self.bdd, self.condition, self.method.levels, budget.check_time)
            if holds == self.bdd.false:
                raise NodeLimitError  # the usual way refuses it
            self._cone = self.bdd.cone(holds)
        return self._cone or []

    def _measure_paths(self, graph: SumGraph, condition: Cone, budget: Budget) -> Measurement:
        metrics, used = self.request.metrics, 0
        bits = sum(chance.denominator.bit_length() for chance in self.chances) + 2 * self.width

        def spend(states: int) -> None:
            nonlocal used
            used += states * (tuning.NODES_PER_PATH_STATE + 2 * bits // tuning.BITS_PER_NODE)
            budget.check(used)

        paths = Paths(graph, condition, self.chances, "mse" in metrics, spend)
        mass = paths.whole.mass
        magnitudes, zeros = paths.magnitudes_and_zeros() if {"mae", "er"} & set(metrics) else (0, 0)
        worst, picked = paths.worst()
        sums = {"mae": magnitudes, "er": mass - zeros, "me": paths.whole.total, "mse": paths.whole.squares}
        values: dict[str, Number] = {m: worst if m == "wce" else Fraction(sums[m], mass) for m in metrics}
        return Measurement(values, picked if "wce" in metrics else None, Cost.nothing(), counted_share=paths.share)
