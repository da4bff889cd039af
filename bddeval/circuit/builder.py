"""Builds circuits gate by gate."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Mapping, Sequence

from bddeval.circuit.graph import FALSE, TRUE, Circuit


class Gates(ABC):
    """Logic on literals, with constants folded away. `literal ^ 1` is NOT."""

    @abstractmethod
    def _gate(self, left: int, right: int) -> int:
        """An XOR if left > right, else an AND."""

    def and_(self, a: int, b: int) -> int:
        if a > b:
            a, b = b, a
        if a == FALSE or a ^ b == 1:
            return FALSE
        return b if a in (TRUE, b) else self._gate(a, b)

    def or_(self, a: int, b: int) -> int:
        return self.and_(a ^ 1, b ^ 1) ^ 1

    def xor(self, a: int, b: int) -> int:
        if a < b:
            a, b = b, a
        if b <= TRUE or a ^ b <= 1:
            return a ^ b
        return self._gate(a & ~1, b & ~1) ^ (a ^ b) & 1

    def mux(self, select: int, one: int, zero: int) -> int:
        if one == zero:
            return one
        if one ^ zero == 1:
            return self.xor(select, zero)
        if TRUE in (one, zero):
            return self.mux(select, one ^ 1, zero ^ 1) ^ 1
        return self.or_(self.and_(select, one), self.and_(select ^ 1, zero))

    def all(self, literals: Iterable[int]) -> int:
        result = TRUE
        for literal in literals:
            result = self.and_(result, literal)
        return result

    def any(self, literals: Iterable[int]) -> int:
        return self.all(literal ^ 1 for literal in literals) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        result = FALSE
        for literal in literals:
            result = self.xor(result, literal)
        return result


class Builder(Gates):
    """Gates in topological order. Equal gates are made once."""

    def __init__(self, input_count: int) -> None:
        self.first_gate = input_count + 1
        self.inputs = list(range(2, 2 * self.first_gate, 2))
        self.operands = array("I", [0, 0] * self.first_gate)  # of literal n: items n and n + 1
        self._known: dict[int, int] = {}

    def _gate(self, left: int, right: int) -> int:
        operands = self.operands
        if left & right & 1:  # BLIF and AIGER spell XOR as three ANDs
            a, b = operands[left - 1], operands[left]
            if a < b and operands[right - 1] == a ^ 1 and operands[right] == b ^ 1:
                return self.xor(a, b)
        fresh = len(operands)
        literal = self._known.setdefault(left << 32 | right, fresh)
        if literal == fresh:
            operands.extend((left, right))
        return literal

    def as_mux(self, node: int) -> tuple[int, int, int] | None:
        """The select, and the values for 1 and for 0, if a gate is the top of a multiplexer."""
        left, right = self.operands[2 * node : 2 * node + 2]
        if left > right or not left & right & 1 or left >> 1 < self.first_gate:
            return None
        first, second = self.operands[left - 1 : left + 1], self.operands[right - 1 : right + 1]
        if first[0] > first[1] or second[0] > second[1]:
            return None
        for select, one in (first, first[::-1]):
            if select ^ 1 in second:
                return select, one ^ 1, second[1 - second.index(select ^ 1)] ^ 1
        return None

    def inputs_behind(self, *literals: int) -> set[int]:
        """The positions of the inputs in their cones."""
        seen = {literal >> 1 for literal in literals}
        waiting = list(seen)
        while waiting:
            node = waiting.pop()
            fresh = {operand >> 1 for operand in self.operands[2 * node : 2 * node + 2]} - seen
            seen |= fresh
            waiting += fresh
        return {node - 1 for node in seen if 0 < node < self.first_gate}

    def include(self, circuit: Circuit, inputs: Sequence[int]) -> list[int]:
        """Copies a circuit in, and returns its outputs."""
        signals = [FALSE, *inputs]
        for left, right in circuit.gates():
            gate = self.xor if left > right else self.and_
            signals.append(gate(signals[left >> 1] ^ left & 1, signals[right >> 1] ^ right & 1))
        return [signals[out >> 1] ^ out & 1 for out in circuit.output_literals]

    def code(self, outputs: Sequence[int]) -> bytes:
        """Circuit.code for these outputs, without the gates that they do not need."""
        operands, gates = self.operands, range(self.first_gate, len(self.operands) // 2)
        needed = bytearray(gates.stop)
        for literal in outputs:
            needed[literal >> 1] = 1
        for node in reversed(gates):
            if needed[node]:
                needed[operands[2 * node] >> 1] = needed[operands[2 * node + 1] >> 1] = 1
        moved = list(range(0, 2 * gates.stop, 2))
        kept = array("I")
        for node in gates:
            if needed[node]:
                left, right = operands[2 * node], operands[2 * node + 1]
                moved[node] = 2 * self.first_gate + len(kept)
                kept.extend((moved[left >> 1] | left & 1, moved[right >> 1] | right & 1))
        head = array("I", [len(self.inputs), len(outputs), *(moved[out >> 1] | out & 1 for out in outputs)])
        return (head + kept).tobytes()


def with_inputs(circuit: Circuit, values: Mapping[int, int]) -> tuple[Builder, list[int]]:
    """A copy and its outputs, with the inputs at some positions held."""
    gates = Builder(circuit.input_count)
    return gates, gates.include(circuit, [values.get(position, free) for position, free in enumerate(gates.inputs)])
