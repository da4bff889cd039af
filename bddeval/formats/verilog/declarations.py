"""Turns declarations into signals and parameters."""

from collections.abc import Callable, Iterable, Sequence

from pyverilog.vparser import ast

from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.graph import TRUE
from bddeval.circuit.netlist import LATCH, UNDRIVEN, Label, Place
from bddeval.circuit.ports import indices_between
from bddeval.errors import InputError
from bddeval.formats.verilog import literals, reals
from bddeval.formats.verilog.aggregates import assigned
from bddeval.formats.verilog.expressions import Expressions, of_shape
from bddeval.formats.verilog.limits import require_dimensions, require_width
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.references import is_reference
from bddeval.formats.verilog.scope import BoundRoutine, Deferred, Given, Scope, Signal
from bddeval.formats.verilog.shapes import BIT, REAL, Field, Shape, array_of, vector
from bddeval.formats.verilog.syntax import (
    Declaration,
    Expression,
    Head,
    Import,
    Item,
    Range,
    Routine,
    kind_of,
    not_constant,
)

DIRECTIONS = frozenset(("input", "output", "inout"))
PARAMETERS = frozenset(("parameter", "localparam"))
REALS = frozenset(("real", "realtime", "shortreal"))
TWO_STATE = frozenset(("bit", "byte", "shortint", "int", "longint"))  # they start as 0
NETS = frozenset(("wire", "tri", "uwire", "wand", "wor", "triand", "trior", "tri0", "tri1"))
TYPES = frozenset(("typedef", "type"))

_FIXED_WIDTHS = {"integer": 32, "int": 32, "genvar": 32, "time": 64, "byte": 8, "shortint": 16, "longint": 64}

VARIABLES = frozenset(("reg", "logic", "bit", "var", "const", "named", "enum", "struct", *REALS, *_FIXED_WIDTHS))


def index_range(expressions: Expressions, bounds: Range, scope: Scope, place: Place) -> range:
    """The indices from the right-hand bound, which is the lowest bit. `[8]` comes as (None, 8)."""
    right = expressions.integer(bounds[1], scope)
    left, right = (0, right - 1) if bounds[0] is None else (expressions.integer(bounds[0], scope), right)
    require_width(abs(left - right) + 1, place)
    if max(abs(left), abs(right)) >= 1 << 32:
        raise InputError("this range has a bound beyond 32 bits", *place, "Check the parameters.")
    return indices_between(left, right)


def _compound(expressions: Expressions, head: Head, scope: Scope, place: Place) -> Shape:
    fields, offset = [], 0
    for member in reversed(head.members):
        if not member.head.words & PARAMETERS:
            fields.append(Field(member.name, offset, declared_shape(expressions, member.head, (), scope, place)))
            offset += fields[-1].shape.width
    if "union" not in head.words:
        return vector(offset)._replace(fields=tuple(reversed(fields)))
    if len({field.shape.width for field in fields}) > 1:
        raise InputError("the fields of this union differ in width", *place, "Pad them to one width.")
    return vector(fields[0].shape.width)._replace(fields=tuple(field._replace(offset=0) for field in reversed(fields)))


def _base(expressions: Expressions, head: Head, scope: Scope, place: Place) -> Shape:
    if head.words & REALS:
        return REAL
    if head.named:
        if not scope.knows(head.named) or not isinstance(named := scope.find(head.named, place), Shape):
            raise InputError(f"{head.named} is not a type", *place, "Declare it with typedef, or import its package.")
        return named
    if head.members:
        return _compound(expressions, head, scope, place)
    if not head.ranges and (word := min(head.words & _FIXED_WIDTHS.keys(), default=None)):
        return vector(_FIXED_WIDTHS[word], word != "time" and "unsigned" not in head.words)
    return BIT


def declared_shape(
    expressions: Expressions, head: Head, dimensions: Sequence[Range], scope: Scope, place: Place
) -> Shape:
    shape = _base(expressions, head, scope, place)
    if dimensions or head.named or len(head.ranges) > 1:
        require_dimensions(len(shape.dimensions) + len(head.ranges) + len(dimensions), place)
    for bounds in reversed(() if shape.is_real else head.ranges):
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
        by_name[new.name] = old._replace(
            head=(old if old.head.ranges or old.head.named else new).head._replace(words=words)
        )
    return by_name


def declare_signal(expressions: Expressions, declaration: Declaration, scope: Scope, role: str) -> Signal:
    head, name, dimensions, _, place = declaration
    shape = declared_shape(expressions, head, dimensions, scope, place)
    is_variable = role != "input" and head.words.isdisjoint(NETS) and not head.words.isdisjoint(VARIABLES)
    label = Label(scope.prefix + name, place, shape.dimensions, is_variable=is_variable)
    keeps_old_value = role == "local" and declaration.value is None
    bits = expressions.netlist.wires(shape.width, label, LATCH if keeps_old_value else UNDRIVEN)
    signal = Signal(name, role, bits, shape)
    scope.add(name, signal, place)
    return signal


