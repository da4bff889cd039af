"""The cases of one operand: its sign, and the place of its magnitude's leading one."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame, input_literals, passing
from bddeval.circuit.graph import TRUE, Circuit, bare
from bddeval.kernel import _kernel
from bddeval.solve import tuning


class Half(NamedTuple):
    """The values origin + direction m, for a magnitude m."""

    origin: int
    direction: int
    front: Circuit  # from the bits of m


class Segment(NamedTuple):
    """The magnitudes base + t, for t from 0 to 2^bits - 1."""

    half: Half
    base: int
    bits: int
    front: Circuit  # from the bits of t

    def value_at(self, place: int) -> int:
        return self.half.origin + self.half.direction * (self.base + place)

    @property
    def span(self) -> tuple[int, int, int]:
        """As the kernel takes it."""
        return self.value_at(0), self.half.direction, self.bits

    @property
    def read_bits(self) -> int:
        """From the top one down to the lowest that the front reads."""
        literals = (*self.front.output_literals, *(literal for gate in self.front.gates() for literal in gate))
        lowest = min((literal >> 1 for literal in literals if literal > TRUE), default=self.bits + 1)
        return self.bits + 1 - lowest


def segments_of(front: Circuit, signed: bool) -> list[Segment]:
    """They have each value once. Those of one half come together, the largest first."""
    width = front.input_count
    positive = Half(0, 1, front)
    if not signed:
        return [*_by_leading_one(positive, width), _segment(positive, 0, 0)]
    segments = [*_by_leading_one(positive, width - 1), _segment(positive, 0, 0)]
    inverted, negated = _negative_half(front, origin=-1), _negative_half(front, origin=0)
    # A design takes the magnitude either exactly or by inverting the bits. Its front is simplest in its own terms.
    if width > 2 and _top_gates(negated) < _top_gates(inverted):
        return [*segments, _segment(negated, 1 << width - 1, 0), *_by_leading_one(negated, width - 1)]
    return [*segments, *_by_leading_one(inverted, width - 1), _segment(inverted, 0, 0)]


def is_steered(segments: Sequence[Segment]) -> bool:
    """Whether the front takes a magnitude, or its signals follow the leading one as a shifter's or a selector's do."""
    if any(segment.half[:2] == (0, -1) for segment in segments):
        return True
    wires = [  # the bit that each signal is, or else 0
        [literal >> 1 if literal >> 1 <= segment.bits else 0 for literal in segment.front.output_literals]
        for segment in segments
        if segment.half.direction > 0
    ]
    return any(len(set(bits) - {0}) > 1 for bits in zip(*wires, strict=True))


def held(front: Circuit, base: int, bits: int) -> Circuit:
    """On the magnitudes from `base` on that differ only in their low bits. Each signal is in its simplest form."""
    sources = [*input_literals(bits), *arithmetic.constant(base, front.input_count)[bits:]]
    plain = _driven(front, bits, sources)
    if not plain.gate_count:
        return plain
    loader = _kernel.Loader(plain.code, range(bits - 1, -1, -1), False, tuning.FRONT_NODES)
    try:
        if not loader.run(tuning.FRONT_VISITS, inf):
            return plain
    except _kernel.NodeLimit:
        return plain
    return _driven(bare(loader.code(0, plain.output_count)), bits, input_literals(bits))


def _driven(circuit: Circuit, input_count: int, sources: Sequence[int]) -> Circuit:
    """With its constants folded, even if the sources change nothing."""
    frame = Frame(input_count, sources, passing(input_count, circuit.output_count, range(circuit.output_count)))
    return bare(_kernel.splice(circuit.code, frame.packed_sources, frame.reader.code))


def _segment(half: Half, base: int, bits: int) -> Segment:
    return Segment(half, base, bits, held(half.front, base, bits))


def _by_leading_one(half: Half, width: int) -> list[Segment]:
    return [_segment(half, 1 << place, place) for place in reversed(range(width))]


def _negative_half(front: Circuit, origin: int) -> Half:
    gates = Builder(front.input_count)
    bits = arithmetic.invert(gates.inputs) if origin else arithmetic.negate_if(gates, TRUE, gates.inputs)
    return Half(origin, -1, bare(gates.code(gates.include(front, bits))))


def _top_gates(half: Half) -> int:
    place = half.front.input_count - 2
    return _segment(half, 1 << place, place).front.gate_count
