"""Reads the .f files that simulators take: the sources of a design, with its include folders and macros."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.source import Disk, decode, with_lines

MOST_LISTS = 100

_WORD = re.compile(r'//.*|#.*|/\*(?s:.*?)(?:\*/|\Z)|"(?P<quoted>[^"\n]*)"|(?P<plain>\S+)')
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|\((\w+)\)|(\w+))")
_HARMLESS = re.compile(r"[-+]+(libext|timescale|sv|sverilog|v2k|g20\d\d|W|notimingcheck|nospecify|full64|debug).*")
_TOP = ("-top", "--top", "--top-module", "-s")


@dataclass
class FileList:
    files: list[str] = field(default_factory=list)
    lib: list[str] = field(default_factory=list)
    include: list[str] = field(default_factory=list)
    defines: dict[str, str] = field(default_factory=dict)
    top: str | None = None
    lists: list[str] = field(default_factory=list)  # that it takes in
    warnings: list[str] = field(default_factory=list)

    def applied_to(self, options: ReadOptions) -> ReadOptions:
        """The command line wins."""
        return options._replace(
            top=options.top or self.top,
            lib=(*options.lib, *self.lib),
            include=(*options.include, *self.include),
            defines={**self.defines, **options.defines},
        )


def read_file_list(text: str, path: str, disk: Disk) -> FileList:
    listed = FileList()
    _read(text, path, disk, listed)
    if not listed.files:
        raise InputError("lists no file", path, 1, "Give one path a line.")
    return listed


def _words(text: str, path: str) -> Iterator[tuple[str, Place]]:
    for match, line in with_lines(_WORD, text):
        if word := match["quoted"] or match["plain"]:
            yield word, Place(path, line)


def _read(text: str, path: str, disk: Disk, listed: FileList) -> None:
    words = _words(text, path)

    def argument(option: str, place: Place) -> str:
        for word, _ in words:
            return word
        raise InputError(f"{option} ends the list", *place, "Give it its argument.")

    for word, place in words:
        if word in ("-f", "-F", "-c"):
            inner = _found(argument(word, place), place, disk)
            if len(listed.lists) >= MOST_LISTS:
                raise InputError(
                    f"this passes the limit of {MOST_LISTS} lists", *place, "A list must not take itself in."
                )
            listed.lists.append(inner)
            _read(decode(disk.read(inner), inner), inner, disk, listed)
        elif word in ("-v", "-y"):
            listed.lib.append(_found(argument(word, place), place, disk))
        elif word in _TOP:
            listed.top = argument(word, place)
        elif word.startswith(("+incdir+", "-I")):
            folders = word.split("+")[2:] if word[0] == "+" else [word[2:] or argument(word, place)]
            listed.include += [choice for folder in filter(None, folders) for choice in _choices(folder, place)]
        elif word.startswith(("+define+", "-D")):
            for macro in filter(None, word.split("+")[2:] if word[0] == "+" else [word[2:] or argument(word, place)]):
                name, equals, body = macro.partition("=")
                listed.defines[name] = body if equals else "1"
        elif word[0] not in "+-":
            listed.files.append(_found(word, place, disk))
        elif not _HARMLESS.fullmatch(word):
            listed.warnings.append(f"the option {word}, at {place}, is ignored. If it sets a parameter, use -P")
    listed.files[:] = dict.fromkeys(listed.files)


def _choices(name: str, place: Place) -> list[str]:
    """Tools differ on whether a path starts at the list or at the working directory."""

    def value(match: re.Match[str]) -> str:
        variable = match[match.lastindex or 0]
        if variable not in os.environ:
            raise InputError(f"the variable {variable} is not set", *place, "Export it, or write the path out.")
        return os.environ[variable]

    name = _VARIABLE.sub(value, name).replace("\\", "/")
    return [os.path.normpath(os.path.join(folder, name)) for folder in (os.path.dirname(place.file), "")]


def _found(name: str, place: Place, disk: Disk) -> str:
    for path in _choices(name, place):
        if disk.is_file(path) or disk.folder(path) is not None:
            return path
    raise InputError(f"{name} is not found", *place, "A path starts at this list, or at the working directory.")
