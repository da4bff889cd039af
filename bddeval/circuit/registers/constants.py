"""Finds the registers that never leave the value that they start with, on any tick."""

from collections.abc import Collection, Mapping

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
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
    for reset in ({position + 1: level} for position in resets for level in (FALSE, TRUE)):
        data = _given(logic, reset)[1]
        values |= {node: bit for node, bit in zip(registers, data, strict=False) if bit <= TRUE}
    values |= {node: store.initial for node, store in registers.items() if store.initial is not None}
    while True:
        gates, outputs = _given(logic, values)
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


def _given(logic: Circuit, values: Mapping[int, int]) -> tuple[Builder, list[int]]:
    """The outputs, with some inputs held. Those are given by node."""
    gates = Builder(logic.input_count)
    return gates, gates.include(logic, [values.get(free >> 1, free) for free in gates.inputs])
