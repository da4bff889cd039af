"""Tries every input that occurs, on Python integers: a page of lanes at a time."""

from collections.abc import Sequence
from functools import cached_property
from time import perf_counter

from bddeval.algorithms.comparison import Comparison
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import measure
from bddeval.engines.simulation.truth_tables import TruthTables
from bddeval.metrics import definition
from bddeval.solve.measurement import Cost, Measurement, Method
from bddeval.solve.mixture import Mixture
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter
from bddeval.solve.settings import Settings
from bddeval.weights.layout import Layout
from bddeval.weights.model import Weights

_COUNT_BITS = 64  # of a lane's count, at a time


class TableMeter(Meter):
    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings) -> None:
        super().__init__(problem, metrics, settings)
        self.method = Method("sim", "exhaustive", "python")
        self._weights = self.problem.weights or Weights(problem.miter.input_count)
        self._relative = [metric for metric in self.metrics if definition(metric).is_relative]
        self._absolute = [metric for metric in self.metrics if metric not in self._relative]

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._weights, 1, _COUNT_BITS, self._weights.total.bit_length())

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        sides = self.masked(self.problem.miter.golden), self.masked(candidate)
        mixture, cost, poll, done = Mixture(self.bins), Cost.nothing(), self.poll(budget), 0
        for part in self._layout.slices():
            page, held, shift = part
            for row, count in enumerate(held.counts):
                poll(min(done / self._weights.rows, 1))
                done += page.rows
                start = perf_counter()
                tables = TruthTables(self._layout.columns(part, row), page.rows, page.counts)
                f, g = (tables.outputs(side, budget.check_time) for side in sides)
                cost.loading.seconds += perf_counter() - start
                words = Comparison(tables, f, g, self.problem.is_offset, budget.check_time)
                found = Measurement(self.method, {}, cost)
                measure(words, self._absolute, self.bins, self.settings.algo, found)
                if found.witness is not None:
                    found.witness = self._layout.vector(part, found.witness, row)
                weight = tables.total * count << shift
                mixture.add(weight, found.proven())
                if found.distribution:
                    mixture.add_bins(weight, found.distribution)
                if self._relative:
                    self._add_ratios(tables, words, count << shift, mixture, cost)
        whole = mixture.measurement(self.method, self._weights.total)
        whole.cost = cost
        return whole

    def _add_ratios(self, tables: TruthTables, words: Comparison, weight: int, mixture: Mixture, cost: Cost) -> None:
        from bddeval.engines.simulation.ratios import ratios_on  # it imports NumPy, which is slow to start

        start = perf_counter()
        mixture.add(weight, ratios_on(tables, words, self._relative, mixture.bounds))
        cost.calculating.seconds += perf_counter() - start
