"""Operations on words of functions, of which the paper's algorithms are made.

Each works bit by bit on any Manager. A word that the kernel holds does the same in one call.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from bddeval import kernel
from bddeval.backends.protocol import Function, Manager

Word = Sequence[Function]  # the lowest bit first

_Packed: Any = type(None)
if kernel.is_built():
    from bddeval.kernel import _kernel

    _Packed = _kernel.Word


class Difference(NamedTuple):
    """A number in two's complement."""

    bits: Word
    sign: Function


class Worst(NamedTuple):
    value: int
    inputs: Function  # some or all of those that reach it


def subtracted(minuend: Any, subtrahend: Word, bdd: Manager, check: Callable[[], None]) -> Difference:
    if type(minuend) is _Packed:
        return Difference(*minuend.minus(subtrahend))
    bits, borrow = [], bdd.false
    for bit, taken in zip(minuend, subtrahend, strict=True):
        differs = bit ^ taken
        bits.append(differs ^ borrow)
        borrow = differs & taken | ~differs & borrow
        check()
    return Difference(bits, borrow)


def inverted(word: Any) -> Word:
    return word.inverted() if type(word) is _Packed else [~bit for bit in word]


def flipped(word: Any, where: Function) -> Word:
    """Inverted on some inputs."""
    return word.flipped(where) if type(word) is _Packed else [bit ^ where for bit in word]


def masked(word: Any, where: Function) -> Word:
    """Itself on some inputs, and 0 on the others."""
    return word.masked(where) if type(word) is _Packed else [bit & where for bit in word]


def incremented(word: Any, where: Function) -> Word:
    """One more on some inputs. The carry out is a further bit."""
    if type(word) is _Packed:
        packed: Word = word.incremented(where)
        return packed
    bits, carry = [], where
    for bit in word:
        bits.append(bit ^ carry)
        carry = bit & carry
    return [*bits, carry]


def largest(word: Any, among: Function, bdd: Manager) -> Worst:
    """The paper's binary search, from the top bit down."""
    if type(word) is _Packed:
        return Worst(*word.largest(among))
    value = 0
    for i in reversed(range(len(word))):
        if (narrowed := among & word[i]) != bdd.false:
            value, among = value + (1 << i), narrowed
    return Worst(value, among)


def mean(word: Iterable[Function], bdd: Manager) -> Fraction:
    if type(word) is _Packed and hasattr(bdd, "mean"):  # a manager with weights has none
        found: Fraction = bdd.mean(word)
        return found
    return sum((bdd.probability(bit) * (1 << i) for i, bit in enumerate(word) if bit != bdd.false), Fraction(0))
