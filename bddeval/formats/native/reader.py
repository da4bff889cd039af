"""Plain BLIF and AIGER, and Verilog that is plain but for a few items and macros."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from bddeval.circuit.graph import Circuit, bare
from bddeval.circuit.netlist import Place
from bddeval.circuit.ports import Declared, Ports, form_words, indices_between
from bddeval.errors import InputError
from bddeval.formats.native.parsing import Module, limits, modules_of, parse
from bddeval.formats.options import ReadOptions
from bddeval.formats.source import stem
from bddeval.kernel import _kernel

if TYPE_CHECKING:
    from bddeval.formats.native.linking import Links
    from bddeval.formats.verilog.preprocessor import Macro

# The general reader helps with a part of a file only where that pays, since it may have to start over on the whole.
_SHORTEST_MIXED = 20_000  # bytes
_MOST_OTHER_SHARE = 0.5
_MACRO = re.compile(r"`(?!(?:timescale|default_nettype|resetall|celldefine|endcelldefine)\b)")


def read_plain_design(text: str, path: str, kind: str, options: ReadOptions) -> Circuit | None:
    if kind != "blif" and (kind != "verilog" or options.frontend != "builtin"):
        return None
    try:
        return _Reading(text, path, kind, options).circuit()
    except (_kernel.HandOver, InputError):
        return None


def read_plain_aiger(data: bytes | str, path: str) -> Circuit | None:
    from bddeval.formats.aiger_symbols import Symbols, aiger_bytes

    try:
        data = aiger_bytes(data, path)
        code, symbols_at = _kernel.read_aiger(data, limits())
        logic = bare(code)
        counts = {"i": logic.input_count, "l": 0, "o": logic.output_count}
        symbols = Symbols(data[symbols_at:], Place(path, 1), counts)
        inputs, outputs = (form_words(map(Declared, symbols.port_names(kind))) for kind in "io")
    except (_kernel.HandOver, InputError):
        return None
    return Circuit(stem(path), Ports(inputs, outputs, symbols.is_empty), code, path)


@lru_cache(maxsize=64)
def _ports(pins: "tuple[_kernel.TopPin, ...]") -> Ports:
    """Shared between the files of a library, so that an Evaluator sees at a glance that the ports are as before."""
    sides: tuple[list[Declared], list[Declared]] = [], []
    for name, is_output, is_signed, bounds in pins:
        sides[is_output].append(Declared(name, indices_between(*bounds) if bounds else None, is_signed))
    return Ports(form_words(sides[0]), form_words(sides[1]))


class _Reading:
    def __init__(self, text: str, path: str, kind: str, options: ReadOptions) -> None:
        self.path = path
        self.is_blif = kind == "blif"
        self.options = options
        self.macros: Mapping[str, Macro] = {}
        may_mix = not self.is_blif and len(text) >= _SHORTEST_MIXED
        if may_mix and _MACRO.search(text):
            from bddeval.formats.native.macros import preprocessed

            text, self.macros = preprocessed(text, path, options)
        self.design = parse(text, kind, int(_MOST_OTHER_SHARE * len(text)) if may_mix else 0)
        self.modules = modules_of(self.design)
        self.numbers = {module.name: number for number, module in enumerate(self.modules)}
        self.notes: list[str] = []
        self._links: Links | None = None

    def circuit(self) -> Circuit:
        top = self._top()
        if self.options.lib:  # one that is of no use is refused, also where nothing is taken from it
            self._linked()
        pins, code = self.design.flatten(
            self.numbers[top], self._expect, self._definition, _is_supply, self._elaborated
        )
        notes, warnings = self._links.linker.final_remarks().distinct() if self._links else (tuple(self.notes), ())
        return Circuit(top, _ports(pins), code, self.path, notes, warnings=warnings)

    def _expect(self, name: str) -> None:
        if not self.is_blif:
            links = self._linked()
            links.linker.look_for(name, links.place)

    def _definition(self, name: str) -> "_kernel.LinkedTemplate":
        return self._linked().template(name)

    def _elaborated(self, text: bytes, names: Sequence[str]) -> "_kernel.LinkedTemplate":
        from bddeval.formats.native.rest import elaborated

        return elaborated(text, names, self.path, self.options)

    def _linked(self) -> "Links":
        """Most files need nothing else, and need not wait for the linker's imports."""
        if self._links is None:
            from bddeval.formats.native.linking import Links

            self._links = Links(self.path, self.options, self.is_blif, self.numbers, self.notes)
            if self.macros:
                self._links.linker.design.files.top_macros = self.macros
        return self._links

    def _top(self) -> str:
        if len(self.modules) == 1 and self.options.top is None:
            return self.modules[0].name
        if self.is_blif:
            from bddeval.formats.blif import top_model

            uses = {model.name: model.uses for model in self.modules}
            return top_model(uses, self.path, self.options.top, self.notes)
        from bddeval.formats.verilog.top import find_top

        return find_top(self.modules, self.path, self.options.top, self._widest, self.notes)

    def _widest(self, roots: list[Module]) -> list[Module]:
        widths = [self.design.input_bits(self.numbers[module.name]) for module in roots]
        most = max(widths)
        return [module for module, width in zip(roots, widths, strict=True) if width == most]


def _is_supply(pin: str) -> bool:
    from bddeval.circuit.roles import is_supply_name

    return is_supply_name(pin)
