"""Finds the registers that never leave the value that they start with, on any tick."""

from collections.abc import Collection

from bddeval.circuit.builder import with_inputs
from bddeval.circuit.graph import FALSE, TRUE, bare
from bddeval.circuit.impossible import Prover
from bddeval.circuit.registers.cutting import Cut


def constant_registers(cut: Cut, resets: Collection[int]) -> dict[int, int]:
    """The value of each, by node. `resets` are positions.

    It is an induction: while all of them have their values, nothing loads another, whatever the inputs and the
    other registers hold. The values that those settle to would not do, since a load may come on the way there.
    """
    registers = {node: store for node, store in cut.stores.items() if store.closed is None}
    clocks = [FALSE if store.clock is None else store.clock for store in registers.values()]
    logic = bare(cut.logic.code([*(store.data for store in registers.values()), *clocks]))
    values: dict[int, int] = {}
    for reset in ({position: level} for position in resets for level in (FALSE, TRUE)):
        data = with_inputs(logic, reset)[1]
        values |= {node: bit for node, bit in zip(registers, data, strict=False) if bit <= TRUE}
    values |= {node: store.initial for node, store in registers.items() if store.initial is not None}
    while True:
        gates, outputs = with_inputs(logic, {node - 1: bit for node, bit in values.items()})
        prover = Prover(gates)
        leaving = []
        for (node, store), bit, clock in zip(registers.items(), outputs, outputs[len(registers) :], strict=False):
            may_tick = store.clock is None or clock > TRUE
            if node in values and may_tick and not prover.decide_quickly(bit ^ values[node]).is_impossible:
                leaving.append(node)
        if not leaving:
            return values
        for node in leaving:
            del values[node]
