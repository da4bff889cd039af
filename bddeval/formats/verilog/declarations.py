"""Turns declarations into signals and parameters."""

from collections.abc import Iterable, Sequence

from bddeval.circuit.arithmetic import resize
from bddeval.circuit.netlist import LATCH, UNDRIVEN, Label, Place
from bddeval.errors import InputError
from bddeval.formats.verilog.expressions import Expressions
from bddeval.formats.verilog.limits import require_width
from bddeval.formats.verilog.scope import Deferred, Scope, Signal, Value
from bddeval.formats.verilog.shapes import BIT, Shape, array_of, vector
from bddeval.formats.verilog.syntax import Declaration, Head, Range, unsupported

DIRECTIONS = frozenset(("input", "output", "inout"))
PARAMETERS = frozenset(("parameter", "localparam"))
VARIABLES = frozenset(("reg", "integer", "int", "time", "logic", "bit"))
REALS = frozenset(("real", "realtime"))

_FIXED_WIDTHS = {"integer": 32, "int": 32, "genvar": 32, "time": 64}


def index_range(expressions: Expressions, bounds: Range, scope: Scope, place: Place) -> range:
    """The indices from the right-hand bound, which is the lowest bit. `[8]` comes as (None, 8)."""
    right = expressions.integer(bounds[1], scope)
    left, right = (0, right - 1) if bounds[0] is None else (expressions.integer(bounds[0], scope), right)
    require_width(abs(left - right) + 1, place)
    if max(abs(left), abs(right)) >= 1 << 32:
        raise InputError("this range has a bound beyond 32 bits", *place, "Check the parameters.")
    return range(right, left + 1) if left >= right else range(right, left - 1, -1)


def declared_shape(
    expressions: Expressions, head: Head, dimensions: Sequence[Range], scope: Scope, place: Place
) -> Shape:
    if head.words & REALS:
        raise unsupported("a real number", place)
    shape = BIT
    if not head.ranges and (word := min(head.words & _FIXED_WIDTHS.keys(), default=None)):
        shape = vector(_FIXED_WIDTHS[word], word != "time" and "unsigned" not in head.words)
    for bounds in reversed(head.ranges):
        shape = array_of(shape, index_range(expressions, bounds, scope, place))
    if "signed" in head.words:
        shape = shape._replace(signed=True)
    for bounds in reversed(dimensions):
        shape = array_of(shape, index_range(expressions, bounds, scope, place), is_unpacked=True)
    require_width(shape.width, place)
    return shape


def merged(expressions: Expressions, declarations: Iterable[Declaration], scope: Scope) -> dict[str, Declaration]:
    """One declaration a name, where the text has both `output y` and `reg y`."""
    by_name: dict[str, Declaration] = {}
    for new in declarations:
        old = by_name.setdefault(new.name, new)
        if old is new:
            continue
        words = old.head.words | new.head.words
        stated = [d for d in (old, new) if d.head.ranges or d.dimensions]
        shapes = {declared_shape(expressions, Head(ranges=d.head.ranges), d.dimensions, scope, d.place) for d in stated}
        if len(shapes) > 1 or len(words & DIRECTIONS) > 1 or len(old.dimensions) != len(new.dimensions):
            remedy = f"Make it agree with line {old.place.line}."
            raise InputError(f"{new.name} is declared twice, in different ways", *new.place, remedy)
        by_name[new.name] = old._replace(head=(old if old.head.ranges else new).head._replace(words=words))
    return by_name


def declare_signal(expressions: Expressions, declaration: Declaration, scope: Scope, role: str) -> Signal:
    head, name, dimensions, _, place = declaration
    shape = declared_shape(expressions, head, dimensions, scope, place)
    label = Label(scope.prefix + name, place, shape.dimensions)
    bits = expressions.netlist.wires(shape.width, label, LATCH if role == "local" else UNDRIVEN)
    signal = Signal(name, role, bits, shape)
    scope.add(name, signal, place)
    return signal


def declare_parameter(expressions: Expressions, declaration: Declaration, scope: Scope, given: Value | None) -> None:
    head, name, dimensions, default, place = declaration

    def compute() -> Signal:
        if dimensions:
            raise unsupported("an array parameter", place)
        if given is None and default is None:
            raise InputError(f"parameter {name} has no value", *place, f"Give it one, or pass -P {name}=VALUE.")
        shape = declared_shape(expressions, head, dimensions, scope, place)
        if shape.indices is None and not head.words & VARIABLES:
            value = given or expressions.value(default, scope)
            return Signal(name, "constant", value.bits, vector(len(value.bits), shape.signed or value.signed))
        if given:
            return Signal(name, "constant", resize(given.bits, shape.width, given.signed), shape)
        return Signal(name, "constant", expressions.typed(default, scope).assigned(shape.width), shape)

    scope.add(name, Deferred(compute), place)
