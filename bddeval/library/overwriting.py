"""Refuses an output that would replace an input, or another output."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from bddeval.errors import InputError, UsageError
from bddeval.formats.options import EXTENSIONS, SELF_CONTAINED, ReadOptions
from bddeval.formats.project.needs import with_needs
from bddeval.formats.project.shelf import cell_libraries
from bddeval.formats.source import STANDARD_INPUT, extension


def _identity(path: str) -> tuple[int, int] | None:
    """The same through any link. Pipes and devices have nothing to lose."""
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            status = os.stat(path)
            return status.st_dev, status.st_ino
    return None


def _files_read(netlists: Iterable[tuple[str, str]], reading: ReadOptions) -> Iterator[tuple[str, str]]:
    for role, path in (*netlists, *(("a library of cells", path) for path in cell_libraries(reading))):
        yield role, path
        if path != STANDARD_INPUT and os.path.isfile(path) and EXTENSIONS.get(extension(path)) not in SELF_CONTAINED:
            with suppress(InputError):  # its reader reports that
                for included in with_needs({path: reading.disk.read(path)}, reading):
                    yield f"read with {path}", included


def refuse_overwrites(
    outputs: Iterable[str | None],
    netlists: Iterable[tuple[str, str]],
    reading: ReadOptions,
    others: Mapping[str, str | None] = {},
) -> None:
    """`netlists` and `others` give each input's role and path."""
    paths = [path for path in outputs if path]
    resolved: set[str] = set()
    for path in paths:
        if os.path.realpath(path) in resolved and (os.path.isfile(path) or not os.path.exists(path)):
            raise UsageError(f"{path} is named for two outputs. Give each its own file.")
        resolved.add(os.path.realpath(path))
    existing = {identity: path for path in paths if (identity := _identity(path))}
    if not existing:
        return
    stored = [(role, path) for role, path in others.items() if path]
    for role, path in (*stored, *_files_read(dict.fromkeys(netlists), reading)):
        if (identity := _identity(path)) and identity in existing:
            raise UsageError(f"{existing[identity]} is {role}. Choose another file, so that it is not lost.")
