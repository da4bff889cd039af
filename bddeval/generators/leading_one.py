"""Multipliers and a divider that work from the leading one of each operand. All take and give magnitudes."""

from collections.abc import Callable
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits, add, choose, multiply, negate_if, resize, shift_down, shift_up, subtract
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE


def with_signs(unsigned: Callable[..., list[int]], extra_bits: int = 0) -> Callable[..., list[int]]:
    """The same design for two's complement too: on the operands' magnitudes, with the sign put back exactly."""

    def build(gates: Builder, a: Bits, b: Bits, signed: bool, **parameters: int) -> list[int]:
        if not signed:
            return unsigned(gates, a, b, **parameters)
        magnitude = unsigned(gates, negate_if(gates, a[-1], a), negate_if(gates, b[-1], b), **parameters)
        return negate_if(gates, gates.xor(a[-1], b[-1]), [*magnitude, *[FALSE] * extra_bits])

    return build


def _leading_position(gates: Builder, word: Bits) -> list[int]:
    """Of the highest 1, or 0 if there is none."""
    position = [FALSE] * max((len(word) - 1).bit_length(), 1)
    for index, bit in enumerate(word):
        position = choose(gates, bit, arithmetic.constant(index, len(position)), position)
    return position


class _Floating(NamedTuple):
    """A number that is not 0, as 2^exponent (1 + fraction)."""

    exponent: list[int]
    fraction: list[int]

    @classmethod
    def of(cls, gates: Builder, word: Bits, fraction_bits: int) -> "_Floating":
        exponent = _leading_position(gates, word)
        return cls(exponent, shift_down(gates, [*[FALSE] * fraction_bits, *word], exponent)[:fraction_bits])


def _scaled(gates: Builder, mantissa: Bits, fraction_bits: int, exponent: Bits, width: int) -> list[int]:
    """The whole part of a fixed-point number times 2^exponent."""
    return shift_up(gates, resize(mantissa, fraction_bits + width), exponent)[fraction_bits:]


def _zero_if_either_is(gates: Builder, a: Bits, b: Bits, product: Bits) -> list[int]:
    neither_is_zero = gates.and_(gates.any(a), gates.any(b))
    return [gates.and_(bit, neither_is_zero) for bit in product]


def mitchell(gates: Builder, a: Bits, b: Bits, fraction: int) -> list[int]:
    """Takes k + x for the logarithm of 2^k (1 + x), adds two of those, and converts back in the same way."""
    x, y = (_Floating.of(gates, word, fraction) for word in (a, b))
    logarithm = add(gates, [*x.fraction, *x.exponent], [*y.fraction, *y.exponent])
    product = _scaled(gates, [*logarithm[:fraction], TRUE], fraction, logarithm[fraction:], 2 * len(a))
    return _zero_if_either_is(gates, a, b, product)


def tosam(gates: Builder, a: Bits, b: Bits, fraction: int, rounded: int) -> list[int]:
    """2^(ka + kb) (1 + x + y + x y). The sum sees `fraction` bits of x and y; the product, `rounded` bits and a 1."""
    kept = max(fraction, rounded)
    x, y = (_Floating.of(gates, word, kept) for word in (a, b))
    point = max(fraction, 2 * rounded + 2)
    truncated = add(gates, x.fraction[kept - fraction :], y.fraction[kept - fraction :])
    cross = multiply(
        gates, [TRUE, *x.fraction[kept - rounded :]], [TRUE, *y.fraction[kept - rounded :]], 2 * rounded + 2
    )
    one_and_cross = [*[FALSE] * (point - len(cross)), *cross, TRUE]
    mantissa = add(gates, [*[FALSE] * (point - fraction), *truncated], one_and_cross)
    product = _scaled(gates, mantissa, point, add(gates, x.exponent, y.exponent), 2 * len(a))
    return _zero_if_either_is(gates, a, b, product)


def _nearest_power(gates: Builder, word: Bits) -> list[int]:
    """The exponent of the nearest power of two. A tie goes up, but 3 goes to 2."""
    exponent, (half,) = _Floating.of(gates, word, 1)
    return add(gates, exponent, [FALSE] * len(exponent), gates.and_(half, gates.any(word[2:])))


def roba(gates: Builder, a: Bits, b: Bits) -> list[int]:
    """ar b + br a - ar br, where ar and br are the nearest powers of two, so that each product is a shift."""
    width = 2 * len(a)
    ra, rb = _nearest_power(gates, a), _nearest_power(gates, b)
    total = add(gates, shift_up(gates, resize(b, width), ra), shift_up(gates, resize(a, width), rb))[:width]
    both_rounded = shift_up(gates, arithmetic.constant(1, width), add(gates, ra, rb))
    return _zero_if_either_is(gates, a, b, subtract(gates, total, both_rounded)[:width])


class _Segment(NamedTuple):
    bits: list[int]
    dropped: list[int]  # how many bits lie below it

    @classmethod
    def of(cls, gates: Builder, word: Bits, length: int) -> "_Segment":
        """From the leading one down, or the lowest bits if the number fits them."""
        length = min(length, len(word))
        dropped = _leading_position(gates, word[length - 1 :])
        return cls(shift_down(gates, word, dropped)[:length], dropped)


def drum(gates: Builder, a: Bits, b: Bits, segment: int) -> list[int]:
    """Multiplies two segments. Where bits were dropped, a segment's lowest bit is set, which centres the error."""
    x, y = (_Segment.of(gates, word, segment) for word in (a, b))
    first, second = ([gates.or_(each.bits[0], gates.any(each.dropped)), *each.bits[1:]] for each in (x, y))
    product = multiply(gates, first, second, 2 * segment)
    return _scaled(gates, product, 0, add(gates, x.dropped, y.dropped), 2 * len(a))


def static_segments(gates: Builder, a: Bits, b: Bits, segment: int) -> list[int]:
    """Multiplies the top bits of each operand, or its lowest bits if it fits those."""
    is_large = [gates.any(word[segment:]) for word in (a, b)]
    x, y = (choose(gates, large, word[-segment:], word[:segment]) for large, word in zip(is_large, (a, b), strict=True))
    width = 2 * len(a)
    product = resize(multiply(gates, x, y, 2 * segment), width)
    for large in is_large:
        product = choose(gates, large, resize([*[FALSE] * (len(a) - segment), *product], width), product)
    return product


def divider(gates: Builder, a: Bits, b: Bits, segment: int) -> list[int]:
    """Divides a segment of a by one of b, which has half as many bits. It gives 0 where b is 0."""
    x, y = _Segment.of(gates, a, 2 * segment), _Segment.of(gates, b, segment)
    quotient, _ = arithmetic.divide(gates, x.bits, resize(y.bits, len(x.bits)), signed=False)
    has_value = gates.any(y.bits)
    raised = _scaled(gates, [gates.and_(bit, has_value) for bit in quotient], 0, x.dropped, len(a))
    return shift_down(gates, raised, y.dropped)
