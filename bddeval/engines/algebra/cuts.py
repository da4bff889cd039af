"""A node as a function of a few signals below it."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from bddeval.circuit.builder import Builder
from bddeval.circuit.prover import truth_columns
from bddeval.solve import tuning

Cut = frozenset[int]  # nodes that every path from the inputs to a node passes through

_XOR_OF_TWO, _XNOR_OF_TWO = 0b0110, 0b1001


class Cuts:
    """It follows the builder as that grows."""

    def __init__(self, gates: Builder) -> None:
        self.gates = gates
        self._cuts = [{frozenset([node]): 0} for node in range(gates.first_gate)]  # with the gates above each
        self._supports = [0, *(1 << position for position in range(len(gates.inputs)))]

    def _extend(self, node: int) -> None:
        operands, cuts, supports = self.gates.operands, self._cuts, self._supports
        for fresh in range(len(cuts), node + 1):
            a, b = operands[2 * fresh] >> 1, operands[2 * fresh + 1] >> 1
            found = {
                cut: above_x + above_y + 1
                for x, above_x in cuts[a].items()
                for y, above_y in cuts[b].items()
                if len(cut := x | y) <= 3
            }
            if len(found) > tuning.CUTS_PER_NODE:
                found = {cut: found[cut] for cut in sorted(found, key=found.__getitem__)[: tuning.CUTS_PER_NODE]}
            cuts.append({frozenset([fresh]): 0} | found)
            supports.append(supports[a] | supports[b])

    def prepare(self, node: int) -> Iterator[int]:
        """Finds the cuts up to a node in steps, and yields the work of each."""
        while (known := len(self._cuts)) <= node:
            self._extend(min(node, known + tuning.CUT_NODES_PER_SLICE))
            yield tuning.CUT_WORK * (len(self._cuts) - known)

    def of(self, node: int) -> list[Cut]:
        """Those of two or three leaves, the nearest first."""
        self._extend(node)
        return list(self._cuts[node])[1:]

    def support(self, node: int) -> int:
        """Bit i is set if input i is in the node's cone."""
        self._extend(node)
        return self._supports[node]

    def table(self, node: int, leaves: Sequence[int]) -> int:
        """Bit k is the node's value where leaf i has bit i of k."""
        operands, ones = self.gates.operands, (1 << (1 << len(leaves))) - 1
        tables = dict(zip(leaves, truth_columns(len(leaves)), strict=True))
        waiting = [node]
        while node not in tables:
            top = waiting[-1]
            assert top >= self.gates.first_gate, "the leaves are no cut"
            left, right = operands[2 * top], operands[2 * top + 1]
            if left >> 1 not in tables:
                waiting.append(left >> 1)
            elif right >> 1 not in tables:
                waiting.append(right >> 1)
            else:
                a, b = tables[left >> 1] ^ ones * (left & 1), tables[right >> 1] ^ ones * (right & 1)
                tables[waiting.pop()] = a ^ b if left > right else a & b
        return tables[node]

    def as_xor(self, literal: int) -> tuple[int, int] | None:
        """Two literals whose XOR it is, however its gates spell that."""
        for cut in self.of(literal >> 1):
            leaves = sorted(cut)
            if len(leaves) == 2 and (table := self.table(literal >> 1, leaves)) in (_XOR_OF_TWO, _XNOR_OF_TWO):
                return 2 * leaves[0] ^ (table ^ literal) & 1, 2 * leaves[1]
        return None


@lru_cache(maxsize=4096)
def coefficients(table: int, leaves: int) -> tuple[int, ...]:
    """The function as a polynomial: item k multiplies the leaves whose bits are set in k (the Möbius transform)."""
    values = [table >> row & 1 for row in range(1 << leaves)]
    for leaf in range(leaves):
        for row in range(len(values)):
            if row >> leaf & 1:
                values[row] -= values[row ^ 1 << leaf]
    return tuple(values)
