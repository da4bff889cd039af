"""The second pass over a module: builds the logic that drives each of its wires."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Protocol

from pyverilog.vparser import ast

from bddeval.circuit.arithmetic import Bits, resize
from bddeval.circuit.graph import TRUE
from bddeval.circuit.netlist import UNDRIVEN, Netlist, Place, TooLargeError
from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.template import Pin, Remarks, Template, too_large
from bddeval.formats.verilog import always, selection, syntax
from bddeval.formats.verilog.aggregates import assigned, describe, target_parts
from bddeval.formats.verilog.declarations import given_value, index_range
from bddeval.formats.verilog.expansion import Expansion, Overrides
from bddeval.formats.verilog.initial import InitialValues, Start, written_names
from bddeval.formats.verilog.limits import Budget
from bddeval.formats.verilog.memory_file import load_memory
from bddeval.formats.verilog.packages import Packages
from bddeval.formats.verilog.pins import module_pins
from bddeval.formats.verilog.primitives import gate_outputs, gate_value
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.references import is_reference, select
from bddeval.formats.verilog.scope import Given, Scope, Signal
from bddeval.formats.verilog.shapes import Shape, array_of, vector
from bddeval.formats.verilog.syntax import Expression, refusal
from bddeval.support.text import listing


class Definitions(Protocol):
    budget: Budget
    options: ReadOptions
    remarks: Remarks

    def template(self, name: str, overrides: Overrides, place: Place) -> Template: ...

    def package(self, name: str, place: Place) -> syntax.Module: ...

    def parameters(self, name: str) -> list[str] | None:
        """None for a cell or a primitive, where what follows # is a delay."""


def _shape_of(pin: Pin) -> Shape:
    shape = vector(len(pin.declared.indices or "1"))
    for indices in reversed(pin.array):
        shape = array_of(shape, indices, is_unpacked=True)
    return shape


