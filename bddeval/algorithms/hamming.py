"""Metrics of how many output bits are wrong."""

from fractions import Fraction

from bddeval.algorithms.comparison import Comparison


def er(words: Comparison) -> Fraction:
    """The paper's error probability."""
    wrong = words.bdd.false
    for x in words.differing:
        wrong |= x
        words.check()
    return words.bdd.probability(wrong)


def mhd(words: Comparison) -> Fraction:
    return sum(map(words.bdd.probability, words.differing), Fraction(0))


def whd(words: Comparison) -> int:
    false = words.bdd.false
    at_least = [words.bdd.true]  # item k: k or more of the bits so far are wrong
    active = [x for x in words.differing if x != false]
    for done, x in enumerate(active):
        if (more := at_least[-1] & x) != false:
            at_least.append(more)
        # A count that the remaining bits cannot lift above the best is of no more use.
        top = len(at_least) - 1 - (more != false)
        for k in range(top, max(0, len(at_least) - len(active) + done), -1):
            at_least[k] |= at_least[k - 1] & x
        words.check()
    return len(at_least) - 1
