"""Other formulas for the same metrics, through a subtractor or a counter. They are slower, and only confirm."""

from collections.abc import Callable
from fractions import Fraction

from bddeval.algorithms.baseline import absolute
from bddeval.algorithms.comparison import Comparison, Word, largest, mean, mean_square

ALGO = "cross-check"


def er(words: Comparison) -> Fraction:
    """One less the share of inputs whose difference is 0."""
    is_zero = words.bdd.true
    for bit in words.error.bits:
        is_zero &= ~bit
        words.check()
    return 1 - words.bdd.probability(is_zero)


def me(words: Comparison) -> Fraction:
    bits, sign = words.error
    return words.bdd.probability(sign) * (1 << len(bits)) - mean(bits, words.bdd)


def mse(words: Comparison) -> Fraction:
    return mean_square(absolute(words.error), words)


def _wrong_bits(words: Comparison) -> Word:
    """Their number, in binary."""
    count = [words.bdd.false] * len(words.f).bit_length()
    for f, g in zip(words.f, words.g, strict=True):
        carry = f & ~g | g & ~f
        for place, bit in enumerate(count):
            count[place], carry = bit ^ carry, bit & carry
        words.check()
    return count


def whd(words: Comparison) -> int:
    return largest(_wrong_bits(words), words.bdd.true, words.bdd).value


def mhd(words: Comparison) -> Fraction:
    return mean(_wrong_bits(words), words.bdd)


FORMULAS: dict[str, Callable[[Comparison], int | Fraction]] = {"er": er, "me": me, "mse": mse, "whd": whd, "mhd": mhd}
