"""Builds a circuit's outputs on any Manager."""

from collections.abc import Callable, Sequence

from bddeval.backends.protocol import Function, Manager
from bddeval.circuit.graph import Circuit


def load_outputs(bdd: Manager, circuit: Circuit, levels: Sequence[int], check: Callable[[], None]) -> list[Function]:
    """Drops each signal after its last use, so that the library can collect its nodes."""
    gates, first_gate = list(circuit.gates()), circuit.input_count + 1
    outputs = circuit.output_literals
    readers = [0] * (first_gate + len(gates))
    for literal in outputs:
        readers[literal >> 1] += 1
    for node in reversed(range(first_gate, len(readers))):
        for literal in gates[node - first_gate] if readers[node] else ():
            readers[literal >> 1] += 1
    signals = dict(enumerate([bdd.false, *map(bdd.var, levels)]))

    def take(literal: int) -> Function:
        readers[literal >> 1] -= 1
        signal = signals[literal >> 1] if readers[literal >> 1] else signals.pop(literal >> 1)
        return ~signal if literal & 1 else signal

    for node, (left, right) in enumerate(gates, first_gate):
        if not readers[node]:
            continue
        if left > right:
            signals[node] = take(left) ^ take(right)
        elif left & right & 1:  # one negation, not two: it costs a whole pass without complement edges
            signals[node] = ~(take(left ^ 1) | take(right ^ 1))
        else:
            signals[node] = take(left) & take(right)
        check()
    return [take(literal) for literal in outputs]
