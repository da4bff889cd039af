"""Finds what an instance names: in the design's own file, in --lib, beside it, built in, or in its repository."""

import os
import shlex
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from bddeval.circuit.graph import Circuit
from bddeval.circuit.netlist import FAULT, UNDRIVEN, Place
from bddeval.errors import InputError
from bddeval.formats.cells.builtin import CAUTIONS, builtin_cell, verilog_cell
from bddeval.formats.cells.cell import Cell
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.definition import CellDefinition, Definition, Lack, MissingError, Overrides, Rivals
from bddeval.formats.project.hidden import Hidden
from bddeval.formats.project.repository import only_definition, repository_shelf
from bddeval.formats.project.shelf import Shelf, folder_shelf, library_shelf
from bddeval.formats.template import Remarks, Template, UnusableError
from bddeval.support.text import listing

if TYPE_CHECKING:
    from bddeval.formats.verilog.design import Design

Reader = Callable[[str, str, str], Sequence[Definition]]  # from a name, and a file's text and path


class Linker:
    def __init__(self, path: str, options: ReadOptions, hidden: Hidden | None = None) -> None:
        self.path = path
        self.hidden = hidden or Hidden()
        self.options = options
        self.remarks = Remarks()
        self.own: dict[str, list[Definition]] = {}
        self.missing: dict[str, Lack] = {}
        self.readers: dict[str, Reader] = {
            "verilog": lambda name, text, path: self.design.definitions(name, text, path),
            "genlib": lambda name, text, path: _cells(_genlib(text, path).get(name)),
            "liberty": lambda name, text, path: _cells(_liberty_cell(name, text, path)),
        }
        self.library = library_shelf(options)
        self._top_file = os.path.normpath(path)
        self._found: dict[tuple[str, str], Definition | None] = {}
        self._builtins: dict[str, Definition | None] = {}
        self._families: dict[str, str] = {}  # of the built-in cells in use
        self._taken: dict[str, str] = {}  # the file beside that each name comes from
        self._far: set[str] = set()  # of those names, the ones from elsewhere in the repository
        self._shelves: dict[str, Shelf] = {}  # by folder
        self._beside: dict[str, list[Shelf]] = {}  # by file

    @cached_property
    def design(self) -> "Design":
        from bddeval.formats.verilog.design import Design

        return Design(self)

    def look_for(self, name: str, place: Place) -> Definition | None:
        key = name, place.file
        if key not in self._found:
            found = self._search(name, place.file) or ([] if self.is_builtin(name) else self._in_repository(name))
            self._found[key] = self._one_of(found) if found else self._builtin(name)
        return self._found[key]

    def _one_of(self, found: Sequence[Definition]) -> Definition:
        return Rivals(found, self.remarks) if len(found) > 1 else found[0]

    def find(self, name: str, place: Place, noun: str = "module") -> Definition:
        if definition := self.look_for(name, place):
            return definition
        self.missing.setdefault(name, Lack(noun, place))
        raise MissingError(f"{noun} {name} is not defined", *place)

    def parameters(self, name: str, place: Place) -> list[str] | None:
        try:
            return self.find(name, place).parameters()
        except UnusableError:
            if not self._stand_in(name):
                raise
            return self.parameters(name, place)

    def template(self, name: str, overrides: Overrides, place: Place) -> Template:
        definition = self.find(name, place)
        if definition is self._builtins.get(name):
            return self._builtin_template(definition, overrides, place)
        try:
            template = definition.template(overrides, place)
        except UnusableError:
            if not self._stand_in(name):
                raise
            return self.template(name, overrides, place)
        if name == "glbl" and FAULT in template.netlist.kinds and self._stand_in(name):  # it waits out the start-up
            return self.template(name, overrides, place)
        if template.is_stub and any(pin.is_output for pin in template.pins.values()):
            return self.template(name, overrides, place) if self._stand_in(name) else self._black_box(template)
        return template

    def _builtin_template(self, definition: Definition, overrides: Overrides, place: Place) -> Template:
        table = "INIT" if "LUT" in definition.name else "lut_mask" if definition.name.endswith("lcell_comb") else None
        if table and table not in overrides:
            remedy = "Give it one. Yosys writes it to BLIF with write_blif -param."
            raise InputError(f"this {definition.name}'s {table} has no value", *place, remedy)
        return definition.template(overrides, place)._replace(family=self._families[definition.name], ordered=False)

    def _stand_in(self, name: str) -> bool:
        """A built-in cell does, for a stub or a model that only a simulator can run."""
        if builtin := self._builtin(name):
            self._taken.pop(name, None)
            self._found = {key: builtin if key[0] == name else found for key, found in self._found.items()}
        return builtin is not None

    def _black_box(self, stub: Template) -> Template:
        """Its outputs are not undriven bits that one might tie, unless the user says so."""
        if self.options.undriven is None:
            problem = f"module {stub.name} is an empty black box"
            remedy = "Remove it, and give the file that has its logic with --lib."
            outputs = [wire for pin in stub.pins.values() if pin.is_output for wire in pin.wires]
            for wire in (wire for wire in outputs if stub.netlist.kind(wire) == UNDRIVEN):
                stub.netlist.drive(wire, stub.netlist.fault(InputError(problem, *stub.place, remedy)), stub.place)
        return stub

    def shelves_beside(self, user: str) -> list[Shelf]:
        if user not in self._beside:
            files = [path for path in dict.fromkeys((self.path, user)) if self.options.disk.is_file(path)]
            folders = dict.fromkeys(os.path.dirname(os.path.normpath(path)) for path in files)
            self._beside[user] = [self._shelf(folder) for folder in folders]
        return self._beside[user]

    def took(self, name: str, path: str, shelf: Shelf) -> None:
        if shelf is not self.library:
            self._taken.setdefault(name, path)

    def is_builtin(self, name: str) -> bool:
        return bool(builtin_cell(name) or verilog_cell(name))

    def circuit(self, top: Template, unnoted: str = "") -> Circuit:
        return top.circuit(self.path, self.options.undriven, self.final_remarks(unnoted))

    def final_remarks(self, unnoted: str = "") -> Remarks:
        """`unnoted` is a family of cells that a front end chose, and not the user."""
        if self.missing:
            raise MissingError("modules are missing")
        notes = list(self.remarks.notes)
        if self._taken:
            by_file: dict[str, list[str]] = {}
            for name, path in self._taken.items():
                by_file.setdefault(path, []).append(name)
            notes.append(f"takes {listing(f'{listing(names, 4)} from {path}' for path, names in by_file.items())}")
        for family in dict.fromkeys(family for family in self._families.values() if family != unnoted):
            names = sorted(name for name in self._families if self._families[name] == family)
            notes.append(f"uses the built-in {family} cells {listing(names)}; a definition in --lib wins")
            notes += [CAUTIONS[name] for name in names if name in CAUTIONS]
        warnings = list(self.remarks.warnings)
        if far := sorted(self._far & self._taken.keys()):
            options = " ".join(
                f"--lib {shlex.quote(path)}" for path in dict.fromkeys(map(self._taken.__getitem__, far))
            )
            problem = f"for {listing(far)}, the only definition in the repository is taken"
            warnings.append(f"{problem}. If that is meant, say so with {options}")
        return Remarks(notes, warnings, self.remarks.run_refusal)

    def _shelf(self, folder: str) -> Shelf:
        if folder not in self._shelves:
            self._shelves[folder] = folder_shelf(folder, self.options.disk)
        return self._shelves[folder]

    def _search(self, name: str, user: str) -> list[Definition]:
        own = self.own.get(name, [])
        if not own and (found := self._in_library(name, user)):
            return found
        if user in self._taken.values():  # a file that has its own copy of a part means that copy
            found = self._read(name, self._shelf(os.path.dirname(user)), [user])
            if found:
                return [*own, *found]
        for shelf in () if own else self.shelves_beside(user):
            if found := self._read(name, shelf, shelf.named_after(name)) or self._read(
                name, shelf, shelf.defining(name)
            ):
                self.took(name, found[0].place.file, shelf)
                return found
        return own

    @cached_property
    def _repository(self) -> Shelf:
        return repository_shelf(self.path, self.options.disk)

    def _in_repository(self, name: str) -> list[Definition]:
        if not (path := only_definition(name, self._repository)):
            return []
        found = self._read(name, self._repository, [path])
        if found:
            self._taken.setdefault(name, path)
            self._far.add(name)
        return found

    def _in_library(self, name: str, user: str) -> list[Definition]:
        """Modules come before cells, and of the cells the first."""
        shelf = self.library
        if found := self._read(name, shelf, shelf.named_after(name)):
            return found
        if user in shelf.by_name.get(name, ()) and (found := self._read(name, shelf, [user])):
            return found
        paths = shelf.defining(name) or [path for path in shelf.paths if shelf.index(path).has_includes]
        modules = [path for path in paths if shelf.index(path).kind not in ("genlib", "liberty")]
        return self._read(name, shelf, modules) or self._read(name, shelf, [p for p in paths if p not in modules])[:1]

    def _read(self, name: str, shelf: Shelf, paths: Sequence[str]) -> list[Definition]:
        """A file that cannot be read matters only if no other has the name."""
        found: dict[Place, Definition] = {}
        errors: dict[str, InputError] = {}
        for path in paths:
            index = shelf.index(path)
            is_named = name in index.names
            if (
                (is_named or index.has_includes)
                and index.kind in self.readers
                and os.path.normpath(path) != self._top_file
            ):
                try:
                    found |= {each.place: each for each in self.readers[index.kind](name, shelf.text(path), path)}
                except InputError as error:
                    errors |= {path: error} if is_named else {}
        if errors and not found:
            raise next(iter(errors.values()))
        for path, fault in errors.items():
            self.remarks.warnings.append(f"{path} may define {name} too, but cannot be read: {fault.problem}")
        return list(found.values())

    def _builtin(self, name: str) -> Definition | None:
        if name not in self._builtins:
            self._builtins[name] = None
            if found := _builtin_cell(name):
                self._families[name], self._builtins[name] = found
            elif written := verilog_cell(name):
                family, text = written
                self._families[name] = family
                (self._builtins[name],) = self.design.definitions(name, text, f"built-in {family} cell {name}")
        return self._builtins[name]


@lru_cache(maxsize=1024)
def _builtin_cell(name: str) -> tuple[str, Definition] | None:
    """With its family. The files of a library share it, and so its template."""
    found = builtin_cell(name)
    return found and (found[0], CellDefinition(found[1]))


def _cells(cell: Cell | None) -> list[Definition]:
    return [CellDefinition(cell)] if cell else []


@lru_cache(maxsize=8)
def _genlib(text: str, path: str) -> dict[str, Cell]:
    from bddeval.formats.cells.genlib import read_genlib

    return read_genlib(text, path)


def _liberty_cell(name: str, text: str, path: str) -> Cell | None:
    from bddeval.formats.cells.liberty import read_liberty_cell

    return read_liberty_cell(name, text, path)
