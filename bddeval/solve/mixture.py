"""The metrics of all the inputs, from those of their parts."""

from fractions import Fraction

from bddeval.algorithms.distribution import Bin, make_bins, shift_of, widened
from bddeval.metrics import METRICS
from bddeval.solve.protocol import Cost, Measurement
from bddeval.solve.settings import Request
from bddeval.support.numbers import Number


class Mixture:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.total = 0
        self.cost = Cost.nothing()
        self._with_golden = Fraction(0)
        self._sums = {metric: Fraction(0) for metric in request.metrics if not METRICS[metric].is_worst}
        self._worst: dict[str, Number] = {}
        self._witness: int | None = None
        self._bins: dict[int, Fraction] = {}
        self._shift = 0

    def add(self, count: int, part: Measurement, witness: int | None) -> None:
        """`count` is the sum of the counts of the part's inputs. Bit i of `witness` is input i."""
        self.total += count
        self.cost.add(part.cost)
        self._with_golden += count * part.relative_share
        for metric, value in part.metrics.items():
            if metric in self._sums:
                self._sums[metric] += Fraction(value) * (count * part.relative_share if metric == "mre" else count)
            elif value > self._worst.get(metric, -1):
                self._worst[metric] = value
                self._witness = witness if metric == "wce" else self._witness
        if part.distribution:
            self._add_bins(count, part.distribution)

    def _add_bins(self, count: int, bins: list[Bin]) -> None:
        self._widen(max(shift_of(bins) - self._shift, 0))
        for low, _, share in bins:
            self._bins[low >> self._shift] = self._bins.get(low >> self._shift, 0) + count * share
        while len(self._bins) > (self.request.bins or 0):
            self._widen(1)

    def _widen(self, steps: int) -> None:
        if steps:
            self._bins = widened(self._bins, steps)
            self._shift += steps

    def measurement(self) -> Measurement:
        values: dict[str, Number] = {**self._worst, **{name: total / self.total for name, total in self._sums.items()}}
        if "mre" in values:
            values["mre"] = float(self._sums["mre"] / (self._with_golden or 1))
        bins = make_bins({prefix: count / self.total for prefix, count in self._bins.items()}, self._shift)
        metrics = {metric: values[metric] for metric in self.request.metrics}
        return Measurement(metrics, self._witness, self.cost, bins or None)
