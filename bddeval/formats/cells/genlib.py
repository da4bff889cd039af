"""Reads the cell functions of a genlib file."""

import re

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.cells.cell import Cell
from bddeval.formats.source import with_lines

_START = re.compile(r"(?<!\S)(GATE|LATCH)\s")
_ENTRY = re.compile(r'\s*"?([^\s"]+)"?\s+\S+\s+([^\s=]+)\s*=([^;=]*);')


def read_genlib(text: str, path: str) -> dict[str, Cell]:
    text = re.sub(r"#.*", "", text)
    cells: dict[str, Cell] = {}
    for start, line in with_lines(_START, text):
        entry = _ENTRY.match(text, start.end())
        if not entry:
            raise InputError("this gate cannot be read", path, line, "Write GATE name area output=function;")
        name, output, formula = entry.groups()
        earlier = cells[name].formulas if name in cells else {}  # a cell with two outputs comes as two gates
        flaw = "is a latch" if start[1] == "LATCH" else ""
        cells[name] = Cell(name, {output: formula, **earlier}, Place(path, line), flaw=flaw, xor_binds_tighter=False)
    if not cells:
        raise InputError("defines no gates", path, 1, "Give --lib a genlib, Liberty or Verilog file.")
    return cells
