"""Two output words side by side, and what several metrics need of them."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

from bddeval.algorithms.words import Difference, Word, Worst, largest, mean, subtracted
from bddeval.backends.protocol import Manager

__all__ = ["Comparison", "Difference", "Word", "Worst", "largest", "mean", "mean_square"]


class Comparison:
    """`f` and `g` are the golden's and the candidate's plain words: unsigned, and of one width."""

    def __init__(self, bdd: Manager, f: Word, g: Word, is_offset: bool, check: Callable[[], None]) -> None:
        self.bdd = bdd
        self._sides = f, g  # perhaps as the kernel holds them
        self.is_offset = is_offset  # each holds its value plus 2^(width - 1), which only relative errors mind
        self.check = check  # raises if a limit has passed

    @cached_property
    def f(self) -> Word:
        return list(self._sides[0])

    @cached_property
    def g(self) -> Word:
        return list(self._sides[1])

    @cached_property
    def differing(self) -> Word:
        return [f ^ g for f, g in zip(self.f, self.g, strict=True)]

    @cached_property
    def error(self) -> Difference:
        """The paper's epsilon: golden minus candidate."""
        return subtracted(*self._sides, self.bdd, self.check)

    def subtract(self, subtrahend: Word) -> Difference:
        """Takes f from g, or g from f."""
        if subtrahend is self.g:
            return self.error
        return subtracted(*self._sides[::-1], self.bdd, self.check)


def mean_square(word: Word, words: Comparison) -> Fraction:
    total, word = Fraction(0), list(word)
    for place, bit in enumerate(word):
        if bit != words.bdd.false:
            total += mean((bit & other for other in word), words.bdd) * (1 << place)
            words.check()
    return total
