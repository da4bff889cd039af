"""Instances of gates, modules and cells."""

from collections import Counter
from contextlib import suppress

from pyverilog.vparser import ast

from bddeval.circuit.arithmetic import Bits, resize
from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.project.definition import MissingError
from bddeval.formats.template import Pin, Template
from bddeval.formats.verilog import selection, syntax
from bddeval.formats.verilog.aggregates import assigned, describe, targets
from bddeval.formats.verilog.bundles import bundle_connections, bundle_overrides
from bddeval.formats.verilog.declarations import index_range
from bddeval.formats.verilog.definitions import Definitions
from bddeval.formats.verilog.drivers import Drivers
from bddeval.formats.verilog.expansion import Expansion, given_overrides
from bddeval.formats.verilog.nets import PULLS
from bddeval.formats.verilog.primitives import gate_outputs, gate_value
from bddeval.formats.verilog.references import is_reference, select
from bddeval.formats.verilog.remote import inside_of
from bddeval.formats.verilog.scope import Scope, Signal
from bddeval.formats.verilog.shapes import Shape, array_of, vector
from bddeval.formats.verilog.syntax import Expression, kind_of, refusal
from bddeval.support.text import counted

_Copy = tuple[Template, int]  # with what its literals moved by
_GLOBALS = "glbl"


def _shape_of(pin: Pin) -> Shape:
    shape = vector(len(pin.declared.indices or "1"))
    for indices in reversed(pin.array):
        shape = array_of(shape, indices, is_unpacked=True)
    return shape


def _depends_on_width(node: Expression, signed: bool) -> bool:
    """Whether more bits to work in can give more than an extension of the result."""
    kind = kind_of(node)
    if kind in ("And", "Or", "Xor"):
        return _depends_on_width(node.left, signed) or _depends_on_width(node.right, signed)
    if kind == "Cond":
        return _depends_on_width(node.true_value, signed) or _depends_on_width(node.false_value, signed)
    if kind in ("Srl", "Sra", "Divide", "Mod"):
        return (signed and kind in ("Srl", "Divide")) or _depends_on_width(node.left, signed)
    return kind in ("Plus", "Minus", "Times", "Power", "Sll", "Sla", "Xnor", "Unot", "Uminus")


