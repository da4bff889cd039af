"""Finds what an instance names among the --lib files and the built-in cells."""

import os
import re
from collections.abc import Mapping
from functools import lru_cache

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.cells.builtin import CAUTIONS, builtin_cell, is_register
from bddeval.formats.cells.cell import Cell
from bddeval.formats.options import EXTENSIONS, ReadOptions
from bddeval.formats.source import decode, extension
from bddeval.formats.template import Template, not_combinational
from bddeval.support.text import listing

_KINDS = {".genlib": "genlib", ".lib": "", ".liberty": "liberty"} | {
    suffix: kind for suffix, kind in EXTENSIONS.items() if kind == "verilog"
}
_SIBLINGS_SEARCHED = 500


def library_files(options: ReadOptions) -> list[str]:
    """The --lib files, with each folder replaced by the libraries in it."""
    paths = []
    for entry in options.lib:
        inside = options.disk.folder(entry)
        paths += [entry] if inside is None else [path for path in inside if extension(path) in _KINDS]
    return paths


def library_kind(text: str, path: str) -> str:
    if kind := _KINDS.get(extension(path)):
        return kind
    if re.search(r"^[ \t]*GATE\s", text, re.MULTILINE):
        return "genlib"
    return "liberty" if re.search(r"\blibrary\s*\(", text) or extension(path) == ".lib" else "verilog"


class Catalogue:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.verilog: dict[str, str] = {}  # text by path; the Verilog reader takes it from here
        self.cells: dict[str, Cell] = {}
        self._templates: dict[str, Template] = {}
        self._builtins_used: dict[str, list[str]] = {}
        for path in library_files(options):
            text = decode(options.disk.read(path), path)
            kind = library_kind(text, path)
            if kind == "verilog":
                self.verilog[path] = text
            else:
                self.cells = {**_read_cells(text, path, kind), **self.cells}

    def template(self, name: str, place: Place) -> Template:
        if name not in self._templates:
            self._templates[name] = (self.cells.get(name) or self._builtin(name, place)).template()
        return self._templates[name]

    def notes(self) -> list[str]:
        notes = []
        for family, names in self._builtins_used.items():
            notes.append(f"uses the built-in {family} cells {listing(sorted(names))}; a definition in --lib wins")
            notes += [CAUTIONS[name] for name in names if name in CAUTIONS]
        return notes

    def _builtin(self, name: str, place: Place) -> Cell:
        if found := builtin_cell(name):
            self._builtins_used.setdefault(found[0], []).append(name)
            return found[1]
        if sibling := self._sibling_defining(name, place.file):
            raise InputError(f"module {name} is not defined", *place, f"{sibling} defines it: add --lib {sibling}")
        if is_register(name):
            raise not_combinational(f"{name} is a register", place)
        raise InputError(f"module {name} is not defined", *place, "Give the file or folder that has it with --lib.")

    def _sibling_defining(self, name: str, path: str) -> str | None:
        definition = re.compile(rf'\b(?:module\s+\\?|primitive\s+|GATE\s+"?|cell\s*\(\s*"?){re.escape(name)}(?![\w$])')
        siblings = [p for p in self.options.disk.folder(os.path.dirname(path) or ".") or () if extension(p) in _KINDS]
        siblings.sort(key=lambda sibling: name not in os.path.basename(sibling))
        for sibling in map(os.path.normpath, siblings[:_SIBLINGS_SEARCHED]):
            try:
                if sibling != os.path.normpath(path) and definition.search(decode(self.options.disk.read(sibling), "")):
                    return sibling
            except InputError:
                continue
        return None


@lru_cache(maxsize=8)
def _read_cells(text: str, path: str, kind: str) -> Mapping[str, Cell]:
    """Cached, because a run over many circuits reads the same library for each."""
    if kind == "genlib":
        from bddeval.formats.cells.genlib import read_genlib

        return read_genlib(text, path)
    from bddeval.formats.cells.liberty import read_liberty

    return read_liberty(text, path)
