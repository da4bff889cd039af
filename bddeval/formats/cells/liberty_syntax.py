"""Parses single groups of a Liberty file, and passes over the timing and power tables that make up nearly all of it."""

import re
from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError

_KEPT = frozenset("pin pg_pin bus bundle type ff latch ff_bank latch_bank statetable".split())
_COMMENT = r"/\*(?s:.*?)(?:\*/|\Z)|//.*"
_STRING = r'"[^"]*+"'
_TOKEN = re.compile(rf'(?:\s|\\|{_COMMENT})*+({_STRING}|(?:[^\s(){{}}:;,"\\\[/]|\[[^\]\n]*\]|/(?![/*]))++|\S|\Z)')
_BRACE = re.compile(rf'(?:[^{{}}"/]++|{_STRING}|{_COMMENT}|/)*+([{{}}]?)')
_DEEPEST = 20


class Group(NamedTuple):
    kind: str
    names: list[str]
    attributes: dict[str, list[str]]
    groups: list["Group"]
    place: Place

    def get(self, attribute: str) -> str | None:
        return " ".join(self.attributes[attribute]) if attribute in self.attributes else None

    def each(self, *kinds: str) -> list["Group"]:
        return [group for group in self.groups if group.kind in kinds]


def names_of(kind: str, text: str) -> list[str]:
    return list(_starts(kind, text))


def find_group(kind: str, name: str, text: str, path: str, kept: Container[str] = _KEPT) -> Group | None:
    """The first of that name. Of the groups within it, only the kinds that are `kept` are read."""
    if not (start := _starts(kind, text).get(name)):
        return None
    parser = _Parser(text, start.offset, Place(path, start.line), kept)
    holder = Group("", [], {}, [], parser.place)
    parser.statement(parser.next(), holder, 0)
    return holder.groups[0] if holder.groups else None


class _Start(NamedTuple):
    offset: int
    line: int


@lru_cache(maxsize=32)
def _starts(kind: str, text: str) -> dict[str, _Start]:
    """Of the first group of each name that is in no comment. The text is passed once, since it may have 100 MB."""
    starts: dict[str, _Start] = {}
    passed, line, in_comment = 0, 1, False
    for match in re.finditer(rf'{kind}(?<!\w{kind})\s*\(\s*"?([^\s")]+)', text):
        offset = match.start()
        line += text.count("\n", passed, offset)
        opening, closing = text.rfind("/*", passed, offset), text.rfind("*/", passed, offset)
        if opening != closing:
            in_comment = opening > closing
        passed = offset
        if not in_comment and "//" not in text[text.rfind("\n", 0, offset) + 1 : offset]:
            starts.setdefault(match[1], _Start(offset, line))
    return starts


class _Parser:
    def __init__(self, text: str, start: int, place: Place, kept: Container[str]) -> None:
        self.kept = kept
        self.text = text
        self.start = self.cursor = start
        self.place = place

    def next(self) -> str:
        token, self.cursor = self._peek()
        if not token:
            raise InputError("this group never ends; the file may be truncated", *self.place, "Close it with }.")
        return token

    def statement(self, name: str, parent: Group, depth: int) -> None:
        mark = self.next()
        if mark == ":":
            parent.attributes[name] = [self._value()]
            return
        if mark != "(" or depth > _DEEPEST:
            line = self.place.line + self.text.count("\n", self.start, self.cursor)
            raise InputError(f"{name[:40]!r} is not valid Liberty", self.place.file, line, "Correct its syntax.")
        names = [_unquoted(token) for token in iter(self.next, ")") if token != ","]
        if self._peek()[0] != "{":
            parent.attributes[name] = names
            return
        self.next()
        if depth and name not in self.kept:
            return self._skip_group()
        parent.groups.append(Group(name, names, {}, [], self.place))
        for token in iter(self.next, "}"):
            if token != ";":
                self.statement(token, parent.groups[-1], depth + 1)

    def _peek(self) -> tuple[str, int]:
        match = _TOKEN.match(self.text, self.cursor)
        assert match
        return match[1], match.end()

    def _value(self) -> str:
        """Up to a semicolon, or the end of the line where that is left out."""
        parts = [self.next()]
        while (ahead := self._peek())[0] not in (";", "}") and "\n" not in self.text[self.cursor : ahead[1]]:
            parts.append(self.next())
        return " ".join(map(_unquoted, parts))

    def _skip_group(self) -> None:
        depth = 1
        while depth:
            match = _BRACE.match(self.text, self.cursor)
            if not match or not match[1]:
                raise InputError("this group never ends; the file may be truncated", *self.place, "Close it with }.")
            depth += 1 if match[1] == "{" else -1
            self.cursor = match.end()


def _unquoted(token: str) -> str:
    return token.strip('"').replace("\\\n", "")
