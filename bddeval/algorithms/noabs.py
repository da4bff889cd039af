"""The paper's second proposal: no absolute value, but positive and negative errors apart."""

from fractions import Fraction

from bddeval.algorithms.words import Difference, Worst, inverted, largest, masked, mean
from bddeval.backends.protocol import Manager


def wce(error: Difference, bdd: Manager) -> Worst:
    """Algorithm 5. The paper adds the 1 even if no error is negative, which gives 1 for equal circuits."""
    positive = largest(error.bits, ~error.sign, bdd)
    if error.sign == bdd.false:
        return positive
    negative = largest(inverted(error.bits), error.sign, bdd)
    return positive if positive.value > negative.value else Worst(negative.value + 1, negative.inputs)


def mae(error: Difference, bdd: Manager) -> Fraction:
    """Algorithm 6."""
    positive = mean(masked(error.bits, ~error.sign), bdd)
    negative = mean(masked(inverted(error.bits), error.sign), bdd)
    return positive + negative + bdd.probability(error.sign)
