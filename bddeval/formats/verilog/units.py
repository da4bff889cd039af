"""Cuts a file into modules without parsing them, so that one that is not used can do no harm."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.syntax import syntax_error

_DECLARATIONS = frozenset(
    "typedef import export parameter localparam const function task timeunit timeprecision bind".split()
)
_UNUSED = frozenset(("class", "program", "config", "checker"))  # by any circuit that can be read
_ENCLOSING = _UNUSED | {"module", "macromodule", "primitive", "package", "interface"}


class Unit(NamedTuple):
    """A module or a primitive, or a package or an interface, which are spelt as modules."""

    name: str
    tokens: list[Token]
    is_package: bool = False
    outer: Sequence[Token] = ()  # what its file declares outside any module
    implicit_nets: bool = True
    is_interface: bool = False

    @property
    def place(self) -> Place:
        return self.tokens[0].lineno

    @property
    def is_primitive(self) -> bool:
        return self.tokens[0].type == "PRIMITIVE"

    @property
    def has_outputs(self) -> bool:
        """False for a testbench. Only a module with ports starts with a name and a parenthesis that holds something."""
        has_ports = self.tokens[2].type != "SEMICOLON" and self.tokens[3:4] and self.tokens[3].type != "RPAREN"
        return bool(has_ports) and (
            any(token.value in ("output", "inout") for token in self.tokens) or self._has_bundle
        )

    @property
    def _has_bundle(self) -> bool:
        """Whether a port starts with a type and no direction, as that of an interface does."""
        kinds = " ".join(takewhile("SEMICOLON".__ne__, (token.type for token in self.tokens)))
        return bool(re.search(r"(LPAREN|COMMA) ID (DOT ID )?ID (COMMA|RPAREN)", kinds))

    def mentions(self) -> set[str]:
        """The names that stand where an instance names its module."""
        pairs = zip(self.tokens[2:], self.tokens[3:], self.tokens[1:], strict=False)
        return {
            token.value
            for token, after, before in pairs
            if token.type == "ID" and after.type in ("ID", "DELAY") and before.type != "COLON"
        }

    def same_text(self, other: "Unit") -> bool:
        return [token.value for token in self.tokens] == [token.value for token in other.tokens]


def as_module(name: Token, items: Sequence[Token]) -> list[Token]:
    def mark(kind: str, text: str) -> Token:
        return Token(kind, text, name.lineno)

    return [mark("MODULE", "module"), mark("ID", name.value), mark("SEMICOLON", ";"), *items, mark("ENDMODULE", "end")]


def split_units(tokens: list[Token], errors: list[InputError] | None = None) -> list[Unit]:
    """Given a list for its `errors`, it goes on at the next module."""
    splitter, cursor = _Splitter(tokens), 0
    while cursor < len(tokens):
        try:
            cursor = splitter.take(cursor)
        except InputError as error:
            if errors is None:
                raise
            errors.append(error)
            cursor = next((at for at in range(cursor + 1, len(tokens)) if tokens[at].type == "MODULE"), len(tokens))
    return splitter.units


class _Splitter:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.kinds = [token.type for token in tokens]
        self.units: list[Unit] = []
        self.outer: list[Token] = []

    def take(self, start: int) -> int:
        """Says where the next thing starts."""
        tokens, kinds, first = self.tokens, self.kinds, self.tokens[start]
        if first.type in ("SEMICOLON", "NO_IMPLICIT_NETS"):
            return start + 1
        if first.type == "ATTRIBUTE":
            return after_attribute(tokens, start)
        if first.value in _DECLARATIONS:
            end = _after_declaration(tokens, start)
            self.outer += tokens[start:end] * (first.value not in ("bind", "export"))
            return end
        if first.value not in _ENCLOSING:
            raise syntax_error(first)
        end = _after_end(tokens, kinds, start)
        if first.value not in _UNUSED:
            name = tokens[start + 1]
            if name.type != "ID":
                raise syntax_error(name)
            if first.value == "package":
                self.units.append(Unit(name.value, as_module(name, tokens[start + 2 : end - 1]), is_package=True))
            elif first.value == "interface":
                opening, *_, closing = as_module(name, [])
                spelt = [opening, *tokens[start + 1 : end - 1], closing]
                self.units.append(Unit(name.value, spelt, outer=self.outer, is_interface=True))
            else:
                implicit_nets = kinds[start - 1] != "NO_IMPLICIT_NETS"
                self.units.append(Unit(name.value, tokens[start:end], outer=self.outer, implicit_nets=implicit_nets))
        return end + 2 * (kinds[end : end + 2] == ["COLON", "ID"])


def _after_end(tokens: list[Token], kinds: list[str], start: int) -> int:
    first = tokens[start]
    closer = "end" + first.value.removeprefix("macro")
    with suppress(ValueError, StopIteration):
        if first.type == "ID":
            return next(index for index in range(start, len(tokens)) if tokens[index].value == closer) + 1
        end = kinds.index(closer.upper(), start) + 1
        if first.type not in kinds[start + 1 : end]:
            return end
    raise InputError(f"this {first.value} never ends; the file may be truncated", *first.lineno, f"Add {closer}.")


def _after_declaration(tokens: list[Token], start: int) -> int:
    closer, depth = {"function": "ENDFUNCTION", "task": "ENDTASK"}.get(tokens[start].value, "SEMICOLON"), 0
    for index in range(start, len(tokens)):
        kind = tokens[index].type
        depth += (kind in ("LBRACE", "PATTERN")) - (kind == "RBRACE")
        if kind == closer and depth <= 0:
            return index + 1 + 2 * ([token.type for token in tokens[index + 1 : index + 2]] == ["COLON"])
    raise syntax_error(tokens[start])


def after_attribute(tokens: list[Token], start: int) -> int:
    for index in range(start + 1, len(tokens) - 1):
        if tokens[index].type == "TIMES" and tokens[index + 1].type == "RPAREN":
            return index + 2
    raise InputError("this attribute never ends", *tokens[start].lineno, "Close it with *).")
