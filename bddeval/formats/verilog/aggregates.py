"""Values for a target of a known shape, which may be a whole array."""

from collections.abc import Iterator

from bddeval.circuit.arithmetic import Bits, choose
from bddeval.formats.verilog.expressions import Expressions
from bddeval.formats.verilog.references import Selection, is_reference, not_a_value, select
from bddeval.formats.verilog.scope import Scope
from bddeval.formats.verilog.shapes import Shape, vector
from bddeval.formats.verilog.syntax import Expression, kind_of, refusal


def targets(node: Expression) -> Iterator[Expression]:
    """The parts of a left-hand side, lowest first."""
    if kind_of(node) == "Concat":
        for part in reversed(node.list):
            yield from targets(part)
    else:
        yield node


def target_parts(expressions: Expressions, node: Expression, scope: Scope) -> tuple[list[Selection], Shape]:
    """What a left-hand side selects, and the shape of it all."""
    if kind_of(node) != "Concat":
        part = select(expressions, node, scope)
        return [part], part.shape
    parts = [select(expressions, target, scope) for target in targets(node)]
    for part in parts:
        if part.shape.is_unpacked:
            raise not_a_value(part, node)
    return parts, vector(sum(part.shape.width for part in parts))


def assigned(expressions: Expressions, node: Expression, shape: Shape, scope: Scope) -> Bits:
    if not shape.is_unpacked:
        return expressions.typed(node, scope).assigned(shape.width)
    if kind_of(node) == "Cond":
        one, zero = (assigned(expressions, side, shape, scope) for side in (node.true_value, node.false_value))
        return choose(expressions.netlist, expressions.truth(node.cond, scope), one, zero)
    if is_reference(node) and (part := select(expressions, node, scope)).shape.fits(shape):
        expressions.budget.spend(shape.width >> 5, node.lineno)
        return list(expressions.read(part, node.lineno))
    raise refusal(f"an array of {describe(shape)} is needed here", node, "Give one of that shape.")


def describe(shape: Shape) -> str:
    return f"{' by '.join(str(len(indices)) for indices in shape.unpacked_dimensions)} {shape.word.width}-bit words"
