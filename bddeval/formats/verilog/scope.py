"""Names and what they stand for."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.shapes import BIT, Shape


class Value(NamedTuple):
    bits: Sequence[int]
    signed: bool


class Given(NamedTuple):
    """What an instance, or -P, gives a parameter. A type has no bits, and x and z are marked as in a literal."""

    bits: Sequence[int] | None
    shape: Shape
    # A parameter with a type works the expression out as an assignment does, where that may give other bits.
    assigned_to: Callable[[Shape], Sequence[int]] | None = None


class Signal:
    """A net, a variable or a parameter."""

    __slots__ = ("bits", "name", "role", "shape")

    def __init__(self, name: str, role: str, bits: Sequence[int], shape: Shape = BIT) -> None:
        self.name = name
        self.role = role  # "input", "net", "local", "constant", or "remote" for one of another module
        self.bits = bits
        self.shape = shape


class Deferred(NamedTuple):
    """A parameter that is worked out when first used. One that is only a delay may be a real number."""

    compute: Callable[[], "Signal | Shape | Scope"]


class BoundRoutine(NamedTuple):
    routine: syntax.Routine
    scope: "Scope"


class Scope:
    def __init__(
        self, parent: "Scope | None" = None, label: str = "", packages: "Callable[[str, Place], Scope] | None" = None
    ) -> None:
        self.parent = parent
        self.prefix: str = (parent.prefix if parent else "") + (label and f"{label}.")
        self.packages: Callable[[str, Place], Scope] | None = parent.packages if parent else packages
        self.names: dict[str, Signal | Shape | Deferred | Scope | None] = {}  # None: a parameter being worked out
        self.routines: dict[str, BoundRoutine] = {}
        self.instances: dict[str, syntax.Instance] = {}
        self.enter: Callable[[Scope, str, Place], Scope | None] | None = None  # see `beyond`
        self._imported: Scope | None = None
        self._sources: dict[str, tuple[Scope, bool]] = {}  # of each imported name, and whether by a wildcard

    def owner(self, name: str) -> "Scope | None":
        scope: Scope | None = self
        while scope and name not in scope.names:
            scope = scope.parent
        return scope

    def knows(self, name: str) -> bool:
        return self.owner(name) is not None or "::" in name

    def find(self, name: str, place: Place) -> "Signal | Shape | Scope":
        scope = self.owner(name)
        if scope is None and "::" in name:
            package, name = self._in_package(name, place)
            return package.find(name, place)
        if scope is None:
            raise InputError(f"{name} is not declared", *place, "Declare it, or correct its spelling.")
        found = scope.names[name]
        if found is None:
            raise InputError(f"parameter {name} depends on itself", *place, "Give it a value.")
        if isinstance(found, Deferred):
            scope.names[name] = None
            try:
                found = found.compute()
            finally:
                scope.names[name] = found
        return found

    def beyond(self, name: str, place: Place) -> "Scope | None":
        """The inside of an instance, or of a module, that a hierarchical name starts with."""
        scope: Scope | None = self
        while scope and scope.enter is None:
            scope = scope.parent
        return scope.enter(self, name, place) if scope and scope.enter else None

    def routine(self, name: str, place: Place) -> BoundRoutine:
        scope: Scope | None = self
        while scope and name not in scope.routines:
            scope = scope.parent
        if scope is None and "::" in name:
            package, name = self._in_package(name, place)
            return package.routine(name, place)
        if scope is None:
            raise InputError(f"{name} is no function or task of this module", *place, "Define it.")
        return scope.routines[name]

    def take_from_package(self, wanted: str, place: Place) -> None:
        """The names go in a scope around this one, since its own hide them. One that is asked for by name wins."""
        package, only = self._in_package(wanted, place)
        if only != "*" and only not in package.names and only not in package.routines:
            raise InputError(f"{wanted} is not declared", *place, "Correct its spelling.")
        if self._imported is None:
            self.parent = self._imported = Scope(self.parent, packages=self.packages)
        names, routines = self._imported.names, self._imported.routines
        for name in package.names.keys() & (package.names if only == "*" else [only]):
            if self._takes(name, package, only == "*"):
                names[name] = Deferred(partial(package.find, name, place))
        for name in package.routines.keys() & (package.routines if only == "*" else [only]):
            if self._takes(name, package, only == "*"):
                routines[name] = package.routines[name]

    def _takes(self, name: str, package: "Scope", by_wildcard: bool) -> bool:
        """A name that two wildcards offer comes from neither."""
        first, was_wildcard = self._sources.setdefault(name, (package, by_wildcard))
        if not by_wildcard:
            self._sources[name] = package, False
        elif first is not package and was_wildcard and self._imported:
            self._imported.names.pop(name, None)
            self._imported.routines.pop(name, None)
        return not by_wildcard or (first is package and was_wildcard)

    def _in_package(self, name: str, place: Place) -> tuple["Scope", str]:
        package, _, inner = name.partition("::")
        if self.packages is None:
            raise InputError(f"package {package} cannot be used here", *place, "Write the value out.")
        return self.packages(package, place), inner

    def add(self, name: str, meaning: "Signal | Deferred | Scope", place: Place) -> None:
        if name in self.names:
            raise InputError(f"{name} is declared twice", *place, "Remove or rename one.")
        self.names[name] = meaning
