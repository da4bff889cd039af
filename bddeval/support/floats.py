"""Arrays of floats that neither overflow nor underflow. Importing this imports NumPy, which is slow to start."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import fsum
from typing import Any

import numpy

from bddeval.support.numbers import Exact

UNIT = Fraction(1, 1 << 53)  # the largest relative error of one rounding

_ZERO_EXPONENT = -(1 << 28)  # below any other, and a few of them still add up in 32 bits
_PLANES_PER_FLOAT = 896
_TERMS_PER_SUM = 256


def lane_bits(plane: int, lanes: int) -> Any:
    """A byte for each lane."""
    packed = numpy.frombuffer(plane.to_bytes((lanes + 7) // 8, "little"), numpy.uint8)
    return numpy.unpackbits(packed, count=lanes, bitorder="little")


def lane_floats(planes: Sequence[int], lanes: int) -> Any:
    """The number in each lane, from an integer for each bit, lowest first. Each eight bits cost one rounding."""
    numbers = numpy.zeros(lanes)
    for lowest in range(0, len(planes), 8):
        if any(eight := planes[lowest : lowest + 8]):
            byte = numpy.zeros(lanes, numpy.uint8)
            for plane in reversed(eight):
                byte += byte
                byte += lane_bits(plane, lanes)
            numbers += byte * 2.0**lowest
    return numbers


@dataclass(slots=True)
class Floats:
    """Numbers of 0 or more, each a mantissa times 2 to its own exponent. Every operation rounds once.

    A sum is normalised and a product is not, so no more than a few products may follow each other.
    """

    mantissas: Any
    exponents: Any

    @classmethod
    def normalised(cls, values: Any, exponents: Any = 0) -> "Floats":
        mantissas, shifts = numpy.frexp(values)
        return cls(mantissas, numpy.where(mantissas, shifts + exponents, _ZERO_EXPONENT).astype(numpy.int32))

    @classmethod
    def of(cls, numbers: Sequence[Exact]) -> "Floats":
        """A column, which broadcasts along rows."""
        exponents = [number.numerator.bit_length() - number.denominator.bit_length() for number in numbers]
        scaled = [
            (number.numerator << max(-exponent, 0)) / (number.denominator << max(exponent, 0))
            for number, exponent in zip(numbers, exponents, strict=True)
        ]
        return cls.normalised(numpy.array(scaled)[:, None], numpy.array(exponents)[:, None])

    @classmethod
    def of_planes(cls, planes: Sequence[int], lanes: int) -> "Floats":
        """As for `lane_floats`, with fewer than 256 roundings that matter at any width."""
        numbers = cls.normalised(lane_floats(planes[:_PLANES_PER_FLOAT], lanes))
        for lowest in range(_PLANES_PER_FLOAT, len(planes), _PLANES_PER_FLOAT):
            numbers += cls.normalised(lane_floats(planes[lowest : lowest + _PLANES_PER_FLOAT], lanes), lowest)
        return numbers

    def plain(self) -> Any:
        """As an array, if they fit."""
        return numpy.ldexp(self.mantissas, self.exponents)

    def renormalised(self) -> "Floats":
        return Floats.normalised(self.mantissas, self.exponents)

    def __getitem__(self, index: Any) -> "Floats":
        return Floats(self.mantissas[index], self.exponents[index])

    def __add__(self, other: "Floats") -> "Floats":
        top = numpy.maximum(self.exponents, other.exponents)
        total = numpy.ldexp(self.mantissas, self.exponents - top) + numpy.ldexp(other.mantissas, other.exponents - top)
        return Floats.normalised(total, top)

    def __mul__(self, other: "Floats") -> "Floats":
        return Floats(self.mantissas * other.mantissas, self.exponents + other.exponents)

    def __truediv__(self, other: "Floats") -> "Floats":
        return Floats(self.mantissas / other.mantissas, self.exponents - other.exponents)

    def aligned(self) -> tuple[Any, int]:
        """Plain floats, and one exponent for all. Those below 2^-1000 of the largest may be lost."""
        top = int(self.exponents.max())
        return numpy.ldexp(self.mantissas, self.exponents - top), top

    def total(self) -> Fraction:
        """With at most 256 roundings on the way of any term."""
        values, exponent = self.aligned()
        values = values.ravel()
        total = fsum(numpy.add.reduceat(values, numpy.arange(0, len(values), _TERMS_PER_SUM)))
        return Fraction(total) * Fraction(2) ** exponent if total else Fraction(0)
