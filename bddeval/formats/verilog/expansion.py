"""The first pass over a module: declares its names and unrolls its generate constructs."""

from collections.abc import Sequence

from pyverilog.vparser import ast

from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.graph import TRUE, number
from bddeval.circuit.netlist import Label, Place
from bddeval.errors import InputError
from bddeval.formats.verilog import references, syntax
from bddeval.formats.verilog.aggregates import targets
from bddeval.formats.verilog.declarations import (
    DIRECTIONS,
    NETS,
    PARAMETERS,
    VARIABLES,
    declare_constants,
    declare_signal,
    given_value,
    merged,
)
from bddeval.formats.verilog.definitions import Definitions, Overrides
from bddeval.formats.verilog.interfaces import INTERFACE, Bundle
from bddeval.formats.verilog.limits import LONGEST_LOOP, endless_loop
from bddeval.formats.verilog.nets import Nets
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.packages import Packages
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.scope import Given, Scope, Signal
from bddeval.formats.verilog.shapes import INTEGER
from bddeval.formats.verilog.syntax import Expression, Item, kind_of, not_constant, refusal
from bddeval.support.text import listing


def overridable(module: syntax.Module) -> list[str]:
    declarations = (item for item in module.items if isinstance(item, syntax.Declaration))
    return [d.name for d in declarations if d.head.words & PARAMETERS == {"parameter"}]


def given_overrides(
    procedures: Procedures, definitions: Definitions, instance: syntax.Instance, scope: Scope
) -> dict[str, Given]:
    """Those after an instance's #."""
    known = definitions.parameters(instance.module, instance.place) if instance.overrides else None
    if known is None:
        return {}
    overrides = {}
    for position, (name, node) in enumerate(instance.overrides):
        if name not in known if name else position >= len(known):
            problem = f"{instance.module} has no parameter {name or f'number {position + 1}'}"
            raise InputError(problem, *instance.place, f"It has {listing(known) or 'none'}.")
        if node is not None:
            overrides[name or known[position]] = given_value(procedures, node, scope, instance.place)
    return overrides


def _plain_name(node: Expression) -> str | None:
    return node.name if kind_of(node) == "Identifier" else None


