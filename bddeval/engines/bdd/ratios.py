"""The mean relative error wherever the golden and the error have small sum graphs, as those of adders do."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from time import perf_counter

from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.paths import SumGraph, crossed
from bddeval.backends.loading import load_outputs
from bddeval.backends.native import kernel_limits
from bddeval.backends.protocol import Budget, Function
from bddeval.circuit.frame import wires
from bddeval.circuit.graph import FALSE, Circuit
from bddeval.engines.bdd.paths import CrossingMeter, spender
from bddeval.engines.on_protocol import as_weighted
from bddeval.metrics import NONZERO_SHARE
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Cost, Measurement, Spent
from bddeval.solve.problem import Problem
from bddeval.solve.settings import Settings


def _error_signs(words: Comparison) -> dict[int, Function]:
    """The inputs where g - f has each sign. The highest bit that differs decides."""
    above = below = words.bdd.false
    for differs, g in zip(words.differing, words.g, strict=True):
        if differs != words.bdd.false:
            above, below = differs & g | ~differs & above, differs & ~g | ~differs & below
    return {1: above, -1: below}


def _golden_signs(words: Comparison) -> dict[int, Function]:
    *low, top = words.f
    has_low_bit = words.bdd.false
    for bit in low:
        has_low_bit |= bit
    return {1: top & has_low_bit, -1: ~top} if words.is_offset else {1: top | has_low_bit}


class RatioMeter(CrossingMeter):
    """It takes the inputs of each pair of signs apart, so that no sum has terms that cancel."""

    least_work = tuning.RATIO_LEAST_WORK

    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings) -> None:
        super().__init__(problem, metrics, settings, "exponentials")
        self._golden_graph: SumGraph | None = None

    def load_golden(self, budget: Budget) -> SumGraph:
        """That of its value. It gives up early on a golden that is not much like a sum."""
        if self._golden_graph is None:
            golden = self.problem.miter.golden
            zero = wires(golden.input_count, [FALSE] * self.width)
            with kernel_limits():
                word = self.sum_graph(golden, zero, budget, tuning.GOLDEN_SUM_STEPS * self.width).times(-1)
            self._golden_graph = word._replace(offset=word.offset - (self.problem.is_offset << self.width - 1))
        return self._golden_graph

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        start, golden = perf_counter(), self.problem.miter.golden
        golden_graph, steps = self.load_golden(budget), tuning.SUM_GRAPH_STEPS_PER_NODE * budget.max_nodes // 4
        with kernel_limits():
            error_graph = self.sum_graph(golden, candidate, budget, steps)
            bdd, f = self.load(golden, candidate, budget)
            words = Comparison(bdd, f, bdd.kernel.candidate(), self.problem.is_offset, budget.check_time)
            condition = self.problem.condition
            (holds,) = load_outputs(bdd, condition, self.levels, budget.check_time) if condition else [bdd.true]
            loading = Spent(perf_counter() - start, bdd.nodes())
            golden_signs = {sign: inputs & holds for sign, inputs in _golden_signs(words).items()}
            weighted = as_weighted(bdd, self.problem, self.levels, budget.check_time)
            nonzero = sum(map(weighted.probability, golden_signs.values()), Fraction(0))
            cones = {
                (of_error, of_golden): bdd.cone(errors & goldens)
                for (of_error, errors), (of_golden, goldens) in product(
                    _error_signs(words).items(), golden_signs.items()
                )
                if errors & goldens != bdd.false
            }
        spend = spender(budget, tuning.NODES_PER_PATH_STATE)
        sides = [(error_graph.times(of_error), golden_graph.times(of_golden)) for of_error, of_golden in cones]
        graphs = [crossed(*side, cone, spend) for side, cone in zip(sides, cones.values(), strict=True)]
        built, total = perf_counter(), Bounds(0, 0)
        for (error, value), layers in zip(sides, graphs, strict=True):
            from bddeval.algorithms.ratio_sums import ratio_sum  # it imports NumPy, which is slow to start

            offsets = error.offset, value.offset
            total = total.plus(Bounds.near(*ratio_sum(layers, offsets, self.width, self.chances, budget.check_time)))
        states = sum(len(layer.states) for layers in graphs for layer in layers)
        cost = Cost(loading, Spent(built - start - loading.seconds, states), Spent(perf_counter() - built, 0))
        return Measurement(self.method, {NONZERO_SHARE: nonzero}, cost, rounded={"mre": total})
