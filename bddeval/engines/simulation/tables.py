"""The engine that tries every input, on Python integers: for small circuits where the C++ simulator cannot serve."""

from dataclasses import replace
from fractions import Fraction
from math import fsum
from time import perf_counter

from bddeval.algorithms.relative import magnitudes
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import load_both, measure
from bddeval.engines.protocol import Declined, Engine, Measurement, Method, Offer, Spent, Task
from bddeval.engines.simulation.exhaustion import offer_to_exhaust
from bddeval.engines.simulation.truth_tables import MOST_INPUTS, TruthTables
from bddeval.errors import LimitError

_RELATIVE = ("wcre", "mre")


class TableEngine(Engine):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.method = Method("sim", "exhaustive", "python", range(task.golden.input_count))

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        return offer_to_exhaust(task, MOST_INPUTS)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        start, metrics = perf_counter(), self.request.metrics
        tables = TruthTables(self.task.golden.input_count)
        words = load_both(tables, self.task, self.method.levels, candidate, budget.check_time)
        absolute = self.request._replace(metrics=tuple(metric for metric in metrics if metric not in _RELATIVE))
        found = measure(words, absolute, Spent(perf_counter() - start, 0))
        if absolute.metrics == metrics:
            return found
        start, ratios, worst = perf_counter(), [], (0, 1)
        for error, golden in zip(*map(tables.values, magnitudes(words)), strict=True):
            if golden:
                ratios.append((error, golden))
                worst = (error, golden) if error * worst[1] > worst[0] * golden else worst
                budget.check_time()
        values = found.metrics | {"wcre": Fraction(*worst)}
        if "mre" in metrics:
            if self.task.golden.output_count > 900:
                raise LimitError("mre is summed in floating point, which cannot hold ratios of outputs this wide.")
            values["mre"] = fsum(error / golden for error, golden in ratios) / max(len(ratios), 1)
        found.cost.calculating.seconds += perf_counter() - start
        return replace(found, metrics={metric: values[metric] for metric in metrics})
