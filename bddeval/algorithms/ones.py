"""The paper's first proposal: the absolute value in ones' complement, which needs no adder."""

from fractions import Fraction

from bddeval.algorithms.words import Difference, Worst, flipped, largest, mean
from bddeval.backends.protocol import Manager


def wce(error: Difference, bdd: Manager) -> Worst:
    """Algorithm 3: add 1 if a negative error is among the largest."""
    worst = largest(flipped(error.bits, error.sign), bdd.true, bdd)
    negative = worst.inputs & error.sign
    return worst if negative == bdd.false else Worst(worst.value + 1, negative)


def mae(error: Difference, bdd: Manager) -> Fraction:
    """Algorithm 4: add 1 for every negative error."""
    return mean(flipped(error.bits, error.sign), bdd) + bdd.probability(error.sign)
