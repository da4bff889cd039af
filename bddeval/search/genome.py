"""A CGP chromosome with one row, its mutation, and what it costs."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit
from bddeval.circuit.plain import NOT, ONE, Gate, apply_function, plain_gates
from bddeval.cost.gates import area_of, delay_of

CGP_OBJECTIVES = ("area", "adp", "energy")

_GATES_A_SPARE = 2  # spare gates drift freely until a mutation wires one in
_NEARBY = 12


class Genome(NamedTuple):
    """`gates` is indexed by wire, so it starts with fillers for the constants and the inputs."""

    gates: list[Gate]
    outputs: list[int]
    first_gate: int

    def active(self) -> list[int]:
        """The gates that reach an output, in order."""
        gates, needed = self.gates, bytearray(len(self.gates))
        for wire in self.outputs:
            needed[wire] = 1
        found, wire = [], len(gates)
        while (wire := needed.rfind(1, self.first_gate, wire)) >= 0:
            a, b, function = gates[wire]
            needed[a] = 1
            if function > NOT:
                needed[b] = 1
            found.append(wire)
        found.reverse()
        return found

    def area(self, active: Sequence[int]) -> int:
        return area_of(self.gates, active)

    def delay(self, active: Sequence[int]) -> int:
        return delay_of(self.gates, active, self.outputs)

    def code(self, active: Sequence[int]) -> bytes:
        builder = Builder(self.first_gate - 2)
        literals = [FALSE, TRUE, *builder.inputs, *[FALSE] * (len(self.gates) - self.first_gate)]
        for wire in active:
            a, b, function = self.gates[wire]
            literals[wire] = apply_function(builder, function, literals[a], literals[b])
        return builder.code([literals[wire] for wire in self.outputs])

    def mutant(self, random: Random, changes: int, active: frozenset[int]) -> tuple["Genome", bool]:
        """A mutated copy, and whether any mutation hit a gene that is in use."""
        gates, outputs, first_gate, draw = self.gates.copy(), self.outputs, self.first_gate, random.random
        gate_genes, matters = 3 * (len(gates) - first_gate), False
        for _ in range(changes):
            gene = int(draw() * (gate_genes + len(outputs)))
            if gene >= gate_genes:
                outputs, matters = outputs.copy(), True
                outputs[gene - gate_genes] = self._new_source(random, outputs[gene - gate_genes], len(gates))
                continue
            wire, part = first_gate + gene // 3, gene % 3
            a, b, function = gates[wire]
            if part == 0:
                gates[wire] = self._new_source(random, a, wire), b, function
            elif part == 1:
                gates[wire] = a, self._new_source(random, b, wire), function
            else:
                gates[wire] = a, b, int(draw() * ONE)
            matters = matters or (wire in active and gates[wire] != self.gates[wire] and (part != 1 or function > NOT))
        return Genome(gates, outputs, first_gate), matters

    def _new_source(self, random: Random, old: int, below: int) -> int:
        """In a wide circuit nearly every far wire is a bad choice, so most picks stay near the old one."""
        roll = random.random()
        if roll < 0.3:
            return int(random.random() * below)
        if roll < 0.35:
            return random.getrandbits(1)
        wire = old
        if roll < 0.65 or old < self.first_gate:
            centre = old if old >= self.first_gate else below
            wire = max(0, min(centre + int((random.random() - 0.5) * 2 * _NEARBY), below - 1))
        while wire >= self.first_gate and (wire == old or random.random() < 0.4):  # into its cone
            wire = self.gates[wire][random.getrandbits(1)]
        return wire


def genome_of(circuit: Circuit) -> Genome:
    plain, first_gate = plain_gates(circuit), circuit.input_count + 2
    gates: list[Gate] = [(0, 0, 0)] * first_gate
    moved = list(range(first_gate))
    for index, (a, b, function) in enumerate(plain.gates):
        if index % _GATES_A_SPARE == 0:
            gates.append((moved[a], moved[b], (function + 1 + index) % ONE))
        moved.append(len(gates))
        gates.append((moved[a], moved[b], function))
    return Genome(gates, [moved[wire] for wire in plain.outputs], first_gate)


def circuit_costs(circuit: Circuit) -> tuple[int, int]:
    """The area and the delay of a circuit as it is written to a file."""
    plain, first_gate = plain_gates(circuit), circuit.input_count + 2
    genome = Genome([*[(0, 0, 0)] * first_gate, *plain.gates], list(plain.outputs), first_gate)
    active = genome.active()
    return genome.area(active), genome.delay(active)
