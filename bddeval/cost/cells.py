"""A library's cells as mapping and timing need them. Liberty's figures are in ns, pF, pJ and µW."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Lookup(NamedTuple):
    """A figure by the input's transition time and the output's load. Past its ends it goes on straight."""

    slews: Sequence[float]
    loads: Sequence[float]
    rows: Sequence[Sequence[float]]  # one for each slew

    def at(self, slew: float, load: float) -> float:
        return sum(w * v * self.rows[i][j] for i, w in _around(self.slews, slew) for j, v in _around(self.loads, load))


def _around(points: Sequence[float], x: float) -> list[tuple[int, float]]:
    """The two nearest points, and what each weighs."""
    if len(points) == 1:
        return [(0, 1)]
    upper = min(max(bisect_left(points, x), 1), len(points) - 1)
    part = (x - points[upper - 1]) / (points[upper] - points[upper - 1])
    return [(upper - 1, 1 - part), (upper, part)]


class Arc(NamedTuple):
    """From an edge of an input pin to an edge of the output. 1 is rising."""

    pin: int
    cause: int
    edge: int
    delay: Lookup
    slew: Lookup | None


class Pin(NamedTuple):
    load: float
    energies: Sequence[Lookup] = ()  # inside the cell when it toggles; they add up


class Function(NamedTuple):
    pins: int
    table: int


WIRE, INVERTER = Function(1, 0b10), Function(1, 0b01)


class PricedCell(NamedTuple):
    name: str
    table: int  # its truth table; the first pin is a row's lowest bit
    area: float
    pins: Sequence[Pin]
    arcs: Sequence[Arc]
    energies: Sequence[tuple[int, Lookup]] = ()  # the same for its output, by the pin that causes it
    leakage: float = 0

    @property
    def function(self) -> Function:
        return Function(len(self.pins), self.table)


class CellLibrary(NamedTuple):
    cells: Sequence[PricedCell]
    units: Sequence[str]  # of area, delay, power and energy
    energy_a_load: float  # of one toggle
    operations_a_time: float  # from the energy of an operation to power


def causes(table: int, pins: int, pin: int, edge: int) -> list[int]:
    """The edges of a pin that can give this edge of the output."""
    steps = {(table >> (row | 1 << pin) & 1) - (table >> row & 1) for row in range(1 << pins) if not row >> pin & 1}
    return [cause for cause, step in ((edge, 1), (1 - edge, -1)) if step in steps]


def reads_every_pin(table: int, pins: int) -> bool:
    return pins > 0 and all(causes(table, pins, pin, 1) for pin in range(pins))


def smallest_of_each(cells: Iterable[PricedCell]) -> list[PricedCell]:
    """Mapping for area has no use for a larger cell of the same function."""
    kept: dict[Function, PricedCell] = {}
    for cell in sorted(cells, key=lambda cell: (cell.area, sum(pin.load for pin in cell.pins))):
        kept.setdefault(cell.function, cell)
    return list(kept.values())
