"""Arithmetic on many inputs at once. A word is a list of integers, lowest bit first, with a lane for each input."""

import sys
from array import array
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from bddeval.circuit.graph import Circuit

_DIGIT_OF_BIT = [(b"0" * 2**bit + b"1" * 2**bit) * (128 >> bit) for bit in range(8)]  # each is indexed by a byte


def largest(word: Sequence[int], lanes: int) -> int:
    """Those of the lanes where the word is largest."""
    for plane in reversed(word):
        lanes = lanes & plane or lanes
    return lanes


def distance(f: Sequence[int], g: Sequence[int]) -> list[int]:
    """|f - g|: a subtractor, and then a negation of the lanes that borrowed."""
    difference, borrow = [], 0
    for a, b in zip(f, g, strict=True):
        difference.append(a ^ b ^ borrow)
        borrow ^= (a ^ b) & (b ^ borrow)
    magnitude, one_below = [], 0
    for bit in difference:
        magnitude.append(bit ^ one_below)
        one_below |= bit & borrow
    return magnitude


def lane_sum(word: Sequence[int]) -> int:
    """Of the word's values in all lanes."""
    return sum(plane.bit_count() << place for place, plane in enumerate(word))


def lane_values(word: Sequence[int], lanes: int) -> Iterator[int]:
    """From an integer for each bit, lowest first, to a number for each lane, last first."""
    planes = [format(bit, f"0{lanes}b") for bit in reversed(word)]
    return (int("".join(digits), 2) for digits in zip(*planes, strict=True))


def planes_of(values: Sequence[int], width: int) -> list[int]:
    """From a number for each lane, first first, to an integer for each of their low bits in two's complement."""
    try:
        packed, size = array("q", values), 8
        if sys.byteorder == "big":
            packed.byteswap()
        data = packed.tobytes()
    except OverflowError:
        size = max(max(values), ~min(values)).bit_length() // 8 + 1
        data = b"".join([value.to_bytes(size, "little", signed=True) for value in values])
    planes: list[int] = []
    for byte in range(min(size, (width + 7) // 8)):
        column = data[byte::size][::-1]
        planes += (int(column.translate(digits), 2) for digits in _DIGIT_OF_BIT[: width - 8 * byte])
    return planes + planes[-1:] * (width - len(planes))


def set_lanes(plane: int) -> list[int]:
    return [lane for lane, digit in enumerate(format(plane, "b")[::-1]) if digit == "1"]


def gathered(word: Sequence[int], lanes: int, chosen: Sequence[int]) -> list[int]:
    """Only the chosen lanes, in their order."""
    pick = itemgetter(*(lanes - 1 - lane for lane in reversed(chosen)))
    return [int("".join(pick(format(plane, f"0{lanes}b"))), 2) for plane in word]


class Sure(NamedTuple):
    """The lanes in which a signal is known."""

    zero: int
    one: int


def run_partly(circuit: Circuit, inputs: Sequence[Sure], every_lane: int) -> list[Sure]:
    """Three-valued simulation. It may miss that an output is known, and is never wrong."""
    zero = [every_lane, 0, *(lanes for known in inputs for lanes in known)]  # by literal
    for left, right in circuit.gates():
        left_0, left_1, right_0, right_1 = zero[left], zero[left ^ 1], zero[right], zero[right ^ 1]
        if left > right:
            zero += (left_0 & right_0 | left_1 & right_1, left_0 & right_1 | left_1 & right_0)
        else:
            zero += (left_0 | right_0, left_1 & right_1)
    return [Sure(zero[literal], zero[literal ^ 1]) for literal in circuit.output_literals]
