"""The metrics of all the inputs, from those of their parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from bddeval.algorithms.distribution import Bin, make_bins, shift_of, widened
from bddeval.metrics import definition
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Cost, Measurement, Method
from bddeval.support.numbers import Exact


@dataclass(eq=False, repr=False)
class Mixture:
    """A mean is the weighted sum over the parts, and a worst case their maximum, with the earliest witness."""

    most_bins: int | None
    bounds: dict[str, Bounds] = field(default_factory=dict)
    _bins: dict[int, Fraction] = field(default_factory=dict)  # by the error, shifted right
    _shift: int = 0

    def add(self, weight: Exact, part: Mapping[str, Bounds]) -> None:
        for metric, added in part.items():
            self.bounds[metric] = mixed(metric, self.bounds.get(metric), weight, added)

    def add_bins(self, weight: Exact, bins: Sequence[Bin]) -> None:
        self._widen(max(shift_of(bins) - self._shift, 0))
        for low, _, share in bins:
            self._bins[low >> self._shift] = self._bins.get(low >> self._shift, 0) + weight * share
        while len(self._bins) > (self.most_bins or 0):
            self._widen(1)

    def _widen(self, steps: int) -> None:
        if steps:
            self._bins = widened(self._bins, steps)
            self._shift += steps

    def distribution(self, total: Exact = 1) -> list[Bin]:
        return make_bins({prefix: Fraction(mass, total) for prefix, mass in self._bins.items()}, self._shift)

    def measurement(self, method: Method, total: int) -> Measurement:
        """`total` is the weight of all the inputs."""
        exact: dict[str, Exact] = {}
        rounded = {}
        for metric, bounds in self.bounds.items():
            if definition(metric).is_worst:
                exact[metric] = bounds.low
            elif bounds.is_exact:
                exact[metric] = Fraction(bounds.low, total)
            else:
                rounded[metric] = bounds.times(Fraction(1, total))
        witness = self.bounds["wce"].witness if "wce" in self.bounds else None
        return Measurement(method, exact, Cost.nothing(), witness, self.distribution(total) or None, rounded)


def mixed(metric: str, before: Bounds | None, weight: Exact, added: Bounds) -> Bounds:
    """The bounds so far, with one more part."""
    if not definition(metric).is_worst:
        return before.plus(added.times(weight)) if before else added.times(weight)
    if before is None:
        return added
    return (added if added.low > before.low else before)._replace(high=max(before.high, added.high))
