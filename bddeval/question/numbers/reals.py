"""Real numbers as gates, with IEEE 754's rules for zeros, infinities and NaN. Nothing here is rounded to a format."""

from fractions import Fraction
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.question.expression.operations import Operations, constant, require_width
from bddeval.question.numbers.fields import Fields
from bddeval.question.value import Value

SPARE_BITS = 3  # below those that a rounding keeps: a guard bit, a round bit and a sticky bit


class RootError(Exception):
    """A square root is used where no gates could hold its exact value."""


class Real(NamedTuple):
    """significand * 2^exponent / denominator, or the square root of that, with a sign.

    The other fields are arbitrary where it is infinite or NaN. The significand is 0 where it is zero.
    """

    is_negative: int
    significand: Bits
    exponent: Value
    leading_zeros: int  # the most that a significand other than 0 can have
    is_zero: int
    is_infinite: int = FALSE
    is_nan: int = FALSE
    denominator: Bits = (TRUE,)
    is_root: bool = False

    @property
    def is_dyadic(self) -> bool:
        """Whether finitely many binary digits hold it."""
        return not self.is_root and list(self.denominator) == [TRUE]


def real_constant(value: Fraction) -> Real:
    numerator, denominator = abs(value.numerator), value.denominator
    twos = [(number & -number).bit_length() - 1 if number else 0 for number in (numerator, denominator)]
    return Real(
        is_negative=int(value < 0),
        significand=constant(numerator >> twos[0]).bits,
        exponent=constant(twos[0] - twos[1]),
        leading_zeros=0,
        is_zero=int(not value),
        denominator=constant(denominator >> twos[1]).bits,
    )


def shifted_down_sticky(gates: Builder, bits: Bits, amount: Bits) -> list[int]:
    """The lowest bit also says whether any 1 fell off."""
    result, stages = list(bits), (len(bits) - 1).bit_length()
    steps = [*((1 << stage, select) for stage, select in enumerate(amount[:stages]))]
    for step, select in [*steps, (len(bits), gates.any(amount[stages:]))]:
        moved = arithmetic.resize([gates.any(result[: step + 1]), *result[step + 1 :]], len(bits))
        result = arithmetic.choose(gates, select, moved, result)
    return result


