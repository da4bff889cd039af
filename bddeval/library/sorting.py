"""Tells the designs in a project's folder from the files that only serve them."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from bddeval.errors import InputError
from bddeval.formats.options import EXTENSIONS, ReadOptions
from bddeval.formats.project.outline import CELLS, DESIGN, HEADER, TESTBENCH, Outline, outline_of
from bddeval.formats.project.shelf import LARGEST_NEIGHBOUR
from bddeval.formats.source import decode, extension, stem
from bddeval.support.text import listing

PART, UNREAD_VHDL = "part", "VHDL file"

_PLURALS = {
    TESTBENCH: "testbenches",
    HEADER: "headers",
    CELLS: "cell libraries",
    PART: "parts",
    UNREAD_VHDL: "VHDL files",
}


def non_designs(paths: Sequence[str], options: ReadOptions) -> dict[str, str]:
    """The role of each file that is no design of its own."""
    outlines = {path: outline for path in paths if (outline := _outline(path, options))}
    roles = {path: outline.role for path, outline in outlines.items() if outline.role != DESIGN}
    definers: dict[str, list[str]] = {}
    for path, outline in outlines.items():
        for name in outline.defines:
            definers.setdefault(name, []).append(path)
    by_normal_path = {os.path.normpath(path): path for path in outlines}
    for user, outline in outlines.items():
        if outline.role != DESIGN:
            continue
        for name in outline.includes:
            if included := by_normal_path.get(options.find_named(name, user, []) or ""):
                roles.setdefault(included, PART if outlines[included].defines else HEADER)
        for name in outline.needs & definers.keys():
            for path in _chosen(name, user, definers[name]):
                roots = outlines[path].roots
                if name in roots and (name == stem(path) or stem(path) not in roots):  # else it only lends a module
                    roles.setdefault(path, PART)
    return roles


def _outline(path: str, options: ReadOptions) -> Outline | None:
    kind = options.format or EXTENSIONS.get(extension(path))
    if kind in ("verilog", "vhdl", "blif") and os.path.isfile(path) and options.disk.size(path) <= LARGEST_NEIGHBOUR:
        with suppress(InputError):  # its reader reports that
            return outline_of(decode(options.disk.read(path), path), kind, path)
    return None


def _chosen(name: str, user: str, paths: list[str]) -> list[str]:
    """As the reader chooses: in the user's folder if that has any, and a file of the module's name if there is one."""
    is_vhdl = EXTENSIONS.get(extension(user)) == "vhdl"
    paths = [path for path in paths if is_vhdl or EXTENSIONS.get(extension(path)) != "vhdl"]
    paths = [path for path in paths if os.path.dirname(path) == os.path.dirname(user)] or paths
    return [path for path in paths if stem(path).casefold() == name.casefold()] or paths


def skipped_line(folder: str, roles: Mapping[str, str]) -> str:
    counts = Counter(roles.values())

    def names(role: str) -> Iterable[str]:
        return (os.path.relpath(path, folder) for path in sorted(roles) if roles[path] == role)

    kinds = [
        f"{counts[role]:,} {plural if counts[role] > 1 else role} ({listing(names(role), 3)})"
        for role, plural in _PLURALS.items()
        if counts[role]
    ]
    endings = ["; --all measures the parts too"] * bool(counts[PART]) + ["; VHDL needs ghdl"] * bool(
        counts[UNREAD_VHDL]
    )
    return f"skipped in {folder}: {', '.join(kinds)}{''.join(endings)}"
