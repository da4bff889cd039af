"""The files that reading a design may open, found without reading it. There may be more than it needs."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from bddeval.errors import InputError
from bddeval.formats.options import EXTENSIONS, SELF_CONTAINED, ReadOptions, is_file_list
from bddeval.formats.project.file_list import read_file_list
from bddeval.formats.project.index import index_text
from bddeval.formats.project.outline import outline_of
from bddeval.formats.project.repository import only_definition, repository_shelf, versions_of
from bddeval.formats.project.shelf import Shelf, folder_shelf, library_files
from bddeval.formats.source import decode, extension

_QUOTED = re.compile(r'"([^"\n]{1,300})"|^[ \t]*\.search[ \t]+(\S+)', re.MULTILINE)
_COMMENT = re.compile(r'//.*|/\*(?s:.*?)(?:\*/|\Z)|"[^"\n]*"')
_MOST_QUOTED = 200


def _words(text: str) -> set[str]:
    """Anything in a file that could name a module, a package or a macro."""
    words = {*re.findall(r"`?[\w$]+", text), *re.findall(r"(?:\\|\.(?:subckt|gate)\s+)(\S+)", text)}
    return words | {word.lower() for word in words}


def with_needs(files: dict[str, bytes], options: ReadOptions) -> dict[str, bytes]:
    unsearched = list(files)
    for path in unsearched:
        with suppress(InputError):  # its reader reports that, if it matters
            text = decode(files[path], path)
            if is_file_list(path):
                listed = read_file_list(text, path, options.disk)
                options = listed.applied_to(options)
                needed = [*listed.lists, *listed.files, *library_files(options._replace(lib=tuple(listed.lib)))]
            else:
                needed = list(_needs(text, path, options))
            for found in needed:
                if found not in files:
                    with suppress(InputError):
                        files[found] = options.disk.read(found)
                        unsearched.append(found)
    return files


def _needs(text: str, path: str, options: ReadOptions) -> Iterator[str]:
    if EXTENSIONS.get(extension(path)) in SELF_CONTAINED:
        return
    index = index_text(text, path)
    if index.kind in ("genlib", "liberty"):
        return
    for name in list(dict.fromkeys(map("".join, _QUOTED.findall(text))))[:_MOST_QUOTED]:
        if found := options.find_named(name, path, []):
            yield found
    if options.disk.is_file(path):
        shelf = folder_shelf(os.path.dirname(path), options.disk)
        for name in sorted(
            _words(_COMMENT.sub("", text) if index.kind == "verilog" else text)
            - (index.names.keys() if index.kind != "vhdl" else set())
        ):
            yield from (other for other in shelf.named_after(name) if name in shelf.index(other).names)
            yield from shelf.defining(name)
        if index.kind == "verilog":
            yield from _in_repository(text, path, shelf, options)


def _in_repository(text: str, path: str, beside: Shelf, options: ReadOptions) -> Iterator[str]:
    outline = outline_of(text, "verilog", path)
    for name in outline.includes:
        if not options.find_named(name, path, []) and len(versions := versions_of(name, path, options.disk)) == 1:
            yield versions[0]
    if lacking := sorted(outline.needs - beside.by_name.keys()):
        repository = repository_shelf(path, options.disk)
        yield from filter(None, (only_definition(name, repository) for name in lacking))