class Expansion:
    def __init__(
        self, module: syntax.Module, overrides: Overrides, procedures: Procedures, definitions: Definitions
    ) -> None:
        self.module, self.procedures, self.definitions = module, procedures, definitions
        self.packages = Packages(procedures, definitions.package)
        self.bundles: dict[Scope, Bundle] = {}
        self.overrides = {name: (value, module.place) for name, value in overrides.items()}
        self.scope = self.packages.scope_for(module)
        self.drivers: list[tuple[Item, Scope]] = []  # continuous assignments, instances and always blocks
        self.initial_values: list[tuple[Signal, syntax.Declaration, Scope]] = []
        self.initial_blocks: list[tuple[syntax.Initial, Scope]] = []
        self.nets = Nets(procedures.netlist)
        self.declarations = self._declare(module.items, self.scope)

    def expand(self) -> None:
        self._expand(self.module.items, self.scope)
        for item, scope in self.drivers:
            if isinstance(item, syntax.Assignment) and item.kind == "defparam":
                self._defparam(item, scope)

    def _declare(self, items: Sequence[Item], scope: Scope) -> dict[str, syntax.Declaration]:
        def take(name: str) -> Given | None:
            return self.overrides.pop(name)[0] if scope is self.scope and name in self.overrides else None

        signals = declare_constants(self.procedures, items, scope, take)
        signals = [declaration for declaration in signals if "genvar" not in declaration.head.words]
        for port in (declaration for declaration in signals if INTERFACE in declaration.head.words):
            self._bundle_port(port, scope)
        signals = [declaration for declaration in signals if INTERFACE not in declaration.head.words]
        declarations = merged(self.procedures, signals, scope)
        for declaration in declarations.values():
            if declaration.head.words & DIRECTIONS and scope is not self.scope:
                raise InputError("a port is declared inside a block", *declaration.place, "Move it out.")
            role = "input" if "input" in declaration.head.words else "net"
            self.nets.declare(declare_signal(self.procedures, declaration, scope, role), declaration)
        for declaration in signals:
            self._declared_value(declaration, scope)
        return declarations

    def _bundle(self, kind: str, name: str, overrides: Overrides, outer: Scope, place: Place) -> Bundle:
        interface = self.definitions.interface(kind, place)
        scope = self.packages.scope_for(interface.module)
        scope.prefix = f"{outer.prefix}{name}."
        signals = declare_constants(self.procedures, interface.module.items, scope, overrides.get)
        declarations = merged(self.procedures, signals, scope)
        for declaration in declarations.values():
            self.nets.declare(declare_signal(self.procedures, declaration, scope, "net"), declaration)
        outer.add(name, scope, place)
        self.bundles[scope] = Bundle(interface, scope, dict.fromkeys(declarations))
        return self.bundles[scope]

    def _bundle_port(self, port: syntax.Declaration, scope: Scope) -> None:
        if port.dimensions:
            raise syntax.unsupported("an array of interfaces", port.place)
        kind, _, modport = str(port.head.named).partition(".")
        bundle = self._bundle(kind, port.name, self.take_overrides(port.name), scope, port.place)
        if modport:
            self.bundles[bundle.scope] = bundle._replace(signals=bundle.interface.directions(modport, port.place))

    def _bundle_instance(self, instance: syntax.Instance, scope: Scope) -> None:
        """The interface's own ports, such as a clock, are plain assignments."""
        place = instance.place
        if instance.range:
            raise syntax.unsupported("an array of interfaces", place)
        overrides = given_overrides(self.procedures, self.definitions, instance, scope)
        module = self._bundle(instance.module, instance.name, overrides, scope, place).interface.module
        outputs = [d.name for d in module.items if isinstance(d, syntax.Declaration) and "output" in d.head.words]
        connections = instance.connections
        if (syntax.EVERY_PORT, None) in connections:
            every = {str(port): ast.Identifier(port, lineno=place) for port in module.ports}
            every |= {name: node for name, node in connections if name and name != syntax.EVERY_PORT}
            connections = [syntax.Connection(*entry) for entry in every.items()]
        for position, (name, node) in enumerate(connections):
            if name not in module.ports if name else position >= len(module.ports):
                problem = f"{module.name} has no port {name or f'number {position + 1}'}"
                raise InputError(problem, *place, f"It has {listing(map(str, module.ports)) or 'none'}.")
            inside = syntax.Member(
                ast.Identifier(instance.name, lineno=place), str(name or module.ports[position]), place
            )
            if node is not None:
                target, value = (node, inside) if inside.name in outputs else (inside, node)
                self.drivers.append((syntax.Assignment(target, value, "assign", place), scope))

    def _declared_value(self, declaration: syntax.Declaration, scope: Scope) -> None:
        words, name, place = declaration.head.words, declaration.name, declaration.place
        value = declaration.value
        if words & {"supply0", "supply1"}:
            value = ast.IntConst("'1" if "supply1" in words else "'0", lineno=place)
        signal = scope.names[name]
        if value is None or not isinstance(signal, Signal) or "input" in words:  # that is the port's default
            return
        if signal.role == "input" and (declaration.value is None or words & VARIABLES):
            return
        if words & VARIABLES and words.isdisjoint(NETS):
            self.initial_values.append((signal, declaration, scope))
        else:
            self.drivers.append((syntax.Assignment(ast.Identifier(name, lineno=place), value, "assign", place), scope))

    def _expand(self, items: Sequence[Item], scope: Scope) -> None:
        for item in items:
            match item:
                case syntax.Declaration() | syntax.Routine() | syntax.Import():
                    pass
                case syntax.Instance(is_gate=False) if self.definitions.is_interface(item.module, item.place):
                    self._bundle_instance(item, scope)
                case syntax.Assignment(kind="assign" | "defparam") | syntax.Instance() | syntax.Always():
                    self._declare_implicit_nets(item, scope)
                    self.drivers.append((item, scope))
                case syntax.Initial():
                    self.initial_blocks.append((item, scope))
                case syntax.Block(name=None):  # older code groups items so, and sees their names outside
                    self._declare(item.items, scope)
                    self._expand(item.items, scope)
                case syntax.Block():
                    self._generate([item], scope)
                case syntax.If():
                    holds = self._holds(item.condition, scope)
                    self._generate(item.then if holds else item.otherwise, scope)
                case syntax.Case():
                    self._generate(self._chosen_arm(item, scope), scope)
                case syntax.Loop() if len(item.starts) == len(item.steps) == 1:
                    self._unroll(item, item.starts[0], item.steps[0], scope)
                case syntax.SystemTask():
                    raise InputError(f"the design calls {item.name} for these parameters", *item.place, "Change them.")
                case _:
                    remedy = "Start it with assign, or put it in an always block."
                    raise InputError(
                        "this statement cannot stand directly in a module", item.place.file, item.place.line, remedy
                    )

    def _holds(self, condition: Expression, scope: Scope) -> bool:
        if (holds := self.procedures.truth(condition, scope)) > TRUE:
            raise not_constant(condition)
        return holds == TRUE

    def _chosen_arm(self, case: syntax.Case, scope: Scope) -> Sequence[Item]:
        for node in (case.selector, *(label for arm in case.arms for label in arm.labels if case.kind == "case")):
            self.procedures.constant(node, scope)
        for test, body in self.procedures.case_tests(case, scope):
            if (holds := test()) > TRUE:
                raise InputError(
                    "a constant is needed here", *case.place, "Use one, or put the case in an always block."
                )
            if holds:
                return body
        return []

    def _generate(self, body: Sequence[Item], outer: Scope, counter: Signal | None = None) -> None:
        name = None
        if len(body) == 1 and isinstance(body[0], syntax.Block):
            name, body = body[0].name, body[0].items
        elif counter is None and all(isinstance(item, syntax.If | syntax.Case) for item in body):
            return self._expand(body, outer)  # else-if opens no scope
        label = (name or "genblk") + (f"[{number(counter.bits, True)}]" if counter else "")
        scope = Scope(outer, label)
        if name:
            outer.names.setdefault(label, scope)
        if counter:
            scope.names[counter.name] = counter
        self._declare(body, scope)
        self._expand(body, scope)

    def _unroll(self, loop: syntax.Loop, start: Item, step: syntax.Assignment, outer: Scope) -> None:
        name = start.name if isinstance(start, syntax.Declaration) else _plain_name(start.target)
        if name is None or _plain_name(step.target) != name:
            raise InputError("this generate loop does not start and step one genvar", *loop.place, "Make it do so.")
        scope, seen = Scope(outer), set[int]()
        counters, bits = [], self._counter(start.value, outer)
        while True:  # counts first, so that an endless loop builds nothing
            counter = scope.names[name] = Signal(name, "constant", bits, INTEGER)
            if not self._holds(loop.condition, scope):
                break
            if len(seen) >= LONGEST_LOOP or number(bits) in seen:
                raise endless_loop(loop.place)
            seen.add(number(bits))
            counters.append(counter)
            bits = self._counter(step.value, scope)
        for counter in counters:
            self._generate(loop.body, outer, counter)

    def _counter(self, node: Expression, scope: Scope) -> Bits:
        bits = self.procedures.typed(node, scope).assigned(32)
        if not is_constant(bits):
            raise refusal("a constant is needed here", node, "Use one, or put the loop in an always block.")
        return bytes(bits)

    def _declare_implicit_nets(self, item: Item, scope: Scope) -> None:
        nodes: list[Expression] = []
        if isinstance(item, syntax.Instance):
            scope.instances[item.name] = item
            nodes = [connection.value for connection in item.connections if connection.value is not None]
        elif isinstance(item, syntax.Assignment) and item.kind == "assign":
            nodes = [item.target]
        for part in (part for node in nodes for part in targets(node)):
            if kind_of(part) == "Identifier" and not scope.knows(part.name):
                if not self.module.implicit_nets:
                    problem = f"{part.name} is not declared, which `default_nettype none forbids"
                    raise refusal(problem, part, "Declare it, or correct its spelling.")
                wires = self.procedures.netlist.wires(1, Label(scope.prefix + part.name, part.lineno))
                scope.names[part.name] = Signal(part.name, "net", wires)

    def _defparam(self, item: syntax.Assignment, scope: Scope) -> None:
        if kind_of(item.target) not in ("Identifier", "Member"):
            raise syntax.unsupported("a defparam of part of a parameter", item.place)
        path = references.path(self.procedures, item.target, scope)
        owner: Scope | None = scope
        while owner and path[0] not in owner.names and path[0].partition("[")[0] not in owner.instances:
            owner = owner.parent
        if owner is None and path[0] == self.module.name:
            path = path[1:]
        name = (owner.prefix if owner else "") + ".".join(path)
        self.overrides[name] = given_value(self.procedures, item.value, scope, item.place), item.place

    def take_overrides(self, instance: str) -> dict[str, Given]:
        """Those that defparams give to an instance, by its full name."""
        names = [name for name in self.overrides if name.startswith(instance + ".")]
        return {name[len(instance) + 1 :]: self.overrides.pop(name)[0] for name in names}

    def unused_override(self) -> tuple[str, Place] | None:
        return next(((name, place) for name, (_, place) in self.overrides.items()), None)
