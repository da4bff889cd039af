"""Text to a tree, by precedence climbing."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from bddeval.circuit.ports import Word
from bddeval.errors import UsageError
from bddeval.support.recursion import deep_recursion
from bddeval.support.text import listing

LONGEST, DEEPEST, WIDEST = 10_000, 100, 16_384  # in characters, levels of nesting, and bits of one value

# Verilog's, from the loosest.
_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators.split()}
_HINTS = {
    "~": "there is no ~, since numbers have no width (x ^ 255 inverts 8 bits)",
    "**": "there is no ** (write x * x, or 1 << n)",
    ">>>": "there is no >>> (>> keeps the sign)",
    "=": "there is no = (== compares)",
}
PLAIN_NAME = r"[A-Za-z_][\w$]*"
_POWER_OF_TEN = r"[eE][-+]?[0-9]{1,4}"
_DECIMAL = rf"(?:[0-9]{{0,400}}\.[0-9]{{1,400}}(?:{_POWER_OF_TEN})?|[0-9]{{1,400}}{_POWER_OF_TEN})(?!\w)"
_TOKEN = (
    rf"(?P<decimal>{_DECIMAL})|(?P<number>\d\w*(?:'\w*)?)|(?P<name>{PLAIN_NAME}|\\\S+)"
    r"|(?P<mark>>>>|\*\*|<<|>>|[<>=!]=|&&|\|\||\S)"
)
_NUMBER = r"(?:0(?P<prefix>[xb])|(?P<size>\d{1,9})'(?P<base>[bodh]))?(?P<digits>[\da-f]+)"
_RADIX = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}


class BadSyntaxError(UsageError):
    """An expression that fits no circuit."""


class Flaw(Exception):
    """`explained` turns it into an error for the user."""

    def __init__(self, problem: str, column: int, is_syntax: bool = False) -> None:
        self.problem = problem
        self.column = column
        self.is_syntax = is_syntax


class Node(NamedTuple):
    kind: str  # name, number, decimal, call, slice, concat, repeat, negate, or an operator
    column: int
    operands: tuple["Node", ...] = ()
    name: str = ""  # or the text of a decimal
    number: int = 0
    size: int | None = None  # of a number whose spelling has one


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


@contextmanager
def explained(lead: str, text: str, ports: Sequence[Word], hint: str = "") -> Iterator[None]:
    """`lead` is what comes before the text on a command line."""
    try:
        with deep_recursion():
            yield
    except Flaw as flaw:
        shown = text if len(text) <= 80 else text[:77] + "..."
        names = listing(map(str, ports), 24) or "none"
        message = f"{lead}{shown}: at column {flaw.column}, {flaw.problem}. The ports are {names}. {hint}"
        raise (BadSyntaxError if flaw.is_syntax else UsageError)(message.strip()) from None


@lru_cache(maxsize=256)
def parse(text: str) -> Node:
    if len(text) > LONGEST:
        raise Flaw(f"it passes the limit of {LONGEST:,} characters", LONGEST + 1, is_syntax=True)
    parser = _Parser(text)
    tree = parser.expression()
    if parser.next.kind != "end":
        raise parser.unexpected("an operator")
    return tree


def _number(token: _Token) -> Node:
    match = re.fullmatch(_NUMBER, token.text.lower().replace("_", ""), re.ASCII)
    try:
        if not match:
            raise ValueError
        digits, radix = match["digits"], _RADIX[match["prefix"] or match["base"] or "d"]
        number = int(Decimal(digits)) if radix == 10 and digits.isdigit() else int(digits, radix)
    except ValueError:
        raise Flaw(f"{token.text[:20]} is no number", token.column, is_syntax=True) from None
    size = int(match["size"]) if match["size"] else len(digits) * (radix - 1).bit_length() if match["prefix"] else None
    if size is not None and not max(number.bit_length(), 1) <= size:
        raise Flaw(f"{token.text[:20]} does not fit its size", token.column, is_syntax=True)
    return Node("number", token.column, number=number, size=size)


class _Parser:
    def __init__(self, text: str) -> None:
        tokens = [_Token(str(match.lastgroup), match[0], match.start() + 1) for match in re.finditer(_TOKEN, text)]
        self.tokens = [_Token("end", "", len(text) + 1), *reversed(tokens)]
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def unexpected(self, wanted: str) -> Flaw:
        token = self.next
        found = "the end" if token.kind == "end" else repr(token.text[:20])
        return Flaw(_HINTS.get(token.text, f"{wanted} should come, not {found}"), token.column, is_syntax=True)

    def accept(self, mark: str) -> bool:
        return self.next.text == mark and bool(self.tokens.pop())

    def expect(self, mark: str) -> None:
        if not self.accept(mark):
            raise self.unexpected(repr(mark))

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self.depth > DEEPEST:
            raise Flaw(f"it is nested deeper than the limit of {DEEPEST}", self.next.column, is_syntax=True)
        self.depth += 1
        yield
        self.depth -= 1

    def expression(self) -> Node:
        with self.nested():
            condition = self.binary(0)
            column = self.next.column
            if not self.accept("?"):
                return condition
            chosen = self.expression()
            self.expect(":")
            return Node("?", column, (condition, chosen, self.expression()))

    def binary(self, loosest: int) -> Node:
        left = self.unary()
        while (level := _PRECEDENCE.get(self.next.text, -1)) >= loosest:
            operator = self.tokens.pop()
            left = Node(operator.text, operator.column, (left, self.binary(level + 1)))
        return left

    def unary(self) -> Node:
        if self.next.text not in ("-", "+", "!"):
            return self.sliced()
        sign = self.tokens.pop()
        with self.nested():
            operand = self.unary()
        return operand if sign.text == "+" else Node("negate" if sign.text == "-" else "!", sign.column, (operand,))

    def sliced(self) -> Node:
        node = self.primary()
        while self.next.text == "[":
            column = self.tokens.pop().column
            top = self.expression()
            lowest = self.expression() if self.accept(":") else top
            self.expect("]")
            node = Node("slice", column, (node, top, lowest))
        return node

    def primary(self) -> Node:
        token = self.next
        if token.kind == "number":
            return _number(self.tokens.pop())
        if token.kind == "decimal":
            return Node("decimal", token.column, name=self.tokens.pop().text)
        if token.kind == "name":
            self.tokens.pop()
            if self.accept("("):
                return Node("call", token.column, self.listed(self.expression(), ")"), token.text)
            return Node("name", token.column, name=token.text.removeprefix("\\"))
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if self.accept("{"):
            first = self.expression()
            if self.next.text != "{":
                return Node("concat", token.column, self.listed(first, "}"))
            with self.nested():
                repeated = self.primary()
            self.expect("}")
            return Node("repeat", token.column, (first, repeated))
        raise self.unexpected("a port or a number")

    def listed(self, first: Node, closing: str) -> tuple[Node, ...]:
        items = [first]
        while self.accept(","):
            items.append(self.expression())
        self.expect(closing)
        return tuple(items)
