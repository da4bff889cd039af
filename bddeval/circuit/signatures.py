"""The value of every node on many inputs at once, as the bits of an integer. They suggest, and never prove."""

from collections.abc import Sequence
from functools import reduce
from operator import and_
from random import Random

from bddeval.circuit.builder import Builder

_GROUP = 64  # lanes
_EVEN_GROUPS = 8
_BIASES = (2, 3, 4, 6)  # in a group each, an input is 1, or is 0, once in 2^bias
_RUNS = (2, 2, 3, 3, 3, 4, 4, 5)  # in two groups each, an input differs from the one before it that often
ALL_LANES = (1 << _GROUP * (_EVEN_GROUPS + 2 * len(_BIASES) + 2 * len(_RUNS))) - 1


def rare_lanes(random: Random, lanes: int, rarity: int) -> int:
    """Each is 1 once in 2^rarity."""
    return reduce(and_, (random.getrandbits(lanes) for _ in range(rarity)))


def mixed_columns(input_count: int) -> list[int]:
    """Some lanes are uniform. Others are mostly zeros, mostly ones or long runs, which is where rare events are."""
    random = Random(0)

    def rare(biases: Sequence[int]) -> int:
        lanes = 0
        for bias in biases:
            lanes = lanes << 2 * _GROUP | rare_lanes(random, 2 * _GROUP, bias)
        return lanes

    every_other_group = sum((1 << _GROUP) - 1 << 2 * _GROUP * index for index in range(len(_BIASES)))
    runs, columns = random.getrandbits(2 * _GROUP * len(_RUNS)), []
    for _ in range(input_count):
        runs ^= rare(_RUNS)
        uneven = runs << 2 * _GROUP * len(_BIASES) | rare(_BIASES) ^ every_other_group
        columns.append(uneven << _GROUP * _EVEN_GROUPS | random.getrandbits(_GROUP * _EVEN_GROUPS))
    return columns


def neighbour_columns(vector: int, input_count: int) -> tuple[list[int], int]:
    """Lane 0 is the vector, and lane i + 1 has input i flipped. Also gives all the lanes as ones."""
    ones = (2 << input_count) - 1
    return [ones * (vector >> i & 1) ^ 2 << i for i in range(input_count)], ones


def vector_in(columns: Sequence[int], lanes: int) -> int:
    """The input in the lowest of these lanes."""
    lane = (lanes & -lanes).bit_length() - 1
    return sum((column >> lane & 1) << i for i, column in enumerate(columns))


class Signatures:
    """Indexed by literal. It follows the builder as that grows."""

    def __init__(self, gates: Builder, columns: Sequence[int], ones: int) -> None:
        self.gates = gates
        self.ones = ones
        self._values = [value for column in (0, *columns) for value in (column, column ^ ones)]

    def __getitem__(self, literal: int) -> int:
        values = self._values
        if literal >= len(values):
            ones, operands = self.ones, iter(self.gates.operands[len(values) :])
            for left, right in zip(operands, operands, strict=True):
                value = values[left] ^ values[right] if left > right else values[left] & values[right]
                values += (value, value ^ ones)
        return values[literal]
