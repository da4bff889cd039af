"""The `exact:` goldens on words that have formats."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE
from bddeval.circuit.ports import Word
from bddeval.question.exact import Formula, formula_of
from bddeval.question.expression.compiler import Hole
from bddeval.question.expression.operations import TooLarge
from bddeval.question.expression.syntax import Flaw, Node, explained, parse
from bddeval.question.expression.typed import TypedCompiler
from bddeval.question.numbers.coding import Quantity, Scaled, as_scaled, rounded
from bddeval.question.numbers.formats import FixedPoint, Floating, Format
from bddeval.question.numbers.reals import Real
from bddeval.question.numbers.stated import TypedWord, by_positions
from bddeval.question.question import PREFIX, Exact
from bddeval.question.value import Value, bits_for


class Target(NamedTuple):
    """What becomes of the exact result."""

    rounds_to: Floating | None = None
    places: int = 0  # after which a quotient or a root is cut, if it is not rounded
    wraps_to: FixedPoint | None = None  # whose integer bits it keeps


class Factors(NamedTuple):
    """A golden that is the product or the quotient of two floats."""

    operator: str
    first: tuple[int, ...]  # the positions of each
    second: tuple[int, ...]


class TypedFormula(NamedTuple):
    formula: Formula
    format: Format  # of its output
    range: tuple[int, int]  # before it wraps, in units of its last place
    wraps: bool
    is_cut: bool
    factors: Factors | None


@lru_cache(maxsize=16)
def build_typed_formula(
    exact: Exact,
    inputs: tuple[Word, ...],
    signed: bool | None,
    typed: tuple[TypedWord, ...],
    is_real: bool,
    target: Target,
) -> TypedFormula:
    gates = Builder(sum(word.width for word in inputs))
    compiler = TypedCompiler(gates, inputs, gates.inputs, signed, by_positions(typed), is_real)
    with explained(PREFIX, exact.operation, inputs):
        tree = parse(exact.operation)
        number = compiler.quantity(tree, target.rounds_to.fraction_bits + 1 if target.rounds_to else None)
        try:
            value, format, whole_range = _output(compiler, number, target)
        except TooLarge as error:
            raise Flaw(str(error), tree.column) from None
    is_cut = isinstance(number, Real) and not number.is_dyadic and not target.rounds_to
    formula = formula_of(exact, compiler, signed, value)
    wraps = whole_range != (value.least, value.most)
    return TypedFormula(formula, format, whole_range, wraps, is_cut, _factors(compiler, tree))


def _output(compiler: TypedCompiler, number: Quantity, target: Target) -> tuple[Value, Format, tuple[int, int]]:
    gates = compiler.gates
    if target.rounds_to:
        value = Value.of_word(rounded(gates, number, target.rounds_to), signed=False)
        return value, target.rounds_to, (value.least, value.most)
    if isinstance(number, Real) and (has_no_value := compiler.reals.is_finite(number) ^ 1) != FALSE:
        compiler.holes.append(Hole(has_no_value, "has no finite value", 1))
    whole = as_scaled(gates, number, target.places)
    value = _wrapped(whole, target.wraps_to) if target.wraps_to else whole.value
    format = FixedPoint(bits_for(value.least, value.most) - whole.places, whole.places, value.signed)
    return value, format, (whole.value.least, whole.value.most)


def _wrapped(number: Scaled, format: FixedPoint) -> Value:
    value, width = number.value, format.integer_bits + number.places
    if width < 1:
        return value
    wrapped = Value.of_word(value.extended(width), format.signed)
    return value if wrapped.least <= value.least and value.most <= wrapped.most else wrapped


def _factors(compiler: TypedCompiler, tree: Node) -> Factors | None:
    if tree.kind not in ("*", "/"):
        return None
    operands: Sequence[tuple[int, ...]] = [compiler.typed_positions(node) or () for node in tree.operands]
    are_floats = all(isinstance(compiler.formats.get(positions), Floating) for positions in operands)
    return Factors(tree.kind, *operands) if are_floats and operands[0] != operands[1] else None
