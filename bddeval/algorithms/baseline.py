"""The paper's baseline: the absolute value in two's complement."""

from fractions import Fraction

from bddeval.algorithms.words import Difference, Word, Worst, flipped, incremented, largest, mean
from bddeval.backends.protocol import Manager


def absolute(error: Difference) -> Word:
    """Inverts a negative number, then adds 1."""
    return incremented(flipped(error.bits, error.sign), error.sign)


def wce(error: Difference, bdd: Manager) -> Worst:
    """Algorithm 1."""
    return largest(absolute(error), bdd.true, bdd)


def mae(error: Difference, bdd: Manager) -> Fraction:
    """Algorithm 2."""
    return mean(absolute(error), bdd)
