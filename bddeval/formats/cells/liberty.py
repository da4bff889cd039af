"""Reads the cell functions of a Liberty file."""

from typing import Any

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.cells.cell import Cell
from bddeval.support.machine import import_extra

_STORAGE = ("ff", "latch", "ff_bank", "latch_bank", "statetable")


def read_liberty(text: str, path: str) -> dict[str, Cell]:
    parser = import_extra("liberty.parser", "liberty", f"{path}: reading Liberty")
    try:
        groups = [group for library in parser.parse_multi_liberty(text) for group in library.get_groups("cell")]
        cells = {cell.name: cell for cell in (_cell(group, Place(path, 0)) for group in groups)}
    except Exception as error:  # the parser has no exception family of its own
        line = getattr(error, "line_num", None)
        line = line + 1 if isinstance(line, int) else None
        raise InputError("is not valid Liberty", path, line, "Correct its syntax.") from None
    if not cells:
        raise InputError("defines no cells", path, 1, "Give --lib a genlib, Liberty or Verilog file.")
    return cells


def _text(value: Any) -> str:
    return str(getattr(value, "value", value)).replace("\\\n", "")


def _cell(group: Any, place: Place) -> Cell:
    formulas: dict[str, str] = {}
    inputs = [_text(name) for pin in group.get_groups("pg_pin") for name in pin.args]
    flaw = "stores a value" if any(group.get_groups(kind) for kind in _STORAGE) else ""
    for pin in group.get_groups("pin"):
        names, direction = [_text(name) for name in pin.args], _text(pin.get("direction"))
        if pin.get("three_state") is not None:
            flaw = flaw or "has a three-state output"
        elif direction == "output" and pin.get("function") is None:
            flaw = flaw or "has an output without a function"
        elif direction == "output":
            formulas.update(dict.fromkeys(names, _text(pin.get("function"))))
        elif direction != "internal":
            inputs += names
    return Cell(_text(group.args[0]), formulas, place, inputs, flaw)
