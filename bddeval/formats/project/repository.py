"""The last place to look for what a design lacks: the rest of its Git repository, if that leaves no choice."""

import os

from bddeval.formats.project.index import KINDS
from bddeval.formats.project.shelf import LARGEST_NEIGHBOUR, Shelf
from bddeval.formats.source import Disk, extension

MOST_SOURCES = 2000


def repository_shelf(path: str, disk: Disk) -> Shelf:
    """The Verilog files. It is empty outside a repository, and in one that is too large to search whole."""

    def make() -> Shelf:
        sources = [file for file in disk.repository(path) if KINDS.get(extension(file)) == "verilog"]
        return Shelf(sources if len(sources) <= MOST_SOURCES else [], disk, LARGEST_NEIGHBOUR)

    return disk.remembered(("repository", os.path.dirname(path)), make)


def only_definition(name: str, shelf: Shelf) -> str | None:
    """The file that defines it, if no other may define it differently."""
    paths = shelf.defining(name)
    unsearched = [path for path in shelf.named_after(name) if shelf.disk.size(path) > LARGEST_NEIGHBOUR]
    return paths[0] if len(paths) == 1 and not unsearched else None


def versions_of(name: str, user: str, disk: Disk) -> list[str]:
    """The files whose paths end in `name`: of those with the same content, the first."""
    ending = os.sep + os.path.normpath(name.replace("\\", "/"))
    versions: dict[bytes, str] = {}
    for path in disk.repository(user):
        if (os.sep + path).endswith(ending):
            versions.setdefault(disk.read(path), path)
    return list(versions.values())
