"""Tries every input that occurs, on the C++ simulator."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from bddeval.algorithms.distribution import make_bins
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.simulation.probes import RATIO_SUM_ERROR, Probes, build_probes
from bddeval.engines.simulation.product import Product, product_of
from bddeval.kernel import _kernel
from bddeval.kernel.instructions import instruction_set
from bddeval.metrics import definition
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Cost, Measurement, Method, Spent
from bddeval.solve.mixture import Mixture
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter
from bddeval.solve.settings import Settings

if TYPE_CHECKING:
    from bddeval.weights.layout import Layout, Slice

_PROBES_KEPT = 8


class _Listing(NamedTuple):
    """As simulator.hpp has it."""

    lane_inputs: Sequence[int]
    count_bits: int
    blocks: int
    planes: bytes
    held_inputs: Sequence[int]
    held_rows: bytes
    held_counts: Sequence[int]


class VectorMeter(Meter):
    def __init__(
        self, problem: Problem, metrics: Sequence[str], settings: Settings, most_error: int | None = None
    ) -> None:
        """`most_error` is a proven bound on the WCE of the one candidate that it is to measure."""
        super().__init__(problem, metrics, settings)
        self._most_error = most_error
        self._ratios = [definition(name) for name in self.metrics if definition(name).is_relative]
        self.method = Method("sim", "exhaustive", instruction_set())
        self._probes_above: dict[int, Probes] = {}

    @cached_property
    def _product(self) -> Product | None:
        return product_of(self.problem, bool(self._ratios))

    @cached_property
    def _probes(self) -> Probes:
        return build_probes(self.problem, self.metrics, self._product, bool(self.bins), most_error=self._most_error)

    @cached_property
    def _layout(self) -> "Layout":
        from bddeval.weights.layout import Layout

        assert self.problem.weights
        return Layout(self.problem.weights, _kernel.LANES, _kernel.LANE_COUNT_BITS, _kernel.HELD_COUNT_BITS)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        start = perf_counter()
        probes = self._probes
        built = perf_counter()
        code = probes.frame.around(self.masked(candidate)).code
        spliced = perf_counter()
        mixture = Mixture(self.bins)
        total = self._run_listed(code, mixture, budget) if self.problem.weights else self._run(code, mixture, budget)
        found = mixture.measurement(self.method, total)
        loading = Spent(spliced - built, candidate.gate_count + self.problem.miter.golden.gate_count)
        found.cost = Cost(loading, Spent(built - start, probes.gates), Spent(perf_counter() - spliced, 0))
        return found

    def _run(self, code: bytes, mixture: Mixture, budget: Budget) -> int:
        """Returns the weight of all the inputs."""
        tallies = self._simulate(code, self._probes, self.poll(budget))
        self._add(mixture, tallies, 1, lambda find: find.input)
        return sum(tally.vectors for tally in tallies)

    def _run_listed(self, code: bytes, mixture: Mixture, budget: Budget) -> int:
        layout, report, done = self._layout, self.poll(budget), 0.0
        for part in layout.slices():
            listing, share = self._listing(part), part.page.rows * part.held.rows / layout.weights.rows

            def poll(within: float, before: float = done, share: float = share) -> None:
                report(min(before + within * share, 1))

            def vector(find: _kernel.Find, part: "Slice" = part, blocks: int = listing.blocks) -> int:
                row, block = divmod(find.step, blocks)
                return layout.vector(part, block * _kernel.LANES + find.input, row)

            poll(0)
            self._add(mixture, self._simulate(code, self._probes, poll, [listing]), 1 << part.shift, vector)
            done += share
        return layout.weights.total

    def _listing(self, part: "Slice") -> _Listing:
        page, held, _ = part
        planes = b"".join([plane.to_bytes(page.rows // 8, "little") for plane in (*page.planes, *page.counts)])
        rows = b"".join([value.to_bytes((len(held.positions) + 7) // 8, "little") for value in held.values])
        lane_inputs, blocks = self._layout.lanes.positions, page.rows // _kernel.LANES
        return _Listing(lane_inputs, len(page.counts), blocks, planes, held.positions, rows, held.counts)

    def input_above(self, candidate: Circuit, wce: int, budget: Budget) -> int | None:
        """It stops at the first that it finds."""
        if self.problem.weights:
            return super().input_above(candidate, wce, budget)
        if wce not in self._probes_above:
            if len(self._probes_above) > _PROBES_KEPT:
                self._probes_above.clear()
            self._probes_above[wce] = build_probes(self.problem, (), self._product, above=wce)
        probes = self._probes_above[wce]
        code = probes.frame.around(self.masked(candidate)).code
        tallies = self._simulate(code, probes, self.poll(budget), stop_at_first=True)
        find = earliest_of_best([tally.maxima[0] for tally in tallies])
        return find.input if int(find.digits, 2) else None

    def _simulate(
        self,
        code: bytes,
        probes: Probes,
        poll: Callable[[float], None],
        listings: Sequence[_Listing] = (),
        stop_at_first: bool = False,
    ) -> list[_kernel.Tally]:
        counted = [position for word in probes.counted.values() for position in word]
        words = probes.squared, probes.numerator, probes.denominator, probes.binned
        bins = (self.bins or 0) if probes.binned else 0
        ratios = any(metric.is_rounded for metric in self._ratios), any(metric.is_worst for metric in self._ratios)
        asked = list(probes.maxima.values()), counted, *words, bins, stop_at_first, *ratios
        products = [self._product] if self._product else []
        how = tuning.PLANNING_COST, self.method.backend, self.settings.threads, poll
        return _kernel.simulate(code, *asked, listings, products, *how)

    def _add(
        self, mixture: Mixture, tallies: list[_kernel.Tally], weight: int, vector: Callable[[_kernel.Find], int]
    ) -> None:
        """Adds up what the threads saw."""
        found = {}
        for index, name in enumerate(self._probes.maxima):
            find = earliest_of_best([tally.maxima[index] for tally in tallies])
            found[name] = Bounds.exactly(int(find.digits, 2), vector(find) if name == "wce" else None)
        counts = map(sum, zip(*(tally.counts for tally in tallies), strict=True))
        for name, word in self._probes.counted.items():
            ones: list[int] = [next(counts) for _ in word]
            ones[-1] *= -1 if definition(name).is_signed else 1
            found[name] = Bounds.exactly(_weighted(ones))
        for name in self.metrics:
            metric = definition(name)
            if metric.is_rounded:
                ratios = Fraction(sum(tally.ratio_sum for tally in tallies), 1 << _kernel.RATIO_SUM_SCALE)
                found[name] = Bounds.near(ratios, RATIO_SUM_ERROR)
            elif metric.is_relative:
                found[name] = Bounds.exactly(max(Fraction(*tally.largest_ratio) for tally in tallies))
            elif metric.is_squared:
                found[name] = Bounds.exactly(sum(_weighted(tally.square_counts) for tally in tallies))
        mixture.add(weight, found)
        for tally in tallies if self.bins else ():
            shift, bins = tally.bin_shift, tally.bins
            signed = {(prefix << shift) - (1 << self.width) >> shift: Fraction(count) for prefix, count in bins.items()}
            if signed:
                mixture.add_bins(weight, make_bins(signed, shift))


def _weighted(counts: list[int]) -> int:
    return sum(count << bit for bit, count in enumerate(counts))


def earliest_of_best(finds: list[_kernel.Find]) -> _kernel.Find:
    """So that the witness does not depend on the threads."""
    return max(finds, key=lambda find: (int(find.digits, 2), -find.step))
