"""Results over only the inputs that count, from results in which the others have no error."""

import shlex
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from bddeval.algorithms.distribution import Bin, make_bins, shift_of, widened
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, Circuit, bare
from bddeval.engines.choosers import chooser_for
from bddeval.errors import LimitError, UsageError
from bddeval.metrics import METRICS
from bddeval.question.pairing import Pairing
from bddeval.solve.protocol import EstimatedBin, Interval, Measurement, Method, Task
from bddeval.solve.settings import Request, Settings


class _Found(NamedTuple):
    share: Fraction
    example: list[int]


def _is_diluted(metric: str) -> bool:
    """A relative error already leaves out the inputs whose golden value is 0, as it is for these."""
    return not (METRICS[metric].is_worst or METRICS[metric].is_relative)


def _restricted(metric: str, interval: Interval, share: Fraction) -> Interval:
    """Proven bounds of a mean come from its worst case, so they hold as they are."""
    if interval.estimate is None or not _is_diluted(metric):
        return interval
    most = 1 if metric == "er" else inf
    low, estimate, high = (min(value / share, most) for value in (interval.low, interval.estimate, interval.high))
    return interval._replace(low=low, estimate=estimate, high=high)


def _restricted_bin(found: EstimatedBin, share: Fraction) -> EstimatedBin:
    uncounted = (1 - share) * (found.low == 0)
    low, high, estimate = (max((value or 0) - uncounted, 0) for value in found.share[:3])
    return found._replace(share=_restricted("er", found.share._replace(low=low, high=high, estimate=estimate), share))


class CountedInputs:
    def __init__(self, pairing: Pairing, settings: Settings) -> None:
        self.pairing = pairing
        self.bins = settings.request.bins
        # The inputs that do not count may fill a bin of their own.
        self.settings = replace(settings, request=settings.request._replace(bins=self.bins and self.bins + 1))
        self._found: _Found | None = None

    def count(self, deadline: float) -> None:
        self._found = self._found or self._find(deadline)

    def _find(self, deadline: float) -> _Found:
        """Against a constant 0, the mean error of "it counts" is its probability, and the worst case an example."""
        assert self.pairing.counted is not None
        counted = Circuit("", self.pairing.reference.ports, self.pairing.counted.code)
        engine = self.settings.engine if self.settings.engine in ("bdd", "sim") else "auto"
        settings = replace(self.settings, request=Request(("wce", "mae")), engine=engine, progress=None, estimate=False)
        never = bare(Builder(counted.input_count).code([FALSE]))
        try:
            method, found = chooser_for(Task(counted, False, settings, weights=self.pairing.weights)).measure(
                never, deadline
            )
        except LimitError as error:
            error.partial = None  # it is not about the candidate
            raise
        if not found.metrics["wce"]:
            raise self.nothing_counts()
        return _Found(Fraction(found.metrics["mae"]), method.input_bits(found.picked or 0))

    def nothing_counts(self) -> UsageError:
        if where := self.pairing.question.where:
            remedy = "Check it against the range and the sign of each port, and against the other options."
            return UsageError(f"--where {shlex.quote(where)} leaves no input to measure. {remedy}")
        return UsageError(f"{self.pairing.golden.label} has no value for any input. Check its divisors and --tie.")

    def restrict(self, method: Method, found: Measurement) -> Measurement:
        assert self._found
        share, example = self._found
        metrics = {name: value / share if _is_diluted(name) else value for name, value in found.metrics.items()}
        intervals = {name: _restricted(name, interval, share) for name, interval in (found.intervals or {}).items()}
        picked = found.picked
        if (intervals["wce"].low if "wce" in intervals else metrics.get("wce")) == 0:
            picked = sum(bit << level for bit, level in zip(example, method.levels, strict=True))
        bins = found.distribution and self._restrict_bins(found.distribution, share)
        estimated = found.estimated_bins and [_restricted_bin(each, share) for each in found.estimated_bins]
        return Measurement(metrics, picked, found.cost, bins, share, intervals, found.methods, estimated)

    def _restrict_bins(self, bins: list[Bin], share: Fraction) -> list[Bin]:
        shift = shift_of(bins)
        shares = {b.low >> shift: (b.probability - (1 - share) * (b.low == 0)) / share for b in bins}
        shares = {prefix: part for prefix, part in shares.items() if part}
        while len(shares) > (self.bins or 0):
            shares, shift = widened(shares, 1), shift + 1
        return make_bins(shares, shift)
