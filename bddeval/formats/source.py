"""Files as people save them: compressed, in any encoding, with any line ends."""

import codecs
import os
import re
import stat
import sys
import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import lru_cache
from typing import Any, BinaryIO, TypeVar

from bddeval.errors import InputError

LARGEST_REPOSITORY = 20_000  # files and folders
LARGEST_FILE = 256 << 20
STANDARD_INPUT = "-"
GIVE_A_NETLIST = "Give Verilog, VHDL, BLIF, AIGER, ISCAS bench or CGP."

Kept = TypeVar("Kept")

_MOST_REMEMBERED = 100
_COARSEST_CLOCK = 2  # seconds, of any file system
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Disk:
    """Where readers find files. One that `remembers` takes them not to change, as during one run over a library."""

    def __init__(self, remembers: bool = False) -> None:
        self._memory: dict[Hashable, Any] | None = {} if remembers else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memory": None if self._memory is None else {}}

    def remembering(self) -> "Disk":
        """This one if it remembers, and else one like it that does."""
        if self._memory is not None:
            return self
        disk = object.__new__(type(self))
        vars(disk).update(vars(self), _memory={})
        return disk

    def remembered(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        if self._memory is None:
            return make()
        if key not in self._memory:
            if len(self._memory) >= _MOST_REMEMBERED:
                self._memory.clear()
            self._memory[key] = make()
        kept: Kept = self._memory[key]
        return kept

    def stamp(self, path: str) -> Hashable | None:
        """Differs whenever the content does. None for a file so new that a second write could have the same time."""
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        is_settled = stat.S_ISREG(status.st_mode) and time.time() - status.st_ctime > _COARSEST_CLOCK
        return (path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns) if is_settled else None

    def size(self, path: str) -> int:
        try:
            return os.path.getsize(path)
        except OSError:
            return 0

    def subfolders(self, path: str) -> list[str]:
        try:
            entries = [entry for entry in os.scandir(path) if os.path.isdir(entry) and not entry.name.startswith(".")]
        except OSError:
            return []
        return sorted(os.path.normpath(entry.path) for entry in entries)

    def repository(self, path: str) -> list[str]:
        """The visible files of the Git repository that has this file. There are none if it passes the limit."""
        if not self.is_file(path):
            return []
        return self.remembered(("files", os.path.dirname(path)), lambda: self._repository(path))

    def _repository(self, path: str) -> list[str]:
        root = os.path.dirname(os.path.abspath(path))
        while not os.path.exists(os.path.join(root, ".git")):
            if root == os.path.dirname(root):
                return []
            root = os.path.dirname(root)
        files, entries = list[str](), 0
        for folder, inner, names in os.walk(root if os.path.isabs(path) else os.path.relpath(root)):
            inner[:] = sorted(name for name in inner if not name.startswith("."))
            entries += len(inner) + len(names)
            if entries > LARGEST_REPOSITORY:
                return []
            files += [os.path.normpath(os.path.join(folder, name)) for name in sorted(names) if name[0] != "."]
        return list(filter(self.is_file, files))

    def read(self, path: str) -> bytes:
        try:
            if path == STANDARD_INPUT:
                return _decompressed(_read_bounded(sys.stdin.buffer, path), path)
            with open(path, "rb", buffering=0) as stream:
                return _decompressed(_read_bounded(stream, path), path)
        except IsADirectoryError:
            raise InputError("is a folder", path, remedy="Name a file.") from None
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot be read ({reason})", path, remedy="Check the path.") from None

    def is_file(self, path: str) -> bool:
        return os.path.isfile(path)

    def folder(self, path: str) -> list[str] | None:
        """The files in a folder, or None if the path is no folder."""
        try:
            entries = list(os.scandir(path))
        except (OSError, ValueError):
            return None
        return sorted(
            entry.path for entry in entries if (os.path.isfile(entry) if entry.is_symlink() else entry.is_file())
        )


class Bundle(Disk):
    """Files that travel with the work, for a machine that does not share our disk."""

    def __init__(self, files: Mapping[str, bytes], folders: Mapping[str, list[str]]) -> None:
        super().__init__()
        self.files = {os.path.normpath(path): data for path, data in files.items()}
        self.folders = dict(folders)

    def read(self, path: str) -> bytes:
        if not self.is_file(path):
            raise InputError("was not sent to the cluster", path, remedy="Write its whole name in quotes.")
        return self.files[os.path.normpath(path)]

    def is_file(self, path: str) -> bool:
        return os.path.normpath(path) in self.files

    def folder(self, path: str) -> list[str] | None:
        if path in self.folders:
            return self.folders[path]
        return sorted(file for file in self.files if (os.path.dirname(file) or ".") == os.path.normpath(path)) or None

    def stamp(self, path: str) -> None:
        return None

    def size(self, path: str) -> int:
        return 0

    def subfolders(self, path: str) -> list[str]:
        return []

    def repository(self, path: str) -> list[str]:
        """Of the repository's files, only those were sent that leave no choice."""
        return sorted(self.files)


def _read_bounded(stream: BinaryIO, path: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 16):
        chunks.append(chunk)
        size += len(chunk)
        if size > LARGEST_FILE:
            raise InputError(f"is larger than the limit of {LARGEST_FILE >> 20} MB", path, remedy="Split it.")
    return b"".join(chunks)


def _decompressed(data: bytes, path: str) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip
    import io
    import zlib

    try:
        return _read_bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), path)  # type: ignore[arg-type]
    except (OSError, EOFError, zlib.error):
        raise InputError("is a damaged or truncated gzip file", path, remedy="Fetch it again.") from None


@lru_cache(maxsize=4096)
def extension(path: str) -> str:
    return os.path.splitext(path.lower().removesuffix(".gz"))[1]


def stem(path: str) -> str:
    return os.path.basename(path).partition(".")[0]


def with_lines(pattern: re.Pattern[str], text: str) -> Iterator[tuple[re.Match[str], int]]:
    """Each match, and the line that it starts on."""
    line, counted_to = 1, 0
    for match in pattern.finditer(text):
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        yield match, line


def decode(data: bytes | str, path: str) -> str:
    """Text with LF line ends. Code pages differ only outside ASCII, which is in comments, so Latin-1 serves."""
    text = data if isinstance(data, str) else _decode_bytes(data)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("is a binary file, not a netlist", path, line, GIVE_A_NETLIST)
    if text.startswith("\x1b["):
        raise InputError("holds a terminal's colour codes", path, 1, "Save it again with colours turned off.")
    return text


def encoding_of(data: bytes) -> str:
    """By its first four bytes."""
    if data[:4].isascii() and 0 not in data[:4]:
        return "utf-8"
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(data) >= 4 and data[:4].count(0) == 2:  # UTF-16 without a mark
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def _decode_bytes(data: bytes) -> str:
    try:
        return data.decode(encoding_of(data))
    except UnicodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
