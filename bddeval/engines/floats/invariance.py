"""Proves that a circuit gives the same outputs on every head of a set as on one of them.

The circuit is built twice, with that one head as constants and with the heads as inputs. Most signals that the
constants decide, such as a hidden bit or a shift amount, have the same value on the whole set. The second copy takes
those that seem to as constants too, and the SAT solver must confirm each. Both copies then share their multiplier or
adder gate for gate, so the solver is left with the logic of the exponents.

At the edge of the range, that can hinge on what a wide multiplier can give, which is too hard for the solver. The
shared gates are then left free. That may prove the claim, or else it points to the heads at the edge.
"""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.backends.walking import Cone
from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import run_lanes, run_once
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare, number
from bddeval.circuit.signatures import ALL_LANES, mixed_columns, vector_in
from bddeval.circuit.solver import Solver
from bddeval.solve import tuning

_LANES = ALL_LANES.bit_length()
_LANES_PER_EXAMPLE = 32
_MOST_WRONG_GUESSES = 24


class Verdict(NamedTuple):
    """With no proof, no fraction and no suspect, the solver gave up."""

    is_proven: bool = False
    fraction: int | None = None  # on which some head of the set gives other outputs
    suspect: int | None = None  # a head that may do so


class _Copies(NamedTuple):
    gates: Builder
    differences: list[int]  # of which one is true if a guess is wrong, or if the outputs differ
    shared: set[int]  # the nodes that both copies have


