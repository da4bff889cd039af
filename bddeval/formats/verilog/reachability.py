"""Proves, while a module is still being built, that a path through a procedure is never taken."""

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE
from bddeval.circuit.netlist import AND, MUX, XOR, Netlist

_MOST_GATES = 20_000
_OPERAND_COUNT = {AND: 2, XOR: 2, MUX: 3}


def is_never_taken(netlist: Netlist, condition: int) -> bool:
    """Every wire counts as free, since its driver may not be known yet."""
    from bddeval.circuit.impossible import Prover

    def operands(node: int) -> list[int]:
        return netlist.operands[3 * node : 3 * node + _OPERAND_COUNT.get(netlist.kinds[node], 0)].tolist()

    cone, waiting = {0, condition >> 1}, [condition >> 1]
    while waiting:
        if len(cone) > _MOST_GATES:
            return False
        fresh = {operand >> 1 for operand in operands(waiting.pop())} - cone
        cone |= fresh
        waiting += fresh
    leaves = [node for node in sorted(cone) if node and not operands(node)]
    gates = Builder(len(leaves))
    values = {0: FALSE, **dict(zip(leaves, gates.inputs, strict=True))}
    for node in sorted(cone - values.keys()):  # a gate is made after its operands
        known, kind = [values[operand >> 1] ^ operand & 1 for operand in operands(node)], netlist.kinds[node]
        values[node] = gates.mux(*known) if kind == MUX else gates.xor(*known) if kind == XOR else gates.and_(*known)
    return Prover(gates).is_impossible(values[condition >> 1] ^ condition & 1)
