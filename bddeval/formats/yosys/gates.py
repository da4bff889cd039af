"""Reads the flat module that Yosys writes as JSON."""

from contextlib import suppress
from typing import Any

from bddeval.circuit.arithmetic import resize
from bddeval.circuit.netlist import UNDRIVEN, Label, Netlist, Place
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.project.definition import MissingError, parameter_text
from bddeval.formats.project.linker import Linker
from bddeval.formats.template import Pin, Template

_WITHOUT_FUNCTION = ("$scopeinfo", "$print", "$check", "$assert", "$assume", "$cover", "$live", "$fair", "$spec")

Bit = int | str


def gate_template(name: str, module: dict[str, Any], place: Place, linker: Linker) -> Template:
    reader = _Reader(module, place, linker)
    pins = {port: reader.pin(port, entry) for port, entry in module["ports"].items()}
    for cell in module["cells"].values():
        if not cell["type"].startswith(_WITHOUT_FUNCTION):
            with suppress(MissingError):  # they are all reported together
                reader.add_cell(cell)
    for entry in module["netnames"].values():
        reader.keep_initial(entry)
    return Template(name, reader.netlist, pins, place)


class _Reader:
    def __init__(self, module: dict[str, Any], place: Place, linker: Linker) -> None:
        self.place = place
        self.linker = linker
        self.netlist = Netlist()
        self.nets: dict[Bit, int] = {"0": 0, "1": 1}
        self.inputs: set[Bit] = set()
        self.names = {
            bit: f"{net}[{index}]" if len(entry["bits"]) > 1 else net
            for net, entry in sorted(module["netnames"].items(), key=lambda pair: -pair[1]["hide_name"])
            for index, bit in enumerate(entry["bits"], entry.get("offset", 0))
        }

    def _wire(self, bit: Bit) -> int:
        if bit in ("x", "z"):
            return self.netlist.unknowns(1, self.place)[0]
        if bit not in self.nets:
            self.nets[bit] = self.netlist.wires(1, Label(self.names.get(bit, "a net"), self.place))[0]
        return self.nets[bit]

    def pin(self, port: str, entry: dict[str, Any]) -> Pin:
        width, offset = len(entry["bits"]), entry.get("offset", 0)
        indices = range(offset, offset + width)[:: -1 if entry.get("upto") else 1]
        wires = self.netlist.wires(width, Label(port, self.place, [indices]))
        is_output = entry["direction"] != "input"
        for bit, pin_wire in zip(entry["bits"], wires, strict=True):
            if is_output:
                self.netlist.drive(pin_wire, self._wire(bit), self.place)
            elif isinstance(bit, str) or bit in self.inputs:
                raise InputError(f"input {port} has a second driver", *self.place, "Remove it.")
            else:
                self.inputs.add(bit)
                self.netlist.drive(self._wire(bit), pin_wire, self.place)
        return Pin(Declared(port, indices if width > 1 else None, bool(entry.get("signed"))), is_output, wires)

    def add_cell(self, cell: dict[str, Any]) -> None:
        kind, connections, place = cell["type"], cell["connections"], self.place
        if kind.startswith("$") and not kind.startswith("$_"):
            raise InputError(f"Yosys leaves a {kind} cell, which is no gate", *place, "Write that part another way.")
        takes_parameters = cell["parameters"] and self.linker.find(kind, place).parameters() is not None
        overrides = {name: parameter_text(value) for name, value in cell["parameters"].items() if takes_parameters}
        template = self.linker.template(kind, overrides, place)
        offset = template.copy_into(self.netlist, self.names.get([*connections.get("Q", ()), ""][0], kind), place)
        for port, bits in connections.items():
            if template.ignores(port) or not bits:
                continue
            pin = template.pins.get(port)
            if pin is None or (pin.is_output and any(isinstance(bit, str) for bit in bits)):
                raise InputError(f"pin {port} of {kind} is wrongly connected", *place, template.pin_advice)
            inside, outside = [wire + offset for wire in pin.wires], [self._wire(bit) for bit in bits]
            driven, values = (outside, inside) if pin.is_output else (inside, outside)
            for wire, value in zip(driven, resize(values, len(driven)), strict=True):
                self.netlist.drive(wire, value, place)

    def keep_initial(self, net: dict[str, Any]) -> None:
        """Of a register, or of a variable that only an initial block sets."""
        for bit, digit in zip(net["bits"], reversed(str(net["attributes"].get("init", ""))), strict=False):
            if digit not in "01" or bit not in self.nets:
                continue
            if self.netlist.kind(self.nets[bit]) == UNDRIVEN:
                self.netlist.drive(self.nets[bit], int(digit), self.place)
            else:
                self.netlist.start_register(self.nets[bit], int(digit))
