"""Finds the top module of a file."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.source import stem
from bddeval.support.text import listing


class Outlined(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def place(self) -> Place: ...

    @property
    def has_outputs(self) -> bool: ...

    @property
    def is_primitive(self) -> bool: ...

    def mentions(self) -> set[str]: ...


Unit = TypeVar("Unit", bound=Outlined)


def find_top(
    units: Sequence[Unit], path: str, asked: str | None, widest: Callable[[list[Unit]], list[Unit]], notes: list[str]
) -> str:
    """`widest` gives those of some modules that have the most inputs."""
    names = list(dict.fromkeys(unit.name for unit in units))
    if not names:
        raise InputError("holds no module", path, 1, "Check that it is Verilog, and its `ifdef switches.")
    if asked is not None:
        if asked not in names:
            raise InputError(f"has no module {asked}", path, remedy=f"Choose from {listing(names)}.")
        return asked
    circuits = {unit.name: unit for unit in units if unit.has_outputs and not unit.is_primitive}
    if len(circuits) < 2:
        return next(iter(circuits), names[0])
    used = {name for unit in circuits.values() for name in unit.mentions() - {unit.name}}
    roots = [unit for name, unit in circuits.items() if name not in used] or list(circuits.values())
    if len(roots) == 1:
        return roots[0].name
    tested = {name for unit in units if unit.name not in circuits for name in unit.mentions()}
    rules: dict[str, Callable[[], list[Unit]]] = {
        "has the file's name": lambda: [unit for unit in roots if unit.name.lower() == stem(path).lower()],
        "the testbench uses": lambda: [unit for unit in roots if unit.name in tested],
        "has the most inputs": lambda: widest(roots),
    }
    for reason, rule in rules.items():
        if len(chosen := rule()) == 1:
            others = listing((unit.name for unit in roots if unit is not chosen[0]), 4)
            notes.append(f"the top module is {chosen[0].name}, which {reason}; not used: {others}")
            return chosen[0].name
    problem = f"any of {listing(unit.name for unit in roots)} could be the top module"
    raise InputError(problem, *roots[1].place, "Choose with --top, or --golden-top for the golden file.")


def unused_top(top: str, path: str) -> str:
    return f"--top {top} is from another file, and {path} does not use it, so nothing of that file is measured"
