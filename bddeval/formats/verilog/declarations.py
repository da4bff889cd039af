"""Turns declarations into signals and parameters."""

from collections.abc import Iterable
from math import prod
from typing import NamedTuple

from bddeval.circuit.arithmetic import resize
from bddeval.circuit.netlist import LATCH, UNDRIVEN, Label, Place
from bddeval.errors import InputError
from bddeval.formats.verilog.expressions import Expressions
from bddeval.formats.verilog.limits import require_width
from bddeval.formats.verilog.scope import Deferred, Scope, Signal, Value
from bddeval.formats.verilog.syntax import Declaration, Head, Range, unsupported

DIRECTIONS = frozenset(("input", "output", "inout"))
PARAMETERS = frozenset(("parameter", "localparam"))
VARIABLES = frozenset(("reg", "integer", "int", "time", "logic", "bit"))
REALS = frozenset(("real", "realtime"))

_FIXED_WIDTHS = {"integer": 32, "int": 32, "genvar": 32, "time": 64}


class Shape(NamedTuple):
    indices: range | None
    signed: bool


def index_range(expressions: Expressions, bounds: Range, scope: Scope, place: Place) -> range:
    """The indices from the right-hand bound, which is the lowest bit. `[8]` comes as (None, 8)."""
    right = expressions.integer(bounds[1], scope)
    left, right = (0, right - 1) if bounds[0] is None else (expressions.integer(bounds[0], scope), right)
    require_width(abs(left - right) + 1, place)
    if max(abs(left), abs(right)) >= 1 << 32:
        raise InputError("this range has a bound beyond 32 bits", *place, "Check the parameters.")
    return range(right, left + 1) if left >= right else range(right, left - 1, -1)


def shape(expressions: Expressions, head: Head, scope: Scope, place: Place) -> Shape:
    if head.words & REALS:
        raise unsupported("a real number", place)
    if head.range:
        return Shape(index_range(expressions, head.range, scope, place), "signed" in head.words)
    for word, width in _FIXED_WIDTHS.items():
        if word in head.words:
            return Shape(range(width), word != "time" and "unsigned" not in head.words)
    return Shape(None, "signed" in head.words)


def merged(expressions: Expressions, declarations: Iterable[Declaration], scope: Scope) -> dict[str, Declaration]:
    """One declaration a name, where the text has both `output y` and `reg y`."""
    by_name: dict[str, Declaration] = {}
    for new in declarations:
        old = by_name.setdefault(new.name, new)
        if old is new:
            continue
        words = old.head.words | new.head.words
        ranges = {index_range(expressions, d.head.range, scope, d.place) for d in (old, new) if d.head.range}
        if len(ranges) > 1 or len(words & DIRECTIONS) > 1 or old.dimensions or new.dimensions:
            remedy = f"Make it agree with line {old.place.line}."
            raise InputError(f"{new.name} is declared twice, in different ways", *new.place, remedy)
        by_name[new.name] = old._replace(head=Head(words, old.head.range or new.head.range))
    return by_name


def declare_signal(expressions: Expressions, declaration: Declaration, scope: Scope, role: str) -> Signal:
    head, name, bounds, _, place = declaration
    indices, signed = shape(expressions, head, scope, place)
    dimensions = [index_range(expressions, pair, scope, place) for pair in bounds]
    ranges = [*dimensions, indices] if indices else dimensions
    label = Label(scope.prefix + name, place, ranges)
    width = require_width(prod(map(len, ranges)), place)
    bits = expressions.netlist.wires(width, label, LATCH if role == "local" else UNDRIVEN)
    signal = Signal(name, role, bits, signed, indices, dimensions)
    scope.add(name, signal, place)
    return signal


def declare_parameter(expressions: Expressions, declaration: Declaration, scope: Scope, given: Value | None) -> None:
    head, name, dimensions, default, place = declaration

    def compute() -> Signal:
        if dimensions:
            raise unsupported("an array parameter", place)
        if given is None and default is None:
            raise InputError(f"parameter {name} has no value", *place, f"Give it one, or pass -P {name}=VALUE.")
        indices, signed = shape(expressions, head, scope, place)
        if indices is None and head.words & VARIABLES:
            indices = range(1)
        if indices is None:
            value = given or expressions.value(default, scope)
            return Signal(name, "constant", value.bits, signed or value.signed, range(len(value.bits)))
        width = len(indices)
        bits = resize(given.bits, width, given.signed) if given else expressions.typed(default, scope).assigned(width)
        return Signal(name, "constant", bits, signed, indices)

    scope.add(name, Deferred(compute), place)
