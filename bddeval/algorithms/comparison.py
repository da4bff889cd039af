"""Two output words side by side, and what several metrics need of them."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bddeval.backends.protocol import Function, Manager

Word = Sequence[Function]


class Difference(NamedTuple):
    """A number in two's complement."""

    bits: Word
    sign: Function


class Worst(NamedTuple):
    value: int
    inputs: Function  # some or all of those that reach it


class Comparison:
    """`f` and `g` are the golden's and the candidate's plain words: unsigned, and of one width."""

    def __init__(self, bdd: Manager, f: Word, g: Word, is_offset: bool, check: Callable[[], None]) -> None:
        self.bdd = bdd
        self.f = f
        self.g = g
        self.is_offset = is_offset  # each holds its value plus 2^(width - 1), which only relative errors mind
        self.check = check  # raises if a limit has passed

    @cached_property
    def differing(self) -> Word:
        return [f ^ g for f, g in zip(self.f, self.g, strict=True)]

    @cached_property
    def error(self) -> Difference:
        """The paper's epsilon: golden minus candidate."""
        return self.subtract(self.g)

    def subtract(self, subtrahend: Word) -> Difference:
        """Takes f from g, or g from f."""
        bits, borrow = [], self.bdd.false
        for x, taken in zip(self.differing, subtrahend, strict=True):
            bits.append(x ^ borrow)
            borrow = x & taken | ~x & borrow
            self.check()
        return Difference(bits, borrow)


def mean(word: Iterable[Function], bdd: Manager) -> Fraction:
    return sum((bdd.probability(bit) * (1 << i) for i, bit in enumerate(word) if bit != bdd.false), Fraction(0))


def largest(word: Word, among: Function, bdd: Manager) -> Worst:
    """The paper's binary search, from the top bit down."""
    value = 0
    for i in reversed(range(len(word))):
        if (narrowed := among & word[i]) != bdd.false:
            value, among = value + (1 << i), narrowed
    return Worst(value, among)


def mean_square(word: Word, words: Comparison) -> Fraction:
    total = Fraction(0)
    for place, bit in enumerate(word):
        if bit != words.bdd.false:
            total += mean((bit & other for other in word), words.bdd) * (1 << place)
            words.check()
    return total
