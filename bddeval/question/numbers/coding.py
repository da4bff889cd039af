"""From the bits of a word to the number that they stand for, and back, as gates."""

from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.question.expression.operations import Operations, constant
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import FixedPoint, Floating, Format
from bddeval.question.numbers.reals import Real, Reals, shifted_down_sticky
from bddeval.question.value import Value


class Scaled(NamedTuple):
    """An integer over 2^places. Its arithmetic is that of integers, which every engine knows."""

    value: Value
    places: int = 0

    def at(self, places: int) -> Value:
        """The integer for as many places, or for more."""
        zeros = places - self.places
        return Value([*[FALSE] * zeros, *self.value.bits], self.value.least << zeros, self.value.most << zeros)


Quantity = Scaled | Real


def decoded(gates: Builder, bits: Bits, format: Format) -> Quantity:
    if isinstance(format, Floating):
        return Reals(gates).of_float(Fields(gates, format, bits))
    if isinstance(format, FixedPoint):
        return Scaled(Value.of_word(bits, format.signed), format.fraction_bits)
    return Scaled(Operations(gates).with_sign(Value.of_word(bits[:-1], False), bits[-1]))


def as_real(gates: Builder, number: Quantity) -> Real:
    return number if isinstance(number, Real) else Reals(gates).of_integer(number.value, -number.places)


def as_scaled(gates: Builder, number: Quantity, places: int) -> Scaled:
    """Exact if it is dyadic, and else cut towards zero after so many places. Arbitrary where it is not finite."""
    if isinstance(number, Scaled):
        return number
    reals, do = Reals(gates), Operations(gates)
    if number.is_dyadic:
        lowest = min(number.exponent.least, 0)
        return Scaled(reals.widened(number, lowest), -lowest)
    unit = -2 * places if number.is_root else -places
    lowest = min(number.exponent.least, unit)
    divisor = Scaled(Value.of_word(number.denominator, False)).at(unit - lowest)
    magnitude = reals.magnitude_in(number, lowest)
    if list(number.denominator) == [TRUE]:
        magnitude = do.shift_right(magnitude, constant(unit - lowest))
    else:
        magnitude = do.divide(magnitude, divisor)
    return Scaled(do.with_sign(do.square_root(magnitude) if number.is_root else magnitude, number.is_negative), places)


def rounded(gates: Builder, number: Quantity, format: Floating) -> list[int]:
    """The bits of the nearest float, with ties to even. An overflow is infinite, or NaN if the format has no such."""
    reals, do = Reals(gates), Operations(gates)
    precision = format.fraction_bits + 1
    x = reals.normalised(reals.shortened(as_real(gates, number), precision))
    x = reals.padded(x, precision + 2)
    below = len(x.significand) - precision - 1
    kept = [gates.any(x.significand[:below]), *x.significand[below:]]
    biased = do.add(x.exponent, constant(len(x.significand) - 1 + format.bias))
    underflow = do.larger(do.subtract(constant(1), biased), constant(0))
    sticky, half, *fraction, hidden_bit = shifted_down_sticky(gates, kept, underflow.bits)
    exponent = [gates.and_(bit, hidden_bit) for bit in biased.extended(format.exponent_bits)]
    rounds_up = gates.and_(half, gates.or_(sticky, fraction[0]))
    # A carry out of the fraction raises the exponent, as it should.
    *magnitude, carry = arithmetic.add(gates, [*fraction, *exponent], [FALSE] * (format.width - 1), rounds_up)
    is_far_above = gates.and_(hidden_bit, do.less(constant((1 << format.exponent_bits) - 1), biased))
    overflows = gates.any([is_far_above, carry, Fields(gates, format, [*magnitude, FALSE]).is_finite ^ 1])
    beyond = arithmetic.constant(format.largest_pattern + 1, format.width - 1)
    magnitude = arithmetic.choose(gates, gates.or_(overflows, x.is_infinite), beyond, magnitude)
    nan = arithmetic.constant(format.nan_pattern, format.width)
    return arithmetic.choose(gates, x.is_nan, nan, [*magnitude, x.is_negative])