class Instances:
    def __init__(self, expansion: Expansion, drivers: Drivers, definitions: Definitions) -> None:
        self.expansion = expansion
        self.drivers = drivers
        self.definitions = definitions
        self.procedures = expansion.procedures
        self.netlist = expansion.procedures.netlist
        self._placed_copies: dict[tuple[int, Scope], dict[str, _Copy]] = {}
        self.wider_behind: dict[str, int] = {}  # as in a Template
        self._ports = {port for port in expansion.module.ports if isinstance(port, str)}
        self._globals: dict[str, syntax.Instance] = {}

    def build(self, instance: syntax.Instance, scope: Scope) -> None:
        is_primitive = instance.is_gate and not any(connection.name for connection in instance.connections)
        with suppress(MissingError):  # they are all reported together
            (self._gates if is_primitive else self._instances)(instance, scope)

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
        if gate.module in PULLS:
            return self._pull(terminals, PULLS[gate.module], scope, place)
        outputs = gate_outputs(gate.module, len(terminals), place)
        inputs = []
        for terminal in terminals[outputs:]:
            bits = self.procedures.value(terminal, scope).bits
            is_plain_bit = len(bits) == 32 != copies and not any(bits[1:])  # 0 or 1 without a size
            inputs.append(self._shares(bits[:1] if is_plain_bit else bits, 1, copies, place))
        values = [gate_value(self.netlist, gate.module, [x[copy][0] for x in inputs], place) for copy in range(copies)]
        for terminal in terminals[:outputs]:
            wires, _ = self.drivers.wires(terminal, scope)
            wires = [share[0] for share in self._shares(wires, 1, copies, place)]
            self.drivers.drive(wires, values, place)
            if gate.module.endswith("mos"):
                for (source,), wire in zip(inputs[0], wires, strict=True):
                    self.expansion.nets.switched_to.setdefault(source, []).append(wire)

    def _pull(self, terminals: list[Expression], value: int, scope: Scope, place: Place) -> None:
        for target in (target for terminal in terminals for target in targets(terminal)):
            part = select(self.procedures, target, scope)
            wires = selection.fixed_wires(self.netlist, part.signal.bits, part.steps())
            if wires is None or selection.NOWHERE in wires or part.signal.role not in ("net", "input"):
                raise refusal("only a net can be pulled", target, "Name one, with constant indices in its range.")
            for wire in wires:
                self.expansion.nets.pull(wire, value, place)

    def enter(self, scope: Scope, name: str, place: Place) -> Scope | None:
        """What a hierarchical name may start with: an instance, this module, or Xilinx's global signals."""
        owner: Scope | None = scope
        while owner and name.partition("[")[0] not in owner.instances:
            owner = owner.parent
        if owner and not (instance := owner.instances[name.partition("[")[0]]).is_gate:
            copy = self._placed(instance, owner).get(owner.prefix + name)
            return copy and inside_of(*copy, place)
        if name == _GLOBALS:
            instance = syntax.Instance(name, False, (), name, None, (), place)
            return inside_of(*self._placed(self._globals.setdefault(name, instance), self.expansion.scope)[name], place)
        return self.expansion.scope if name == self.expansion.module.name else None

    def _placed(self, instance: syntax.Instance, scope: Scope) -> dict[str, _Copy]:
        """By full name. A hierarchical name may ask for them before the instance is connected."""
        key = id(instance), scope
        if key not in self._placed_copies:
            self._placed_copies[key] = {}  # for an override that names its own instance
            place, copies = instance.place, {}
            overrides = given_overrides(self.procedures, self.definitions, instance, scope)
            if self.expansion.bundles:
                overrides |= bundle_overrides(self.expansion, instance, scope)
            for name in self._copies(instance, scope):
                given = overrides | self.expansion.take_overrides(name)
                template = self.definitions.template(instance.module, given, place)
                self.definitions.budget.spend(len(template.netlist.kinds) >> 4, place)
                copies[name] = template, template.copy_into(self.netlist, name, place)
            self._placed_copies[key] = copies
        return self._placed_copies[key]

    def _instances(self, instance: syntax.Instance, scope: Scope) -> None:
        place, copies = instance.place, list(self._placed(instance, scope).values())
        if not copies:  # its module is missing, which is reported with the others
            return
        connections = self._connections(instance, copies[0][0], scope)
        for template, offset in copies:
            for pin in (pin for port, pin in template.pins.items() if pin.default and port not in connections):
                self.drivers.drive([wire + offset for wire in pin.wires], pin.default, place)
        for port, node in connections.items():
            if node is None:
                continue
            pin = copies[0][0].pins[port]
            width = len(pin.wires)
            inside = [[wire + offset for wire in template.pins[port].wires] for template, offset in copies]
            if any(len(wires) != width for wires in inside):
                raise syntax.unsupported("an array of instances of different widths", place)
            if len(copies) == 1 and kind_of(node) == "Identifier":
                self._compare_widths(node, copies[0][0].wider_behind.get(port, width), scope)
            if pin.backflow or pin.is_only_read:
                self._coerce(pin, copies, node, scope, place)
            is_output = pin.is_output and not pin.is_only_read
            (self._connect_output if is_output else self._connect_input)(pin, inside, node, scope, place)

    def _compare_widths(self, node: Expression, pin_width: int, scope: Scope) -> None:
        if scope.owner(node.name) is self.expansion.scope and node.name in self._ports:
            signal = self.expansion.scope.names[node.name]
            if isinstance(signal, Signal) and pin_width > self.wider_behind.get(node.name, len(signal.bits)):
                self.wider_behind[node.name] = pin_width

    def _coerce(self, pin: Pin, copies: list[_Copy], node: Expression, scope: Scope, place: Place) -> None:
        """A port and what it connects to are one net, so simulators let values pass against its direction."""
        template, offset = copies[0]
        if pin.backflow:
            if len(copies) > 1 or not all(map(is_reference, targets(node))):
                template.refuse_backflow()
            outside, _ = self.drivers.wires(node, scope)
            for wire, value in zip(outside, pin.backflow.wires, strict=False):
                if value != selection.NOWHERE:
                    self.drivers.drive([wire], [value + offset], place)
        declared, used = ("an input", "drives") if pin.backflow else ("an output", "only reads")
        self.definitions.remarks.notes.append(
            f"{template.name} {used} its port {pin.declared.name}, though it is declared {declared};"
            " it is read as a simulator reads it"
        )

    def _connect_output(self, pin: Pin, inside: list[list[int]], node: Expression, scope: Scope, place: Place) -> None:
        outside, shape = self.drivers.wires(node, scope)
        if len(inside) == 1 and (pin.array or shape.is_unpacked) and not shape.fits(_shape_of(pin)):
            wanted = f"an array of {describe(_shape_of(pin))}" if pin.array else "a net, not an array"
            raise refusal(f"this does not fit port {pin.declared.name}", node, f"Connect {wanted}.")
        shares = self._shares(outside, len(pin.wires), len(inside), place) if len(inside) > 1 else [outside]
        for wires, values in zip(shares, inside, strict=True):
            self.drivers.drive(wires, resize(values, len(wires), pin.declared.signed), place)

    def _connect_input(self, pin: Pin, inside: list[list[int]], node: Expression, scope: Scope, place: Place) -> None:
        procedures = self.procedures
        if len(inside) == 1:
            bits = assigned(procedures, node, _shape_of(pin), scope)
            if not pin.array:
                self._doubt_width(pin, bits, node, scope, place)
            return self.drivers.drive(inside[0], bits, place)
        if is_reference(node):  # it may be an array, with an element for each instance
            bits = procedures.read(select(procedures, node, scope), place)
        else:
            bits = procedures.value(node, scope).bits
        for wires, share in zip(inside, self._shares(bits, len(pin.wires), len(inside), place), strict=True):
            self.drivers.drive(wires, share, place)

    def _doubt_width(self, pin: Pin, bits: Bits, node: Expression, scope: Scope, place: Place) -> None:
        if len(bits) == 1 or not _depends_on_width(node, signed=True):
            return
        value = self.procedures.typed(node, scope)
        if value.width >= len(bits) or not _depends_on_width(node, value.signed):
            return
        if list(bits) != resize(value.value().bits, len(bits), value.signed):
            self.definitions.remarks.warnings.append(
                f"the expression for port {pin.declared.name}, at {place}, has {counted(value.width, 'bit')}. It is"
                f" worked out in the port's {len(bits)}, as the standard says, but Icarus Verilog and Yosys keep it to"
                f" {value.width}. Assign it to a wire of the width that you mean"
            )

    def _connections(self, instance: syntax.Instance, template: Template, scope: Scope) -> dict[str, Expression | None]:
        """By port. One that is named and left open has None, and then does not take its default."""
        ports, given = list(template.pins), instance.connections
        if has_bundles := any(pin.bundle for pin in template.pins.values()):
            ports = list(dict.fromkeys(pin.bundle or name for name, pin in template.pins.items()))

        def misfit(problem: str) -> InputError:
            return InputError(problem, *instance.place, template.pin_advice)

        if any(isinstance(node, syntax.Head) for _, node in given):
            raise InputError(f"a port of {template.name} is given a type", *instance.place, "Connect a signal.")
        if (syntax.EVERY_PORT, None) in given:
            given = [connection for connection in given if connection.name != syntax.EVERY_PORT]
            rest = [port for port in ports if port not in {name for name, _ in given}]
            rest = [
                port
                for port in rest
                if scope.knows(port) or port not in template.pins or not template.pins[port].default
            ]
            given += [syntax.Connection(port, ast.Identifier(port, lineno=instance.place)) for port in rest]
        if given and not given[0].name:
            if not template.ordered:
                raise misfit(f"cell {template.name} must be connected by name")
            if any(node is not None for _, node in given[len(ports) :]):
                raise misfit(f"{template.name} has only {counted(len(ports), 'port')}")
            named = zip(ports, (node for _, node in given), strict=False)
            given = [syntax.Connection(port, node) for port, node in named if node is not None]
        if has_bundles:
            given = bundle_connections(self.expansion, given, template, scope)
        given = [connection for connection in given if not template.ignores(connection.name or "")]
        for name, _ in given:
            if name not in template.pins:
                raise misfit(f"{template.name} has no port {name}")
        if twice := [name for name, count in Counter(name for name, _ in given).items() if count > 1]:
            raise InputError(f"port {twice[0]} of {template.name} is connected twice", *instance.place, "Remove one.")
        return {name: node for name, node in given if name}
