"""Definition: what the name of a module, a model or a cell stands for."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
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


class _Likeness(Enum):
    DIFFERENT = auto()
    SETTLED = auto()  # two pipelines, which may differ in initial values, clock edges or what their stages hold
    SAME = auto()


class Rivals(Definition):
    """Several definitions of one name, which are as good as one if they have the same ports and function.

    If they only settle alike, `remarks` gets the refusal for a run.
    """

    def __init__(self, definitions: Sequence[Definition], remarks: Remarks) -> None:
        self.first, *self.others = definitions
        self.name = self.first.name
        self.place = self.first.place
        self._remarks = remarks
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
            others = defaultdict(list)
            for other in self.others:
                others[self._likeness_of(other, template, overrides, place)].append(other)
            if differing := others[_Likeness.DIFFERENT]:
                raise self.rivalled_by(differing)
            if settling := others[_Likeness.SETTLED]:
                remark = " (they settle alike, but may differ from edge to edge)"
                self._remarks.run_refusal = self.rivalled_by(settling, remark)
            self._compared.add(id(template))
        return template

    def _likeness_of(self, other: Definition, template: Template, overrides: Overrides, place: Place) -> _Likeness:
        try:
            if other.parameters() == self.parameters():
                return _likeness(template, other.template(overrides, place))
        except InputError:
            pass
        return _Likeness.DIFFERENT


def _likeness(ours: Template, theirs: Template) -> _Likeness:
    if not (ours.ordered and theirs.ordered):
        ours, theirs = (template._replace(pins=dict(sorted(template.pins.items()))) for template in (ours, theirs))
    if [pin._replace(wires=()) for pin in ours.pins.values()] != [
        pin._replace(wires=()) for pin in theirs.pins.values()
    ]:
        return _Likeness.DIFFERENT
    if (ours.netlist.kinds, ours.netlist.operands, ours.pins) == (
        theirs.netlist.kinds,
        theirs.netlist.operands,
        theirs.pins,
    ):
        return _Likeness.SAME
    a, b = (template.circuit("", None, Remarks()) for template in (ours, theirs))
    if not _have_one_function(a, b):
        return _Likeness.DIFFERENT
    return _Likeness.SAME if a.machine == b.machine else _Likeness.SETTLED


def _have_one_function(a: Circuit, b: Circuit) -> bool:
    """Of a pipeline, that is what it settles to."""
    if a.notes != b.notes:
        return False
    if a.has_state:
        return a == b
    if a.unsettled or b.unsettled or a.input_count > _MOST_INPUTS_COMPARED:
        return replace(a, machine=None) == replace(b, machine=None)
    columns, ones = truth_columns(a.input_count), (1 << (1 << a.input_count)) - 1
    return a.run(columns, 0, ones) == b.run(columns, 0, ones)
