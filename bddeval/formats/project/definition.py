"""Definition: what the name of a module, a model or a cell stands for."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.netlist import Place
from bddeval.circuit.prover import truth_columns
from bddeval.errors import InputError
from bddeval.formats.cells.cell import Cell
from bddeval.formats.template import Remarks, Template, UnusableError
from bddeval.support.text import listing

Overrides = Mapping[str, Any]  # the Verilog reader's values, or their text; a dotted name is for an instance inside

_MOST_INPUTS_COMPARED = 16


def parameter_text(value: str) -> str:
    """Bits or a string, as a netlist gives them, in Verilog."""
    if value and not value.strip("01xz"):
        return f"{len(value)}'b{value}"
    if re.fullmatch(r"-?\d+\.\d+", value):
        return value
    return '"' + value.strip('" ').replace('"', "") + '"'


def rivalry(name: str, first: Place, others: Sequence[Place], remark: str = "") -> InputError:
    problem = f"{name} is defined here and, differently, at {listing(map(str, others), 8)}{remark}"
    return InputError(problem, *first, "Name the file to use with --lib, or remove the others.")


class Lack(NamedTuple):
    noun: str
    place: Place  # of its first use


class MissingError(InputError):
    """Reading can go on past it, to find what else is missing."""


class Definition(ABC):
    name: str
    place: Place

    @abstractmethod
    def template(self, overrides: Overrides, place: Place) -> Template:
        """`place` is that of the instance."""

    def parameters(self) -> list[str] | None:
        """None for a cell or a primitive, where what follows # is a delay."""
        return None

    def alternatives(self) -> Sequence["Definition"]:
        return [self]

    def require_parameters(self, overrides: Overrides, place: Place) -> None:
        if unknown := {name for name in overrides if "." not in name} - set(self.parameters() or ()):
            raise InputError(f"{self.name} has no parameter {min(unknown)}", *place, "Correct its name.")

    def rivalled_by(self, others: Sequence["Definition"], remark: str = "") -> InputError:
        return rivalry(self.name, self.place, [other.place for other in others], remark)


class CellDefinition(Definition):
    def __init__(self, cell: Cell) -> None:
        self.name = cell.name
        self.place = cell.place
        self.cell = cell
        self._template: Template | None = None

    def template(self, overrides: Overrides, place: Place) -> Template:
        if self.cell.formulas:  # one with no function has nothing that a parameter could change
            self.require_parameters(overrides, place)
        self._template = self._template or self.cell.template()
        return self._template


class Rivals(Definition):
    """Several definitions of one name, which are as good as one if they have the same ports and function."""

    def __init__(self, definitions: Sequence[Definition]) -> None:
        self.first, *self.others = definitions
        self.name = self.first.name
        self.place = self.first.place
        self._compared: set[int] = set()

    def parameters(self) -> list[str] | None:
        return self.first.parameters()

    def alternatives(self) -> Sequence[Definition]:
        return [self.first, *self.others]

    def template(self, overrides: Overrides, place: Place) -> Template:
        try:
            template = self.first.template(overrides, place)
        except UnusableError:
            raise
        except InputError as error:
            raise self.rivalled_by(self.others, f" (and the first fails: {error.problem})") from None
        if id(template) not in self._compared:
            if differing := [other for other in self.others if not self._agrees(other, template, overrides, place)]:
                raise self.rivalled_by(differing)
            self._compared.add(id(template))
        return template

    def _agrees(self, other: Definition, template: Template, overrides: Overrides, place: Place) -> bool:
        try:
            return other.parameters() == self.parameters() and _are_alike(template, other.template(overrides, place))
        except InputError:
            return False


def _are_alike(ours: Template, theirs: Template) -> bool:
    if not (ours.ordered and theirs.ordered):
        ours, theirs = (template._replace(pins=dict(sorted(template.pins.items()))) for template in (ours, theirs))
    if [pin._replace(wires=()) for pin in ours.pins.values()] != [
        pin._replace(wires=()) for pin in theirs.pins.values()
    ]:
        return False
    if (ours.netlist.kinds, ours.netlist.operands, ours.pins) == (
        theirs.netlist.kinds,
        theirs.netlist.operands,
        theirs.pins,
    ):
        return True
    a, b = (template.circuit("", None, Remarks()) for template in (ours, theirs))
    if a.notes != b.notes or a.unsettled or b.unsettled or a.has_state or a.input_count > _MOST_INPUTS_COMPARED:
        return _compared(a) == _compared(b) and a.notes == b.notes
    columns, ones = truth_columns(a.input_count), (1 << (1 << a.input_count)) - 1
    return a.run(columns, 0, ones) == b.run(columns, 0, ones)


def _compared(circuit: Circuit) -> Circuit:
    """What two copies must share: of a pipeline only what it settles to."""
    return circuit if circuit.has_state else replace(circuit, machine=None)
