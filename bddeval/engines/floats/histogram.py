"""The distribution of the error of floats, in ulps or in units of the smallest number."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy

from bddeval.algorithms.distribution import Bin, make_bins, widened
from bddeval.engines.floats.findings import Shift
from bddeval.engines.floats.tally import Pairs, is_finite, is_native, totals_by_group
from bddeval.question.numbers.arrays import decode
from bddeval.question.numbers.formats import Floating
from bddeval.solve.mixture import Mixture


class Histogram:
    """Of one case. It also bins the error's negative, which does not follow from coarse bins of the error."""

    def __init__(self, format: Floating, most_bins: int, in_ulps: bool) -> None:
        self.format = format
        self.in_ulps = in_ulps
        self._most_bins = most_bins
        self._mixtures = Mixture(most_bins), Mixture(most_bins)

    def add(self, pairs: Pairs) -> None:
        errors = self._errors_at_once(pairs) if is_native(self.format) else self._errors(pairs)
        for mixture, sign in zip(self._mixtures, (1, -1), strict=True) if errors else ():
            signed = {sign * error: count for error, count in errors.items()}
            mixture.add_bins(pairs.block.weight, _fewest_wide(signed, self._most_bins))

    def bins(self, total: int) -> list[list[Bin]]:
        return [mixture.distribution(total) for mixture in self._mixtures]

    def _errors(self, pairs: Pairs) -> Counter[int]:
        place_of = self.format.ordinal_of if self.in_ulps else self.format.multiple_of
        errors = Counter[int]()
        for example, count in pairs.distinct():
            if is_finite(example, self.format):
                errors[place_of(example.candidate) - place_of(example.golden)] += count
        return errors

    def _errors_at_once(self, pairs: Pairs) -> Counter[int]:
        """In doubles. The few differences that those would round go the slow way."""
        patterns = [(pairs.outputs[0] >> numpy.uint64(shift)).astype(numpy.uint32) for shift in (0, 32)]
        golden, candidate = (self._places(each.astype(numpy.int64)) for each in patterns)
        counts = pairs.block.counts if len(pairs.block.counts) else numpy.ones(pairs.block.length, numpy.uint64)
        with numpy.errstate(invalid="ignore"):
            differences = candidate - golden
            is_exact = (differences + golden == candidate) & (candidate - differences == golden)
        is_live = numpy.isfinite(differences) & (counts > 0)
        values, groups = numpy.unique(differences[is_live & is_exact], return_inverse=True)
        totals = totals_by_group(groups, counts[is_live & is_exact])
        errors = Counter(dict(zip(map(int, values.tolist()), totals, strict=True)))
        if (is_live & ~is_exact).any():
            errors.update(
                self._errors(Pairs(pairs.block._replace(counts=counts * (is_live & ~is_exact)), pairs.outputs))
            )
        return errors

    def _places(self, patterns: Any) -> Any:
        format = self.format
        values = numpy.ldexp(decode(patterns, format), -format.least_exponent)
        if not self.in_ulps:
            return values
        return numpy.where(numpy.isfinite(values), numpy.copysign(patterns & format.sign_bit - 1, values), numpy.nan)


def _fewest_wide(counts: Mapping[int, int], most_bins: int) -> list[Bin]:
    """The narrowest bins of which no more than so many are occupied."""
    widths = range(max(map(int.bit_length, counts)) + 1)
    shift = bisect_left(widths, True, key=lambda shift: len({error >> shift for error in counts}) <= most_bins)
    return make_bins({prefix: Fraction(count) for prefix, count in widened(counts, shift).items()}, shift)


def joined_bins(
    cases: Iterable[tuple[list[list[Bin]], Sequence[Shift]]], most_bins: int, in_ulps: bool, share: Fraction
) -> list[Bin]:
    """Of all the cases, as parts of a share of the inputs. A shift leaves an error in ulps as it is."""
    whole = Mixture(most_bins)
    for (kept, negated), shifts in cases:
        if in_ulps:
            shifts = [Shift(0, sum(shift.kept for shift in shifts), sum(shift.negated for shift in shifts))]
        for shift in shifts:
            for bins, weight in ((kept, shift.kept), (negated, shift.negated)):
                if bins and weight:
                    down = -shift.places
                    whole.add_bins(weight, [Bin(low >> down, high >> down, part) for low, high, part in bins])
    return whole.distribution(share)
