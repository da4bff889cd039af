"""The work on one metric, in rounds of a falling tolerance. A case gets a model only when its range is too wide."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from math import floor, log, sqrt
from typing import NamedTuple

from bddeval.engines.cases.modelling import Modeller
from bddeval.engines.cases.split import kernel_call
from bddeval.kernel import _kernel
from bddeval.metrics import MRE_TOLERANCE, NONZERO_SHARE, definition
from bddeval.solve import tuning
from bddeval.solve.measurement import Method
from bddeval.solve.state import State
from bddeval.support.numbers import Exact

_SUMMANDS = {
    "me": _kernel.Summand.ERROR,
    "mae": _kernel.Summand.MAGNITUDE,
    "mse": _kernel.Summand.SQUARE,
    "er": _kernel.Summand.IS_WRONG,
    "mre": _kernel.Summand.RATIO,
    NONZERO_SHARE: _kernel.Summand.GOLDEN_IS_NONZERO,
}
_FIRST_BATCH = 16
_SPARE_PRECISION = 1.3  # so that a round which aims at the digits seldom just misses them
_LEAST_POWER = 0.2
_MOST_ROUNDS_FORESEEN = 10
_PESSIMISM = 4  # of such a forecast, since one light case after another becomes exact
_FIRST_PEAK_TOLERANCE = 2.0**-4
_FINEST_PEAK_TOLERANCE = 2.0**-40


class Rounds(ABC):
    work_to_value: float = 0  # that lies between the bounds and a value, as far as can be told
    foreseen_work: float = 0  # for the whole try at an exact value, from its first cases

    def __init__(self, metric: str, modeller: Modeller, state: State, method: Method) -> None:
        self.metric = metric
        self.modeller = modeller
        self.split = modeller.split
        self.survey = modeller.split.survey
        self.state = state
        self.method = method
        self.work = 0
        self.is_final = False  # no further round would help
        self.is_spent = False  # one case alone needs more than the effort allows
        self.needs_value = not (state.goal.settings.digits or state.goal.thresholds)
        # Along a seam, a mean of ratios gets its digits far sooner than its last cell. A table has no long seams.
        self._tries_exact = not definition(metric).is_rounded or (self.needs_value and self.split.has_few_classes)
        self._generosity = tuning.GENEROSITY_FOR_VALUE if self.needs_value else 1
        self._budget: float = tuning.CHEAP_CASE_WORK * self._generosity  # for each case
        self._was_short = False
        self._tolerance = 0.0
        self._last_work = 0

    def next_round(self) -> Iterator[int]:
        """The first seeks the exact value, and ends as soon as that is not cheap."""
        is_exact_try, self._tries_exact = self._tries_exact, False
        if not is_exact_try and not self._was_short:
            self._tolerance = self._next_tolerance()
        before, first, was_short = self.work, 0, False
        effort = self.state.goal.effort or 1  # no time slice may take more
        self._budget = min(self._budget, effort / 2)
        while first < len(self.split.cases):
            size = max(first, 1 if is_exact_try else _FIRST_BATCH)
            end = first + int(min(size, tuning.MOST_CASES_PER_SLICE, effort / self._budget))
            if self.split.unmodelled:
                yield from self.modeller.model([i for i in self._too_wide(first, end) if i in self.split.unmodelled])
            with kernel_call(self.state.goal) as how:
                work, is_short = self._refine((first, end, self._tolerance, self._budget, *how))
            self.work += int(work)
            first, was_short = end, was_short or is_short
            if is_exact_try:  # the largest cases come first, and about one for each bit of an operand is as heavy
                self.foreseen_work = self.work * max(sqrt(len(self.split.cases)) / first, 1)
            self.report()
            yield int(work) + tuning.BATCH_WORK
            spent = self.work / tuning.CHEAP_EXACT_WORK, self.modeller.work / tuning.CHEAP_MODELLING
            if is_exact_try and (was_short or max(spent) > self._generosity):
                return
        self._was_short = was_short and not is_exact_try
        self.is_spent = self._was_short and self._budget == effort / 2
        self._last_work = self.work - before
        self._budget = max(self._budget * (2 if was_short else 1), tuning.ROUND_GROWTH * self._last_work)

    @abstractmethod
    def report(self) -> None:
        """Tells the state the bounds so far."""

    @abstractmethod
    def _next_tolerance(self) -> float: ...

    @abstractmethod
    def _too_wide(self, first: int, end: int) -> list[int]:
        """Those of these cases whose bounds do not meet the tolerance."""

    @abstractmethod
    def _refine(self, batch: "_kernel.Batch") -> tuple[float, bool]: ...


class _Round(NamedTuple):
    tolerance: float
    work: int
    gap: float


def _fall_for(wanted: float, seen: float, fallen: float) -> float:
    """Of the tolerance, to change the work or the gap by a wanted factor. Both go as a power of the tolerance."""
    power = log(seen) / log(fallen) if seen > 1 else 0
    return float(min(wanted, tuning.STEEPEST_TOLERANCE) ** (1 / min(max(power, _LEAST_POWER), 1)))


class SumRounds(Rounds):
    """The tolerance is the widest gap of a cell. An equal gap for each takes the fewest cells."""

    def __init__(self, metric: str, modeller: Modeller, state: State, method: Method) -> None:
        super().__init__(metric, modeller, state, method)
        self._summand = _SUMMANDS[metric]
        self._earlier: _Round | None = None  # the one before the last
        self._is_eager = False  # to sum cells exactly, since that is needed or costs no more than a round

    def report(self) -> None:
        total, mean = self.survey.total(self._summand), self.split.mean(self._summand)
        self.state.tighten(self.metric, self.method, mean.low, mean.high)
        self.is_final = total.is_final
        self.work_to_value = total.exact_work

    def next_round(self) -> Iterator[int]:
        yield from super().next_round()
        gap, earlier = self._open_gap, self._earlier
        if definition(self.metric).is_rounded and not self.work_to_value and earlier and 0 < gap < earlier.gap:
            total = self.survey.total(self._summand)
            rounds_left = log(gap / (MRE_TOLERANCE * (total.exact + total.high))) / log(earlier.gap / gap)
            growth = max(self._last_work / max(earlier.work, 1), 1)
            self.work_to_value = self._last_work * growth ** min(rounds_left, _MOST_ROUNDS_FORESEEN) / _PESSIMISM

    @property
    def _open_gap(self) -> float:
        total = self.survey.total(self._summand)
        return total.high - total.low - total.lasting

    def _next_tolerance(self) -> float:
        total, gap = self.survey.total(self._summand), self._open_gap
        if not self._tolerance:
            return gap / tuning.STEEPEST_TOLERANCE
        digits = self.state.goal.settings.digits
        affordable = tuning.WORK_FOR_VALUE if self.needs_value else 0
        self._is_eager = total.exact_work < max(tuning.ROUND_GROWTH * self._last_work, affordable)
        last, fall = _Round(self._tolerance, self._last_work, gap), float(tuning.STEEPEST_TOLERANCE)
        earlier, self._earlier = self._earlier, last
        if earlier and last.work > tuning.QUICK_ROUND:
            fallen = earlier.tolerance / last.tolerance
            fall = min(fall, _fall_for(tuning.ROUND_GROWTH, last.work / max(earlier.work, 1), fallen))
            if digits and (wanted := abs(total.exact + total.low) / 10**digits):
                fall = min(fall, _fall_for(_SPARE_PRECISION * gap / wanted, earlier.gap / gap, fallen))
        return min(self._tolerance / max(fall, 2), gap / 2)

    def _too_wide(self, first: int, end: int) -> list[int]:
        gaps = self.survey.gaps(self._summand)[first:end]
        return [index for index, gap in enumerate(gaps, first) if gap > self._tolerance]

    def _refine(self, batch: "_kernel.Batch") -> tuple[float, bool]:
        return self.survey.refine(self._summand, self._is_eager, batch)


class PeakRounds(Rounds):
    """The tolerance is the share by which a cell's bound may be above the worst error that is known."""

    def __init__(self, metric: str, modeller: Modeller, state: State, method: Method) -> None:
        super().__init__(metric, modeller, state, method)
        self._is_relative = definition(metric).is_relative
        self._is_finest = False
        self._earlier_work = 0
        self._tried: tuple[int, list[int]] | None = None

    @property
    def _best(self) -> Fraction:
        return Fraction(self.state.bounds(self.metric).low)

    def report(self) -> None:
        summit = self.survey.summit(self._is_relative)
        best = Fraction(*summit.best)
        if summit.point and (summit.case, summit.point) != self._tried:
            self._tried = summit.case, summit.point
            if self.state.add_witness(self.split.vector_at(*self._tried), self.method)[self.metric] < best:
                raise RuntimeError(f"{self.method.engine} gave a witness that does not reach its {self.metric}")
        settled = max(best, self._best, self._as_bound(summit.lasting))
        self.state.tighten(self.metric, self.method, high=max(settled, self._as_bound(summit.open)))
        self.is_final = self._as_bound(summit.open) <= settled

    def _as_bound(self, ceiling: float) -> Exact:
        return Fraction(ceiling) if self._is_relative else floor(ceiling)

    def _next_tolerance(self) -> float:
        tolerance = self._tolerance**2 or _FIRST_PEAK_TOLERANCE
        digits = self.state.goal.settings.digits
        if digits and tolerance < (enough := 0.5 / 10**digits) < self._tolerance:
            tolerance = enough
        grows_slowly = self._last_work < 2 * self._earlier_work  # then the exact round will cost little more
        self._earlier_work = self._last_work
        self._is_finest |= tolerance < _FINEST_PEAK_TOLERANCE or (grows_slowly and not digits)
        return 0 if self._is_finest else tolerance

    def _too_wide(self, first: int, end: int) -> list[int]:
        most = float(self._best) * (1 + self._tolerance) * (1 - _FINEST_PEAK_TOLERANCE)
        ceilings = self.survey.ceilings(self._is_relative)[first:end]
        return [index for index, ceiling in enumerate(ceilings, first) if ceiling > most]

    def _refine(self, batch: "_kernel.Batch") -> tuple[float, bool]:
        return self.survey.search(self._is_relative, self._best.numerator, self._best.denominator, batch)
