"""WCE and MAE without a subtractor."""

from fractions import Fraction

from bddeval.algorithms.comparison import Comparison, Word, Worst


def wce(words: Comparison) -> Worst:
    above = _largest_difference(words, words.f, to_beat=None)
    assert above is not None
    return _largest_difference(words, words.g, to_beat=above.value) or above


def _largest_difference(words: Comparison, minuend: Word, to_beat: int | None) -> Worst | None:
    """Goes down the bits with the inputs whose difference so far is the best, and those that trail by 1.

    The bits below can change the difference by less than 1 of this bit, so no other input can still win.
    """
    false = words.bdd.false
    difference, best, trailing = 0, words.bdd.true, false
    for i in reversed(range(len(minuend))):
        x, rises = words.differing[i], minuend[i]
        if x == false:
            difference, trailing = 2 * difference, false
            continue
        changing = best & x
        same, catching_up = best ^ changing, trailing & x & rises
        if (up := changing & rises) != false:
            difference, best, trailing = 2 * difference + 1, up, same
        elif same != false:
            difference, best, trailing = 2 * difference, same, changing | catching_up
        else:
            difference, best, trailing = 2 * difference - 1, best | catching_up, trailing & ~x
        if to_beat is not None and (difference + 1 << i) - 1 <= to_beat:
            return None
        words.check()
    return Worst(difference, best) if to_beat is None or difference > to_beat else None


def mae(words: Comparison) -> Fraction:
    """The first differing bit from the top fixes the sign. Each later one adds to the error, or takes from it."""
    bdd, total = words.bdd, Fraction(0)
    equal, less = bdd.true, bdd.false
    for i in reversed(range(len(words.g))):
        x, g = words.differing[i], words.g[i]
        if x == bdd.false:
            continue
        less, equal = less | equal & x & g, equal & ~x
        total += (bdd.probability(x) - 2 * bdd.probability(x & (g ^ less))) * (1 << i)
        words.check()
    return total
