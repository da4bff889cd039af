"""Reads the ISCAS .bench format, with the LUTs and constants that ABC adds to it."""

import re
from collections.abc import Sequence

from bddeval.circuit.graph import FALSE, TRUE, Circuit
from bddeval.circuit.netlist import UNDRIVEN, Label, Netlist, Place, TooLargeError
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.source import stem
from bddeval.formats.template import Pin, Remarks, Template, too_large
from bddeval.formats.verilog.primitives import gate_value

MOST_LUT_INPUTS = 16

_NAME = r"[^\s(),=]+"
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*\(\s*({_NAME})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_NAME})\s*=\s*(\w+)(?:\s+0x([0-9a-fA-F]+))?\s*(?:\(([^()]*)\))?")
_COMBINING = ("and", "nand", "or", "nor", "xor", "xnor")
_OF_ONE = {"not": "not", "inv": "not", "buf": "buf", "buff": "buf"}
_CONSTANTS = {"gnd": FALSE, "vdd": TRUE}


def read_bench(text: str, path: str, options: ReadOptions) -> Circuit:
    reader = _Reader()
    try:
        for number, line in enumerate(text.split("\n"), 1):
            reader.take(line.partition("#")[0].strip(), Place(path, number))
    except TooLargeError:
        raise too_large(Place(path, 0)) from None
    return Template(stem(path), reader.netlist, reader.pins, Place(path, 1)).circuit(path, options.undriven, Remarks())


class _Reader:
    def __init__(self) -> None:
        self.netlist = Netlist()
        self.wires: dict[str, int] = {}
        self.pins: dict[str, Pin] = {}  # by direction and name, since an input may be an output too

    def take(self, line: str, place: Place) -> None:
        if port := _PORT.fullmatch(line):
            self._port(port[1].upper(), port[2], place)
        elif gate := _GATE.fullmatch(line):
            name, kind, table, listed = gate.groups()
            inputs = [self._wire(source, place) for source in re.findall(_NAME, listed or "")]
            if f"INPUT {name}" in self.pins:
                raise _driven_input(name, place)
            self.netlist.drive(self._wire(name, place), self._gate(name, kind, table, inputs, place), place)
        elif line:
            remedy = "Write INPUT(a), OUTPUT(y) or y = AND(a, b), one to a line."
            raise InputError(f"syntax error at {line[:40]!r}", *place, remedy)

    def _wire(self, name: str, place: Place) -> int:
        if name not in self.wires:
            (self.wires[name],) = self.netlist.wires(1, Label(name, place))
        return self.wires[name]

    def _port(self, direction: str, name: str, place: Place) -> None:
        wire = self._wire(name, place)
        if f"{direction} {name}" in self.pins:
            raise InputError(f"{direction.lower()} {name} is listed twice", *place, "Remove one.")
        if direction == "INPUT" and self.netlist.kind(wire) != UNDRIVEN:
            raise _driven_input(name, place)
        self.pins[f"{direction} {name}"] = Pin(Declared(name), direction == "OUTPUT", [wire])

    def _gate(self, name: str, spelt: str, table: str | None, inputs: Sequence[int], place: Place) -> int:
        kind = spelt.lower()
        if kind == "lut" and table and len(inputs) <= MOST_LUT_INPUTS and not int(table, 16) >> (1 << len(inputs)):
            values = [int(table, 16) >> row & 1 for row in range(1 << len(inputs))]
            for select in inputs:
                values = [
                    self.netlist.mux(select, one, zero) for zero, one in zip(values[::2], values[1::2], strict=True)
                ]
            return values[0]
        if not table:
            if kind in _COMBINING and inputs:
                return gate_value(self.netlist, kind, inputs, place)
            if kind in _OF_ONE and len(inputs) == 1:
                return gate_value(self.netlist, _OF_ONE[kind], inputs, place)
            if kind == "dff" and len(inputs) == 1:
                return self.netlist.register(Label(name, place), inputs[0], None)
            if kind in _CONSTANTS and not inputs:
                return _CONSTANTS[kind]
        remedy = (
            "Use AND, NAND, OR, NOR, XOR or XNOR; NOT, BUFF or DFF of one input; vdd or gnd;"
            f" or a LUT of up to {MOST_LUT_INPUTS}, whose table fits them."
        )
        raise InputError(f"there is no gate {spelt} with these inputs", *place, remedy)


def _driven_input(name: str, place: Place) -> InputError:
    return InputError(f"input {name} has a second driver", *place, "Rename the gate's output.")
