"""All that is known so far about one candidate: exact values, proven bounds, and the worst inputs seen."""

from collections.abc import Mapping
from fractions import Fraction
from random import Random
from time import perf_counter

from bddeval.algorithms.distribution import Bin
from bddeval.circuit.graph import Circuit, number
from bddeval.circuit.lanes import largest_differences, most_wrong_bits
from bddeval.circuit.signatures import ALL_LANES, mixed_columns, vector_in
from bddeval.metrics import METRICS
from bddeval.solve.protocol import Cost, Interval, Measurement, Method, Task
from bddeval.solve.random_inputs import random_inputs
from bddeval.solve.settings import DISTRIBUTION
from bddeval.support.numbers import Number


class Findings:
    """An input is an integer whose bit i is the task's input i."""

    def __init__(self, task: Task, candidate: Circuit) -> None:
        self.task = task
        self.candidate = candidate
        request, width = task.settings.request, task.golden.output_count
        self.wanted = [*request.metrics, *[DISTRIBUTION] * bool(request.bins)]
        self.values: dict[str, Number] = {}
        self.methods: dict[str, Method] = {}
        self.distribution: list[Bin] | None = None
        self.low: dict[str, Number] = {"wce": 0, "whd": 0, "wcre": Fraction(0)}
        self.high: dict[str, Number] = {"wce": (1 << width) - 1, "whd": width, "wcre": Fraction((1 << width) - 1)}
        self.worst_inputs = dict.fromkeys(self.low, 0)
        self.bounding_method: Method | None = None  # of the last to lower a bound
        self.cost = Cost.nothing()
        self._start = perf_counter()

    def unsettled(self) -> list[str]:
        return [metric for metric in self.wanted if metric not in self.methods]

    def is_decided(self, metric: str) -> bool:
        """Whether its bounds already tell if it breaks its ceiling."""
        if metric not in self.task.ceilings:
            return False
        low, high = self.bounds(metric)[:2]
        return max(low, -high) > self.task.ceilings[metric] or max(high, -low) <= self.task.ceilings[metric]

    def settle(self, metric: str, value: Number, method: Method) -> None:
        if metric in self.methods:
            return
        low, high = self.bounds(metric)[:2]
        if not isinstance(value, float) and not low <= value <= high:
            raise RuntimeError(f"{method.engine} gave a {metric} outside the bounds that were proven")
        self.values[metric] = value
        self.methods[metric] = method
        if metric in self.low:
            self.low[metric] = self.high[metric] = value
        if not value and metric != "me" and not METRICS[metric].is_relative:
            self._settle_as_equal(method)

    def _settle_as_equal(self, method: Method) -> None:
        for name, metric in METRICS.items():
            if metric.normalises:
                continue
            is_whole = metric.is_worst and not metric.is_relative
            self.settle(name, 0 if is_whole else 0.0 if name == "mre" else Fraction(0), method)
        if DISTRIBUTION in self.unsettled():
            self.distribution = [Bin(0, 0, Fraction(1))]
            self.methods[DISTRIBUTION] = method

    def adopt(self, found: Measurement, method: Method, witness: int | None) -> None:
        """Takes an engine's answer."""
        if witness is not None:
            self.see(witness, method)
            if self.low["wce"] != found.metrics["wce"]:
                raise RuntimeError(f"{method.engine} gave a witness that does not reach the WCE")
        for metric, value in found.metrics.items():
            self.settle(metric, value, method)
        if found.distribution is not None:
            self.distribution = found.distribution
            self.methods[DISTRIBUTION] = method
        self.cost.add(found.cost)

    def cap(self, metric: str, high: Number, method: Method) -> None:
        """Takes a proof that a worst case is no larger."""
        if high < self.high[metric]:
            self.high[metric] = high
            self.bounding_method = method
        if metric == "wce":  # a golden value that counts is at least 1
            self.cap("wcre", Fraction(high), method)
        self._settle_if_met(metric, method)

    def see(self, vector: int, method: Method) -> dict[str, Number]:
        """Runs both circuits on an input, so no engine's word is taken for what its error is."""
        bits = [vector >> position & 1 for position in range(self.candidate.input_count)]
        f, g = (number(circuit.run(bits, 0, 1)) for circuit in (self.task.golden, self.candidate))
        golden = f - (self.task.is_offset << self.candidate.output_count - 1)
        seen: dict[str, Number] = {
            "wce": abs(g - f),
            "whd": (f ^ g).bit_count(),
            "wcre": Fraction(golden and abs(g - f), abs(golden) or 1),
        }
        for metric, value in seen.items():
            if value >= self.low[metric]:
                self.low[metric] = value
                self.worst_inputs[metric] = vector
        for metric in seen:
            self._settle_if_met(metric, method)
        return seen

    def _settle_if_met(self, metric: str, method: Method) -> None:
        if self.low[metric] >= self.high[metric]:
            self.settle(metric, self.low[metric], method)

    def explore(self, method: Method) -> None:
        """Tries two thousand inputs, for the first bounds."""
        columns, ones = mixed_columns(self.candidate.input_count), ALL_LANES
        if self.task.weights:
            columns = random_inputs(self.task, Random(0), ones.bit_length())
        f, g = (circuit.run(columns, 0, ones) for circuit in (self.task.golden, self.candidate))
        self.see(vector_in(columns, largest_differences(f, g, ones)), method)
        if "whd" in self.wanted:
            self.see(vector_in(columns, most_wrong_bits(f, g, ones)), method)

    def bounds(self, metric: str) -> Interval:
        """A mean lies below its worst case. It is above 0 if any input errs, but by too little to be worth stating."""
        if metric in self.low:
            return Interval(self.low[metric], self.high[metric])
        wce = self.high["wce"]
        high = {"mae": wce, "me": wce, "mse": wce * wce, "er": 1, "mhd": self.high["whd"], "mre": self.high["wcre"]}
        return Interval(-wce if metric == "me" else 0, high[metric])

    def measurement(
        self, method: Method, estimates: Mapping[str, Interval] | None = None
    ) -> tuple[Method, Measurement]:
        """`method` stands for the metrics that are not exact. Time that led to nothing counts as loading."""
        metrics = self.task.settings.request.metrics
        intervals = dict(estimates or {m: self.bounds(m) for m in metrics if m not in self.values})
        methods = {name: method if name in intervals else self.methods.get(name, method) for name in self.wanted}
        cost = self.cost
        cost.loading.seconds = perf_counter() - self._start - cost.subtracting.seconds - cost.calculating.seconds
        cost.loading.nodes = cost.loading.nodes or self.task.golden.gate_count + self.candidate.gate_count
        found = Measurement(
            {metric: self.values[metric] for metric in metrics if metric not in intervals},
            self.worst_inputs["wce"] if "wce" in metrics else None,
            cost,
            self.distribution,
            intervals=intervals,
            methods=methods,
        )
        return methods[self.wanted[0]]._replace(levels=range(self.candidate.input_count)), found
