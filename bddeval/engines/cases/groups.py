"""Neighbouring segments on which a front does the same, as that of static segments does. One proof serves them all."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.engines.cases.segments import Segment, held


class Group(NamedTuple):
    """Its front is right on each of its segments."""

    base: int  # the magnitude from which it counts
    front: Circuit


def groups_of(segments: Sequence[Segment]) -> list[Group]:
    """One for each segment, in their order."""
    return [group for _, half in groupby(segments, lambda segment: segment.half) for group in _in_half(list(half))]


def _in_half(segments: Sequence[Segment]) -> Iterator[Group]:
    front = segments[0].half.front
    gates = Builder(front.input_count)
    outputs = gates.include(front, gates.inputs)
    every_node = bare(gates.code(range(0, len(gates.operands), 2)))
    wires = [_wires_that_fit(every_node, segment) for segment in segments]
    watched = _topmost_wires(gates, outputs, wires)
    start = 0
    while start < len(segments):
        end, common = start + 1, wires[start]
        can_grow = segments[start].bits > 0  # the least number is alone, since no magnitude lies above it
        while can_grow and end < len(segments) and all(common[node] & wires[end][node] for node in watched):
            common = [ours & theirs for ours, theirs in zip(common, wires[end], strict=True)]
            end += 1
        top = segments[start]
        group = Group(top.base, top.front)
        if end > start + 1:
            group = Group(0, _rewired(gates, outputs, common, top.base.bit_length()))
        yield from [group] * (end - start)
        start = end


def _wires_that_fit(every_node: Circuit, segment: Segment) -> list[int]:
    """For each node, a mask of the literals that it equals on the segment: constants, or the magnitude's bits."""
    zeros = 1 << FALSE
    for bit in range(segment.bits, every_node.input_count):
        zeros |= 1 << 2 * (bit + 1) + (segment.base >> bit & 1)
    ones = sum(1 << (literal ^ 1) for literal in range(zeros.bit_length()) if zeros >> literal & 1)
    masks = {FALSE: zeros, TRUE: ones, **{literal: 1 << literal for literal in range(2, 2 * segment.bits + 2)}}
    return [masks.get(literal, 0) for literal in held(every_node, segment.base, segment.bits).output_literals]


def _topmost_wires(gates: Builder, outputs: Sequence[int], wires: Sequence[Sequence[int]]) -> list[int]:
    """The nodes nearest to the cut that are a wire or a constant on every segment."""
    reached, found = {literal >> 1 for literal in outputs}, []
    for node in reversed(range(len(gates.operands) // 2)):
        if node in reached and all(masks[node] for masks in wires):
            found.append(node)
        elif node in reached:
            reached.update(literal >> 1 for literal in gates.operands[2 * node : 2 * node + 2])
    return found


def _rewired(gates: Builder, outputs: Sequence[int], wires: Sequence[int], bits: int) -> Circuit:
    """Each node that has a wire becomes that. The magnitude's bits above these are 0."""
    simple = Builder(bits)
    moved = []
    for node, mask in enumerate(wires):
        if mask:
            literal = (mask & -mask).bit_length() - 1
            moved.append(literal if literal >> 1 <= bits else literal & 1)
        else:
            left, right = gates.operands[2 * node : 2 * node + 2]
            gate = simple.xor if left > right else simple.and_
            moved.append(gate(moved[left >> 1] ^ left & 1, moved[right >> 1] ^ right & 1))
    return bare(simple.code([moved[literal >> 1] ^ literal & 1 for literal in outputs]))
