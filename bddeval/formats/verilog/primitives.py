"""Gate primitives and user-defined primitives."""

import re
from collections.abc import Callable, Sequence

from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.netlist import FLOATING, Label, Netlist, Place
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.template import Pin, Template, UnusableError
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.units import Unit

_TERMINALS = {**dict.fromkeys(("bufif0", "bufif1", "notif0", "notif1", "nmos", "pmos"), 3), "cmos": 4}


def gate_outputs(gate: str, terminals: int, place: Place) -> int:
    """How many of a gate's terminals, from the first, are outputs."""
    if terminals < 2 or terminals != _TERMINALS.get(gate, terminals):
        raise InputError(f"this {gate} gate has the wrong number of terminals", *place, "Give its output, then inputs.")
    return terminals - 1 if gate in ("buf", "not") else 1


def gate_value(netlist: Netlist, gate: str, inputs: Sequence[int], place: Place) -> int:
    inverts = gate.startswith(("n", "xn"))
    if gate in _TERMINALS:
        data = inputs[0] if gate.endswith("mos") else netlist.buffered(inputs[0]) ^ inverts
        conducts = inputs[1] ^ (gate == "pmos" or gate.endswith("0"))
        if gate == "cmos":
            conducts = netlist.or_(conducts, inputs[2] ^ 1)
        return netlist.mux(conducts, data, netlist.unknowns(1, place, FLOATING)[0])
    if len(inputs) == 1:
        return netlist.buffered(inputs[0]) ^ inverts
    combine: Callable[[Sequence[int]], int] = netlist.parity if gate[0] == "x" else netlist.any
    return (netlist.all if gate.endswith("and") else combine)(inputs) ^ inverts


def primitive_template(unit: Unit) -> Template:
    kinds = [token.type for token in unit.tokens]
    if any(token.value == "reg" for token in unit.tokens):
        remedy = "Give the cell's Liberty file with --lib, or write it with always @(posedge ...)."
        raise UnusableError(f"primitive {unit.name} stores a value by a table, which is not read", *unit.place, remedy)
    if not {"SEMICOLON", "TABLE", "ENDTABLE"} <= set(kinds):
        raise InputError(f"primitive {unit.name} has no table", *unit.place, "Add one.")
    names = [token.value for token in unit.tokens[2 : kinds.index("SEMICOLON")] if token.type == "ID"]
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError(f"primitive {unit.name} has the wrong ports", *unit.place, "List its output, then inputs.")
    netlist = Netlist()
    pins = {name: Pin(Declared(name), name == names[0], netlist.wires(1, Label(name, unit.place))) for name in names}
    output, *inputs = (pin.wires[0] for pin in pins.values())
    covers = {"0": FALSE, "1": FALSE, "x": FALSE}
    for pattern, value in _rows(unit.tokens[kinds.index("TABLE") + 1 : kinds.index("ENDTABLE")], len(inputs)):
        if "x" not in pattern:
            cube = netlist.all(x ^ (c == "0") for x, c in zip(inputs, pattern, strict=True) if c in "01")
            covers[value] = netlist.or_(covers[value], cube)
    unknown = netlist.unknowns(1, unit.place)[0]
    netlist.drive(output, netlist.mux(covers["1"], TRUE, netlist.mux(covers["0"], FALSE, unknown)), unit.place)
    return Template(unit.name, netlist, pins, unit.place)


def _rows(tokens: list[Token], inputs: int) -> list[tuple[str, str]]:
    rows, text = [], ""
    for token in tokens:
        text += token.value.lower()
        if token.type == "SEMICOLON" or token is tokens[-1]:
            row = re.fullmatch(rf"([01x?b]{{{inputs}}}):([01x]);", text)
            if not row:
                remedy = f"Write {inputs} of 0, 1, x, ? and b, a colon, the output and a semicolon."
                raise InputError("this row does not fit its table", *token.lineno, remedy)
            rows.append((row[1], row[2]))
            text = ""
    return rows
