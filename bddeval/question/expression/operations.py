"""Arithmetic that never wraps. Each result's range is worked out first, and that gives its width."""

from collections.abc import Callable, Sequence
from math import isqrt

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.question.expression.syntax import WIDEST
from bddeval.question.value import Form, Value, bits_for

MOST_GATES = 1_000_000
_GATES_A_STEP = 6  # a full adder and the gate that feeds it


class TooLarge(Exception):
    """Says which limit was passed."""


def require_width(bits: int) -> int:
    if bits > WIDEST:
        raise TooLarge(f"the value may pass the limit of {WIDEST:,} bits")
    return bits


def constant(number: int, width: int | None = None) -> Value:
    return Value(arithmetic.constant(number, require_width(width or bits_for(number, number))), number, number)


def truth(literal: int) -> Value:
    return constant(literal) if literal in (FALSE, TRUE) else Value([literal], 0, 1)


def _within(bounds: Sequence[int], build: Callable[[int], Sequence[int]]) -> Value:
    """`build` gives the value modulo 2^width, which is the value itself once the width holds its range."""
    least, most = min(bounds), max(bounds)
    if least == most:
        return constant(least)
    width = require_width(bits_for(least, most))
    return Value(build(width)[:width], least, most)


def _largest_magnitude(value: Value) -> int:
    return max(-value.least, value.most)


class Operations:
    """Where an operation has no value, as x / 0 has none, its bits are arbitrary."""

    def __init__(self, gates: Builder) -> None:
        self.gates = gates

    def require_room(self, steps: int) -> None:
        if len(self.gates.operands) // 2 + _GATES_A_STEP * steps > MOST_GATES:
            raise TooLarge(f"it passes the limit of {MOST_GATES:,} gates")

    def is_true(self, a: Value) -> int:
        return TRUE if a.least > 0 or a.most < 0 else self.gates.any(a.bits)

    def is_negative(self, a: Value) -> int:
        return a.bits[-1] if a.signed else FALSE

    def add(self, a: Value, b: Value) -> Value:
        bounds = a.least + b.least, a.most + b.most
        return _within(bounds, lambda width: arithmetic.add(self.gates, a.extended(width), b.extended(width)))

    def subtract(self, a: Value, b: Value) -> Value:
        bounds = a.least - b.most, a.most - b.least
        return _within(bounds, lambda width: arithmetic.subtract(self.gates, a.extended(width), b.extended(width)))

    def multiply(self, a: Value, b: Value) -> Value:
        if a.least == a.most:  # a constant's zeros cost no rows
            a, b = b, a

        def build(width: int) -> list[int]:
            self.require_room(sum(bit != FALSE for bit in b.bits) * (width if a.signed else len(a.bits)))
            return arithmetic.multiply(self.gates, a.extended(width), b.bits, width, b.signed)

        return _within([x * y for x in (a.least, a.most) for y in (b.least, b.most)], build)

    def _divided(self, a: Value, b: Value) -> list[Value]:
        # With a sign, one more bit holds the quotient of the least number and -1.
        signed = a.signed or b.signed
        width = Form.holding(a, b).width + signed
        self.require_room(2 * width * width)
        results = arithmetic.divide(self.gates, a.extended(width), b.extended(width), signed)
        return [Value.of_word(bits, signed) for bits in results]

    def divide(self, a: Value, b: Value) -> Value:
        largest = _largest_magnitude(a) // max(1, b.least, -b.most)
        if a.least == a.most and b.least == b.most:
            return constant(largest if a.signed == b.signed else -largest)
        return _within((-largest if a.signed or b.signed else 0, largest), self._divided(a, b)[0].extended)

    def remainder(self, a: Value, b: Value) -> Value:
        if a.least == a.most and b.least == b.most != 0:
            return constant(abs(a.least) % abs(b.least) * (-1 if a.signed else 1))
        largest = min(_largest_magnitude(a), max(_largest_magnitude(b) - 1, 0))
        return _within((-largest if a.signed else 0, largest), self._divided(a, b)[1].extended)

    def shift_left(self, a: Value, b: Value) -> Value:
        amounts = max(b.least, 0), require_width(max(b.most, 0))

        def build(width: int) -> list[int]:
            self.require_room(width * width.bit_length())
            return arithmetic.shift_up(self.gates, a.extended(width), b.bits)

        return _within([x << amount for x in (a.least, a.most) for amount in amounts], build)

    def shift_right(self, a: Value, b: Value) -> Value:
        self.require_room(len(a.bits) * len(a.bits).bit_length())
        amounts = [min(max(amount, 0), len(a.bits)) for amount in (b.least, b.most)]
        shifted = Value.of_word(arithmetic.shift_down(self.gates, a.bits, b.bits, self.is_negative(a)), a.signed)
        return _within([x >> amount for x in (a.least, a.most) for amount in amounts], shifted.extended)

    def _bitwise(self, gate: Callable[[int, int], int], a: Value, b: Value) -> Value:
        width, signed = Form.holding(a, b)
        return Value.of_word(list(map(gate, a.extended(width), b.extended(width))), signed)

    def and_(self, a: Value, b: Value) -> Value:
        result = self._bitwise(self.gates.and_, a, b)
        masks = [operand.most for operand in (a, b) if not operand.signed]
        return _within((0, min(masks)), result.extended) if masks else result

    def or_(self, a: Value, b: Value) -> Value:
        return self._bitwise(self.gates.or_, a, b)

    def xor(self, a: Value, b: Value) -> Value:
        return self._bitwise(self.gates.xor, a, b)

    def less(self, a: Value, b: Value) -> int:
        form = Form.holding(a, b)
        return arithmetic.less(self.gates, form.plain(a), form.plain(b))

    def equal(self, a: Value, b: Value) -> int:
        form = Form.holding(a, b)
        return arithmetic.equal(self.gates, form.plain(a), form.plain(b))

    def _either(self, select: int, one: Value, zero: Value, bounds: Sequence[int]) -> Value:
        return _within(
            bounds, lambda width: arithmetic.choose(self.gates, select, one.extended(width), zero.extended(width))
        )

    def choose(self, select: int, one: Value, zero: Value) -> Value:
        if select in (FALSE, TRUE):
            return one if select == TRUE else zero
        return self._either(select, one, zero, (one.least, one.most, zero.least, zero.most))

    def smaller(self, a: Value, b: Value) -> Value:
        return self._either(self.less(a, b), a, b, (min(a.least, b.least), min(a.most, b.most)))

    def larger(self, a: Value, b: Value) -> Value:
        return self._either(self.less(a, b), b, a, (max(a.least, b.least), max(a.most, b.most)))

    def absolute(self, a: Value) -> Value:
        bounds = max(0, a.least, -a.most), _largest_magnitude(a)
        return _within(bounds, lambda width: arithmetic.negate_if(self.gates, self.is_negative(a), a.extended(width)))

    def with_sign(self, magnitude: Value, is_negative: int) -> Value:
        if is_negative == FALSE:
            return magnitude
        bounds = -magnitude.most, magnitude.most
        return _within(bounds, lambda width: arithmetic.negate_if(self.gates, is_negative, magnitude.extended(width)))

    def square_root(self, a: Value) -> Value:
        def build(width: int) -> list[int]:
            self.require_room(width * width)
            return arithmetic.square_root(self.gates, a.extended(2 * width))[0]

        return _within([isqrt(max(bound, 0)) for bound in (a.least, a.most)], build)
