"""Turns files, folders and standard input into one job a circuit, lazily and in a stable order."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from bddeval.errors import BddevalError, InputError
from bddeval.formats.cgp import Chromosome, chromosomes
from bddeval.formats.options import EXTENSIONS, ReadOptions
from bddeval.formats.project.outline import CELLS
from bddeval.formats.project.shelf import cell_libraries
from bddeval.formats.reading import detect_format
from bddeval.formats.source import STANDARD_INPUT, Bundle, decode, extension
from bddeval.generators import GENERATED, is_generated
from bddeval.library.sorting import PART, UNREAD_VHDL, non_designs, skipped_line
from bddeval.question.sweep import Variant

if TYPE_CHECKING:
    from bddeval.generators.designs import Design

_HEAD = 1 << 16


class Job(NamedTuple):
    label: str
    path: str
    content: bytes | Chromosome | BddevalError | None = None  # None: the worker reads the file
    bundle: Bundle | None = None
    known_digest: str | None = None  # a circuit that still has it needs no measuring
    variant: Variant = Variant()
    design: "Design | None" = None  # in place of a file

    @property
    def row_name(self) -> str:
        return self.variant.label(self.label)


class Choice(NamedTuple):
    """Which files of a folder are measured."""

    all: bool = False  # the parts too
    exclude: Sequence[str] = ()  # patterns
    required: Collection[str] = ()  # real paths that count as designs, whatever they look like


class Discovery:
    """Can be iterated more than once: to count, and then to work. `note` hears once of what a folder skips."""

    def __init__(
        self, paths: Iterable[str], options: ReadOptions, choice: Choice, note: Callable[[str], None] | None = None
    ) -> None:
        self.paths, self.options, self.choice, self.note = list(paths), options, choice, note
        self.excluded: set[str] = set()  # real paths
        named = set(map(os.path.realpath, self.paths))
        libraries = tuple(
            entry for entry in options.lib if not (os.path.isdir(entry) and os.path.realpath(entry) in named)
        )
        self._libraries = set(map(os.path.realpath, cell_libraries(options._replace(lib=libraries))))
        self._read_pipe = cache(options.disk.read)  # a pipe can be read only once
        self._contents = cache(self._folder_contents)

    def __iter__(self) -> Iterator[Job]:
        for path in self.paths:
            yield from self._standard_input() if path == STANDARD_INPUT else self._path(path)

    @property
    def has_generated(self) -> bool:
        """Whether a design such as gen:loa is named, or listed on standard input."""
        if STANDARD_INPUT in self.paths and GENERATED.encode() in self._read_pipe(STANDARD_INPUT):
            return any(is_generated(job.path) for job in self)
        return any(map(is_generated, self.paths))

    def _standard_input(self) -> Iterator[Job]:
        """A list of paths, or else a netlist."""
        data = self._read_pipe(STANDARD_INPUT)
        lines = data.split(b"\0") if data.endswith(b"\0") else data.removeprefix(b"\xef\xbb\xbf").splitlines()
        listed = [os.fsdecode(line) for line in lines if line.strip()]
        try:
            is_list = not listed or os.path.exists(listed[0]) or all(extension(p) in EXTENSIONS for p in listed)
            kind = None if is_list else detect_format(data, STANDARD_INPUT, self.options)
        except InputError:
            kind = None
        if kind is None:
            for path in listed:
                yield from self._path(os.path.join(".", path) if path == STANDARD_INPUT else path)
        elif kind == "cgp":
            yield from _chromosome_jobs(STANDARD_INPUT, iter(decode(data, STANDARD_INPUT).split("\n")))
        else:
            yield Job(STANDARD_INPUT, STANDARD_INPUT, data)

    def _path(self, path: str) -> Iterator[Job]:
        if is_generated(path):
            yield Job(path, path)
            return
        if self._excludes(path):
            return
        for entry in self._contents(path) if os.path.isdir(path) else [path]:
            yield from [entry] if isinstance(entry, Job) else self._file(entry)

    def _excludes(self, path: str) -> bool:
        """A pattern is for a name, or for as many of a path's last parts as it has."""
        if not self.choice.exclude:
            return False
        from pathlib import PurePath  # slow to import

        patterns = (os.path.normpath(pattern) for pattern in self.choice.exclude)
        if any(pattern != "." and PurePath(os.path.normpath(path)).match(pattern) for pattern in patterns):
            self.excluded.add(os.path.realpath(path))
            return True
        return False

    def _folder_contents(self, folder: str) -> list[str | Job]:
        entries = list(self._walk(folder, set()))
        files = [entry for entry in entries if isinstance(entry, str)]
        excluded = set(filter(self._excludes, files))  # they still have their parts
        entries = [entry for entry in entries if isinstance(entry, Job) or entry not in excluded]
        skipped = {path: role for path, role in self._skipped(files).items() if path not in excluded}
        if skipped and self.note:
            self.note(skipped_line(folder, skipped))
        if kept := [entry for entry in entries if isinstance(entry, Job) or entry not in skipped]:
            return kept
        if skipped or self.choice.exclude:
            error = InputError("holds no designs", folder, remedy="All its netlists are skipped or excluded.")
        else:
            error = InputError("holds no netlists", folder, remedy=f"They end in {', '.join(EXTENSIONS)}.")
        return [Job(folder, folder, error)]

    def _skipped(self, files: list[str]) -> dict[str, str]:
        roles = {
            path: role for path, role in non_designs(files, self.options).items() if role != PART or not self.choice.all
        }
        if self._libraries:
            roles |= {path: CELLS for path in files if os.path.realpath(path) in self._libraries}
        designs = [path for path in files if path not in roles]
        vhdl = [path for path in designs if EXTENSIONS.get(extension(path)) == "vhdl"]
        if 0 < len(vhdl) < len(designs):
            from shutil import which

            roles |= {} if which("ghdl") else dict.fromkeys(vhdl, UNREAD_VHDL)
        return {path: role for path, role in roles.items() if os.path.realpath(path) not in self.choice.required}

    def _walk(self, folder: str, seen: set[str]) -> Iterator[str | Job]:
        if os.path.realpath(folder) in seen:  # through a symbolic link
            return
        seen.add(os.path.realpath(folder))
        try:
            names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
        except OSError as error:
            yield Job(
                folder, folder, InputError(f"cannot be read ({error.strerror})", folder, remedy="Check its rights.")
            )
            return
        for path in (os.path.join(folder, name) for name in names):
            if os.path.isdir(path):
                yield from () if self._excludes(path) else self._walk(path, seen)
            elif extension(path) in EXTENSIONS:
                yield path

    def _read(self, path: str) -> bytes:
        return self.options.disk.read(path) if os.path.isfile(path) else self._read_pipe(path)

    def _file(self, path: str) -> Iterator[Job]:
        kind = self.options.format or EXTENSIONS.get(extension(path))
        try:
            if kind == "cgp" and _is_plain_text(path):  # may be huge, so it is streamed
                with open(path, encoding="latin-1") as lines:
                    yield from _chromosome_jobs(path, lines)
            elif kind not in (None, "cgp") and os.path.isfile(path):
                yield Job(path, path)
            elif detect_format(data := self._read(path), path, self.options) == "cgp":
                yield from _chromosome_jobs(path, iter(decode(data, path).split("\n")))
            else:
                yield Job(path, path, data)
        except InputError as error:
            yield Job(path, path, _with_hint(error, path))


