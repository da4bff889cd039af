"""Names and what they stand for."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog import syntax


class Value(NamedTuple):
    bits: Sequence[int]
    signed: bool


class Signal:
    """A net, a variable or a parameter. An array's words lie end to end in `bits`."""

    __slots__ = ("bits", "dimensions", "indices", "name", "role", "signed")

    def __init__(
        self,
        name: str,
        role: str,  # "input", "net", "local" or "constant"
        bits: Sequence[int],
        signed: bool = False,
        indices: range | None = None,  # from the lowest bit; None for a scalar
        dimensions: Sequence[range] = (),
    ) -> None:
        self.name, self.role, self.bits, self.signed = name, role, bits, signed
        self.indices, self.dimensions = indices, dimensions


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
