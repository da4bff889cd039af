"""Costs from Liberty or genlib files: static timing, and the energy of each toggle."""

import hashlib
import os
import re
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.cost.cells import INVERTER, CellLibrary, PricedCell, smallest_of_each
from bddeval.cost.figures import Activity, HardwareCost
from bddeval.cost.genlib import read_genlib_figures
from bddeval.cost.liberty import read_liberty_figures
from bddeval.cost.mapping import Mapped, find_abc, map_to_cells
from bddeval.errors import InputError
from bddeval.formats.source import Disk, decode

# Stored rows are kept by the model's name, so this must change whenever the same file would give other figures.
_METHOD = "rails add up; cells by name"


class _File(NamedTuple):
    path: str
    name: str  # with a digest of its text
    library: CellLibrary


def _read(path: str) -> _File:
    text = decode(Disk().read(path), path)
    is_genlib = re.search(r"^\s*GATE\s", text, re.MULTILINE) and not re.search(r"^\s*library\s*\(", text, re.MULTILINE)
    name = f"{os.path.basename(path)} {hashlib.sha256((text + _METHOD).encode()).hexdigest()[:8]}"
    return _File(path, name, (read_genlib_figures if is_genlib else read_liberty_figures)(text, path))


def _joined(files: Sequence[_File]) -> CellLibrary:
    """The parts of one library, as ASAP7 ships it. Two corners or two technologies are refused."""
    first = max(files, key=lambda file: bool(file.library.energy_a_load))  # a part may leave out the voltage
    remedy = "Give --cost-lib only the files of one library, at one corner."
    cells: dict[str, PricedCell] = {}
    for path, _, library in files:
        if library.units != first.library.units or library.energy_a_load not in (0, first.library.energy_a_load):
            raise InputError(f"has another format or voltage than {first.path}", path, remedy=remedy)
        for cell in library.cells:
            known = cells.setdefault(cell.name, cell)
            if (known.table, known.area, known.arcs) != (cell.table, cell.area, cell.arcs):
                raise InputError(f"defines the cell {cell.name} again, with other figures", path, remedy=remedy)
    return first.library._replace(cells=smallest_of_each(cells.values()))


class LibraryModel:
    """Inputs come at time 0 with no slope, and wires and outputs have no load."""

    def __init__(self, *paths: str) -> None:
        by_name = {file.name: file for file in map(_read, paths)}
        files = [by_name[name] for name in sorted(by_name)]  # so that their order decides no tie
        self.path = " + ".join(file.path for file in files)
        self.name = " + ".join(file.name for file in files)
        self.library = _joined(files)
        kinds = [cell.function for cell in self.library.cells]
        if INVERTER not in kinds or not any(pins == 2 and table.bit_count() % 2 for pins, table in kinds):
            remedy = "Give a library that has an inverter and a two-input AND, NAND, OR or NOR, with all its files."
            raise InputError("has too few gates to build every circuit", self.path, remedy=remedy)
        find_abc()

    def cost(self, circuit: Circuit, activity: Activity) -> HardwareCost:
        cells = self.library.cells
        mapped = map_to_cells(circuit, cells, self.path)
        signals = [0, activity.ones, *activity.columns]
        loads = [0.0] * (len(signals) + len(mapped.instances))
        for cell, nets in mapped.instances:
            signals.append(_output(cell, [signals[net] for net in nets], activity.ones))
            for pin, net in zip(cell.pins, nets, strict=True):
                loads[net] += pin.load
        if [signals[net] for net in mapped.outputs] != circuit.run(activity.columns, 0, activity.ones):
            raise RuntimeError("ABC mapped the circuit to one that does something else")
        delay, slews = _timing(mapped, loads)
        rates = [activity.toggles(signal) / (activity.lanes - 1) for signal in signals]
        used = [instance.cell for instance in mapped.instances]
        has_power = self.library.energy_a_load and any(pin.load for cell in cells for pin in cell.pins)
        return HardwareCost.of(
            float(sum(cell.area for cell in used)) if any(cell.area for cell in cells) else None,
            delay if all(cell.arcs for cell in used or cells) else None,
            self._power(mapped, loads, slews, rates) if has_power else None,
            self.library.units,
            self.name,
        )

    def _power(self, mapped: Mapped, loads: Sequence[float], slews: Sequence[float], rates: Sequence[float]) -> float:
        energy = self.library.energy_a_load * sum(load * rate for load, rate in zip(loads, rates, strict=True))
        for net, (cell, nets) in enumerate(mapped.instances, len(loads) - len(mapped.instances)):
            if cell.energies:
                energy += rates[net] * sum(table.at(slews[nets[pin]], loads[net]) for pin, table in cell.energies)
            for pin, source in zip(cell.pins, nets, strict=True):
                if pin.energies:
                    energy += rates[source] * sum(table.at(slews[source], loads[net]) for table in pin.energies)
        return float(energy * self.library.operations_a_time + sum(cell.leakage for cell, _ in mapped.instances))


def _output(cell: PricedCell, inputs: Sequence[int], ones: int) -> int:
    rows = [ones * (cell.table >> row & 1) for row in range(1 << len(inputs))]
    for signal in inputs:
        rows = [low ^ (low ^ high) & signal for low, high in zip(rows[::2], rows[1::2], strict=True)]
    return rows[0]


def _timing(mapped: Mapped, loads: Sequence[float]) -> tuple[float, list[float]]:
    """The longest path, and each net's mean transition time. Falling and rising edges are followed apart."""
    arrivals, slews = ([[0.0, 0.0] for _ in loads] for _ in range(2))
    for net, (cell, nets) in enumerate(mapped.instances, len(loads) - len(mapped.instances)):
        for pin, cause, edge, delay, slew in cell.arcs:
            incoming = slews[nets[pin]][cause]
            arrivals[net][edge] = max(arrivals[net][edge], arrivals[nets[pin]][cause] + delay.at(incoming, loads[net]))
            slews[net][edge] = max(slews[net][edge], slew.at(incoming, loads[net]) if slew else 0)
    return max(max(arrivals[net]) for net in mapped.outputs), list(map(fmean, slews))
