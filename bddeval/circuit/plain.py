"""A circuit as plain gates without inverted edges: what the writers print and what a search mutates.

Wires 0 and 1 are the constants, the inputs follow, and then the gates.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit

WIRE, NOT, AND, OR, XOR, NAND, NOR, XNOR, ONE, ZERO = range(10)

Gate = tuple[int, int, int]  # two wires and a function


class PlainGates(NamedTuple):
    gates: Sequence[Gate]
    outputs: Sequence[int]


def apply_function(builder: Builder, function: int, a: int, b: int) -> int:
    if function <= NOT:
        return a ^ function
    if function >= ONE:
        return TRUE if function == ONE else FALSE
    operation = (builder.and_, builder.or_, builder.xor)[(function - AND) % 3]
    return operation(a, b) ^ (function >= NAND)


def run_gates(gates: Sequence[Gate], active: Iterable[int], inputs: Sequence[int], ones: int) -> list[int]:
    """Every wire's value, with a lane for each input vector. `gates` is indexed by wire."""
    wires = [0, ones, *inputs, *[0] * (len(gates) - len(inputs) - 2)]
    for wire in active:
        a, b, function = gates[wire]
        if function == XOR:
            wires[wire] = wires[a] ^ wires[b]
        elif function == NAND:
            wires[wire] = wires[a] & wires[b] ^ ones
        elif function == AND:
            wires[wire] = wires[a] & wires[b]
        elif function == OR:
            wires[wire] = wires[a] | wires[b]
        elif function == NOR:
            wires[wire] = (wires[a] | wires[b]) ^ ones
        elif function == XNOR:
            wires[wire] = wires[a] ^ wires[b] ^ ones
        else:
            wires[wire] = wires[a] ^ ones if function == NOT else wires[a]
    return wires


def plain_gates(circuit: Circuit) -> PlainGates:
    """Gives each gate the polarity that its readers want, so that few inverters are needed."""
    operands, first_gate = list(circuit.gates()), circuit.input_count + 1
    votes = [0] * (2 * (first_gate + len(operands)))
    for literal in circuit.output_literals:
        votes[literal] += 2
    for left, right in operands:
        if left < right and min(left, right) >> 1 < first_gate:  # an input has one free polarity; match it
            votes[right ^ left & 1] += 1
        elif left < right:
            votes[left] += 1
            votes[right] += 1
    gates: list[Gate] = []
    wires = {FALSE: 0, TRUE: 1} | {2 * node: node + 1 for node in range(1, first_gate)}

    def add(literal: int, gate: Gate) -> None:
        wires[literal] = first_gate + 1 + len(gates)
        gates.append(gate)

    def wire(literal: int) -> int:
        if literal not in wires:
            add(literal, (wires[literal ^ 1], wires[literal ^ 1], NOT))
        return wires[literal]

    for node, (left, right) in enumerate(operands, first_gate):
        inverted = votes[2 * node + 1] > votes[2 * node]
        if left > right:
            a, b = (literal if literal in wires else literal ^ 1 for literal in (left, right))
            function = XNOR if (a ^ left ^ b ^ right ^ inverted) & 1 else XOR
        elif (left in wires) + (right in wires) >= (left ^ 1 in wires) + (right ^ 1 in wires):
            a, b, function = left, right, NAND if inverted else AND
        else:
            a, b, function = left ^ 1, right ^ 1, OR if inverted else NOR
        add(2 * node + inverted, (wire(a), wire(b), function))
    return PlainGates(gates, [wire(literal) for literal in circuit.output_literals])
