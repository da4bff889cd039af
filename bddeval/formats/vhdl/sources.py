"""The VHDL files that a design needs, and its top entity."""

from collections.abc import Sequence
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.project.definition import rivalry
from bddeval.formats.project.linker import Linker
from bddeval.formats.project.shelf import Shelf
from bddeval.formats.source import stem
from bddeval.formats.verilog.top import unused_top
from bddeval.formats.vhdl.outline import DesignUnit, design_units, has_outputs, plain, used_names
from bddeval.support.text import listing

_PRIMARY = ("entity", "package")


class Source(NamedTuple):
    path: str
    text: str
    code: str
    units: list[DesignUnit]

    @classmethod
    def of(cls, text: str, path: str) -> "Source":
        code = plain(text)
        return cls(path, text, code, design_units(code))

    def named(self, name: str) -> list[DesignUnit]:
        return [unit for unit in self.units if unit.name == name]

    def declares(self, name: str) -> bool:
        return any(unit.kind in _PRIMARY for unit in self.named(name))


def top_entity(sources: Sequence[Source], path: str, asked: str | None, notes: list[str]) -> DesignUnit:
    units = [unit for source in sources for unit in source.units]
    entities = {unit.name: unit for unit in units if unit.kind == "entity"}
    if not entities:
        raise InputError("holds no entity", path, 1, "Name the file that has the circuit.")
    if asked is not None:
        if asked.lower() not in entities:
            raise InputError(f"has no entity {asked}", path, remedy=f"Choose from {listing(entities)}.")
        return entities[asked.lower()]
    circuits = [name for name, entity in entities.items() if has_outputs(entity)] or list(entities)
    used = {name for unit in units if unit.name in circuits for name in used_names(unit.code) if name != unit.name}
    roots = [name for name in circuits if name not in used] or circuits
    if len(roots) > 1 and (own := stem(path).lower()) in roots:
        notes.append(f"the top entity is {own}, which has the file's name; not used: {listing(set(roots) - {own}, 4)}")
        return entities[own]
    if len(roots) > 1:
        problem = f"any of {listing(roots)} could be the top entity"
        raise InputError(
            problem, path, entities[roots[1]].line, "Choose with --top, or --golden-top for the golden file."
        )
    return entities[roots[0]]


def with_needed(own: Sequence[Source], linker: Linker) -> list[Source]:
    sources, sought = list(own), set[str]()
    for source in sources:
        for name in [*used_names(source.code), *(unit.name for unit in source.units)]:
            if name not in sought:
                sought.add(name)
                sources += _found(name, sources, source.path, linker)
    for name in sought:
        _require_alike(name, [source for source in sources if source.declares(name)])
    return sources


def with_top_from_elsewhere(top: str, own: list[Source], linker: Linker) -> list[Source]:
    """The files that have that entity, or else the design's own, for the refusal."""
    found = _found(top, [], linker.path, linker)
    if not any(source.declares(top) for source in found):
        return own
    if not any(source.declares(top) for source in with_needed(own, Linker(linker.path, linker.options))):
        linker.remarks.warnings.append(unused_top(top, linker.path))
    return found


def _found(name: str, sources: list[Source], user: str, linker: Linker) -> list[Source]:
    kinds = {unit.kind for source in sources for unit in source.named(name)}
    if kinds >= {"entity", "architecture"} or kinds >= {"package", "package body"}:
        return []
    for shelf in (linker.library, *linker.shelves_beside(user)):
        found = [] if kinds else [s for s in _read(name, shelf, shelf.named_after(name)) if s.declares(name)]
        if not found or len(found[0].named(name)) < 2:  # its architecture or its body may be in another file
            others = [s for s in _read(name, shelf, shelf.defining(name)) if s.path not in (t.path for t in sources)]
            found = found or ([] if kinds else [source for source in others if source.declares(name)])
            _require_alike(name, found)
            bodies = [source for source in others if not source.declares(name)]
            _require_alike(name, bodies)
            found = found[:1] + bodies[:1]
        if found:
            linker.took(name, found[0].path, shelf)
            return found
    return []


def _read(name: str, shelf: Shelf, paths: Sequence[str]) -> list[Source]:
    sources = (Source.of(shelf.text(path), path) for path in paths if shelf.index(path).kind == "vhdl")
    return [source for source in sources if source.named(name)]


def _require_alike(name: str, sources: Sequence[Source]) -> None:
    """GHDL would take the last in silence."""
    places: dict[tuple[str, ...], Place] = {}
    for source in sources:
        units = source.named(name)
        places.setdefault(tuple(unit.gist for unit in units), Place(source.path, units[0].line))
    if len(places) > 1:
        first, *others = places.values()
        raise rivalry(name, first, others)
