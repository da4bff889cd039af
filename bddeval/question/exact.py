"""The `exact:` goldens, built on a candidate's inputs."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import TRUE, Circuit, bare
from bddeval.circuit.ports import Declared, Ports, Word, form_words
from bddeval.errors import UsageError
from bddeval.question.expression.selection import spell, spell_with_gaps
from bddeval.question.expression.syntax import explained, parse
from bddeval.question.question import NAMES, OPERATORS, PREFIX, Exact
from bddeval.question.value import Value, bits_for

if TYPE_CHECKING:
    from bddeval.question.expression.compiler import Compiler

WIDEST_PRODUCT = 512


class Formula(NamedTuple):
    circuit: Circuit
    read: frozenset[int]  # the positions of the inputs that it names
    counted: Circuit | None  # one output: whether it has a value, if it may have none
    holes: tuple[str, ...]  # why it may have none


def _golden(exact: Exact, inputs: Sequence[Word], code: bytes, width: int, signed: bool) -> Circuit:
    ports = Ports(tuple(inputs), form_words([Declared("exact", range(width), signed)]))
    return Circuit(exact.label, ports, code, exact.label)


def _as_stated(word: Word, signed: bool | None, narrowest: int = 2) -> Word:
    """A carry-in is 0 or 1 whatever the operands are."""
    return word if signed is None else word._replace(signed=signed and word.width >= narrowest)


@lru_cache(maxsize=16)
def build_formula(exact: Exact, inputs: tuple[Word, ...], signed: bool | None) -> Formula:
    from bddeval.question.expression.compiler import Compiler

    gates = Builder(sum(word.width for word in inputs))
    compiler = Compiler(gates, inputs, gates.inputs, signed)
    is_one_name = exact.operation.isidentifier() or not exact.operation
    hint = f"The goldens with names are {', '.join(PREFIX + name for name in NAMES)}." * is_one_name
    with explained(PREFIX, exact.operation, inputs, hint):
        value = compiler.value(parse(exact.operation))
    return formula_of(exact, compiler, signed, value)


def formula_of(exact: Exact, compiler: "Compiler", signed: bool | None, value: Value) -> Formula:
    """From the value that a compiler has built."""
    gates, width = compiler.gates, bits_for(value.least, value.most)
    words = [_as_stated(word, signed, 1 if word.signed else 2) for word in compiler.ports]
    circuit = _golden(exact, words, gates.code(value.extended(width)), width, value.signed)
    has_value = gates.any(hole.condition for hole in compiler.holes) ^ 1
    counted = None if has_value == TRUE else bare(gates.code([has_value]))
    return Formula(circuit, frozenset(compiler.read), counted, tuple(dict.fromkeys(h.cause for h in compiler.holes)))


class Operation(NamedTuple):
    """exact:add, exact:sub or exact:mul, on chosen operands."""

    exact: Exact
    inputs: tuple[Word, ...]
    operands: tuple[Word, ...]

    @classmethod
    def on(cls, exact: Exact, inputs: tuple[Word, ...], operands: Sequence[Word], signed: bool | None) -> "Operation":
        if exact.operation == "mul" and sum(word.width for word in operands) > WIDEST_PRODUCT:
            raise UsageError(f"{exact.label} builds products of at most {WIDEST_PRODUCT} bits. Give a golden netlist.")
        narrowest = min(2, max(word.width for word in operands))
        return cls(exact, inputs, tuple(_as_stated(word, signed, narrowest) for word in operands))

    @property
    def range(self) -> tuple[int, int]:
        first, *others = (Value.of_word(word.positions, word.signed) for word in self.operands)
        if self.exact.operation == "mul":
            corners = [x * y for x in (first.least, first.most) for y in (others[0].least, others[0].most)]
            return min(corners), max(corners)
        least, most = sum(other.least for other in others), sum(other.most for other in others)
        if self.exact.operation == "sub":
            return first.least - most, first.most - least
        return first.least + least, first.most + most

    @property
    def text(self) -> str:
        """The same as an expression."""
        terms = []
        for word in self.operands:
            term = spell_with_gaps(word) if word.has_gaps else spell(self.inputs, word.positions)
            is_whole = any(word.positions == port.positions for port in self.inputs) and not word.has_gaps
            terms.append(f"signed({term})" if word.signed and not is_whole else term)
        return f" {OPERATORS[self.exact.operation]} ".join(terms)

    def golden(self, width: int, signed: bool) -> Circuit:
        """The result wraps to `width` bits."""
        by_positions = {word.positions: word for word in self.operands}
        inputs = [by_positions.get(word.positions, word) for word in self.inputs]
        if set(inputs) == set(self.operands):
            inputs = list(self.operands)
        return _golden(self.exact, inputs, _operation_code(self, width), width, signed)


@lru_cache(maxsize=16)
def _operation_code(operation: Operation, width: int) -> bytes:
    gates = Builder(sum(word.width for word in operation.inputs))
    least, most = operation.range
    built = min(bits_for(least, most), width)
    values = [Value.of_word([gates.inputs[p] for p in word.positions], word.signed) for word in operation.operands]
    if operation.exact.operation == "mul":
        bits = arithmetic.multiply(gates, values[0].extended(built), values[1].bits, built, values[1].signed)
    else:
        step = arithmetic.add if operation.exact.operation == "add" else arithmetic.subtract
        bits = reduce(lambda total, other: step(gates, total, other)[:-1], (value.extended(built) for value in values))
    return gates.code(Value(bits, least, most).extended(width))
