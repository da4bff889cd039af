"""Confidence intervals that need no assumption on how the error is distributed."""

from collections.abc import Sequence
from fractions import Fraction
from math import log, log1p
from typing import NamedTuple

_HALVINGS = 60
_ROUNDING = 1e-9  # far more than that of the logarithms, and far less than any interval


class Count(NamedTuple):
    weight: Fraction  # of an event
    hits: int


class Range(NamedTuple):
    low: Fraction
    seen: Fraction
    high: Fraction


def _divergence(seen: float, true: float) -> float:
    """Kullback and Leibler's, between two coins."""
    heads = seen * log(seen / true) if seen else 0
    return heads + ((1 - seen) * log1p((true - seen) / (1 - true)) if seen < 1 else 0)


def probability(hits: int, samples: int, risk: float) -> Range:
    """By Chernoff's bound, a share this far to one side has a chance of at most exp(-samples divergence)."""
    seen, most = hits / samples, log(2 / risk) / samples * (1 + _ROUNDING)
    ends = []
    for outside in (0.0, 1.0):
        inside = seen
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            if middle in (inside, outside):
                break
            if _divergence(seen, middle) > most:
                outside = middle
            else:
                inside = middle
        ends.append(Fraction(outside))
    return Range(ends[0], Fraction(hits, samples), ends[1])


def weighted_sum(counts: Sequence[Count], samples: int, risk: float) -> Range:
    """Of the events' probabilities. They share the risk, and one that was never seen still counts at the top."""
    low = seen = high = Fraction(0)
    known = {hits: probability(hits, samples, risk / len(counts)) for hits in {count.hits for count in counts}}
    for weight, hits in counts:
        ends = weight * known[hits].low, weight * known[hits].high
        low += min(ends)
        seen += weight * known[hits].seen
        high += max(ends)
    return Range(low, seen, high)
