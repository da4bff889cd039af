"""The worst relative error, over the inputs whose golden value is not 0."""

from fractions import Fraction

from bddeval.algorithms.baseline import absolute
from bddeval.algorithms.comparison import Comparison, Difference, Word, largest
from bddeval.backends.protocol import Function


def golden_magnitude(words: Comparison) -> Word:
    return absolute(Difference(words.f[:-1], ~words.f[-1])) if words.is_offset else words.f


def wcre(words: Comparison) -> Fraction:
    """Dinkelbach's method: the input that beats a ratio p/q by the most, in q|e| - p|f|, has a higher ratio."""
    bdd, error, golden = words.bdd, absolute(words.error), golden_magnitude(words)
    counted = bdd.false
    for bit in golden:
        counted |= bit
    ratio = Fraction(0)
    while counted != bdd.false:
        terms = [(ratio.denominator << i, bit) for i, bit in enumerate(error)]
        terms += [(-ratio.numerator << i, bit) for i, bit in enumerate(golden)]
        margin, inputs = _largest_sum(words, terms, counted)
        if margin <= 0:
            break
        # Among the winners, the smallest golden value has the highest ratio.
        inverse, inputs = largest([~bit for bit in golden], inputs, bdd)
        ratio = Fraction(largest(error, inputs, bdd).value, (1 << len(golden)) - 1 - inverse)
    return ratio


def _largest_sum(words: Comparison, terms: list[tuple[int, Function]], among: Function) -> tuple[int, Function]:
    """Splits the inputs by their sum so far, heaviest term first, and drops those that can no longer win."""
    false = words.bdd.false
    terms = sorted(((weight, bit) for weight, bit in terms if weight and bit != false), key=lambda t: -abs(t[0]))
    reach = sum(abs(weight) for weight, _ in terms)
    gain = sum(weight for weight, _ in terms if weight > 0)
    groups = {0: among}
    for weight, bit in terms:
        reach, gain = reach - abs(weight), gain - max(weight, 0)
        split: dict[int, Function] = {}
        for total, inputs in groups.items():
            ones = inputs & bit
            for value, part in ((total + weight, ones), (total, inputs ^ ones)):
                if part != false and value + gain > 0:
                    split[value] = split[value] | part if value in split else part
            words.check()
        if not split:
            return 0, false
        floor = max(split) - reach
        groups = {total: inputs for total, inputs in split.items() if total >= floor}
    return max(groups.items(), key=lambda group: group[0])
