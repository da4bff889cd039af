"""The Verilog modules in reach of one file, each built once for each set of parameters."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Protocol

from bddeval.circuit.netlist import Netlist, Place, TooLargeError
from bddeval.errors import InputError, UsageError
from bddeval.formats.project.definition import Definition, Overrides
from bddeval.formats.template import DEEPEST_HIERARCHY, Pin, Template, too_large
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.declarations import declare_constants, given_value, in_own_type
from bddeval.formats.verilog.elaboration import Elaboration
from bddeval.formats.verilog.expansion import overridable
from bddeval.formats.verilog.files import Files, Surroundings
from bddeval.formats.verilog.interfaces import Interface, parse_interface, with_interface_ports
from bddeval.formats.verilog.keywords import SOFT
from bddeval.formats.verilog.lexer import tokens
from bddeval.formats.verilog.limits import Budget
from bddeval.formats.verilog.packages import Packages
from bddeval.formats.verilog.parser import parse_module
from bddeval.formats.verilog.primitives import primitive_template
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.scope import Given, Scope
from bddeval.formats.verilog.units import Unit, as_module
from bddeval.support.numbers import exact_text

_STEPS_A_TOKEN = 4


class Linking(Surroundings, Protocol):
    def find(self, name: str, place: Place, noun: str = ...) -> Definition: ...

    def look_for(self, name: str, place: Place) -> Definition | None: ...

    def parameters(self, name: str, place: Place) -> list[str] | None: ...

    def template(self, name: str, overrides: Overrides, place: Place) -> Template: ...


class Design:
    def __init__(self, linker: Linking) -> None:
        self.linker = linker
        self.options = linker.options
        self.remarks = linker.remarks
        self.files = Files(linker)
        self.budget = Budget()
        self.open: set[Hashable] = set()
        self._definitions: dict[int, ModuleDefinition] = {}

    def definitions(self, name: str, text: str, path: str) -> list[Definition]:
        return self.define(self.files.units_named(name, text, path))

    def define(self, units: list[Unit]) -> list[Definition]:
        """Of one name. A file that is included twice gives the same one twice."""
        distinct = [unit for index, unit in enumerate(units) if not index or not unit.same_text(units[0])]
        return [self.definition(unit) for unit in distinct]

    def definition(self, unit: Unit) -> "ModuleDefinition":
        return self._definitions.setdefault(id(unit), ModuleDefinition(unit, self))

    def template(self, name: str, overrides: Overrides, place: Place) -> Template:
        return self.linker.template(name, overrides, place)

    def parameters(self, name: str, place: Place) -> list[str] | None:
        return self.linker.parameters(name, place)

    def package(self, name: str, place: Place) -> syntax.Module:
        return self._only(name, place, "package").module

    def interface(self, name: str, place: Place) -> Interface:
        return self._only(name, place, "interface").interface

    def is_interface(self, name: str, place: Place) -> bool:
        return name not in SOFT and (found := self.look_for(name, place)) is not None and found.unit.is_interface

    def ports(self, name: str, place: Place) -> Sequence[object]:
        found = self.look_for(name, place)
        return found.module.ports if found and not found.unit.is_primitive else ()

    def look_for(self, name: str, place: Place) -> "ModuleDefinition | None":
        """The first of that name, if it is in Verilog."""
        found = self.linker.look_for(name, place)
        return first if found and isinstance(first := found.alternatives()[0], ModuleDefinition) else None

    def _only(self, name: str, place: Place, noun: str) -> "ModuleDefinition":
        first, *others = self.linker.find(name, place, noun).alternatives()
        if not isinstance(first, ModuleDefinition) or not getattr(first.unit, f"is_{noun}"):
            raise InputError(f"{name} is no {noun}", *place, "Correct its name.")
        if differing := [d for d in others if not isinstance(d, ModuleDefinition) or not d.unit.same_text(first.unit)]:
            raise first.rivalled_by(differing)
        return first


class ModuleDefinition(Definition):
    def __init__(self, unit: Unit, design: Design) -> None:
        self.name = unit.name
        self.place = unit.place
        self.unit = unit
        self.design = design
        self._templates: dict[Hashable, Template] = {}

    @cached_property
    def module(self) -> syntax.Module:
        unit = self.unit
        outer = self._outer()
        module = parse_module(with_interface_ports(unit.tokens, self.design.is_interface), bool(outer))
        self.design.budget.left += _STEPS_A_TOKEN * len(unit.tokens)
        return module._replace(outer=outer, implicit_nets=unit.implicit_nets)

    @cached_property
    def interface(self) -> Interface:
        outer = self._outer()
        interface = parse_interface(self.unit.tokens, bool(outer))
        return interface._replace(module=interface.module._replace(outer=outer))

    def _outer(self) -> Sequence[syntax.Item]:
        tokens = self.unit.outer
        return parse_module(as_module(tokens[0], tokens), True).items if tokens else ()

    def parameters(self) -> list[str] | None:
        if self.unit.is_interface:
            return overridable(self.interface.module)
        return None if self.unit.is_primitive else overridable(self.module)

    def pins(self, overrides: Overrides) -> dict[str, Pin]:
        """Without building its logic, so an inout counts as an input."""
        try:
            return Elaboration(self.module, _given(overrides), self.design).pins()
        except TooLargeError:
            raise too_large(self.place) from None

    def input_bits(self) -> int:
        return sum(len(pin.wires) for pin in self.pins({}).values() if not pin.is_output)

    def template(self, overrides: Overrides, place: Place) -> Template:
        given = _given(overrides)
        given |= self._worked_out(given, place)
        key = frozenset((name, value._replace(bits=value.bits and tuple(value.bits))) for name, value in given.items())
        if key not in self._templates:
            building = self.design.open
            if (self, key) in building or len(building) >= DEEPEST_HIERARCHY:
                problem = (
                    f"module {self.name} contains itself, or lies deeper than the limit of {DEEPEST_HIERARCHY} levels"
                )
                raise InputError(problem, *place, "End the recursion with a generate if.")
            building.add((self, key))
            try:
                self._templates[key] = self._build(given, place)
            except TooLargeError:
                raise too_large(place) from None
            finally:
                building.remove((self, key))
        return self._templates[key]

    def _worked_out(self, given: dict[str, Given], place: Place) -> dict[str, Given]:
        """The overrides whose bits depend on their parameter's type. Those bits say which template is meant."""
        names = [name for name, value in given.items() if value.assigned_to and name in (self.parameters() or ())]
        if not names:
            return {}
        procedures = Procedures(Netlist(), self.design.budget, self.place)
        scope = Packages(procedures, self.design.package).scope_for(self.module)
        declare_constants(procedures, self.module.items, scope, given.get)
        return {name: in_own_type(procedures, name, scope, place) for name in names}

    def _build(self, overrides: dict[str, Given], place: Place) -> Template:
        self.require_parameters(overrides, place)
        self.design.budget.spend(20, place)
        if self.unit.is_primitive:
            return primitive_template(self.unit)
        return Elaboration(self.module, overrides, self.design).template()


def _given(overrides: Overrides) -> dict[str, Given]:
    return {name: value if isinstance(value, Given) else _from_text(name, value) for name, value in overrides.items()}


def _from_text(name: str, value: int | str) -> Given:
    text, origin = exact_text(value) if isinstance(value, int) else value, f"-P {name}"
    try:
        (declaration,) = parse_module(list(tokens(f"module m; parameter p = {text}; endmodule", origin))).items
        procedures = Procedures(Netlist(), Budget(), declaration.place)
        return given_value(procedures, declaration.value, Scope(), declaration.place)
    except (InputError, ValueError):
        raise UsageError(f"{origin}={text} is not a constant. Write a number, or a string in double quotes.") from None
