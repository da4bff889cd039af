"""The paper's second proposal: no absolute value, but positive and negative errors apart."""

from fractions import Fraction

from bddeval.algorithms.comparison import Difference, Worst, largest, mean
from bddeval.backends.protocol import Manager


def wce(error: Difference, bdd: Manager) -> Worst:
    """Algorithm 5. The paper adds the 1 even if no error is negative, which gives 1 for equal circuits."""
    positive = largest(error.bits, ~error.sign, bdd)
    if error.sign == bdd.false:
        return positive
    negative = largest([~bit for bit in error.bits], error.sign, bdd)
    return positive if positive.value > negative.value else Worst(negative.value + 1, negative.inputs)


def mae(error: Difference, bdd: Manager) -> Fraction:
    """Algorithm 6."""
    not_negative = ~error.sign
    positive = mean((bit & not_negative for bit in error.bits), bdd)
    negative = mean((~bit & error.sign for bit in error.bits), bdd)
    return positive + negative + bdd.probability(error.sign)
