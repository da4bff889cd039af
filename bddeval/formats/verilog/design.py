"""All the modules in reach of one file, each built once for each set of parameters."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache

from bddeval.circuit.graph import Circuit
from bddeval.circuit.netlist import Netlist, Place, TooLargeError
from bddeval.errors import InputError, UsageError
from bddeval.formats.cells.catalogue import Catalogue
from bddeval.formats.options import ReadOptions
from bddeval.formats.template import DEEPEST_HIERARCHY, Remarks, Template, too_large
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.declarations import given_value
from bddeval.formats.verilog.elaboration import Elaboration
from bddeval.formats.verilog.expansion import Overrides, overridable
from bddeval.formats.verilog.lexer import tokens
from bddeval.formats.verilog.limits import Budget
from bddeval.formats.verilog.parser import parse_module
from bddeval.formats.verilog.preprocessor import Preprocessor
from bddeval.formats.verilog.primitives import primitive_template
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.scope import Given, Scope
from bddeval.formats.verilog.top import find_top
from bddeval.formats.verilog.units import Unit, as_module, split_units
from bddeval.support.numbers import exact_text

_STEPS_A_TOKEN = 4


def read_verilog(text: str, path: str, options: ReadOptions) -> Circuit:
    preprocessor = Preprocessor(options)
    design = Design(options, Catalogue(options), split_units(preprocessor.run(text, path)))
    design.remarks.notes += preprocessor.notes
    name = find_top(
        [unit for unit in design.own if not unit.is_package], path, options.top, design.input_bits, design.remarks.notes
    )
    parameters = design.parameters(name) or []
    overrides = {key: _given_value(key, value) for key, value in options.parameters.items() if key in parameters}
    template = design.template(name, overrides, Place(path, 1))
    design.remarks.notes += design.catalogue.notes()
    circuit = template.circuit(path, options.undriven, design.remarks)
    return replace(circuit, parameters=tuple(parameters))


def units_of(text: str, path: str, options: ReadOptions) -> list[Unit]:
    return split_units(Preprocessor(options).run(text, path))


@lru_cache(maxsize=16)
def _library_units(text: str, path: str, defines: tuple[tuple[str, str], ...]) -> list[Unit]:
    return units_of(text, path, ReadOptions(defines=dict(defines)))


def _given_value(name: str, value: int | str) -> Given:
    text, origin = exact_text(value) if isinstance(value, int) else value, f"-P {name}"
    try:
        (declaration,) = parse_module(list(tokens(f"module m; parameter p = {text}; endmodule", origin))).items
        return given_value(
            Procedures(Netlist(), Budget(), declaration.place), declaration.value, Scope(), declaration.place
        )
    except (InputError, ValueError):
        raise UsageError(f"{origin}={text} is not a constant. Write a number, or a string in double quotes.") from None


class Design:
    def __init__(self, options: ReadOptions, catalogue: Catalogue, own: list[Unit] | None = None) -> None:
        self.options, self.catalogue, self.own = options, catalogue, own or []
        self.budget = Budget()
        self.remarks = Remarks()
        self._own_by_name: dict[str, list[Unit]] = {}
        for unit in self.own:
            self._own_by_name.setdefault(unit.name, []).append(unit)
        self._units: dict[str, Unit | None] = {}
        self._libraries: dict[str, list[Unit]] = {}
        self._modules: dict[str, syntax.Module] = {}
        self._templates: dict[Hashable, Template] = {}
        self._open: set[Hashable] = set()

    def template(self, name: str, overrides: Overrides, place: Place) -> Template:
        key = name, frozenset((key, value.bits and bytes(value.bits), value.shape) for key, value in overrides.items())
        if key not in self._templates:
            if key in self._open or len(self._open) >= DEEPEST_HIERARCHY:
                problem = f"module {name} contains itself, or lies deeper than the limit of {DEEPEST_HIERARCHY} levels"
                raise InputError(problem, *place, "End the recursion with a generate if.")
            self._open.add(key)
            try:
                self._templates[key] = self._build(name, overrides, place)
            except TooLargeError:
                raise too_large(place) from None
            self._open.remove(key)
        return self._templates[key]

    def parameters(self, name: str) -> list[str] | None:
        unit = self._unit(name)
        return overridable(self._module(unit)) if unit and not unit.is_primitive else None

    def package(self, name: str, place: Place) -> syntax.Module:
        unit = self._unit(name)
        if unit is None or not unit.is_package:
            raise InputError(
                f"package {name} is not defined", *place, "Give the file or folder that has it with --lib."
            )
        return self._module(unit)

    def input_bits(self, unit: Unit) -> int:
        try:
            pins = Elaboration(self._module(unit), {}, self).pins().values()
        except TooLargeError:
            raise too_large(unit.place) from None
        return sum(len(pin.wires) for pin in pins if not pin.is_output)

    def _build(self, name: str, overrides: Overrides, place: Place) -> Template:
        unit = self._unit(name)
        if unknown := {key for key in overrides if "." not in key} - set(self.parameters(name) or ()):
            raise InputError(f"{name} has no parameter {min(unknown)}", *place, "Correct the defparam.")
        if unit is None:
            return self.catalogue.template(name, place)
        self.budget.spend(20, place)
        return (
            primitive_template(unit)
            if unit.is_primitive
            else Elaboration(self._module(unit), overrides, self).template()
        )

    def _module(self, unit: Unit) -> syntax.Module:
        if unit.name not in self._modules:
            outer = parse_module(as_module(unit.outer[0], unit.outer), True).items if unit.outer else ()
            self._modules[unit.name] = parse_module(unit.tokens, bool(outer))._replace(
                outer=outer, implicit_nets=unit.implicit_nets
            )
            self.budget.left += _STEPS_A_TOKEN * len(unit.tokens)
        return self._modules[unit.name]

    def _unit(self, name: str) -> Unit | None:
        """The file's own definition wins over one from --lib."""
        if name not in self._units:
            found = self._own_by_name.get(name) or [
                unit
                for path, text in self.catalogue.verilog.items()
                if name in text or "`include" in text
                for unit in self._library(path, text)
                if unit.name == name
            ]
            if other := next((unit for unit in found[1:] if not unit.same_text(found[0])), None):
                problem = f"module {name} is defined here and, differently, at {':'.join(map(str, found[0].place))}"
                raise InputError(problem, *other.place, "Remove one, or name single files with --lib.")
            self._units[name] = found[0] if found else None
        return self._units[name]

    def _library(self, path: str, text: str) -> list[Unit]:
        if "`include" not in text:  # then the text alone decides, and other circuits can share the work
            return _library_units(text, path, tuple(self.options.defines.items()))
        if path not in self._libraries:
            self._libraries[path] = units_of(text, path, self.options)
        return self._libraries[path]
