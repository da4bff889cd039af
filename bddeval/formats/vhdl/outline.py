"""What a VHDL file declares and uses, found by patterns. GHDL does the real reading."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bddeval.formats.source import with_lines

STANDARD_LIBRARIES = frozenset(("ieee", "std", "work", "unisim"))

_NOISE = re.compile(r"""--.*|/\*(?s:.*?)(?:\*/|\Z)|"[^"\n]*"|'["(;)]'""")
_UNIT = re.compile(r"\b(?:(entity|package\s+body|package)|(architecture)\s+\w+\s+of)\s+(\w+)\s+is\b")
_USE = re.compile(
    r":\s*(?:entity\s+(?:\w+\s*\.\s*)?(\w+)|(?:component\s+)?(\w+)\s+(?:generic|port)\s+map\b)|\b(?:use\s+)?(\w+)\.(\w+)"
)
_CONTEXT = re.compile(r"\b(?:library|use)\s[^;]*;")


class DesignUnit(NamedTuple):
    kind: str  # entity, architecture, package or package body
    name: str  # of an architecture, that of its entity
    code: str
    line: int

    @property
    def gist(self) -> str:
        """The same for two copies, whatever comes between them and the next unit."""
        return "".join(_CONTEXT.sub("", self.code).split())


class Interface(NamedTuple):
    name: str
    mode: str
    type: str


def plain(text: str) -> str:
    """In lower case and without comments, on the same lines."""

    def blank(match: re.Match[str]) -> str:
        return "\n" * match[0].count("\n") if match[0][0] in "-/" else re.sub(r"[^\w\"']", "_", match[0])

    return _NOISE.sub(blank, text).lower()


def design_units(code: str) -> list[DesignUnit]:
    starts, units = list(with_lines(_UNIT, code)), []
    ends = [*(start.start() for start, _ in starts), len(code)][1:]
    for (start, line), end in zip(starts, ends, strict=True):
        kind = " ".join((start[1] or start[2]).split())
        units.append(DesignUnit(kind, start[3], code[start.start() : end], line))
    return units


def own_libraries(code: str) -> set[str]:
    """Names such as xil_defaultlib, which stand for the project's own files."""
    clauses = re.findall(r"\blibrary\s+([\w\s,]+);", code)
    return set(re.findall(r"\w+", " ".join(clauses))) - STANDARD_LIBRARIES


def used_names(code: str) -> list[str]:
    """Of entities and packages."""
    libraries = {"work", *own_libraries(code)}
    names = (
        entity or component or (unit if library in libraries else "")
        for entity, component, library, unit in _USE.findall(code)
    )
    return [name for name in dict.fromkeys(names) if name not in ("", "all")]


def interfaces(entity: DesignUnit, word: str) -> Iterator[Interface]:
    """`word` is port or generic."""
    if not (start := re.search(rf"\b{word}\s*\(", entity.code)):
        return
    depth, end = 1, len(entity.code)
    for bracket in re.finditer(r"[()]", entity.code[start.end() :]):
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            end = start.end() + bracket.start()
            break
    for declaration in entity.code[start.end() : end].split(";"):
        names, _, rest = declaration.partition(":")
        if typed := re.match(r"\s*(?:(in|out|inout|buffer)\s+)?(.*)", rest.partition(":=")[0], re.DOTALL):
            for name in re.findall(r"(\w+)\s*(?:,|$)", names.strip()):
                yield Interface(name, typed[1] or "in", " ".join(typed[2].split()))


def has_outputs(entity: DesignUnit) -> bool:
    return any(port.mode != "in" for port in interfaces(entity, "port"))
