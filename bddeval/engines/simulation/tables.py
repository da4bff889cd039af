"""The engine that tries every input, on Python integers: for small circuits where the C++ simulator cannot serve."""

from dataclasses import replace
from fractions import Fraction
from math import fsum
from time import perf_counter

from bddeval.algorithms.relative import magnitudes
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import load_both, measure
from bddeval.engines.simulation.exhaustion import offer_to_exhaust
from bddeval.engines.simulation.truth_tables import MOST_INPUTS, TruthTables
from bddeval.errors import LimitError
from bddeval.solve.protocol import Declined, Engine, Measurement, Method, Offer, Spent, Task

_RELATIVE = ("wcre", "mre")


class TableEngine(Engine):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.method = Method("sim", "exhaustive", "python", range(task.golden.input_count))

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        return offer_to_exhaust(task, MOST_INPUTS)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        return self._measure_on(TruthTables.of_every_input(self.task.golden.input_count), candidate, budget)

    def _measure_on(self, tables: TruthTables, candidate: Circuit, budget: Budget) -> Measurement:
        start, metrics = perf_counter(), self.request.metrics
        words = load_both(tables, self.task, self.method.levels, candidate, budget.check_time)
        absolute = self.request._replace(metrics=tuple(metric for metric in metrics if metric not in _RELATIVE))
        found = measure(words, absolute, Spent(perf_counter() - start, 0))
        if absolute.metrics == metrics:
            return found
        start, ratios, worst = perf_counter(), [], (0, 1)
        for error, golden, count in zip(*map(tables.values, magnitudes(words)), tables.counts(), strict=True):
            if golden:
                ratios.append((error, golden, count))
                worst = (error, golden) if error * worst[1] > worst[0] * golden else worst
                budget.check_time()
        values = found.metrics | {"wcre": Fraction(*worst)}
        with_golden = sum(count for _, _, count in ratios)
        if "mre" in metrics:
            if self.task.golden.output_count > 900:
                raise LimitError("mre needs floats, which cannot hold outputs this wide. Ask for wcre, which is exact.")
            values["mre"] = fsum(error * count / golden for error, golden, count in ratios) / max(with_golden, 1)
        found.cost.calculating.seconds += perf_counter() - start
        share = Fraction(with_golden, tables.total)
        return replace(found, metrics={metric: values[metric] for metric in metrics}, relative_share=share)
