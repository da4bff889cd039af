"""One circuit as it is annealed, and what proofs have taught it about the sample that it is tried on."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from bddeval.kernel import _kernel
from bddeval.search.cells import CellSet, Network
from bddeval.search.costs import excess_over
from bddeval.search.gauges import Gauge
from bddeval.search.judge import Verdict
from bddeval.search.sample import Sample
from bddeval.support.numbers import as_float

_OVERSHOOT = 1.15  # how far past its limit an error may stray, to come back with a cheaper circuit
_MARGIN = 0.002  # of a limit, for what the next proof may find. It triples with each miss.
_MOST_MISSES = 5
_LEAST_LEVEL, _MOST_LEVEL = 0.1, 2  # to which a limit is corrected
_HOT_AREA = 1.1  # over that of the same circuit when it is cold
_SHRINKING_SHARE = 0.85  # of a round, over which a limit on area comes down from the start's
_LONGEST_STRAY = 2  # the rise in the logarithm of the error's price, by which a chain must be back within its limits


class Snapshot(NamedTuple):
    """A circuit, with its figures as the annealer sees them."""

    network: Network
    objective: float
    area: float
    delay: float
    levels: Sequence[float]  # by gauge

    @classmethod
    def of(cls, found: Any) -> "Snapshot":
        instances, outputs, *figures = found
        return cls(Network(instances, outputs), *figures)


class Aim(NamedTuple):
    """This and `Leg` are the kernel's, whose annealer.hpp explains each field."""

    delay_exponent: float
    is_error: bool
    most_area: float
    most_delay: float
    activity: bytes


class Leg(NamedTuple):
    seconds: float
    first_temperature: float
    last_temperature: float
    inexact_share: float = 0
    inexact_fee: float = 0
    price_change: float = 0
    moves: int = 0
    seed: int = 0


class Chain:
    def __init__(self, cells: CellSet, network: Network, sample: Sample, aim: Aim, has_rival: bool = False) -> None:
        """With `has_rival`, a circuit is known that meets the limits on costs, with the goal's level at 1."""
        self._goal_wall = _OVERSHOOT if has_rival else inf
        self._cells, self.sample, self._aim = cells, sample, aim
        self.network = network
        self.last_within = network  # the limits on errors, by the sample
        self._last_proven = network  # its start is taken on trust
        self._unproven: list[Snapshot] = []  # the best of each leg since the last proof
        self._proven: list[Snapshot] = []
        self._end: Snapshot | None = None
        self._first_area = _HOT_AREA * cells.area(network)
        self._prices = 0.0, aim.delay_exponent
        self._most_levels = [1.0] * len(sample.gauges)  # on the sample, for the real ones to be 1
        self._misses = 0
        self._strayed = 0.0

    def _is_goal(self, gauge: Gauge) -> bool:
        return self._aim.is_error and gauge.is_priced

    def advance(self, leg: Leg, cooled: float = 1) -> int:
        """Returns the moves made. Chains may do this side by side, since it releases the GIL.

        `cooled` is the share of the round that is over after the leg.
        """
        aim = self._aim
        if aim.is_error and aim.most_area < self._first_area:  # logic that is given up in a hurry never comes back
            spare = (self._first_area - aim.most_area) * max(0, 1 - cooled / _SHRINKING_SHARE)
            aim = aim._replace(most_area=aim.most_area + spare)
        limits = [self._limit(gauge, level) for gauge, level in zip(self.sample.gauges, self._most_levels, strict=True)]
        end, best, self._prices, moves = _kernel.anneal(
            self._cells.catalogue, self.sample.native, self.network, aim, limits, self._prices, leg
        )
        self._end = Snapshot.of(end)
        self.network = self._end.network
        self._strayed = 0 if best else self._strayed + leg.price_change
        if best:
            self._unproven.append(Snapshot.of(best))
            self.last_within = self._unproven[-1].network
        elif self._strayed > _LONGEST_STRAY:
            self.network, self._strayed = self.last_within, 0
        return moves

    def _limit(self, gauge: Gauge, level: float) -> tuple[float, float]:
        """The most that a result's level may be, and the most that any move may raise it to."""
        if self._is_goal(gauge):
            return inf, self._goal_wall
        return inf if gauge.is_guard else level, level * _OVERSHOOT if gauge.is_priced else level

    def take_latest(self, may_be_start: bool) -> Snapshot:
        """The circuit to prove next. While a chain is hot, its best may still be the one that it began with."""
        assert self._end
        latest = self._unproven[-1] if self._unproven and may_be_start else self._end
        self._unproven.clear()
        return latest

    def learn(self, seen: Snapshot, verdict: Verdict | None) -> bool:
        """Corrects its limits by what the sample has missed. Returns False if that was so much that it went back."""
        is_within = bool(verdict and verdict.is_within)
        self._misses = 0 if is_within else self._misses + 1
        if is_within:
            self._proven.append(seen)
        values = verdict.values if verdict else {}
        is_sound = bool(values) and self._misses <= _MOST_MISSES
        for index, gauge in enumerate(self.sample.gauges):
            if gauge.key in values:
                is_sound &= self._correct(index, as_float(values[gauge.key]) / gauge.bound, seen.levels)
        if not is_sound:
            self.go_back()
        elif is_within:
            self._last_proven = seen.network
        return is_sound

    def _correct(self, index: int, real: float, levels: Sequence[float]) -> bool:
        """Returns whether the gauge's real level is near what the sample showed, or near its limit."""
        gauge = self.sample.gauges[index]
        words = zip(self.sample.gauges, levels, strict=True)
        sampled = max(level for other, level in words if (other.key, other.bound) == (gauge.key, gauge.bound))
        has_counterexamples = gauge.key == "wce"
        if not (gauge.metric.is_worst and (real <= 1 or has_counterexamples)):
            matching = sampled / real if min(sampled, real) > _LEAST_LEVEL else 1 - max(real - sampled, 0)
            margin = _MARGIN * 3 ** min(self._misses, _MOST_MISSES - 1)
            self._most_levels[index] = max(_LEAST_LEVEL, min(matching, _MOST_LEVEL) - margin)
        return real <= _OVERSHOOT * max(sampled, 0 if self._is_goal(gauge) else 1)

    def go_back(self) -> None:
        self.network = self.last_within = self._last_proven
        self._unproven.clear()

    def best(self, count: int) -> list[Snapshot]:
        """Its best circuits, and its best proven one."""
        found = sorted([*self._proven, *self._unproven], key=self._rank)[:count]
        return found + sorted(self._proven, key=self._rank)[:1]

    def _rank(self, snapshot: Snapshot) -> tuple[float, float]:
        excess = excess_over(snapshot.area, self._aim.most_area) + excess_over(snapshot.delay, self._aim.most_delay)
        return excess, snapshot.objective
