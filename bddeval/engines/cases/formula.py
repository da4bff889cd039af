"""Arithmetic on two operands, as a tree that gives values, gates, and steps for the kernel."""

import operator
from collections.abc import Callable, Sequence
from enum import IntEnum
from math import isqrt
from typing import Any, NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, number
from bddeval.question.expression.operations import Operations, TooLarge, constant
from bddeval.question.value import Value

WIDEST_OPERAND = 64
_WIDEST_STEP = 125  # for the kernel's machine integers. A bilinear formula does not need those.

Bilinear = tuple[int, int, int, int]  # the factors of 1, a, b and a b


class Operation(IntEnum):
    """As kernel/cases/golden.hpp numbers them."""

    NUMBER = 0
    FIRST = 1
    SECOND = 2
    ADD = 3
    SUBTRACT = 4
    MULTIPLY = 5
    DIVIDE = 6
    SHIFT_DOWN = 7
    ROOT = 8
    ABSOLUTE = 9
    MIN = 10
    MAX = 11


class _Meaning(NamedTuple):
    on_numbers: Callable[..., int]
    on_gates: Callable[..., Value]


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)


_MEANINGS = {
    Operation.ADD: _Meaning(operator.add, Operations.add),
    Operation.SUBTRACT: _Meaning(operator.sub, Operations.subtract),
    Operation.MULTIPLY: _Meaning(operator.mul, Operations.multiply),
    Operation.DIVIDE: _Meaning(_quotient, Operations.divide),
    Operation.SHIFT_DOWN: _Meaning(operator.rshift, Operations.shift_right),
    Operation.ROOT: _Meaning(isqrt, Operations.square_root),
    Operation.ABSOLUTE: _Meaning(abs, Operations.absolute),
    Operation.MIN: _Meaning(min, Operations.smaller),
    Operation.MAX: _Meaning(max, Operations.larger),
}


class Term(NamedTuple):
    operation: Operation
    parts: tuple[Any, ...] = ()  # terms. The second of a shift is a number.
    number: int = 0

    @classmethod
    def of(cls, operation: Operation, *parts: "Term | int") -> "Term":
        return cls(operation, tuple(cls(Operation.NUMBER, (), p) if isinstance(p, int) else p for p in parts))

    @classmethod
    def of_bilinear(cls, factors: Bilinear) -> "Term":
        """As one would write it, so that a b, a + b and a - b have the gates of the exact goldens."""
        monomials = {3: cls.of(Operation.MULTIPLY, FIRST, SECOND), 1: FIRST, 2: SECOND, 0: cls(Operation.NUMBER, (), 1)}
        total = None
        for index, monomial in monomials.items():
            if factor := factors[index]:
                scaled = cls.of(Operation.MULTIPLY, monomial, abs(factor))
                total = cls.of(Operation.ADD if factor > 0 else Operation.SUBTRACT, total or 0, scaled)
        return total or cls(Operation.NUMBER)

    def value_at(self, operands: Sequence[int]) -> int:
        """Raises ZeroDivisionError or ValueError where it has none."""
        if self.parts:
            return _MEANINGS[self.operation].on_numbers(*(part.value_at(operands) for part in self.parts))
        return self.number if self.operation is Operation.NUMBER else operands[self.operation is Operation.SECOND]

    def built(self, do: Operations, operands: Sequence[Value], widest: int | None) -> Value:
        """Raises TooLarge if a value on the way may have more bits than `widest`."""
        if self.parts:
            value = _MEANINGS[self.operation].on_gates(do, *(part.built(do, operands, widest) for part in self.parts))
        elif self.operation is Operation.NUMBER:
            value = constant(self.number)
        else:
            value = operands[self.operation is Operation.SECOND]
        if widest and max(value.most, -value.least).bit_length() > widest:
            raise TooLarge(f"a value may pass {widest} bits")
        return value

    def bilinear(self) -> Bilinear | None:
        if not self.parts:
            return self.number, int(self.operation is Operation.FIRST), int(self.operation is Operation.SECOND), 0
        if self.operation not in (Operation.ADD, Operation.SUBTRACT, Operation.MULTIPLY):
            return None
        left, right = (part.bilinear() for part in self.parts)
        if left is None or right is None:
            return None
        factors = [0] * 4
        if self.operation is not Operation.MULTIPLY:
            factors = list(map(_MEANINGS[self.operation].on_numbers, left, right))
        elif any(x and y and s & t for s, x in enumerate(left) for t, y in enumerate(right)):
            return None
        else:
            for s, x in enumerate(left):
                for t, y in enumerate(right):
                    factors[s | t] += x * y
        return factors[0], factors[1], factors[2], factors[3]

    def add_steps(self, steps: list[tuple[int, int, int, int]]) -> int:
        """Appends its operation, the steps that it reads, and its number, after those of its parts. Gives its place."""
        places = [part.add_steps(steps) for part in self.parts] or [0]
        amount = self.parts[1].number if self.operation is Operation.SHIFT_DOWN else self.number
        steps.append((self.operation, places[0], places[-1], amount))
        return len(steps) - 1

    def reads(self) -> set[Operation]:
        """Which of FIRST and SECOND."""
        return ({self.operation} & {Operation.FIRST, Operation.SECOND}).union(*(part.reads() for part in self.parts))

    def adds_operands(self) -> bool:
        """Whether it weighs the two against each other, as a sum does and a product or a quotient does not."""
        scales = self.operation in (Operation.MULTIPLY, Operation.DIVIDE)
        joins = len(self.reads()) == 2 and len(self.parts) == 2 and all(part.reads() for part in self.parts)
        return (joins and not scales) or any(part.adds_operands() for part in self.parts)


FIRST, SECOND = Term(Operation.FIRST), Term(Operation.SECOND)


class Operand(NamedTuple):
    positions: tuple[int, ...]  # among the problem's inputs, lowest bit first. With none, it is always 0.
    signed: bool = False

    def value_in(self, vector: int) -> int:
        return number([vector >> position & 1 for position in self.positions], self.signed)

    def vector_of(self, value: int) -> int:
        return sum((value >> bit & 1) << position for bit, position in enumerate(self.positions))

    def word_in(self, gates: Builder) -> Value:
        if not self.positions:
            return Value([FALSE], 0, 0)
        return Value.of_word([gates.inputs[position] for position in self.positions], self.signed)


class Formula(NamedTuple):
    """Its two operands have all the inputs."""

    operands: tuple[Operand, Operand]
    term: Term

    @property
    def is_product(self) -> bool:
        """Or a product plus a sum."""
        factors = self.term.bilinear()
        return bool(factors and factors[3])

    def vector_of(self, values: Sequence[int]) -> int:
        return sum(operand.vector_of(value) for operand, value in zip(self.operands, values, strict=True))

    def built(self, gates: Builder) -> Value:
        """Raises TooLarge if the kernel could not work with it."""
        widest = None if self.term.bilinear() else _WIDEST_STEP
        return self.term.built(Operations(gates), [operand.word_in(gates) for operand in self.operands], widest)
