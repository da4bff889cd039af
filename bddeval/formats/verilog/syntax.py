"""The parse tree above expressions, which are Pyverilog's nodes. Modules and procedures share these items."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog.lexer import Token

Expression = Any
Item = Any
Range = tuple[Expression, Expression]

SILENT_TASK = re.compile(
    r"\$(f?(display|write|strobe|monitor)[bho]?|fflush|fclose|info|warning|dump\w+|timeformat|sdf_annotate)"
)
AUTOMATIC = "automatic"
EVERY_PORT = ".*"

_YOSYS = "--frontend yosys reads some valid SystemVerilog that this reader does not."


class IndexedSelect(NamedTuple):
    """var[base +: width] or var[base -: width]."""

    var: Expression
    base: Expression
    width: Expression
    rising: bool
    lineno: Place


class Member(NamedTuple):
    """var.name: a signal of a generate block, or a field."""

    var: Expression
    name: str
    lineno: Place


class Head(NamedTuple):
    """What comes before the names in a declaration, as in `output reg signed [7:0]`."""

    words: frozenset[str] = frozenset()
    ranges: tuple[Range, ...] = ()
    named: str | None = None  # a type from a typedef
    members: Sequence["Declaration"] = ()  # of a struct or a union
    constants: Sequence["Declaration"] = ()  # of an enum


class Cast(NamedTuple):
    target: "Head | Expression"  # a type, a sign or a size
    value: Expression
    lineno: Place


class Entry(NamedTuple):
    key: Expression | None  # an index, a field's name or "default"
    value: Expression


class Pattern(NamedTuple):
    """'{a, b}, '{3{a}} or '{default: a}."""

    entries: Sequence[Entry]
    times: Expression | None
    lineno: Place


class Inside(NamedTuple):
    """value inside {a, [low:high]}, and so also ==? and an arm of case inside."""

    value: Expression
    choices: Sequence["Expression | Range"]
    lineno: Place


class Reversal(NamedTuple):
    """{<<size{value}}."""

    value: Expression
    size: Expression  # of the slices that are turned round
    lineno: Place


class Import(NamedTuple):
    name: str  # package::name or package::*
    place: Place


class Declaration(NamedTuple):
    head: Head
    name: str
    dimensions: Sequence[Range]
    value: Expression | None
    place: Place


class Assignment(NamedTuple):
    target: Expression
    value: Expression
    kind: str  # "assign", "defparam", "=" or "<="
    place: Place


class Connection(NamedTuple):
    name: str | None
    value: Expression | None


class Instance(NamedTuple):
    """Also the call of a task, which looks like an instance without a name."""

    module: str
    is_gate: bool
    overrides: Sequence[Connection]
    name: str
    range: Range | None
    connections: Sequence[Connection]
    place: Place


class Block(NamedTuple):
    name: str | None
    items: Sequence[Item]
    place: Place


class If(NamedTuple):
    condition: Expression
    then: Sequence[Item]
    otherwise: Sequence[Item]
    place: Place


class Arm(NamedTuple):
    labels: Sequence[Expression]  # none for the default
    body: Sequence[Item]


class Case(NamedTuple):
    kind: str
    selector: Expression
    arms: Sequence[Arm]
    place: Place


class Loop(NamedTuple):
    """A for loop, or a while loop if it has no starts and no steps."""

    starts: Sequence[Declaration | Assignment]
    condition: Expression
    steps: Sequence[Item]
    body: Sequence[Item]
    place: Place


class Repetition(NamedTuple):
    times: Expression
    body: Sequence[Item]
    place: Place


class Disable(NamedTuple):
    """Also break and continue, whose name is that word."""

    name: str
    place: Place
    is_jump: bool = False


class Return(NamedTuple):
    value: Expression | None
    place: Place


class Initial(NamedTuple):
    """Not parsed yet, since it may hold anything that a simulator can run."""

    tokens: Sequence[Token]
    place: Place


class SystemTask(NamedTuple):
    name: str
    arguments: Sequence[Expression]
    place: Place


class Edge(NamedTuple):
    signal: Expression
    rises: bool


class Always(NamedTuple):
    sensitivity: frozenset[str] | None
    body: Sequence[Item]
    place: Place
    edges: Sequence[Edge] = ()


class Routine(NamedTuple):
    name: str
    result: Head | None  # None for a task
    items: Sequence[Item]
    place: Place
    is_automatic: bool = False


class PortExpression(NamedTuple):
    """A port such as `.a({a1, a0})`, whose name is known only outside the module."""

    name: str
    target: Expression
    place: Place


class Module(NamedTuple):
    name: str
    ports: Sequence[str | PortExpression]
    items: Sequence[Item]
    place: Place
    outer: Sequence[Item] = ()  # what its file declares outside any module
    implicit_nets: bool = True


def kind_of(node: Expression) -> str:
    return type(node).__name__


def syntax_error(token: Token, previous: Token | None = None) -> InputError:
    if token.type == "DIRECTIVE":
        return InputError(f"macro {token.value} is not defined", *token.lineno, "Define it, or pass it with -D.")
    shown = token.value if isinstance(token.value, str) else token.type.lower()
    ends_line = previous and previous.lineno != token.lineno and previous.type != "SEMICOLON"
    hint = f"Is a ; missing at the end of line {previous.lineno.line}?" if previous and ends_line else "Correct it."
    return InputError(f"syntax error at {shown[:40]!r}", *token.lineno, f"{hint} {_YOSYS}")


def unsupported(what: str, place: Place) -> InputError:
    return InputError(f"{what} is not supported", *place, f"Write it another way. {_YOSYS}")


def refusal(problem: str, node: Expression, remedy: str) -> InputError:
    place: Place = node.lineno
    return InputError(problem, *place, remedy)


def not_constant(node: Expression) -> InputError:
    return refusal("a constant is needed here", node, "Use numbers, parameters and genvars.")
