"""Merges the nodes that simulation finds alike and a SAT solver then proves equal."""

from collections import Counter
from collections.abc import Generator

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, Circuit, bare
from bddeval.circuit.signatures import ALL_LANES, Signatures, mixed_columns, neighbour_columns
from bddeval.circuit.solver import Solver
from bddeval.solve import tuning


class _Classes:
    """Nodes that have been equal, or opposite, on every input so far."""

    def __init__(self, gates: Builder) -> None:
        self.gates = gates
        signatures = Signatures(gates, mixed_columns(len(gates.inputs)), ALL_LANES)
        # Each node stands as its literal that is 0 in the first lane.
        self.literals = [even | signatures[even] & 1 for even in range(0, len(gates.operands), 2)]
        self.leaders: dict[int, int] = {}
        self._group({node: signatures[literal] for node, literal in enumerate(self.literals)})

    def _group(self, keys: dict[int, int] | dict[int, tuple[int, int]]) -> None:
        sizes, first = Counter(keys.values()), dict[object, int]()
        self.leaders = {node: first.setdefault(key, node) for node, key in keys.items() if sizes[key] > 1}

    def split_on(self, vector: int) -> None:
        signatures = Signatures(self.gates, *neighbour_columns(vector, len(self.gates.inputs)))
        self._group({node: (leader, signatures[self.literals[node]]) for node, leader in self.leaders.items()})

    def twin(self, node: int) -> int | None:
        """An earlier literal that may equal the node."""
        leader = self.leaders.get(node, node)
        return None if leader == node else self.literals[leader] ^ self.literals[node] & 1


class _Sweeper:
    def __init__(self, old: Builder) -> None:
        self.old = old
        self.new = Builder(len(old.inputs))
        self.classes = _Classes(old)
        self.solver = Solver(self.new, is_for_many_calls=True)
        self.moved = [FALSE, *self.new.inputs]

    def literal(self, old_literal: int) -> int:
        return self.moved[old_literal >> 1] ^ old_literal & 1

    def copy(self, node: int) -> None:
        left, right = self.old.operands[2 * node : 2 * node + 2]
        gate = self.new.xor if left > right else self.new.and_
        self.moved.append(gate(self.literal(left), self.literal(right)))

    def merge(self, node: int) -> Generator[int, None, None]:
        while (twin := self.classes.twin(node)) is not None and self.literal(twin) != self.moved[node]:
            is_equal = yield from self.solver.prove_equal(self.moved[node], self.literal(twin), tuning.SWEEP_CONFLICTS)
            if is_equal is None:
                return
            if is_equal:
                self.moved[node] = self.literal(twin)
            else:
                self.classes.split_on(self.solver.example())
                yield len(self.classes.literals) * (1 + len(self.old.inputs) // tuning.SWEEP_INPUTS_PER_WORK) // 4


def sweep(circuit: Circuit) -> Generator[int, None, Circuit]:
    """The same function in no more gates. It yields its work as it goes."""
    old = Builder(circuit.input_count)
    outputs = old.include(circuit, old.inputs)
    sweeper = _Sweeper(old)
    work_left = tuning.SWEEP_LEAST_WORK + tuning.SWEEP_WORK_PER_GATE * circuit.gate_count
    for node in range(old.first_gate, len(old.operands) // 2):
        sweeper.copy(node)
        for work in sweeper.merge(node) if work_left > 0 else ():
            work_left -= work
            yield work
        if node % tuning.SWEEP_GATES_PER_SLICE == 0:
            yield 5 * tuning.SWEEP_GATES_PER_SLICE
    return bare(sweeper.new.code([sweeper.literal(output) for output in outputs]))
