"""A cost model's cells as the annealer takes them, and circuits as networks of those cells."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit
from bddeval.circuit.plain import NOT, plain_gates
from bddeval.cost.cells import INVERTER, WIRE, Arc, CellLibrary, Pin, PricedCell
from bddeval.cost.gates import GATE_LIBRARY
from bddeval.cost.mapping import map_to_cells
from bddeval.kernel import _kernel
from bddeval.search.factoring import logic_of

MOST_PINS = 4
_LEAST_AREA = 0.01  # of the smallest that is given, for a cell that claims to have none


class Network(NamedTuple):
    """Nets 0 and 1 are the constants. The inputs follow, and then the instances in order."""

    instances: Sequence[tuple[int, Sequence[int]]]  # a cell's index and its nets
    outputs: Sequence[int]


class _Figures(NamedTuple):
    """Delay is a straight line in the load. Energy counts in toggles of one unit of load, and so does leakage."""

    area: float
    loads: list[float]
    delays: list[float]
    delay_per_load: float
    energy: float
    leakage: float


def _mean(values: Iterable[float]) -> float:
    return fmean(list(values) or [0])


class _TypicalUse:
    """A library's tables where they matter most: for the load and the slew of an inverter that drives two others."""

    def __init__(self, library: CellLibrary) -> None:
        self._library = library
        inverter = next(cell for cell in library.cells if cell.function == INVERTER)
        self._light = inverter.pins[0].load or 1
        self._load = 2 * self._light
        self._slew = _mean(arc.slew.at(0, self._load) for arc in inverter.arcs if arc.slew)
        quick, slow = (_mean(arc.delay.at(n * self._slew, self._load) for arc in inverter.arcs) for n in (1, 2))
        self._delay_per_slew = (slow - quick) / (self._slew or 1)
        self._least_area = _LEAST_AREA * min(cell.area for cell in library.cells if cell.area > 0)

    def _delay(self, arc: Arc, load: float) -> float:
        """With what its slew adds to the next cell's."""
        slew = arc.slew.at(self._slew, load) if arc.slew else self._slew
        return arc.delay.at(self._slew, load) + self._delay_per_slew * (slew - self._slew)

    def figures(self, cell: PricedCell) -> _Figures:
        def delays(load: float) -> list[float]:
            return [
                _mean(self._delay(arc, load) for arc in cell.arcs if arc.pin == pin) for pin in range(len(cell.pins))
            ]

        heavy = 2 * self._load
        per_load = max(0, (fmean(delays(heavy)) - fmean(delays(self._light))) / (heavy - self._light))
        unit = self._library.energy_a_load or 1
        return _Figures(
            area=max(cell.area, self._least_area) if cell.function != WIRE else 0,
            loads=[pin.load for pin in cell.pins],
            delays=[max(0, delay - per_load * self._light) for delay in delays(self._light)],
            delay_per_load=per_load,
            energy=max(0, sum(table.at(self._slew, self._load) for _, table in cell.energies)) / unit,
            leakage=max(0, cell.leakage) / (unit * self._library.operations_a_time),
        )


class CellSet:
    """A wire, and then a library's cells with at most MOST_PINS inputs. `label` names the library in messages."""

    def __init__(self, library: CellLibrary, label: str) -> None:
        usable = [cell for cell in library.cells if len(cell.pins) <= MOST_PINS and cell.function != WIRE]
        self.cells = [PricedCell("wire", WIRE.table, 0, [Pin(0)], []), *usable]
        self._library, self._label = library, label
        self._logic = [logic_of(cell.function) for cell in self.cells]
        self._index = {cell.function: index for index, cell in enumerate(self.cells)}
        figures = map(_TypicalUse(library).figures, self.cells)
        self.catalogue = _kernel.Catalogue(
            [(logic.code, *each) for logic, each in zip(self._logic, figures, strict=True)]
        )

    def network(self, circuit: Circuit) -> Network:
        if self._library is GATE_LIBRARY:
            plain = plain_gates(circuit)
            index = [self._index[cell.function] for cell in GATE_LIBRARY.cells]
            return Network([(index[f], [a, b][: 1 + (f > NOT)]) for a, b, f in plain.gates], plain.outputs)
        mapped = map_to_cells(circuit, self.cells[1:], self._label)
        return Network([(self._index[cell.function], nets) for cell, nets in mapped.instances], mapped.outputs)

    def area(self, network: Network) -> float:
        return sum(self.cells[cell].area for cell, _ in network.instances)

    def circuit(self, network: Network, like: Circuit) -> Circuit:
        """With the name and the ports of another."""
        gates = Builder(like.input_count)
        literals = [FALSE, TRUE, *gates.inputs]
        for cell, nets in network.instances:
            literals += gates.include(self._logic[cell], [literals[net] for net in nets])
        return Circuit(like.name, like.ports, gates.code([literals[net] for net in network.outputs]))
