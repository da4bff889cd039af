"""Floating-point multipliers and adders. Each takes the bits of two operands, and gives those of the result."""

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.generators.multipliers import tree
from bddeval.question.numbers.coding import rounded
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import Floating
from bddeval.question.numbers.reals import Reals


def multiplier(gates: Builder, a: Bits, b: Bits, format: Floating) -> list[int]:
    reals = Reals(gates)
    x, y = (reals.of_float(Fields(gates, format, word)) for word in (a, b))
    return rounded(gates, reals.multiply(x, y), format)


def adder(gates: Builder, a: Bits, b: Bits, format: Floating) -> list[int]:
    reals = Reals(gates)
    x, y = (reals.of_float(Fields(gates, format, word)) for word in (a, b))
    return rounded(gates, reals.add(x, y, format.fraction_bits + 1), format)


def logarithmic(gates: Builder, a: Bits, b: Bits, format: Floating) -> list[int]:
    """A float's pattern is nearly its logarithm, so Mitchell's method is a sum of patterns."""
    x, y = Fields(gates, format, a), Fields(gates, format, b)
    *fraction, carry = arithmetic.add(gates, x.fraction, y.fraction)
    return _product(x, y, fraction, carry)


def truncated(gates: Builder, a: Bits, b: Bits, format: Floating, fraction: int) -> list[int]:
    """It multiplies only so many top bits of each fraction, and chops the product."""
    x, y = Fields(gates, format, a), Fields(gates, format, b)
    first, second = ([*each.fraction[format.fraction_bits - fraction :], TRUE] for each in (x, y))
    *product, carry = tree(gates, first, second, signed=False)
    below_one = [*[FALSE] * format.fraction_bits, *arithmetic.choose(gates, carry, product, [FALSE, *product[:-1]])]
    return _product(x, y, below_one[-format.fraction_bits :], carry)


def _product(x: Fields, y: Fields, fraction: Bits, carry: int) -> list[int]:
    """With its sign and its exponent. As in most approximate units, a subnormal operand or result is taken as zero,
    an overflow gives the largest number, and an operand that is infinite or NaN is not looked for.
    """
    gates, format = x.gates, x.format
    total = arithmetic.add(gates, x.exponent, y.exponent, carry)
    *exponent, is_far_above, is_negative = arithmetic.subtract(
        gates, total, arithmetic.constant(format.bias, len(total))
    )
    is_zero = gates.all([x.hidden_bit, y.hidden_bit, is_negative ^ 1, gates.any([*exponent, is_far_above])]) ^ 1
    magnitude = [*fraction, *exponent]
    overflows = gates.or_(is_far_above, Fields(gates, format, [*magnitude, FALSE]).is_finite ^ 1)
    magnitude = arithmetic.choose(
        gates, overflows, arithmetic.constant(format.largest_pattern, len(magnitude)), magnitude
    )
    return [*(gates.and_(bit, is_zero ^ 1) for bit in magnitude), gates.xor(x.sign, y.sign)]
