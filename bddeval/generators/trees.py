"""Sums of weighted bits, built for little area and delay: a tree that adds the earliest bits first, and one adder."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from bddeval.circuit.arithmetic import Bits, full_adder, resize
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE

_XOR_DELAY, _AND_DELAY = 2, 1


class Term(NamedTuple):
    """A bit that weighs 2^column."""

    column: int
    literal: int


class Sum(NamedTuple):
    terms: list[Term]
    constant: int


def product_terms(gates: Builder, a: Bits, b: Bits, signed: bool) -> Sum:
    """The partial products, lightest first. One that weighs negative is written -x = not(x) - 1."""
    terms, constant = [], 0
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            is_negative = signed and (i == len(a) - 1) != (j == len(b) - 1)
            terms.append(Term(i + j, gates.and_(x, y) ^ is_negative))
            constant -= is_negative << i + j
    return Sum(sorted(terms, key=lambda term: term.column), constant)


def addend_terms(words: Iterable[Bits], signed: bool) -> Sum:
    """The same for a sum. A word of one bit is a carry, and has no sign."""
    terms, constant = [], 0
    for word in words:
        for column, bit in enumerate(word):
            is_negative = signed and 0 < column == len(word) - 1
            terms.append(Term(column, bit ^ is_negative))
            constant -= is_negative << column
    return Sum(sorted(terms, key=lambda term: term.column), constant)


# A carry network is a series of pairs (i, j), each of which joins the group of bits that ends at j to that at i.
Joins = Iterator[tuple[int, int]]


def _ripple(width: int) -> Joins:
    return ((i, i - 1) for i in range(1, width))


def _brent_kung(width: int) -> Joins:
    spans = [1 << level for level in range(width.bit_length())]
    for span in spans:
        yield from ((i, i - span) for i in range(2 * span - 1, width, 2 * span))
    for span in reversed(spans):
        yield from ((i, i - span) for i in range(3 * span - 1, width, 2 * span))


def _sklansky(width: int) -> Joins:
    for level in range(width.bit_length()):
        yield from ((i, (i >> level << level) - 1) for i in range(width) if i >> level & 1)


ADDERS: dict[str, Callable[[int], Joins]] = {"ripple": _ripple, "Brent-Kung": _brent_kung, "Sklansky": _sklansky}


def _add(gates: Builder, columns: Sequence[Bits], adder: str) -> list[int]:
    """Of columns with at most two bits. The first may have a third."""
    pairs = [resize(column, 2) for column in columns]
    differ = [gates.xor(*pair) for pair in pairs]
    passes, makes = differ.copy(), [gates.and_(*pair) for pair in pairs]
    if len(columns[0]) > 2:
        differ[0], makes[0] = full_adder(gates, *columns[0])
    for i, j in ADDERS[adder](len(columns)):
        makes[i] = gates.or_(makes[i], gates.and_(passes[i], makes[j]))
        passes[i] = gates.and_(passes[i], passes[j])
    return list(map(gates.xor, differ, [FALSE, *makes]))


def add_up(gates: Builder, total: Sum, width: int, adder: str) -> list[int]:
    """The sum wraps to `width` bits. `adder` is a key of ADDERS."""
    columns: list[list[int]] = [[TRUE] * (total.constant >> column & 1) for column in range(width + 1)]
    for column, literal in total.terms:
        columns[min(column, width)].append(literal)
    arrivals = defaultdict[int, int](int, {0: -1})  # by node
    first = next((column for column in range(width) if len(columns[column]) > 1), width)
    for column in range(first, width):
        bits, most = columns[column], 3 if column == first else 2
        while len(bits) > most:
            bits.sort(key=lambda literal: arrivals[literal >> 1])
            count = 3 - (len(bits) - most) % 2  # a half adder, if one is needed, takes the earliest bits
            x, y, late = resize(bits[:count], 3)
            digit, carry = full_adder(gates, x, y, late)
            joined = max(arrivals[y >> 1] + _XOR_DELAY * (count - 2), arrivals[late >> 1])
            arrivals.setdefault(digit >> 1, joined + _XOR_DELAY)
            arrivals.setdefault(carry >> 1, joined + _AND_DELAY * (count - 1))
            bits[:count] = [digit]
            columns[column + 1].append(carry)
    low = [resize(column, 1)[0] for column in columns[:first]]
    return low + (_add(gates, columns[first:width], adder) if first < width else [])
