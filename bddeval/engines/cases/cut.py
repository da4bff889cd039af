"""Cuts a candidate into the logic of each operand alone, its *front*, and the *core* in which the two meet."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.engines.cases.formula import Operand

_BOTH = 3


class Cut(NamedTuple):
    fronts: list[Circuit]  # from each operand's bits to its signals on the cut
    core: Circuit  # from those of both to the candidate's value, in two's complement
    condition: Circuit  # from the same to whether an input counts


def cut(candidate: Circuit, is_offset: bool, condition: Circuit | None, operands: Sequence[Operand]) -> Cut:
    gates = Builder(candidate.input_count)
    *low, top = gates.include(candidate, gates.inputs)
    word = [*low, top ^ 1] if is_offset else [*low, top, FALSE]
    (counts,) = gates.include(condition, gates.inputs) if condition else [TRUE]
    reads = _operands_read(gates.operands[2 * gates.first_gate :], operands)
    mixed = [node for node, read in enumerate(reads) if read == _BOTH]
    used = {literal >> 1 for literal in (*word, counts)}
    used.update(literal >> 1 for node in mixed for literal in gates.operands[2 * node : 2 * node + 2])
    signals = [sorted(node for node in used if reads[node] == 1 << index) for index in range(len(operands))]

    core = Builder(sum(map(len, signals)))
    moved = {0: FALSE, **dict(zip([node for nodes in signals for node in nodes], core.inputs, strict=True))}
    for node in mixed:
        left, right = gates.operands[2 * node : 2 * node + 2]
        gate = core.xor if left > right else core.and_
        moved[node] = gate(moved[left >> 1] ^ left & 1, moved[right >> 1] ^ right & 1)
    *value, counts = (moved[literal >> 1] ^ literal & 1 for literal in (*word, counts))
    fronts = [_front(gates, nodes, operand) for nodes, operand in zip(signals, operands, strict=True)]
    return Cut(fronts, bare(core.code(value)), bare(core.code([counts, FALSE])))


def prepares_an_operand(candidate: Circuit, operands: Sequence[Operand]) -> bool:
    """Whether it drops the lowest bit of one, or has a gate that reads one alone. A plain multiplier does neither."""
    literals = list(chain.from_iterable(candidate.gates()))
    used = {literal >> 1 for literal in (*literals, *candidate.output_literals)}
    if any(operand.positions and operand.positions[0] + 1 not in used for operand in operands):
        return True
    return any(read != _BOTH for read in _operands_read(literals, operands)[1 + candidate.input_count :])


def _operands_read(gate_operands: Iterable[int], operands: Sequence[Operand]) -> list[int]:
    """For each node, a bit for each operand in its cone."""
    reads = [0] * (1 + sum(len(operand.positions) for operand in operands))
    for index, operand in enumerate(operands):
        for position in operand.positions:
            reads[position + 1] = 1 << index
    literals = iter(gate_operands)
    for left, right in zip(literals, literals, strict=True):
        reads.append(reads[left >> 1] | reads[right >> 1])
    return reads


def _front(gates: Builder, nodes: Sequence[int], operand: Operand) -> Circuit:
    front = Builder(len(operand.positions))
    bits = dict(zip(operand.positions, front.inputs, strict=True))
    inputs = [bits.get(position, FALSE) for position in range(len(gates.inputs))]
    return bare(front.code(front.include(bare(gates.code([2 * node for node in nodes])), inputs)))
