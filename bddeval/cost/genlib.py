"""The areas, loads and delays of a genlib file."""

import re
from collections.abc import Iterator
from math import isfinite

from bddeval.cost.cells import Arc, CellLibrary, Lookup, Pin, PricedCell, causes, reads_every_pin, smallest_of_each
from bddeval.errors import InputError
from bddeval.formats.cells.genlib import read_genlib
from bddeval.formats.source import with_lines

UNITS = ("library areas", "library delays", "library loads switched an operation", "loads times library delays")

_GATE = re.compile(r'(?<!\S)GATE\s+"?([^\s"]+)"?\s+(\S+)[^;]*;((?:\s*PIN(?:\s+\S+){8})*)')
_PIN_FIELDS = 9


def read_genlib_figures(text: str, path: str) -> CellLibrary:
    return CellLibrary(smallest_of_each(_cells(text, path)), UNITS, energy_a_load=1, operations_a_time=1)


def _cells(text: str, path: str) -> Iterator[PricedCell]:
    functions = read_genlib(text, path)
    for gate, line in with_lines(_GATE, re.sub(r"#.*", "", text)):
        try:
            names, table = functions[gate[1]].truth_table()
        except (KeyError, ValueError, IndexError, RecursionError):
            continue  # it has two outputs, or too many pins
        words = gate[3].split()
        rows = {words[start + 1]: words[start + 3 : start + _PIN_FIELDS] for start in range(0, len(words), _PIN_FIELDS)}
        try:
            area = _number(gate[2])
            figures = [list(map(_number, rows.get(name) or rows.get("*", ()))) for name in names]
        except ValueError:
            remedy = "Write GATE name area output=function; and PIN name phase with six numbers."
            raise InputError(f"the figures of gate {gate[1]} cannot be read", path, line, remedy) from None
        if reads_every_pin(table, len(names)):
            arcs = [arc for pin, row in enumerate(figures) if row for arc in _arcs(table, len(names), pin, row)]
            yield PricedCell(gate[1], table, area, [Pin(row[0] if row else 0) for row in figures], arcs)


def _number(text: str) -> float:
    if not isfinite(float(text)) or float(text) < 0:
        raise ValueError
    return float(text)


def _arcs(table: int, pins: int, pin: int, row: list[float]) -> Iterator[Arc]:
    """After the two loads come a block delay and a delay for each unit of load, rising and then falling."""
    for edge, (block, each) in ((1, row[2:4]), (0, row[4:6])):
        for cause in causes(table, pins, pin, edge):
            yield Arc(pin, cause, edge, Lookup([0], [0, 1], [[block, block + each]]), None)
