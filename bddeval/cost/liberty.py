"""The areas, loads, timing tables and power tables of a Liberty file."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from math import isfinite
from statistics import fmean
from typing import TypeVar

from bddeval.cost.cells import Arc, CellLibrary, Lookup, Pin, PricedCell, causes, reads_every_pin, smallest_of_each
from bddeval.errors import InputError
from bddeval.formats.cells.liberty import read_liberty_cell
from bddeval.formats.cells.liberty_syntax import Group, find_group, names_of

MEGAHERTZ = 100
UNITS = ("library areas", "ns", f"uW at {MEGAHERTZ} MHz", "fJ")

_TABLES = "cell_rise cell_fall rise_transition fall_transition rise_power fall_power power".split()
_FIGURES = frozenset(["pin", "timing", "internal_power", "leakage_power", *_TABLES])
_TEMPLATES = ("lu_table_template", "power_lut_template")
_NOT_FOR_LOGIC = ("dont_use", "pad_cell", "is_isolation_cell", "is_level_shifter", "always_on")
_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_SENSES = {"positive_unate": 0, "negative_unate": 1}  # whether the edges are opposite

_Figure = TypeVar("_Figure")


def read_liberty_figures(text: str, path: str) -> CellLibrary:
    groups = (find_group("library", name, text, path, _TEMPLATES) for name in names_of("library", text))
    library = next(filter(None, groups), None)  # a comment may name one too
    if not library:
        raise InputError("is no Liberty or genlib file", path, 1, "Give one that defines cells.")
    try:
        reader = _Reader(library, text)
        cells = [reader.with_tables(cell) for cell in smallest_of_each(reader.cells())]
    except _BadFigure as error:
        group: Group = error.args[0]
        problem = f"a figure in {group.names[0] if group.names else 'a table'} cannot be read"
        raise InputError(problem, *group.place, "Give each number, unit and table as Liberty has them.") from None
    return CellLibrary(cells, UNITS, reader.volts**2 / 2, MEGAHERTZ)


class _BadFigure(Exception):
    """Has the group that it is in."""


def _numbers(group: Group, text: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.replace(",", " ").replace("\\", " ").split()]
    except ValueError:
        raise _BadFigure(group) from None
    if not all(map(isfinite, numbers)):
        raise _BadFigure(group)
    return numbers


def _number(group: Group, attribute: str, default: float = 0) -> float:
    return next(iter(_numbers(group, group.get(attribute) or "")), default)


def _unit(library: Group, attribute: str, default: str) -> float:
    """In seconds, farads, volts or watts."""
    match = re.fullmatch(r"([\d.]+) ?([munpf]?)[sfvw]", (library.get(attribute) or default).lower())
    if not match:
        raise _BadFigure(library)
    return _numbers(library, match[1])[0] * _PREFIXES[match[2]]


class _Reader:
    def __init__(self, library: Group, text: str) -> None:
        self.library = library
        self.text = text
        self.path = library.place.file
        self.templates = {name: group for group in library.each(*_TEMPLATES) for name in group.names}
        volt = _unit(library, "voltage_unit", "1V")
        self.volts = volt * _number(library, "nom_voltage")
        self.nanoseconds = _unit(library, "time_unit", "1ns") * 1e9
        self.picofarads = _unit(library, "capacitive_load_unit", "1pf") * 1e12
        self.picojoules = self.picofarads * volt**2
        self.microwatts = _unit(library, "leakage_power_unit", "1nW") * 1e6
        self.pins: dict[str, list[str]] = {}  # by cell, with the output last

    def cells(self) -> Iterator[PricedCell]:
        """Those that can be mapped to, as yet without their tables, which take long to read."""
        for name in names_of("cell", self.text):
            group = find_group("cell", name, self.text, self.path)
            if not group or any((group.get(flag) or "").lower() == "true" for flag in _NOT_FOR_LOGIC):
                continue
            cell = read_liberty_cell(name, self.text, self.path)
            if not cell or cell.flaw or cell.states or cell.nodes or cell.buses:
                continue
            try:
                names, table = cell.truth_table()
            except (ValueError, IndexError, RecursionError):
                continue  # it has two outputs, or too many pins
            pins = _pin_groups(group)
            if reads_every_pin(table, len(names)) and pins.keys() >= {*names, *cell.formulas}:
                self.pins[name] = [*names, *cell.formulas]
                usual = _number(self.library, "default_input_pin_cap")
                loads = [Pin(self.picofarads * _number(pins[pin], "capacitance", usual)) for pin in names]
                yield PricedCell(name, table, _number(group, "area"), loads, ())

    def with_tables(self, cell: PricedCell) -> PricedCell:
        group = find_group("cell", cell.name, self.text, self.path, _FIGURES)
        assert group
        *names, output = self.pins[cell.name]
        groups = _pin_groups(group)
        pins = [
            pin._replace(energies=[table for _, table in self._energies(groups[name], ())])
            for pin, name in zip(cell.pins, names, strict=True)
        ]
        arcs = [arc for timing in groups[output].each("timing") for arc in self._arcs(cell, names, timing)]
        rails = _by_rail((state, _number(state, "value")) for state in group.each("leakage_power"))
        usual = sum(map(fmean, rails)) if rails else _number(self.library, "default_cell_leakage_power")
        leakage = self.microwatts * _number(group, "cell_leakage_power", usual)
        return cell._replace(pins=pins, arcs=arcs, energies=self._energies(groups[output], names), leakage=leakage)

    def _energies(self, pin: Group, inputs: Sequence[str]) -> list[tuple[int, Lookup]]:
        """By the input that causes it, and scaled so that their sum is the mean energy of a toggle.

        The supply rails add up. Causes, edges and states are alternatives, and each counts the same.
        """
        events: dict[tuple[int, str], list[tuple[Group, Group]]] = defaultdict(list)
        for power in pin.each("internal_power"):
            for cause, edge in product(_related(power, inputs) or [0], ("rise_power", "fall_power")):
                events[cause, edge] += [(power, table) for table in power.each(edge) or power.each("power")]
        rails = {event: _by_rail(tables) for event, tables in events.items() if tables}
        states = {event: max(map(len, rails[event])) for event in rails}
        total = sum(states.values())
        return [
            (event[0], self._lookup(table, self.picojoules * states[event] / total / len(rail)))
            for event in rails
            for rail in rails[event]
            for table in rail
        ]

    def _arcs(self, cell: PricedCell, names: Sequence[str], timing: Group) -> Iterator[Arc]:
        sense = _SENSES.get(timing.get("timing_sense") or "")
        for edge, word in ((1, "rise"), (0, "fall")):
            delays, slews = (
                [self._lookup(t, self.nanoseconds) for t in timing.each(kind)]
                for kind in (f"cell_{word}", f"{word}_transition")
            )
            for pin in _related(timing, names) if delays else ():
                for cause in causes(cell.table, len(names), pin, edge) if sense is None else [edge ^ sense]:
                    yield Arc(pin, cause, edge, delays[0], slews[0] if slews else None)

    def _lookup(self, table: Group, unit: float) -> Lookup:
        """A table's own indices beat those of its template, which says what each stands for."""
        template = self.templates.get(table.names[0] if table.names else "", table)
        axes: dict[bool, list[float]] = {}  # by whether it is the load, in the order of the values
        for number in "12":
            if variable := template.get(f"variable_{number}"):
                points = _numbers(table, table.get(f"index_{number}") or template.get(f"index_{number}") or "")
                is_load = "capacitance" in variable
                axes[is_load] = [point * (self.picofarads if is_load else self.nanoseconds) for point in points]
        values = [value * unit for value in _numbers(table, table.get("values") or "")]
        slews, loads = axes.get(False, [0.0]), axes.get(True, [0.0])
        is_rising = all(low < high for points in (slews, loads) for low, high in pairwise(points))
        if not values or len(values) != len(slews) * len(loads) or not is_rising:
            raise _BadFigure(table)
        if next(iter(axes), False):
            return Lookup(slews, loads, [values[row :: len(slews)] for row in range(len(slews))])
        return Lookup(slews, loads, [values[start : start + len(loads)] for start in range(0, len(values), len(loads))])


def _by_rail(figures: Iterable[tuple[Group, _Figure]]) -> list[list[_Figure]]:
    """Each comes with the group that names its supply rail, if any does."""
    rails: dict[str | None, list[_Figure]] = defaultdict(list)
    for group, figure in figures:
        rails[group.get("related_pg_pin")].append(figure)
    return list(rails.values())


def _pin_groups(cell: Group) -> dict[str, Group]:
    return {name: pin for pin in cell.each("pin") for name in pin.names}


def _related(group: Group, names: Sequence[str]) -> list[int]:
    return [names.index(name) for name in (group.get("related_pin") or "").split() if name in names]