class Reals:
    """Where a method takes a `precision`, its result is only good for rounding to so many bits, or to fewer.

    Its lowest bit then stands for all that lies below it, which saves hundreds of bits. With None, it is exact.
    """

    def __init__(self, gates: Builder) -> None:
        self.gates = gates
        self.do = Operations(gates)

    def of_float(self, fields: Fields) -> Real:
        format = fields.format
        scale = Value(fields.scale, 1, (1 << format.exponent_bits) - 1)
        return Real(
            is_negative=fields.sign,
            significand=fields.significand,
            exponent=self._plus(scale, format.least_exponent - 1),
            leading_zeros=format.fraction_bits,
            is_zero=fields.is_zero,
            is_infinite=fields.is_infinite,
            is_nan=fields.is_nan,
        )

    def of_integer(self, value: Value, exponent: int) -> Real:
        if value.least == value.most:
            return real_constant(value.least * Fraction(2) ** exponent)
        magnitude = self.do.absolute(value).bits
        is_zero = self.do.is_true(value) ^ 1
        return Real(self.do.is_negative(value), magnitude, constant(exponent), len(magnitude) - 1, is_zero)

    def _plus(self, value: Value, amount: int) -> Value:
        return self.do.add(value, constant(amount)) if amount else value

    def is_finite(self, x: Real) -> int:
        return self.gates.or_(x.is_infinite, x.is_nan) ^ 1

    def normalised(self, x: Real) -> Real:
        """The top bit of its significand is 1, unless it is zero."""
        bits, shifts = list(x.significand), list[int]()
        self.do.require_room(len(bits) * x.leading_zeros.bit_length())
        for stage in reversed(range(x.leading_zeros.bit_length())):
            step = 1 << stage
            is_clear = self.gates.any(bits[: -step - 1 : -1]) ^ 1
            bits = arithmetic.choose(self.gates, is_clear, [*[FALSE] * step, *bits[:-step]], bits)
            shifts.insert(0, is_clear)
        exponent = self.do.subtract(x.exponent, Value.of_word(shifts, False)) if shifts else x.exponent
        # Saying so spares every proof the argument that a product of normal numbers has a 1 in its top two bits.
        return x._replace(significand=[*bits[:-1], x.is_zero ^ 1], exponent=exponent, leading_zeros=0)

    def padded(self, x: Real, width: int) -> Real:
        """With zeros below its significand, up to that width."""
        zeros = max(width - len(x.significand), 0)
        return x._replace(significand=[*[FALSE] * zeros, *x.significand], exponent=self._plus(x.exponent, -zeros))

    def _times(self, a: Bits, b: Bits) -> Bits:
        if list(a) == [TRUE] or list(b) == [TRUE]:
            return b if list(a) == [TRUE] else a
        if max(a) <= TRUE:  # a constant's zeros cost no rows
            a, b = b, a
        self.do.require_room(len(a) * len(b))
        return arithmetic.multiply(self.gates, a, b, require_width(len(a) + len(b)))

    def _under_root(self, x: Real) -> Real:
        """The same number, as the root of its square."""
        if x.is_root:
            return x
        return self.multiply(x, x)._replace(is_negative=x.is_negative, is_root=True)

    def _alike(self, x: Real, y: Real) -> tuple[Real, Real]:
        return (x, y) if x.is_root == y.is_root else (self._under_root(x), self._under_root(y))

    def multiply(self, x: Real, y: Real) -> Real:
        gates = self.gates
        x, y = map(self.normalised, self._alike(x, y))
        is_invalid = gates.or_(gates.and_(x.is_zero, y.is_infinite), gates.and_(y.is_zero, x.is_infinite))
        is_nan = gates.any([x.is_nan, y.is_nan, is_invalid])
        significand = self._times(x.significand, y.significand)
        return Real(
            is_negative=gates.xor(x.is_negative, y.is_negative),
            significand=significand,
            exponent=self.do.add(x.exponent, y.exponent),
            leading_zeros=min(1, len(significand) - 1),
            is_zero=gates.and_(gates.or_(x.is_zero, y.is_zero), is_nan ^ 1),
            is_infinite=gates.and_(gates.or_(x.is_infinite, y.is_infinite), is_nan ^ 1),
            is_nan=is_nan,
            denominator=self._times(x.denominator, y.denominator),
            is_root=x.is_root,
        )

    def divide(self, x: Real, y: Real) -> Real:
        reciprocal = y._replace(
            significand=[self.gates.and_(bit, y.is_infinite ^ 1) for bit in y.denominator],
            exponent=self.do.subtract(constant(0), y.exponent),
            leading_zeros=len(y.denominator) - 1,
            is_zero=y.is_infinite,
            is_infinite=y.is_zero,
            denominator=[self.gates.or_(y.significand[0], y.is_infinite), *y.significand[1:]],
        )
        return self.multiply(x, reciprocal)

    def square_root(self, x: Real) -> Real:
        if x.is_root:
            raise RootError
        is_nan = self.gates.or_(x.is_nan, self.gates.and_(x.is_negative, x.is_zero ^ 1))
        return x._replace(is_root=True, is_nan=is_nan, is_infinite=self.gates.and_(x.is_infinite, is_nan ^ 1))

    def _over(self, x: Real, denominator: Bits) -> Real:
        """Its significand times a denominator, which the caller accounts for."""
        significand = self._times(x.significand, denominator)
        added = len(significand) - len(x.significand)
        return x._replace(significand=significand, leading_zeros=x.leading_zeros + added)

    def add(self, x: Real, y: Real, precision: int | None) -> Real:
        if x.is_root or y.is_root:
            raise RootError
        gates, denominator = self.gates, self._times(x.denominator, y.denominator)
        x, y = self._over(x, y.denominator), self._over(y, x.denominator)
        is_short = precision is not None and list(denominator) == [TRUE]
        total = self._short_sum(x, y, precision or 0) if is_short else self._exact_sum(x, y)
        is_invalid = gates.all([x.is_infinite, y.is_infinite, gates.xor(x.is_negative, y.is_negative)])
        is_nan = gates.any([x.is_nan, y.is_nan, is_invalid])
        has_infinity = gates.or_(x.is_infinite, y.is_infinite)
        finite_sign = gates.mux(total.is_zero, gates.and_(x.is_negative, y.is_negative), total.is_negative)
        return total._replace(
            is_negative=gates.mux(x.is_infinite, x.is_negative, gates.mux(y.is_infinite, y.is_negative, finite_sign)),
            is_zero=gates.all([total.is_zero, has_infinity ^ 1, is_nan ^ 1]),
            is_infinite=gates.and_(has_infinity, is_nan ^ 1),
            is_nan=is_nan,
            denominator=denominator,
        )

    def _exact_sum(self, x: Real, y: Real) -> Real:
        lowest = min(x.exponent.least, y.exponent.least)
        return self.of_integer(self.do.add(self.widened(x, lowest), self.widened(y, lowest)), lowest)

    def magnitude_in(self, x: Real, lowest: int) -> Value:
        """significand * 2^exponent in units of 2^lowest, which must not be above its least exponent."""
        return self.do.shift_left(Value.of_word(x.significand, False), self._plus(x.exponent, -lowest))

    def widened(self, x: Real, lowest: int) -> Value:
        """The same, with its sign."""
        return self.do.with_sign(self.magnitude_in(x, lowest), x.is_negative)

    def _short_sum(self, x: Real, y: Real, precision: int) -> Real:
        """As a floating-point adder does it: the smaller term is shifted to the larger, past three spare bits."""
        gates, do = self.gates, self.do
        width = max(len(x.significand), len(y.significand), precision) + SPARE_BITS
        x, y = (self.padded(self.normalised(term), width) for term in (x, y))
        gap = do.subtract(x.exponent, y.exponent)
        is_below = gates.mux(do.is_true(gap), do.is_negative(gap), arithmetic.less(gates, x.significand, y.significand))
        swaps = gates.or_(x.is_zero, gates.and_(y.is_zero ^ 1, is_below))
        larger = arithmetic.choose(gates, swaps, y.significand, x.significand)
        smaller = arithmetic.choose(gates, swaps, x.significand, y.significand)
        do.require_room(width * width.bit_length())
        aligned = shifted_down_sticky(gates, smaller, do.absolute(gap).bits)
        subtracts = gates.xor(x.is_negative, y.is_negative)
        *low, carry = arithmetic.add(gates, larger, [gates.xor(bit, subtracts) for bit in aligned], subtracts)
        total = [*low, gates.and_(carry, subtracts ^ 1)]
        return Real(
            is_negative=gates.mux(swaps, y.is_negative, x.is_negative),
            significand=total,
            exponent=do.choose(swaps, y.exponent, x.exponent),
            leading_zeros=width,
            is_zero=gates.any(total) ^ 1,
        )

    def choose(self, select: int, one: Real, zero: Real) -> Real:
        one, zero = self._alike(one, zero)

        def either(a: Bits, b: Bits) -> list[int]:
            width = max(len(a), len(b))
            return arithmetic.choose(self.gates, select, arithmetic.resize(a, width), arithmetic.resize(b, width))

        significand = either(one.significand, zero.significand)
        shortest = min(len(each.significand) - each.leading_zeros for each in (one, zero))
        return Real(
            is_negative=self.gates.mux(select, one.is_negative, zero.is_negative),
            significand=significand,
            exponent=self.do.choose(select, one.exponent, zero.exponent),
            leading_zeros=len(significand) - shortest,
            is_zero=self.gates.mux(select, one.is_zero, zero.is_zero),
            is_infinite=self.gates.mux(select, one.is_infinite, zero.is_infinite),
            is_nan=self.gates.mux(select, one.is_nan, zero.is_nan),
            denominator=either(one.denominator, zero.denominator),
            is_root=one.is_root,
        )

    def compare(self, x: Real, y: Real) -> tuple[int, int]:
        """Whether x < y, and whether x == y. Neither holds for a NaN."""
        gates = self.gates
        x, y = self._alike(x, y)  # squaring with the sign kept keeps the order
        left, right = self._over(x, y.denominator), self._over(y, x.denominator)
        left, right = (each._replace(denominator=(TRUE,), is_root=False) for each in (left, right))
        difference = self.add(left, right._replace(is_negative=right.is_negative ^ 1), precision=1)
        is_less = gates.all([difference.is_negative, difference.is_zero ^ 1, difference.is_nan ^ 1])
        are_same_infinity = gates.all([x.is_infinite, y.is_infinite, gates.xor(x.is_negative, y.is_negative) ^ 1])
        return is_less, gates.or_(difference.is_zero, are_same_infinity)

    def shortened(self, x: Real, precision: int) -> Real:
        """Works out its quotient and its root, so that it is dyadic."""
        digits = precision + SPARE_BITS
        if list(x.denominator) != [TRUE]:
            x = self._quotient(x, 2 * digits + 2 if x.is_root else digits)
        return self._root(x, digits) if x.is_root else x

    def _quotient(self, x: Real, digits: int) -> Real:
        """By restoring division of two significands that both start with a 1."""
        gates, width = self.gates, max(len(x.significand), len(x.denominator))
        self.do.require_room(2 * width * digits)
        divisor = Real(FALSE, x.denominator, constant(0), len(x.denominator) - 1, FALSE)
        x, divisor = (self.padded(self.normalised(each), width) for each in (x, divisor))
        rest, quotient = [*x.significand, FALSE], list[int]()
        for _ in range(digits):
            *reduced, too_small = arithmetic.subtract(gates, rest, [*divisor.significand, FALSE])
            rest = [FALSE, *arithmetic.choose(gates, too_small, rest, reduced)[:-1]]
            quotient.insert(0, too_small ^ 1)
        exponent = self._plus(self.do.subtract(x.exponent, divisor.exponent), -digits)
        significand = [gates.any(rest), *quotient]
        return x._replace(significand=significand, exponent=exponent, leading_zeros=1, denominator=(TRUE,))

    def _root(self, x: Real, digits: int) -> Real:
        """An odd exponent gives a factor of 2 to the significand."""
        gates, half = self.gates, max(digits, len(x.significand) // 2 + 1)
        self.do.require_room(half * half)
        x = self.padded(self.normalised(x), 2 * half - 1)
        radicand = arithmetic.choose(gates, x.exponent.bits[0], [FALSE, *x.significand], [*x.significand, FALSE])
        root, rest = arithmetic.square_root(gates, radicand)
        significand = [gates.or_(root[0], gates.any(rest)), *root[1:]]
        exponent = self.do.shift_right(x.exponent, constant(1))
        return x._replace(significand=significand, exponent=exponent, is_root=False)
