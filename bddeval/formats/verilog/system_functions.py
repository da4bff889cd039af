"""$signed, $clog2, $bits and their kin, and casts."""

import math
from collections.abc import Callable

from bddeval.circuit.arithmetic import Bits, choose, constant, count_ones, resize
from bddeval.circuit.graph import number
from bddeval.circuit.netlist import Place
from bddeval.formats.verilog import reals, syntax
from bddeval.formats.verilog.aggregates import assigned
from bddeval.formats.verilog.declarations import declared_shape
from bddeval.formats.verilog.expressions import Expressions, of_shape
from bddeval.formats.verilog.limits import require_width
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.references import is_reference, select
from bddeval.formats.verilog.scope import Scope
from bddeval.formats.verilog.shapes import Shape, vector
from bddeval.formats.verilog.syntax import Expression, kind_of, refusal, unsupported
from bddeval.formats.verilog.typed import Typed, operand, whole_number

_OF_A_DIMENSION: dict[str, Callable[[range], int]] = {
    "$size": len,
    "$left": lambda indices: indices[-1],
    "$right": lambda indices: indices[0],
    "$low": lambda indices: min(indices[0], indices[-1]),
    "$high": lambda indices: max(indices[0], indices[-1]),
    "$increment": lambda indices: indices.step,
}


def system_call(expressions: Expressions, node: Expression, scope: Scope) -> Typed:
    name, arguments, place = node.syscall, node.args, node.lineno
    if name in _OF_A_DIMENSION and len(arguments) in (1, 2):
        dimensions = _shape_of(expressions, arguments[0], scope, place).dimensions
        which = expressions.integer(arguments[1], scope) if len(arguments) == 2 else 1
        if not 0 < which <= len(dimensions):
            raise refusal(f"this has no dimension {which}", node, "They count from 1, outermost first.")
        return whole_number(_OF_A_DIMENSION[name](dimensions[which - 1]))
    if name in ("$rtoi", *reals.FUNCTIONS) and not any(isinstance(value, syntax.Head) for value in arguments):
        operands = [expressions.typed(value, scope) for value in arguments]
        result = reals.applied(reals.FUNCTIONS.get(name, math.trunc), operands, place)
        return operand(32, True, lambda: result.assigned(32)) if name == "$rtoi" else result
    if name not in ("$signed", "$unsigned", "$clog2", "$bits", "$countones") or len(arguments) != 1:
        raise unsupported(f"this call of {name}", place)
    if name == "$bits":
        return whole_number(_shape_of(expressions, arguments[0], scope, place).width)
    if isinstance(arguments[0], syntax.Head):
        raise refusal(f"{name} is given a type", node, "Give it a value.")
    inner = expressions.sized(arguments[0], scope)
    if name == "$clog2":
        return operand(32, True, lambda: _ceiling_log(expressions, inner.value().bits, place))
    if name == "$countones":
        return operand(32, True, lambda: resize(count_ones(expressions.netlist, inner.value().bits), 32))
    return operand(inner.width, name == "$signed", lambda: inner.value().bits)


def cast(expressions: Expressions, node: syntax.Cast, scope: Scope) -> Typed:
    """A cast works as an assignment does. One to a size keeps the sign, and one to a sign keeps the size."""
    target = node.target
    if isinstance(target, syntax.Head) and target.words <= {"signed", "unsigned"}:
        inner = expressions.sized(node.value, scope)
        return operand(inner.width, "signed" in target.words, lambda: inner.value().bits)
    if shape := _type(expressions, target, scope, node.lineno):
        if shape.is_unpacked:
            raise unsupported("a cast to an array", node.lineno)
        return of_shape(shape, lambda: assigned(expressions, node.value, shape, scope), node.lineno)
    width, inner = require_width(expressions.integer(target, scope), node.lineno), expressions.sized(node.value, scope)
    if width < 1:
        raise refusal(f"this casts to {width} bits", node, "Check the parameters.")
    return operand(width, inner.signed, lambda: inner.assigned(width))


def _type(expressions: Expressions, node: Expression, scope: Scope, place: Place) -> Shape | None:
    if isinstance(node, syntax.Head):
        return declared_shape(expressions, node, (), scope, place)
    found = scope.find(node.name, node.lineno) if kind_of(node) == "Identifier" else None
    return found if isinstance(found, Shape) else None


def _shape_of(expressions: Expressions, node: Expression, scope: Scope, place: Place) -> Shape:
    if shape := _type(expressions, node, scope, place):
        return shape
    return (
        select(expressions, node, scope).shape if is_reference(node) else vector(expressions.sized(node, scope).width)
    )


def _ceiling_log(expressions: Expressions, bits: Bits, place: Place) -> Bits:
    if is_constant(bits):
        return constant(max(number(bits) - 1, 0).bit_length(), 32)
    gates, result = expressions.netlist, constant(0, 32)
    for index, bit in enumerate(expressions.operators.binary("Minus", bits, constant(1, len(bits)), False, place)):
        result = choose(gates, bit, constant(index + 1, 32), result)
    return choose(gates, gates.any(bits), result, constant(0, 32))
