"""A word on a few hundred inputs at once. The kernel has the same class, which is ten times as fast."""

from collections.abc import Sequence
from typing import Protocol, Self

from bddeval import kernel
from bddeval.circuit.graph import bare, number
from bddeval.circuit.lanes import distance, lane_sum, largest

LANES = 512
_ONES = (1 << LANES) - 1


class Planes(Protocol):
    def through(self, code: bytes, sources: bytes, /) -> Self:
        """The outputs of a circuit. `sources` has a literal over these planes for each of its inputs."""

    def read(self, reader: bytes, others: Self, /) -> Self:
        """The outputs of a circuit whose inputs are these planes, and then the others."""

    def turned(self) -> Self:
        """Each lane gets the value of the next."""

    def against(self, other: Self, /) -> tuple[int, int, int, int]:
        """The sum of the distances, the largest of them, the wrong bits, and the lanes that have any."""


def as_planes(columns: Sequence[int]) -> Planes:
    if not kernel.is_built():
        return IntegerPlanes(columns)
    from bddeval.kernel import _kernel

    return _kernel.Planes(b"".join(column.to_bytes(LANES // 8, "little") for column in columns))


class IntegerPlanes:
    def __init__(self, planes: Sequence[int]) -> None:
        self.planes = planes

    def through(self, code: bytes, sources: bytes, /) -> "IntegerPlanes":
        signals = [0, *self.planes]
        inputs = [signals[source >> 1] ^ _ONES * (source & 1) for source in memoryview(sources).cast("I")]
        return IntegerPlanes(bare(code).run(inputs, 0, _ONES))

    def read(self, reader: bytes, others: "IntegerPlanes", /) -> "IntegerPlanes":
        return IntegerPlanes(bare(reader).run([*self.planes, *others.planes], 0, _ONES))

    def turned(self) -> "IntegerPlanes":
        return IntegerPlanes([plane >> 1 | (plane & 1) << LANES - 1 for plane in self.planes])

    def against(self, other: "IntegerPlanes", /) -> tuple[int, int, int, int]:
        errors = distance(self.planes, other.planes)
        total = lane_sum(errors)
        worst_lanes = largest(errors, _ONES)
        worst = number([bool(plane & worst_lanes) for plane in errors])
        wrong_bits, wrong = 0, 0
        for a, b in zip(self.planes, other.planes, strict=True):
            wrong_bits += (a ^ b).bit_count()
            wrong |= a ^ b
        return total, worst, wrong_bits, wrong.bit_count()
