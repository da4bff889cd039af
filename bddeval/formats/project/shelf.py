"""Files that can be searched by the name of what they define."""

import os
from collections.abc import Sequence
from functools import cached_property

from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions, is_file_list
from bddeval.formats.project.index import KINDS, Index, index_of, index_text, text_of
from bddeval.formats.source import Disk, extension, stem

LARGEST_NEIGHBOUR = 32 << 20


class Shelf:
    """No file is opened before a name is asked for, and only its own if one is named after it."""

    def __init__(self, paths: Sequence[str], disk: Disk, largest: int | None = None) -> None:
        self.paths = paths
        self.disk = disk
        self.largest = largest  # of the files that are searched, and not named
        self._pipes = {path: text_of(path, disk) for path in paths if largest is None and not disk.is_file(path)}
        self._indexes = {path: index_text(text, path) for path, text in self._pipes.items()}

    def text(self, path: str) -> str:
        return self._pipes[path] if path in self._pipes else text_of(path, self.disk)

    def index(self, path: str) -> Index:
        if path not in self._indexes:
            self._indexes[path] = index_of(path, self.disk)
        return self._indexes[path]

    def named_after(self, name: str) -> list[str]:
        return self._by_stem.get(name.casefold(), [])

    def defining(self, name: str) -> list[str]:
        """Of the files that surely define it alike, only the first."""
        marks: dict[int | str, str] = {}
        for path in self.by_name.get(name, ()):
            marks.setdefault(self.index(path).names[name] or path, path)
        return list(marks.values())

    @cached_property
    def by_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for path in self.paths:
            if self.largest is None or self.disk.size(path) <= self.largest:
                for name in self.index(path).names:
                    found.setdefault(name, []).append(path)
        return found

    @cached_property
    def _by_stem(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for path in self.paths:
            found.setdefault(stem(path).casefold(), []).append(path)
        return found


def folder_shelf(folder: str, disk: Disk) -> Shelf:
    def make() -> Shelf:
        paths = [os.path.normpath(path) for path in disk.folder(folder or ".") or ()]
        visible = [path for path in paths if extension(path) in KINDS and not os.path.basename(path).startswith(".")]
        return Shelf(visible, disk, LARGEST_NEIGHBOUR)

    return disk.remembered(("folder", folder), make)


def library_files(options: ReadOptions) -> list[str]:
    """The --lib files, with each folder and file list replaced by the files in it."""
    paths = []
    for entry in options.lib:
        if (inside := options.disk.folder(entry)) is not None:
            paths += [path for path in inside if extension(path) in KINDS]
        elif is_file_list(entry):
            from bddeval.formats.project.file_list import read_file_list

            paths += read_file_list(text_of(entry, options.disk), entry, options.disk).files
        else:
            paths.append(entry)
    return paths


def cell_libraries(options: ReadOptions) -> list[str]:
    """Without the BLIF and VHDL files of a --lib folder, which may well be designs and results that share it."""
    return [p for p in library_files(options) if p in options.lib or KINDS.get(extension(p)) not in ("blif", "vhdl")]


def library_shelf(options: ReadOptions) -> Shelf:
    def make() -> Shelf:
        shelf = Shelf(library_files(options), options.disk)
        for path in (path for path in options.lib if path in shelf.paths):  # one that is named must be of some use
            if shelf.index(path).kind != "verilog" and not shelf.index(path).names:
                shelf.text(path)
                raise InputError("defines no cells", path, 1, "Give --lib a genlib, Liberty or Verilog file.")
        return shelf

    return options.disk.remembered(("--lib", options.lib), make)