class Elaboration:
    def __init__(self, module: syntax.Module, overrides: Overrides, definitions: Definitions) -> None:
        self.module, self.definitions, self.netlist = module, definitions, Netlist()
        self.procedures = Procedures(self.netlist, definitions.budget, module.place)
        self.procedures.load_memory = partial(load_memory, self.procedures, definitions.options, definitions.remarks)
        scope = Packages(self.procedures, definitions.package).scope_for(module)
        self.expansion = Expansion(module, overrides, self.procedures, scope)
        self.initial: dict[int, int] = {}  # by wire

    def template(self) -> Template:
        self.expansion.expand()
        starts = self._initial_values()
        for item, scope in self.expansion.drivers:
            try:
                self._build(item, scope)
            except TooLargeError:
                raise too_large(item.place) from None
        for signal, start in starts.items():  # what nothing else assigns stays as it starts
            for wire, value in zip(signal.bits, start.bits, strict=True):
                if value != wire and self.netlist.kind(wire) == UNDRIVEN:
                    self.netlist.drive(wire, value, start.place)
        if unused := self.expansion.unused_override():
            raise InputError(f"{self.module.name} has no parameter {unused[0]}", *unused[1], "Correct the defparam.")
        return Template(self.module.name, self.netlist, self.pins(), self.module.place)

    def _initial_values(self) -> Mapping[Signal, Start]:
        if not self.expansion.initial_values and not self.expansion.initial_blocks:
            return {}
        values = InitialValues(self.procedures)
        for signal, declaration, scope in self.expansion.initial_values:
            if not values.declare(signal, declaration, scope):
                self.definitions.remarks.warnings.append(
                    f"{signal.name}, at {declaration.place}, is a variable, which a simulator sets only once."
                    " It is read as a wire; declare it so"
                )
        for block, scope in self.expansion.initial_blocks:
            values.run(block, scope)
        written = written_names(self.module.items)
        instances = (item for item, _ in self.expansion.drivers if isinstance(item, syntax.Instance))
        any_may_change = any((syntax.EVERY_PORT, None) in instance.connections for instance in instances)
        for signal, start in values.starts.items():
            if any_may_change or signal.name in written:
                self.initial |= {wire: bit for wire, bit in zip(signal.bits, start.bits, strict=True) if bit <= TRUE}
            else:
                self.procedures.unchanging[signal] = start.bits
        return values.starts

    def pins(self) -> dict[str, Pin]:
        return module_pins(self.module, self.expansion, self.procedures)

    def _build(self, item: syntax.Item, scope: Scope) -> None:
        if isinstance(item, syntax.Always):
            self._always(item, scope)
        elif isinstance(item, syntax.Instance):
            is_primitive = item.is_gate and not any(connection.name for connection in item.connections)
            (self._gates if is_primitive else self._instances)(item, scope)
        elif item.kind == "assign":
            wires, shape = self._wires(item.target, scope)
            self._drive(wires, assigned(self.procedures, item.value, shape, scope), item.place)

    def _drive(self, wires: Bits, values: Bits, place: Place) -> None:
        for wire, value in zip(wires, values, strict=True):
            if wire != selection.NOWHERE:
                self.netlist.drive(wire, value, place)

    def _wires(self, target: Expression, scope: Scope) -> tuple[list[int], Shape]:
        parts, shape = target_parts(self.procedures, target, scope)
        wires: list[int] = []
        for signal, _, work_out_steps in parts:
            if signal.role != "net":
                what = "input" if signal.role == "input" else "parameter"
                raise refusal(f"{what} {signal.name} has a second driver", target, "Check the port directions.")
            if (chosen := selection.fixed_wires(self.netlist, signal.bits, work_out_steps())) is None:
                raise refusal("a constant index is needed here", target, "Or assign it in an always block.")
            wires += chosen
        return wires, shape

    def _always(self, block: syntax.Always, scope: Scope) -> None:
        if block.edges:
            outcome = always.clocked(self.procedures, block, scope, self.initial)
        else:
            outcome = always.combinational(self.procedures, block, scope)
        self._drive(list(outcome.values), list(outcome.values.values()), block.place)
        if outcome.unlisted:
            self.definitions.remarks.notes.append(
                f"the sensitivity list on line {block.place.line} lacks {listing(outcome.unlisted)};"
                " it is read as @*, as synthesis reads it"
            )

    def _copies(self, instance: syntax.Instance, scope: Scope) -> list[str]:
        """The name of each instance of an array, from the one that takes the lowest bits."""
        name = scope.prefix + (instance.name or instance.module)
        if instance.range is None:
            return [name]
        indices = index_range(self.procedures, instance.range, scope, instance.place)
        self.definitions.budget.spend(len(indices) * (1 + len(instance.connections)), instance.place)
        return [f"{name}[{index}]" for index in indices]

    def _shares(self, bits: Bits, width: int, copies: int, place: Place) -> list[Bits]:
        if len(bits) not in (width, width * copies):
            sizes = f"{width} or {width * copies}" if copies > 1 else width
            raise InputError(f"a connection of {len(bits)} bits does not fit this instance", *place, f"Give {sizes}.")
        return [bits if len(bits) == width else bits[copy * width : (copy + 1) * width] for copy in range(copies)]

    def _gates(self, gate: syntax.Instance, scope: Scope) -> None:
        place, copies = gate.place, len(self._copies(gate, scope))
        terminals = [connection.value for connection in gate.connections]
        if any(terminal is None for terminal in terminals):
            raise InputError(f"this {gate.module} gate has an empty terminal", *place, "Connect it.")
        outputs = gate_outputs(gate.module, len(terminals), place)
        inputs = []
        for terminal in terminals[outputs:]:
            bits = self.procedures.value(terminal, scope).bits
            is_plain_bit = len(bits) == 32 != copies and not any(bits[1:])  # 0 or 1 without a size
            inputs.append(self._shares(bits[:1] if is_plain_bit else bits, 1, copies, place))
        values = [gate_value(self.netlist, gate.module, [x[copy][0] for x in inputs], place) for copy in range(copies)]
        for terminal in terminals[:outputs]:
            wires, _ = self._wires(terminal, scope)
            self._drive([share[0] for share in self._shares(wires, 1, copies, place)], values, place)

    def _instances(self, instance: syntax.Instance, scope: Scope) -> None:
        place, overrides, copies = instance.place, self._overrides(instance, scope), []
        for name in self._copies(instance, scope):
            template = self.definitions.template(
                instance.module, overrides | self.expansion.take_overrides(name), place
            )
            self.definitions.budget.spend(len(template.netlist.kinds) >> 4, place)
            copies.append((template, self.netlist.instantiate(template.netlist, name)))
        for port, node in self._connections(instance, copies[0][0]):
            pin = copies[0][0].pins[port]
            width = len(pin.wires)
            inside = [[wire + offset for wire in template.pins[port].wires] for template, offset in copies]
            if any(len(wires) != width for wires in inside):
                raise syntax.unsupported("an array of instances of different widths", place)
            (self._connect_output if pin.is_output else self._connect_input)(pin, inside, node, scope, place)

    def _connect_output(self, pin: Pin, inside: list[list[int]], node: Expression, scope: Scope, place: Place) -> None:
        outside, shape = self._wires(node, scope)
        if len(inside) == 1 and (pin.array or shape.is_unpacked) and not shape.fits(_shape_of(pin)):
            wanted = f"an array of {describe(_shape_of(pin))}" if pin.array else "no array"
            raise refusal(f"this does not fit port {pin.declared.name}", node, f"Connect {wanted}.")
        shares = self._shares(outside, len(pin.wires), len(inside), place) if len(inside) > 1 else [outside]
        for wires, values in zip(shares, inside, strict=True):
            self._drive(wires, resize(values, len(wires), pin.declared.signed), place)

    def _connect_input(self, pin: Pin, inside: list[list[int]], node: Expression, scope: Scope, place: Place) -> None:
        procedures = self.procedures
        if len(inside) == 1:
            return self._drive(inside[0], assigned(procedures, node, _shape_of(pin), scope), place)
        if is_reference(node):  # it may be an array, with an element for each instance
            bits = procedures.read(select(procedures, node, scope), place)
        else:
            bits = procedures.value(node, scope).bits
        for wires, share in zip(inside, self._shares(bits, len(pin.wires), len(inside), place), strict=True):
            self._drive(wires, share, place)

    def _overrides(self, instance: syntax.Instance, scope: Scope) -> dict[str, Given]:
        known = self.definitions.parameters(instance.module) if instance.overrides else None
        if known is None:
            return {}
        overrides = {}
        for position, (name, node) in enumerate(instance.overrides):
            if name not in known if name else position >= len(known):
                problem = f"{instance.module} has no parameter {name or f'number {position + 1}'}"
                raise InputError(problem, *instance.place, f"It has {listing(known) or 'none'}.")
            if node is not None:
                overrides[name or known[position]] = given_value(self.procedures, node, scope, instance.place)
        return overrides

    def _connections(self, instance: syntax.Instance, template: Template) -> Sequence[tuple[str, Expression]]:
        ports, given = list(template.pins), instance.connections
        remedy = f"Its ports are {listing(ports)}."
        if any(isinstance(node, syntax.Head) for _, node in given):
            raise InputError(f"a port of {template.name} is given a type", *instance.place, "Connect a signal.")
        if (syntax.EVERY_PORT, None) in given:
            given = [connection for connection in given if connection.name != syntax.EVERY_PORT]
            rest = [port for port in ports if port not in {name for name, _ in given}]
            given += [syntax.Connection(port, ast.Identifier(port, lineno=instance.place)) for port in rest]
        if given and not given[0].name:
            if not template.ordered:
                raise InputError(f"cell {template.name} must be connected by name", *instance.place, remedy)
            if any(node is not None for _, node in given[len(ports) :]):
                raise InputError(f"{template.name} has only {len(ports)} ports", *instance.place, remedy)
            return [(port, node) for port, (_, node) in zip(ports, given, strict=False) if node is not None]
        for name, _ in given:
            if name not in template.pins:
                raise InputError(f"{template.name} has no port {name}", *instance.place, remedy)
        if len({name for name, _ in given}) < len(given):
            raise InputError(f"a port of {template.name} is connected twice", *instance.place, "Remove one.")
        return [(name, node) for name, node in given if name and node is not None]
