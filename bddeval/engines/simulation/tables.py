"""The engine that tries every input, on Python integers: for small circuits where the C++ simulator cannot serve."""

from fractions import Fraction
from math import fsum
from time import perf_counter

from bddeval.algorithms.relative import magnitudes
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import load_both, measure
from bddeval.engines.protocol import Measurement, Request
from bddeval.engines.simulation.truth_tables import TruthTables
from bddeval.errors import LimitError
from bddeval.question.pairing import Pairing

_RELATIVE = ("wcre", "mre")


class TableEngine:
    name = "python"

    def __init__(self, pairing: Pairing, request: Request) -> None:
        self.pairing, self.request = pairing, request

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        start, inputs, metrics = perf_counter(), self.pairing.golden.input_count, self.request.metrics
        tables = TruthTables(inputs)
        words = load_both(tables, self.pairing, range(inputs), candidate, budget.check_time)
        absolute = self.request._replace(metrics=tuple(metric for metric in metrics if metric not in _RELATIVE))
        found = measure(words, absolute, perf_counter() - start, 0)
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
            if self.pairing.width > 900:
                raise LimitError("mre is summed in floating point, which cannot hold ratios of outputs this wide.")
            values["mre"] = fsum(error / golden for error, golden in ratios) / max(len(ratios), 1)
        costs = (*found.costs[:4], found.costs[4] + perf_counter() - start, 0)
        return found._replace(metrics={metric: values[metric] for metric in metrics}, costs=costs)
