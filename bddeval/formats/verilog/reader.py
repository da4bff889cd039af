"""Reads a Verilog design, from one file or a list of them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from bddeval.circuit.graph import Circuit
from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.project.linker import Linker
from bddeval.formats.verilog.design import Design
from bddeval.formats.verilog.narrow_ports import doubt_narrow_ports
from bddeval.formats.verilog.top import find_top, unused_top
from bddeval.formats.verilog.units import Unit


def read_verilog(sources: Sequence[tuple[str, str]], linker: Linker) -> Circuit:
    design, path, options = linker.design, linker.path, linker.options
    units = design.files.own_units(sources)
    by_name: dict[str, list[Unit]] = {}
    for unit in units:
        by_name.setdefault(unit.name, []).append(unit)
    linker.own = {name: design.define(alike) for name, alike in by_name.items()}
    modules = [unit for unit in units if not unit.is_package and not unit.is_interface]
    place, name = Place(path, 1), options.top
    if name is not None and name not in by_name and not linker.is_builtin(name) and design.look_for(name, place):
        _remark_on_other_file(name, modules, linker)
    else:
        name = find_top(modules, path, name, lambda roots: _widest(roots, design), linker.remarks.notes)
    linker.missing.clear()  # what only the other modules lack
    parameters = design.parameters(name, place) or []
    overrides = {key: value for key, value in options.parameters.items() if key in parameters}
    template = linker.template(name, overrides, place)
    circuit = replace(linker.circuit(template), parameters=tuple(parameters))
    if top := design.look_for(name, place):
        return replace(circuit, warnings=(*circuit.warnings, *doubt_narrow_ports(top, template, overrides)))
    return circuit


def _remark_on_other_file(top: str, own: list[Unit], linker: Linker) -> None:
    """One --top for a folder of designs would otherwise measure the same neighbour for each, in silence."""
    scout = Linker(linker.path, linker.options)  # so that the modules on the way are not noted as taken
    used = {name for unit in own for name in unit.mentions()}
    waiting = sorted(used)
    while waiting and top not in used:
        with suppress(InputError):
            if found := scout.design.look_for(waiting.pop(), Place(linker.path, 1)):
                waiting += sorted(found.unit.mentions() - used)
                used |= found.unit.mentions()
    if top not in used:
        linker.remarks.warnings.append(unused_top(top, linker.path))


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