def declare_constants(
    expressions: Expressions,
    items: Sequence[Item],
    scope: Scope,
    take: Callable[[str], Given | None] = lambda name: None,
) -> list[Declaration]:
    """Declares the imports, routines, types and parameters, and gives the other declarations. `take` has overrides."""
    signals = []
    for item in items:
        if isinstance(item, Import):
            scope.take_from_package(item.name, item.place)
        elif isinstance(item, Routine):
            scope.routines[item.name] = BoundRoutine(item, scope)
        elif isinstance(item, Declaration) and item.head.words & (PARAMETERS | TYPES):
            scope.add(item.name, _deferred(expressions, item, scope, take(item.name)), item.place)
        elif isinstance(item, Declaration):
            if isinstance(item.value, Head):
                raise InputError(f"{item.name} is given a type", *item.place, "Give it a value.")
            signals.append(item)
    return signals


def _deferred(expressions: Expressions, declaration: Declaration, scope: Scope, given: Given | None) -> Deferred:
    """A closure, since `partial` would put each link of a long chain of parameters on the C stack."""
    compute = _type if declaration.head.words & TYPES else _parameter
    return Deferred(lambda: compute(expressions, declaration, scope, given))


def given_value(expressions: Expressions, node: Expression, scope: Scope, place: Place) -> Given:
    """For a parameter of another module."""
    if isinstance(node, Head):
        return Given(None, declared_shape(expressions, node, (), scope, place))
    if kind_of(node) == "Identifier":
        found = scope.find(node.name, node.lineno)
        if isinstance(found, Shape):
            return Given(None, found)
        if isinstance(found, Signal) and found.shape.is_unpacked and is_constant(found.bits):
            return Given(found.bits, found.shape)

    def assigned_to(shape: Shape) -> Bits:
        return _marked(expressions, assigned(expressions, node, shape, scope), node)

    if kind_of(node) == "Pattern":
        return Given((), BIT, assigned_to)
    if compute := expressions.typed(node, scope).real:
        return Given(reals.packed(compute()), REAL)
    value = expressions.value(node, scope)
    bits = _marked(expressions, value.bits, node)
    # Most overrides are plain, and instances that give the same bits then share one template at once.
    is_plain = is_reference(node) or (kind_of(node) == "IntConst" and not node.value.startswith("'"))
    return Given(bits, vector(len(bits), value.signed), None if is_plain else assigned_to)


def _marked(expressions: Expressions, bits: Bits, node: Expression) -> Bits:
    """A constant that means the same in another module's netlist: its x and z are marked as in a literal."""
    marks = {kind: mark for mark, kind in literals.KINDS.items()}
    marked = [bit if bit <= TRUE else marks.get(expressions.netlist.kind(bit), bit) for bit in bits]
    if max(marked) > TRUE:
        raise not_constant(node)
    return marked


def in_own_type(expressions: Expressions, name: str, scope: Scope, place: Place) -> Given:
    """What a parameter of the scope has come to be, as a plain override."""
    found = scope.find(name, place)
    if not isinstance(found, Signal):
        raise InputError(f"parameter {name} needs a type", *place, "Give it one.")
    return Given(_marked(expressions, found.bits, ast.Identifier(name, lineno=place)), found.shape)


def _type(expressions: Expressions, declaration: Declaration, scope: Scope, given: Given | None) -> Shape:
    head, name, dimensions, default, place = declaration
    if "typedef" in head.words:
        return declared_shape(expressions, head, dimensions, scope, place)
    given = given or (None if default is None else given_value(expressions, default, scope, place))
    if given is None or given.bits is not None:
        raise InputError(f"parameter {name} needs a type", *place, "Give it one.")
    return given.shape


def _parameter(expressions: Expressions, declaration: Declaration, scope: Scope, given: Given | None) -> Signal:
    head, name, dimensions, default, place = declaration
    if given is None and default is None:
        raise InputError(
            f"parameter {name} has no value",
            *place,
            f"Give it one in its instance, or at the top with -P {name}=VALUE.",
        )
    shape = declared_shape(expressions, head, dimensions, scope, place)
    if isinstance(default, Head) or (given and given.bits is None):
        raise InputError(f"parameter {name} is given a type", *place, "Give it a value.")
    has_type = shape.indices is not None or bool(head.words & VARIABLES)
    if given and given.assigned_to and has_type:
        given = Given(given.assigned_to(shape), shape)
    if given and not given.bits:
        raise InputError(f"parameter {name} has no type for a pattern", *place, "Give it one, or a plain value.")
    if given and given.bits:
        given = given._replace(bits=expressions.with_unknowns(given.bits, place))
    if not has_type:  # it is as its value is
        if given and given.bits is not None:
            return Signal(name, "constant", given.bits, given.shape._replace(signed=shape.signed or given.shape.signed))
        if compute := expressions.typed(default, scope).real:
            return Signal(name, "constant", reals.packed(compute()), REAL)
        value = expressions.value(default, scope)
        return Signal(name, "constant", value.bits, vector(len(value.bits), shape.signed or value.signed))
    if given is None or given.bits is None:
        return Signal(name, "constant", assigned(expressions, default, shape, scope), shape)
    if (shape.is_unpacked or given.shape.is_unpacked) and not shape.fits(given.shape):
        raise InputError(f"the value for parameter {name} has another shape", *place, "Give an array that fits.")
    return Signal(name, "constant", converted(given.bits, given.shape, shape, place), shape)


def converted(bits: Bits, shape: Shape, wanted: Shape, place: Place) -> Bits:
    value = of_shape(shape, lambda: bits, place)
    return reals.packed(reals.as_float(value, place)) if wanted.is_real else value.assigned(wanted.width)
