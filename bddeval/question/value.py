"""Integers as gates, and the plain words that engines compare."""

from collections.abc import Sequence
from typing import NamedTuple

from bddeval.circuit import arithmetic


def bits_for(least: int, most: int) -> int:
    """The width that holds a range, in two's complement if it has negative numbers."""
    if least >= 0:
        return max(most.bit_length(), 1)
    return max(max(most, 0).bit_length(), (~least).bit_length()) + 1


class Value(NamedTuple):
    bits: Sequence[int]  # literals, lowest first; in two's complement if `least` is negative
    least: int
    most: int

    @classmethod
    def of_word(cls, bits: Sequence[int], signed: bool) -> "Value":
        least = -(1 << len(bits) - 1) if signed else 0
        return cls(bits, least, least + (1 << len(bits)) - 1)

    @property
    def signed(self) -> bool:
        return self.least < 0

    def extended(self, width: int) -> list[int]:
        """Each value is extended by its own sign."""
        return arithmetic.resize(self.bits, width, self.signed)


class Form(NamedTuple):
    """The form of two plain words: unsigned and of one width, with the difference that their values have."""

    width: int
    is_offset: bool  # each holds its value plus 2^(width - 1), since a value may be negative

    @classmethod
    def holding(cls, *values: Value) -> "Form":
        least = min(value.least for value in values)
        return cls(bits_for(least, max(value.most for value in values)), least < 0)

    def plain(self, value: Value) -> list[int]:
        *low, top = value.extended(self.width)
        return [*low, top ^ self.is_offset]

    def value_of(self, plain: int) -> int:
        return plain - (self.is_offset << self.width - 1)
