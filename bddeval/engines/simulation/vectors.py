"""The engine that tries every input, on the C++ simulator."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from time import perf_counter
from typing import Any

from bddeval.algorithms.distribution import Bin, make_bins
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.simulation.exhaustion import offer_to_exhaust
from bddeval.engines.simulation.probes import Miter, build_miter
from bddeval.kernel import _kernel
from bddeval.kernel.instructions import instruction_set
from bddeval.metrics import METRICS
from bddeval.solve.protocol import Cost, Declined, Engine, Measurement, Method, Offer, Spent, Task
from bddeval.solve.settings import Request
from bddeval.support.numbers import Number

MOST_INPUTS, WIDEST_VALUE = 40, 62
_MEASURED = frozenset("wce mae er me mse whd mhd wcre mre".split())  # those that the miter has words for


def has_words_for(task: Task) -> bool:
    request = task.settings.request
    in_machine_words = request.bins or any(METRICS[metric].is_relative for metric in request.metrics)
    return _MEASURED.issuperset(request.metrics) and not (in_machine_words and task.golden.output_count > WIDEST_VALUE)


class VectorEngine(Engine):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.method = Method("sim", "exhaustive", instruction_set(), range(task.golden.input_count))
        self.miters: dict[int | None, Miter] = {}

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        return offer_to_exhaust(task, MOST_INPUTS) if has_words_for(task) else Declined()

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        start = perf_counter()
        miter = self._miter(None)
        built = perf_counter()
        code = miter.frame.around(candidate).code
        spliced = perf_counter()
        found = self._run(code, miter, budget)
        gates = candidate.gate_count + self.task.golden.gate_count
        found.cost = Cost(
            Spent(spliced - built, gates), Spent(built - start, miter.gates), Spent(perf_counter() - spliced, 0)
        )
        return found

    def _run(self, code: bytes, miter: Miter, budget: Budget) -> Measurement:
        tallies = self._simulate(code, miter, self._poll(budget))
        found = self._read(miter, tallies, sum(tally.vectors for tally in tallies))
        if "wce" in miter.maxima:
            found.picked = self._worst_find(tallies).input
        return found

    def input_above(self, candidate: Circuit, wce: int, budget: Budget) -> int | None:
        """The first input found whose error is larger than `wce`."""
        miter = self._miter(wce)
        tallies = self._simulate(miter.frame.around(candidate).code, miter, self._poll(budget), stop_at_first=True)
        find = self._worst_find(tallies)
        return find.input if int(find.digits, 2) else None

    def _worst_find(self, tallies: list[_kernel.Tally]) -> _kernel.Find:
        return earliest_of_best([tally.maxima[0] for tally in tallies])

    def _miter(self, above: int | None) -> Miter:
        if above not in self.miters:
            if len(self.miters) > 8:
                self.miters.clear()
            self.miters[above] = build_miter(self.task, self.request if above is None else Request(()), above)
        return self.miters[above]

    def _poll(self, budget: Budget) -> Callable[[float], None]:
        progress = self.task.settings.progress

        def poll(done: float) -> None:
            budget.check_time()
            if progress:
                progress(done)

        return poll

    def _simulate(
        self, code: bytes, miter: Miter, poll: Callable[[float], None], stop_at_first: bool = False, listing: Any = None
    ) -> list[_kernel.Tally]:
        counted = [position for word in miter.counted.values() for position in word]
        words = miter.squared, miter.numerator, miter.denominator, miter.binned
        bins = (self.request.bins or 0) if miter.binned else 0
        maxima, listings = list(miter.maxima.values()), [listing] if listing else []
        how = self.method.backend, self.task.settings.threads, poll
        return _kernel.simulate(code, maxima, counted, *words, bins, stop_at_first, listings, *how)

    def _read(self, miter: Miter, tallies: list[_kernel.Tally], vectors: int) -> Measurement:
        """`vectors` is the sum of the counts of all inputs. It has no witness and no cost yet."""
        values: dict[str, Number] = {}
        with_golden = vectors
        for index, metric in enumerate(miter.maxima):
            values[metric] = max(int(tally.maxima[index].digits, 2) for tally in tallies)
        counts = map(sum, zip(*(tally.counts for tally in tallies), strict=True))
        for metric, word in miter.counted.items():
            ones: list[int] = [next(counts) for _ in word]
            if metric == "me":
                ones[-1] = -ones[-1]
            if metric == "mre":
                ratios = sum(tally.ratio_sum for tally in tallies)
                with_golden = ones[0]
                values[metric] = float(Fraction(ratios, max(with_golden, 1) << _kernel.RATIO_SUM_SCALE))
            else:
                values[metric] = Fraction(sum(ones) if metric == "mhd" else _weighted(ones), vectors)
        squares = sum(_weighted(tally.square_counts) for tally in tallies)
        values["mse"] = Fraction(squares, vectors)
        values["wcre"] = max(Fraction(*tally.largest_ratio) for tally in tallies)
        bins = self._bins(tallies, vectors) if self.request.bins else None
        metrics = {metric: values[metric] for metric in self.request.metrics}
        return Measurement(metrics, None, Cost.nothing(), bins, relative_share=Fraction(with_golden, vectors))

    def _bins(self, tallies: list[_kernel.Tally], vectors: int) -> list[Bin]:
        shift = max(tally.bin_shift for tally in tallies)
        while True:
            counts: Counter[int] = Counter()
            for tally in tallies:
                for prefix, count in tally.bins.items():
                    counts[(prefix << tally.bin_shift) - (1 << self.task.golden.output_count) >> shift] += count
            if len(counts) <= (self.request.bins or 0):
                return make_bins({prefix: Fraction(count, vectors) for prefix, count in counts.items()}, shift)
            shift += 1


def _weighted(counts: list[int]) -> int:
    return sum(count << bit for bit, count in enumerate(counts))


def earliest_of_best(finds: list[_kernel.Find]) -> _kernel.Find:
    """So that the witness does not depend on the threads."""
    return max(finds, key=lambda find: (int(find.digits, 2), -find.step))
