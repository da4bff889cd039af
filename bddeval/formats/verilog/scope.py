"""Names and what they stand for."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.shapes import BIT, Shape


class Value(NamedTuple):
    bits: Sequence[int]
    signed: bool


class Signal:
    """A net, a variable or a parameter."""

    __slots__ = ("bits", "name", "role", "shape")

    def __init__(self, name: str, role: str, bits: Sequence[int], shape: Shape = BIT) -> None:
        self.name = name
        self.role = role  # "input", "net", "local" or "constant"
        self.bits = bits
        self.shape = shape


class Deferred(NamedTuple):
    """A parameter that is worked out when first used. One that is only a delay may be a real number."""

    compute: Callable[[], Signal]


class BoundRoutine(NamedTuple):
    routine: syntax.Routine
    scope: "Scope"


class Scope:
    def __init__(self, parent: "Scope | None" = None, label: str = "") -> None:
        self.parent = parent
        self.prefix: str = (parent.prefix if parent else "") + (label and f"{label}.")
        self.names: dict[str, Signal | Deferred | Scope | None] = {}  # None: a parameter being worked out
        self.routines: dict[str, BoundRoutine] = {}
        self.instances: set[str] = set()

    def owner(self, name: str) -> "Scope | None":
        scope: Scope | None = self
        while scope and name not in scope.names:
            scope = scope.parent
        return scope

    def knows(self, name: str) -> bool:
        return self.owner(name) is not None

    def find(self, name: str, place: Place) -> "Signal | Scope":
        scope = self.owner(name)
        if scope is None:
            raise InputError(f"{name} is not declared", *place, "Declare it, or correct its spelling.")
        found = scope.names[name]
        if found is None:
            raise InputError(f"parameter {name} depends on itself", *place, "Give it a value.")
        if isinstance(found, Deferred):
            scope.names[name] = None
            found = scope.names[name] = found.compute()
        return found

    def routine(self, name: str, place: Place) -> BoundRoutine:
        scope: Scope | None = self
        while scope and name not in scope.routines:
            scope = scope.parent
        if scope is None:
            raise InputError(f"{name} is no function or task of this module", *place, "Define it.")
        return scope.routines[name]

    def add(self, name: str, meaning: "Signal | Deferred | Scope", place: Place) -> None:
        if name in self.names:
            raise InputError(f"{name} is declared twice", *place, "Remove or rename one.")
        self.names[name] = meaning