def shared_folder(paths: Sequence[str]) -> str:
    """With its last slash, as the names of the rows have it."""
    folders = [os.path.join(path, "") if os.path.isdir(path) else path for path in paths]
    shared = os.path.commonprefix([folder.split(os.sep)[:-1] for folder in folders])  # noqa: RUF071  # of whole parts
    return "".join(part + os.sep for part in shared)


def _with_hint(error: InputError, path: str) -> InputError:
    """For a name such as loa, which is no file."""
    from bddeval.generators.kinds import KINDS

    if path not in KINDS or os.path.exists(path):
        return error
    return InputError(error.problem, path, remedy=f"For the design that bddeval generates, write {GENERATED}{path}.")


def _is_plain_text(path: str) -> bool:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as stream:
        head = stream.read(_HEAD)
    return head.isascii() and not any(mark in head for mark in (b"\0", b"\x1a", b"\r\r\n"))


def _chromosome_jobs(path: str, lines: Iterator[str]) -> Iterator[Job]:
    found = chromosomes(lines)
    first_two = list(islice(found, 2))
    if not first_two:
        yield Job(path, path, InputError("holds no chromosome", path, 1, "Check the step that wrote it."))
    for chromosome in chain(first_two, found):
        yield Job(f"{path}:{chromosome.line}" if len(first_two) > 1 else path, path, chromosome)
