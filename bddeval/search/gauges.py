"""A limited metric, as a search's sample of inputs is to show it."""

from fractions import Fraction
from typing import NamedTuple

from bddeval.metrics import Metric
from bddeval.question.pairing import Pairing
from bddeval.support.numbers import as_float

_LEAST_BOUND = 1e-12  # in place of 0, which no error could be divided by


class Gauge(NamedTuple):
    key: str  # as a judge's `bounds` and verdicts have it; empty for a guard
    pairing: Pairing
    metric: Metric
    bound: float  # above 0
    is_priced: bool = True  # else the search only stays within it
    is_scaled: bool = False  # each input's error is over its golden, or in that float's units

    @classmethod
    def of(cls, key: str, pairing: Pairing, metric: Metric, bound: Fraction | float, is_priced: bool = True) -> "Gauge":
        """The bound on a whole number gets half a step more, so that rounding decides nothing."""
        is_whole = metric.is_worst and not metric.is_relative
        sampled = int(as_float(bound)) + 0.5 if is_whole else max(as_float(bound), _LEAST_BOUND)
        return cls(key, pairing, metric, sampled, is_priced, metric.is_relative)

    @property
    def is_guard(self) -> bool:
        """Whether it is no limit of the user's, and only keeps the search from errors that a sample would miss."""
        return not self.key