class Invariance:
    """The circuit's inputs are the fraction's bits, and above them the head's."""

    def __init__(self, circuit: Circuit, fraction_bits: int) -> None:
        self.circuit = circuit
        self.fraction_bits = fraction_bits
        self.head_bits = circuit.input_count - fraction_bits
        self._gates = list(circuit.gates())
        self._fractions = mixed_columns(fraction_bits)
        self._random = Random(0)
        self._examples = 0
        self.work = 0
        self._reads_fraction = [False, *[True] * fraction_bits, *[False] * self.head_bits]  # by node
        for left, right in self._gates:
            self._reads_fraction.append(self._reads_fraction[left >> 1] or self._reads_fraction[right >> 1])
        readers = Counter(literal >> 1 for gate in self._gates for literal in gate)
        # Of the signals that read the fraction, one that steers a word is worth a guess. Others are often just rare.
        self._steers = {node for node, count in readers.items() if count >= tuning.LEAST_READERS_OF_CONTROL}

    def decide(self, head: int, heads: Cone, budget: Budget, conflicts: int, is_abstract: bool = False) -> Verdict:
        """The levels of the cone are the bits of a head. If `is_abstract`, the shared gates are left free."""
        constants = arithmetic.constant(head, self.head_bits)
        columns = [*self._fractions, *self._members(heads)]
        self.work += len(self._gates) // 4
        if (seen := self._differing(columns, constants)) is not None:
            return Verdict(fraction=seen)
        for _ in range(_MOST_WRONG_GUESSES):
            copies = self._both_copies(constants, columns, is_abstract)
            solver = Solver(copies.gates, copies.shared if is_abstract else ())
            solver.require(_as_gates(copies.gates, heads, copies.gates.inputs[self.fraction_bits :]))
            solver.require(FALSE, *copies.differences)
            if not (can_differ := self._solve(solver, conflicts, budget)):
                return Verdict(is_proven=can_differ is False)
            bits = arithmetic.constant(solver.example(), self.circuit.input_count)
            fraction = bits[: self.fraction_bits]
            if run_once(self.circuit, bits) != run_once(self.circuit, [*fraction, *constants]):
                return Verdict(fraction=number(fraction))
            if is_abstract and not run_once(bare(copies.gates.code([copies.gates.any(copies.differences)])), bits)[0]:
                return Verdict(suspect=number(bits[self.fraction_bits :]))
            columns = self._with_example(columns, bits)
        return Verdict()

    def _solve(self, solver: Solver, conflicts: int, budget: Budget) -> bool | None:
        slices = solver.solve([], conflicts)
        try:
            while True:
                self.work += next(slices)
                budget.check_time()
        except StopIteration as end:
            can_hold: bool | None = end.value
            return can_hold

    def _with_example(self, columns: Sequence[int], bits: Sequence[int]) -> list[int]:
        """An input that refutes one guess is near to others that do. So its fraction meets other heads, here and in
        later classes, and its head meets other fractions.
        """
        first = self._examples * 2 * _LANES_PER_EXAMPLE % _LANES
        own = (1 << _LANES_PER_EXAMPLE) - 1 << first
        lanes = [own] * self.fraction_bits + [own << _LANES_PER_EXAMPLE - 1] * self.head_bits
        changed = [column & ~some | some * bit for column, some, bit in zip(columns, lanes, bits, strict=True)]
        self._fractions = changed[: self.fraction_bits]
        self._examples += 1
        return changed

    def _members(self, heads: Cone) -> list[int]:
        """A column for each bit, with a head of the set in every lane."""
        columns = [self._random.getrandbits(_LANES) for _ in range(self.head_bits)]
        arriving = {len(heads) + 1: ALL_LANES}
        for node, (level, low, high) in reversed(list(enumerate(heads, 2))):
            here = arriving.pop(node, 0)
            ones = here if low == FALSE else 0 if high == FALSE else here & columns[level]
            columns[level] = columns[level] & ~here | ones
            arriving[high] = arriving.get(high, 0) | ones
            arriving[low] = arriving.get(low, 0) | here ^ ones
        return columns

    def _differing(self, columns: Sequence[int], constants: Sequence[int]) -> int | None:
        """A fraction on which simulation already shows other outputs, if there is one."""
        held = [*self._fractions, *(ALL_LANES * bit for bit in constants)]
        lanes = 0
        for one, other in zip(*(run_lanes(self.circuit, each, _LANES) for each in (columns, held)), strict=True):
            lanes |= one ^ other
        return vector_in(self._fractions, lanes) if lanes else None

    def _both_copies(self, constants: Sequence[int], columns: Sequence[int], is_abstract: bool) -> _Copies:
        """Free gates could refute any guess on a signal that reads the fraction, so there are none if `is_abstract`."""
        self.work += tuning.WORK_PER_COPIED_GATE * len(self._gates)
        gates = Builder(self.circuit.input_count)
        held = [FALSE, *gates.inputs[: self.fraction_bits], *constants]  # by node, in the copy for the one head
        free = [FALSE, *gates.inputs]  # in the copy for them all
        values = [value for column in (0, *columns) for value in (column, column ^ ALL_LANES)]  # by literal
        differences, shared = [], set()
        for node in range(self.fraction_bits + 1, len(held)):
            if not values[2 * node + held[node]]:
                differences.append(free[node] ^ held[node])
                free[node] = held[node]
        for node, (left, right) in enumerate(self._gates, len(held)):
            gate = gates.xor if left > right else gates.and_
            value = values[left] ^ values[right] if left > right else values[left] & values[right]
            values += (value, value ^ ALL_LANES)
            a, b = held[left >> 1] ^ left & 1, held[right >> 1] ^ right & 1
            x, y = free[left >> 1] ^ left & 1, free[right >> 1] ^ right & 1
            on_one = gate(a, b)
            on_all = on_one if a == x and b == y else gate(x, y)
            seems_constant = on_one <= TRUE < on_all and not values[2 * node + on_one]
            if seems_constant and (not self._reads_fraction[node] or (node in self._steers and not is_abstract)):
                differences.append(on_all ^ on_one)
                on_all = on_one
            elif is_abstract and on_all == on_one:
                shared.add(on_one >> 1)
            held.append(on_one)
            free.append(on_all)
        differences += [gates.xor(held[literal >> 1], free[literal >> 1]) for literal in self.circuit.output_literals]
        return _Copies(gates, [literal for literal in dict.fromkeys(differences) if literal != FALSE], shared)


def _as_gates(gates: Builder, cone: Cone, variables: Sequence[int]) -> int:
    """A cone with no nodes is always true."""
    literals = [FALSE, TRUE]
    for level, low, high in cone:
        literals.append(gates.mux(variables[level], literals[high], literals[low]))
    return literals[-1]
