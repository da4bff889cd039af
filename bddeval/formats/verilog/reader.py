"""Reads a Verilog design, from one file or a list of them."""

from collections.abc import Sequence
from dataclasses import replace

from bddeval.circuit.graph import Circuit
from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.project.linker import Linker
from bddeval.formats.verilog.design import Design
from bddeval.formats.verilog.top import find_top
from bddeval.formats.verilog.units import Unit


def read_verilog(sources: Sequence[tuple[str, str]], linker: Linker) -> Circuit:
    design, path, options = linker.design, linker.path, linker.options
    units = design.files.own_units(sources)
    by_name: dict[str, list[Unit]] = {}
    for unit in units:
        by_name.setdefault(unit.name, []).append(unit)
    linker.own = {name: design.define(alike) for name, alike in by_name.items()}
    modules = [unit for unit in units if not unit.is_package and not unit.is_interface]
    name = find_top(modules, path, options.top, lambda roots: _widest(roots, design), linker.remarks.notes)
    linker.missing.clear()  # what only the other modules lack
    parameters = design.parameters(name, Place(path, 1)) or []
    overrides = {key: value for key, value in options.parameters.items() if key in parameters}
    template = linker.template(name, overrides, Place(path, 1))
    return replace(linker.circuit(template), parameters=tuple(parameters))


def _widest(roots: list[Unit], design: Design) -> list[Unit]:
    widths, unreadable = {}, []
    for unit in roots:
        try:
            widths[unit.name] = design.definition(unit).input_bits()
        except InputError:
            unreadable.append(unit)
    widest = [unit for unit in roots if widths and widths.get(unit.name) == max(widths.values())]
    # A longer module that cannot be read may well be the one that was meant.
    return widest + [unit for unit in unreadable if not widest or len(unit.tokens) > len(widest[0].tokens)]
