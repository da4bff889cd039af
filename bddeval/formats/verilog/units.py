"""Cuts a file into modules without parsing them, so that one that is not used can do no harm."""

from collections.abc import Iterator
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.syntax import syntax_error


class Unit(NamedTuple):
    """A module or a primitive."""

    name: str
    tokens: list[Token]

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
        return bool(has_ports) and any(token.value in ("output", "inout") for token in self.tokens)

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


def split_units(tokens: list[Token]) -> Iterator[Unit]:
    kinds = [token.type for token in tokens]
    cursor = 0
    while cursor < len(tokens):
        first = tokens[cursor]
        if first.type == "SEMICOLON":
            cursor += 1
        elif first.type == "ATTRIBUTE":
            cursor = after_attribute(tokens, cursor)
        elif first.type in ("MODULE", "PRIMITIVE"):
            try:
                end = kinds.index("END" + first.type, cursor) + 1
            except ValueError:
                end = cursor
            if end == cursor or first.type in kinds[cursor + 1 : end]:
                problem = f"this {first.value} never ends; the file may be truncated"
                raise InputError(problem, *first.lineno, f"Add end{first.type.lower()}.")
            if kinds[cursor + 1] != "ID":
                raise syntax_error(tokens[cursor + 1])
            yield Unit(tokens[cursor + 1].value, tokens[cursor:end])
            cursor = end + 2 * (kinds[end : end + 2] == ["COLON", "ID"])
        else:
            raise syntax_error(first)


def after_attribute(tokens: list[Token], start: int) -> int:
    for index in range(start + 1, len(tokens) - 1):
        if tokens[index].type == "TIMES" and tokens[index + 1].type == "RPAREN":
            return index + 2
    raise InputError("this attribute never ends", *tokens[start].lineno, "Close it with *).")
