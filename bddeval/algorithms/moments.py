"""The mean and the mean square of candidate minus golden. Bit i adds 2^i where only g has it, and -2^i where only f."""

from fractions import Fraction

from bddeval.algorithms.comparison import Comparison, mean


def me(words: Comparison) -> Fraction:
    return mean(words.g, words.bdd) - mean(words.f, words.bdd)


def mse(words: Comparison) -> Fraction:
    bdd, total = words.bdd, Fraction(0)
    active = [(i, x, words.g[i]) for i, x in enumerate(words.differing) if x != bdd.false]
    for count, (i, x, g) in enumerate(active):
        total += bdd.probability(x) * (1 << 2 * i)
        for j, other_x, other_g in active[:count]:
            both = x & other_x
            opposed = both & (g ^ other_g)
            total += (bdd.probability(both) - 2 * bdd.probability(opposed)) * (2 << i + j)
            words.check()
    return total
