"""What a module's elaboration may ask of the design around it."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from bddeval.circuit.netlist import Place
from bddeval.formats.options import ReadOptions
from bddeval.formats.template import Remarks, Template
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.interfaces import Interface
from bddeval.formats.verilog.limits import Budget
from bddeval.formats.verilog.scope import Given

Overrides = Mapping[str, Given]  # a dotted name is for an instance further down, or for the interface of a port


class Definitions(Protocol):
    budget: Budget
    options: ReadOptions
    remarks: Remarks

    def template(self, name: str, overrides: Overrides, place: Place) -> Template: ...

    def package(self, name: str, place: Place) -> syntax.Module: ...

    def parameters(self, name: str, place: Place) -> list[str] | None:
        """None for a cell or a primitive, where what follows # is a delay."""

    def ports(self, name: str, place: Place) -> Sequence[object]:
        """Of a module, in order. A plain one is its name."""

    def interface(self, name: str, place: Place) -> Interface: ...

    def is_interface(self, name: str, place: Place) -> bool: ...
