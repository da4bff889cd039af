"""Gathers a design's files for Yosys, and has it flatten the top module."""

import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from bddeval.circuit.graph import Circuit
from bddeval.circuit.netlist import Place, TooLargeError
from bddeval.errors import InputError, UsageError
from bddeval.formats.project.definition import MissingError
from bddeval.formats.project.hidden import Region
from bddeval.formats.project.index import index_of, index_text, text_of
from bddeval.formats.project.linker import Linker
from bddeval.formats.template import too_large
from bddeval.formats.verilog.lexer import tokens
from bddeval.formats.yosys.gates import gate_template
from bddeval.formats.yosys.running import Run, checked
from bddeval.support.numbers import exact_text
from bddeval.support.text import listing

# No optimisation: it would choose values for x and undriven bits, and those must be refused.
_LOWER = "proc -noopt; flatten; opt_clean; memory_collect; memory_map; techmap"
_OVERRIDE = re.compile(r"#\s*\((?!\s*parameter\b)|\bdefparam\b")
_PACKAGE_USE = re.compile(r'//.*|/\*(?s:.*?)\*/|"[^"\n]*"|\b(\w+)::')


def read_with_yosys(sources: Sequence[tuple[str, str]], linker: Linker) -> Circuit:
    path, options = linker.path, linker.options
    with tempfile.TemporaryDirectory() as folder:
        files = _Files(Run(folder, path, options, linker.remarks.notes), linker)
        own = files.add_own(sources)
        reading = f"{files.reading_packages}read_verilog -sv {own}; proc"
        top = checked(options.top or _only_root(files.run.design(reading), path))
        parameters = tuple(files.complete(own, f"hierarchy -top {top}; proc").get("parameter_default_values", ()))
        given = "".join(f" -chparam {n} {_constant(v)}" for n, v in options.parameters.items() if n in parameters)
        module = files.complete(own, f"hierarchy -top {top}{given}; {_LOWER}")
    for file, text in files.run.texts.items():
        linker.hidden.has_overrides |= bool(_OVERRIDE.search(text))
        if "translate_off" in text:
            regions = (token for token in tokens(text, file, hides=True) if token.type == "HIDDEN")
            linker.hidden.skipped += [Region(token.value, token.lineno) for token in regions]
    try:
        template = gate_template(top, module, Place(path, 0), linker)
    except TooLargeError:
        raise too_large(Place(path, 0)) from None
    return replace(linker.circuit(template, unnoted="Yosys"), parameters=parameters)


class _Files:
    def __init__(self, run: Run, linker: Linker) -> None:
        self.run = run
        self.linker = linker
        self.packages: list[str] = []  # each after those that it uses
        self.parts: list[str] = []
        self.defined: set[str] = set()

    @property
    def reading_packages(self) -> str:
        return "".join(f"read_verilog -sv {copy}; " for copy in self.packages)

    def add_own(self, sources: Sequence[tuple[str, str]]) -> str:
        copies = [self.run.stage(text, path) for text, path in sources]
        for path in list(self.run.copies)[1:]:  # the included files too
            self.defined |= index_of(path, self.linker.options.disk).names.keys()
        for text, path in sources:
            self.defined |= index_text(text, path, "verilog").names.keys()
        for text, path in sources:
            self._add_packages(text, path)
        return " ".join(copies)

    def complete(self, own: str, steps: str) -> dict[str, Any]:
        """The top module after some steps, which are taken again while a part is found in another file."""
        while True:
            parts = "".join(f"read_verilog -sv -defer -nooverwrite {copy}; " for copy in self.parts)
            modules = self.run.design(f"{self.reading_packages}read_verilog -sv -defer {own}; {parts}{steps}")
            used = {cell["type"] for module in modules.values() for cell in module["cells"].values()}
            count = len(self.parts)
            for name in sorted(name for name in used - modules.keys() if not name.startswith("$")):
                self._add(name, self.linker.path, "module", self.parts)
            if len(self.parts) == count:
                return dict(next(module for module in modules.values() if "top" in module["attributes"]))

    def _add_packages(self, text: str, path: str) -> None:
        for name in dict.fromkeys(_PACKAGE_USE.findall(text)):
            if name and name not in self.defined:
                self._add(name, path, "package", self.packages)

    def _add(self, name: str, user: str, noun: str, copies: list[str]) -> None:
        disk, place = self.linker.options.disk, Place(user, 0)
        self.defined.add(name)
        with suppress(MissingError):
            definition = self.linker.find(name, place, noun)
            if len(definition.alternatives()) > 1 and noun == "module":
                definition.template({}, place)  # which compares them
            path = definition.place.file
            if path not in self.run.copies and disk.is_file(path) and index_of(path, disk).kind == "verilog":
                text = text_of(path, disk)
                copy = self.run.stage(text, path)
                self.defined |= index_of(path, disk).names.keys()
                self._add_packages(text, path)
                copies.append(copy)


def _constant(value: int | str) -> str:
    text = exact_text(value) if isinstance(value, int) else value
    if not re.fullmatch(r"\d+|\d*'s?[bodh]\w+", text, re.ASCII):
        raise UsageError(f"--frontend yosys takes only numbers from 0 up for -P, not {text!r}.")
    return f"32'sd{text}" if text.isdigit() and len(text) < 10 else text


def _only_root(modules: dict[str, Any], path: str) -> str:
    circuits = {name: m for name, m in modules.items() if any(p["direction"] != "input" for p in m["ports"].values())}
    used = {cell["type"] for name, m in circuits.items() for cell in m["cells"].values() if cell["type"] != name}
    roots = [name for name in circuits if name not in used]
    if len(roots) != 1:
        raise InputError(f"has no single top module among: {listing(roots)}", path, remedy="Choose with --top.")
    return roots[0]
