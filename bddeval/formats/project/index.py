"""What names a file may define, found by a quick search that no fault in the file can stop.

It errs towards too many: a definition in a comment counts until the file is really read.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from bddeval.errors import InputError
from bddeval.formats.options import EXTENSIONS, HEADERS
from bddeval.formats.source import Disk, decode, extension

KINDS = {
    **{suffix: kind for suffix, kind in EXTENSIONS.items() if kind in ("verilog", "blif", "vhdl")},
    **dict.fromkeys(HEADERS, "verilog"),
    ".genlib": "genlib",
    ".liberty": "liberty",
    ".lib": "",  # either of the two
}
VERILOG_NAME = r"\\(\S+)|([A-Za-z_][\w$]*)"

# A pattern that starts with a fixed word is searched for many times faster than one with a choice of words.
_PATTERNS = {
    "verilog": [
        *(
            # The name is only looked at: after a comment that ends in this word, it is the word itself.
            rf"{word}(?<!end{word})(?=(?:\s|//.*\n|/\*.*?\*/)++(?:{VERILOG_NAME}))"
            for word in ("module", "primitive", "package", "interface")
        ),
        r"`define[ \t]+(\w+)",
    ],
    "blif": [r"\.model[ \t]+([^\s#]+)"],
    "genlib": [rf'{word}(?=\s+"?([^\s"]+))' for word in ("GATE", "LATCH")],
    "liberty": [r'cell(?<!\wcell)\s*\(\s*"?([^\s")]+)'],
    "vhdl": [r"(?i)\b(?:entity|package(?:\s+body)?|architecture\s+\w+\s+of)\s+(\w+)\s+is\b"],
}
_MOST_INDEXES_KEPT = 50_000
_MOST_TEXTS_KEPT = 8


class Index(NamedTuple):
    kind: str
    names: Mapping[str, int | None]  # macros with their `. Equal marks are for modules that are surely the same.
    has_includes: bool = False


_NOTHING = Index("", {})
_indexes: dict[object, Index] = {}
_texts: dict[object, str] = {}


def text_of(path: str, disk: Disk) -> str:
    """The same object for as long as the file stays as it is, so that what is cached by it is found at once."""
    stamp = disk.stamp(path)
    if (text := _texts.get(stamp)) is None:
        text = decode(disk.read(path), path)
        if stamp:
            if len(_texts) >= _MOST_TEXTS_KEPT:
                _texts.clear()
            _texts[stamp] = text
    return text


def index_of(path: str, disk: Disk) -> Index:
    stamp = disk.stamp(path)
    if (index := _indexes.get(stamp)) is None:
        index = _NOTHING
        with suppress(InputError):
            index = index_text(decode(disk.read(path), path), path)
        if stamp and len(_indexes) < _MOST_INDEXES_KEPT:
            _indexes[stamp] = index
    return index


def index_text(text: str, path: str, kind: str = "") -> Index:
    kind = kind or _kind(text, path)
    starts: dict[str, list[int]] = {}
    for pattern in _PATTERNS[kind]:
        for match in re.finditer(pattern, text):
            name = "`" * pattern.startswith("`") + match[match.lastindex or 0]
            starts.setdefault(name.lower() if kind == "vhdl" else name, []).append(match.start())
    if kind != "verilog":
        return Index(kind, dict.fromkeys(starts))
    return Index(kind, {name: _mark(text, name, starts) for name in starts}, "`include" in text)


def _kind(text: str, path: str) -> str:
    if kind := KINDS.get(extension(path)):
        return kind
    if re.search(r"^[ \t]*GATE\s", text, re.MULTILINE):
        return "genlib"
    return "liberty" if extension(path) == ".lib" or re.search(r"\blibrary\s*\(", text) else "verilog"


def _mark(text: str, name: str, starts: Mapping[str, list[int]]) -> int | None:
    """Many files of a library repeat one small module, and reading all its copies would take long."""
    start, *others = starts[name]
    end = text.find("endmodule", start, start + 1000)
    if (
        others
        or end < 0
        or not text.startswith("module", start)
        or text[text.rfind("\n", 0, start) + 1 : start].strip()
    ):
        return None
    words = re.findall(r"[\w$]+|\S", text[start:end])
    in_comment = text.rfind("/*", 0, start) > text.rfind("*/", 0, start)
    if in_comment or any(
        word in text for word in ("`i", "translate_off", "parameter", "typedef", "import", "function")
    ):
        return None  # the rest of the file may change what it means
    return None if "`" in words or starts.keys() & words != {name} else hash(text[start:end])
