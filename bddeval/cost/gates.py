"""The built-in model: static CMOS gates, as the writers print them."""

from collections.abc import Iterable, Sequence

from bddeval.circuit.graph import Circuit
from bddeval.circuit.plain import NOT, Gate, plain_gates, run_gates
from bddeval.cost.cells import Arc, CellLibrary, Lookup, Pin, PricedCell
from bddeval.cost.figures import Activity, HardwareCost

# Each table is for wire, not, and, or, xor, nand, nor and xnor.
AREA = (0, 2, 6, 6, 10, 4, 4, 10)  # transistors
DELAY = (0, 1, 3, 3, 4, 2, 2, 4)  # inverter delays
SWITCHED = (0, 0, 4, 4, 10, 4, 4, 10)  # transistors, when the output toggles; synthesis absorbs nearly all inverters

LEAKS_A_SWITCH = 100  # a transistor leaks as much in so many operations as it takes to switch once
UNITS = ("transistors", "inverter delays", "transistor switchings an operation", "switchings times inverter delays")


def _as_cell(function: int) -> PricedCell:
    def fixed(figure: float) -> Lookup:
        return Lookup([0], [0], [[figure]])

    pins = 1 + (function > NOT)
    table = run_gates([*[(0, 0, 0)] * 4, (2, 3, function)], [4], [0b1010, 0b1100], 0b1111)[4] & (1 << (1 << pins)) - 1
    arcs = [Arc(pin, 1, 1, fixed(DELAY[function]), None) for pin in range(pins)]
    energies = [(0, fixed(SWITCHED[function]))]
    return PricedCell("", table, AREA[function], [Pin(0)] * pins, arcs, energies, AREA[function] / LEAKS_A_SWITCH)


GATE_LIBRARY = CellLibrary(list(map(_as_cell, range(len(AREA)))), UNITS, energy_a_load=1, operations_a_time=1)


def area_of(gates: Sequence[Gate], active: Iterable[int]) -> int:
    """`gates` is indexed by wire."""
    return sum([AREA[gates[wire][2]] for wire in active])


def delay_of(gates: Sequence[Gate], active: Iterable[int], outputs: Iterable[int]) -> int:
    arrival = [0] * len(gates)
    for wire in active:
        a, b, function = gates[wire]
        arrival[wire] = DELAY[function] + (max(arrival[a], arrival[b]) if function > NOT else arrival[a])
    return max(arrival[wire] for wire in outputs)


def power_of(gates: Sequence[Gate], active: Sequence[int], activity: Activity) -> int:
    """Over all the changes of the inputs, in the leakage of one transistor during one."""
    wires = run_gates(gates, active, activity.columns, activity.ones)
    switched = sum([SWITCHED[gates[wire][2]] * activity.toggles(wires[wire]) for wire in active])
    return LEAKS_A_SWITCH * switched + (activity.lanes - 1) * area_of(gates, active)


class GateModel:
    name = path = "built-in gates"
    library = GATE_LIBRARY

    def cost(self, circuit: Circuit, activity: Activity) -> HardwareCost:
        plain, first_gate = plain_gates(circuit), circuit.input_count + 2
        gates = [*[(0, 0, 0)] * first_gate, *plain.gates]
        active = range(first_gate, len(gates))
        power = power_of(gates, active, activity) / (LEAKS_A_SWITCH * (activity.lanes - 1))
        return HardwareCost.of(area_of(gates, active), delay_of(gates, active, plain.outputs), power, UNITS, self.name)
