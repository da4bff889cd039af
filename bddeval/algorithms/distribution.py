"""The distribution of candidate minus golden."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from bddeval.algorithms.comparison import Comparison
from bddeval.backends.protocol import Function

Share = TypeVar("Share", int, Fraction)


class Bin(NamedTuple):
    """The errors from `low` to `high`, both included, and the share of all inputs that give one."""

    low: Any  # an int, or with a number format a Fraction
    high: Any
    probability: Fraction


def make_bins(shares: dict[int, Fraction], shift: int) -> list[Bin]:
    """From the share of each value of error >> shift."""
    return [Bin(prefix << shift, (prefix + 1 << shift) - 1, share) for prefix, share in sorted(shares.items())]


def distribution(words: Comparison, most_bins: int) -> list[Bin]:
    """Bins of the smallest width, a power of two, at which no more than `most_bins` are occupied."""
    bdd, (bits, sign) = words.bdd, words.subtract(words.f)
    groups = {prefix: inputs for prefix, inputs in ((-1, sign), (0, ~sign)) if inputs != bdd.false}
    shift = len(bits)
    while shift:
        finer: dict[int, Function] = {}
        for prefix, inputs in groups.items():
            ones = inputs & bits[shift - 1]
            finer |= {2 * prefix + i: part for i, part in enumerate((inputs ^ ones, ones)) if part != bdd.false}
            words.check()
        if len(finer) > most_bins:
            break
        groups, shift = finer, shift - 1
    return make_bins({prefix: bdd.probability(inputs) for prefix, inputs in groups.items()}, shift)


def shift_of(bins: Sequence[Bin]) -> int:
    return int(bins[0].high - bins[0].low).bit_length()


def widened(shares: Mapping[int, Share], steps: int) -> dict[int, Share]:
    wider: dict[int, Share] = {}
    for prefix, part in shares.items():
        wider[prefix >> steps] = wider.get(prefix >> steps, 0) + part
    return wider
