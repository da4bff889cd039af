"""From the text of a design's files to their modules. Each is preprocessed by itself, since no order is known."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Protocol

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.hidden import Hidden
from bddeval.formats.project.shelf import Shelf
from bddeval.formats.template import Remarks
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.preprocessor import Macro, Preprocessor
from bddeval.formats.verilog.units import Unit, split_units


class Surroundings(Protocol):
    options: ReadOptions
    remarks: Remarks
    library: Shelf
    hidden: Hidden

    def shelves_beside(self, user: str) -> list[Shelf]: ...


class _File(NamedTuple):
    units: Mapping[str, list[Unit]]
    broken: Mapping[str, InputError]  # by the name of each module that cannot be cut out
    preprocessor: Preprocessor
    lacks_macros: bool


class Files:
    def __init__(self, surroundings: Surroundings) -> None:
        self.surroundings = surroundings
        self.options = surroundings.options
        self.remarks = surroundings.remarks
        self.hidden = surroundings.hidden
        self.top_macros: Mapping[str, Macro] = {}
        self._borrowed: dict[str, Macro | None] = {}
        self._files: dict[str, _File] = {}

    def own_units(self, sources: Iterable[tuple[str, str]]) -> list[Unit]:
        """Of the top file, or of a list's texts and paths, in which macros carry on from file to file."""
        preprocessor = Preprocessor(self.options, self.hidden, self._borrow)
        tokens = [token for text, path in sources for token in preprocessor.run(text, path)]
        self.top_macros = preprocessor.macros
        self.remarks.notes += preprocessor.notes
        self.remarks.warnings += preprocessor.warnings
        return split_units(tokens)

    def units_named(self, name: str, text: str, path: str) -> list[Unit]:
        if path not in self._files:
            self._files[path] = self._file(text, path)
            self.hidden.skipped += self._files[path].preprocessor.hidden.skipped
        file = self._files[path]
        if name in file.broken:
            raise file.broken[name]
        if name in file.units:
            self.remarks.notes += file.preprocessor.notes
            self.remarks.warnings += file.preprocessor.warnings
            self._doubt_switches(file.preprocessor, path)
        return file.units.get(name, [])

    def _file(self, text: str, path: str) -> _File:
        if (
            "`include" not in text
            and not (file := _alone(text, path, tuple(self.options.defines.items()), self.hidden.is_read)).lacks_macros
        ):
            return file
        return _cut(text, path, Preprocessor(self.options, Hidden(self.hidden.is_read), self._borrow))

    def _doubt_switches(self, preprocessor: Preprocessor, path: str) -> None:
        for name in sorted(preprocessor.tested_in_vain & self.top_macros.keys()):
            if name not in preprocessor.macros or not preprocessor.macros[name].equals(self.top_macros[name]):
                self.remarks.warnings.append(
                    f"{path} tests `{name}, which only the top file defines, and is read without it."
                    f" If it should see it, use -D or a .f list"
                )

    def _borrow(self, name: str, place: Place) -> Macro | None:
        """A macro that a file uses without defining, if the project's other files agree on it."""
        if name in self.top_macros:
            return self.top_macros[name]
        if name not in self._borrowed:
            self._borrowed[name] = None
            for shelf in (self.surroundings.library, *self.surroundings.shelves_beside(place.file)):
                if found := self._macros_on(shelf, name, place.file):
                    path, macro = next(iter(found.items()))
                    if all(macro.equals(other) for other in found.values()):
                        self.remarks.notes.append(f"takes `{name} from {path}")
                        self._borrowed[name] = macro
                    break
        return self._borrowed[name]

    def _macros_on(self, shelf: Shelf, name: str, user: str) -> dict[str, Macro]:
        found = {}
        for path in shelf.defining(f"`{name}"):
            preprocessor = Preprocessor(self.options, Hidden(self.hidden.is_read))
            try:
                preprocessor.run(shelf.text(path), path)
            except InputError:
                continue
            if name in preprocessor.macros and path != user:
                found[path] = preprocessor.macros[name]
        return found


@lru_cache(maxsize=64)
def _alone(text: str, path: str, defines: tuple[tuple[str, str], ...], reads_hidden: bool) -> _File:
    """The text alone decides, so other circuits can share the work."""
    return _cut(text, path, Preprocessor(ReadOptions(defines=dict(defines)), Hidden(reads_hidden)))


def _cut(text: str, path: str, preprocessor: Preprocessor) -> _File:
    tokens, errors = preprocessor.run(text, path), list[InputError]()
    units: dict[str, list[Unit]] = {}
    for unit in split_units(tokens, errors):
        units.setdefault(unit.name, []).append(unit)
    started = [name for word, name in pairwise(tokens) if _starts_unit(word)] if errors else []
    lines = {error.line: error for error in errors}
    broken = {name.value: lines.get(name.lineno.line, errors[0]) for name in started if name.value not in units}
    return _File(units, broken, preprocessor, any(token.type == "DIRECTIVE" for token in tokens))


def _starts_unit(token: Token) -> bool:
    return token.type in ("MODULE", "PRIMITIVE") or token.value in ("package", "interface")
