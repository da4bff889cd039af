"""Builds the modules of GHDL's netlist."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from bddeval.circuit.arithmetic import Bits, choose
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.netlist import Label, Netlist, Place
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.project.definition import MissingError
from bddeval.formats.project.linker import Linker
from bddeval.formats.template import Pin, Template
from bddeval.formats.vhdl.gates import Logic
from bddeval.formats.vhdl.raw import Gate, Net, RawModule

_FLIP_FLOPS = ("dff", "idff", "adff", "iadff")


def plain_name(name: str) -> str:
    return name.partition(":")[0].replace("\\", "")


class Modules:
    def __init__(self, modules: Mapping[str, RawModule], linker: Linker) -> None:
        self.modules = modules
        self.linker = linker
        self.place = Place(linker.path, 0)
        self._templates: dict[str, Template] = {}

    def template(self, name: str) -> Template:
        """Its pins are in the order of GHDL's: the inputs, then the outputs."""
        if name not in self._templates:
            module = self.modules[name]
            self._templates[name] = _Module(module, self).template() if module.results else self._black_box(module)
        return self._templates[name]

    def _black_box(self, module: RawModule) -> Template:
        """A component with no entity may be a Verilog module or a cell."""
        name = plain_name(module.name)
        template = self.linker.template(name.upper() if self.linker.is_builtin(name.upper()) else name, {}, self.place)
        if module.has_generics:
            problem = f"component {name} has generics and no VHDL entity, and GHDL does not pass them on"
            raise InputError(problem, *self.place, "Give it an entity, or leave the generics out.")
        by_name, pins = {port.lower(): pin for port, pin in template.pins.items()}, {}
        for port, width in (*module.inputs.items(), *module.outputs.items()):
            pin = by_name.get(plain_name(port).lower())
            if pin is None or (len(pin.wires), pin.is_output) != (width, port in module.outputs):
                raise InputError(
                    f"port {plain_name(port)} of component {name} does not fit", *self.place, template.pin_advice
                )
            pins[port] = pin
        return template._replace(pins=pins)


class _Module:
    def __init__(self, module: RawModule, modules: Modules) -> None:
        self.module = module
        self.modules = modules
        self.place = modules.place
        self.netlist = Netlist()
        self.logic = Logic(self.netlist, self.place)
        self.values: dict[int, Bits] = {}
        self.inputs = {name: self._wires(name, width) for name, width in module.inputs.items()}
        self.names = {net.number: name for name, net in module.results.items() if net}
        for gate in module.gates:
            if gate.kind in ("$signal", "$isignal") and gate.inputs[0]:
                self.names[gate.inputs[0].number] = gate.outputs[0].name

    def template(self) -> Template:
        for gate in self.module.gates:
            with suppress(MissingError):  # they are all reported together
                for net, bits in zip(gate.outputs, self._outputs(gate), strict=True):
                    self._define(net, bits)
        outputs = {name: self._wires(name, width) for name, width in self.module.outputs.items()}
        for name, wires in outputs.items():
            self._drive(wires, self._read(self.module.results.get(name)))
        pins = {
            name: Pin(
                Declared(plain_name(name), range(len(wires)) if len(wires) != 1 else None), name in outputs, wires
            )
            for name, wires in (self.inputs | outputs).items()
        }
        return Template(plain_name(self.module.name), self.netlist, pins, self.place)

    def _wires(self, name: str, width: int) -> Bits:
        return self.netlist.wires(width, Label(plain_name(name), self.place, [range(width)] * (width > 1)))

    def _drive(self, wires: Bits, values: Bits) -> None:
        for wire, value in zip(wires, values or wires, strict=True):
            if value != wire:
                self.netlist.drive(wire, value, self.place)

    def _read(self, net: Net | None) -> Bits:
        if net is None:
            return []
        if net.number not in self.values:  # an input, or a net that is defined further down
            self.values[net.number] = self.inputs.get(net.name) or self._wires(net.name, net.width)
        return self.values[net.number]

    def _define(self, net: Net, bits: Bits) -> None:
        if len(bits) != net.width:
            raise ValueError
        if net.number in self.values:
            self._drive(self.values[net.number], bits)
        else:
            self.values[net.number] = bits

    def _outputs(self, gate: Gate) -> Sequence[Bits]:
        inputs, kind = [self._read(net) for net in gate.inputs], gate.kind[1:]
        if not gate.outputs:
            return []
        if not gate.kind.startswith("$"):
            return self._instance(gate, inputs)
        net = gate.outputs[-1]
        if kind in _FLIP_FLOPS:
            data = choose(self.netlist, inputs[2][0], inputs[3], inputs[1]) if "a" in kind else inputs[1]
            forced = inputs[2][0] if "a" in kind else FALSE
            return [self._registers(net, data, inputs[0][0], inputs[-1] if kind[0] == "i" else (), forced)]
        if kind == "memory_init":
            return [inputs[1]]
        if kind in ("mem_rd", "mem_rd_sync"):
            words = [inputs[0][start : start + net.width] for start in range(0, len(inputs[0]), net.width)]
            word = self.logic.lookup(inputs[1], words, net.width)
            if kind == "mem_rd_sync":
                word = self._registers(net, choose(self.netlist, inputs[3][0], word, self._read(net)), inputs[2][0], ())
            return [inputs[0], word]
        if kind.startswith("mem"):
            raise InputError(
                "has a memory that is written, which is not read",
                *self.place,
                "Write each word in a loop over its index.",
            )
        value = self.logic.value(kind, [int(text) for text in gate.parameters], inputs, net.width)
        if value is None:
            raise InputError(
                f"GHDL makes a {kind} gate, which is not read", *self.place, "Write that part another way."
            )
        return [value] * len(gate.outputs)

    def _registers(self, net: Net, data: Bits, clock: int, initial: Bits, forced: int = FALSE) -> Bits:
        name = plain_name(self.names.get(net.number, net.name))
        starts = [bit if bit <= TRUE else None for bit in initial] or [None] * len(data)
        return [
            self.netlist.register(Label(name + f"[{index}]" * (len(data) > 1), self.place), bit, clock, start, forced)
            for index, (bit, start) in enumerate(zip(data, starts, strict=True))
        ]

    def _instance(self, gate: Gate, inputs: Sequence[Bits]) -> Sequence[Bits]:
        template = self.modules.template(gate.kind)
        offset = template.copy_into(self.netlist, plain_name(gate.outputs[0].name), self.place)
        inside = [[wire + offset for wire in pin.wires] for pin in template.pins.values()]
        for wires, values in zip(inside, inputs, strict=False):
            self._drive(wires, values)
        return inside[len(inputs) :]
