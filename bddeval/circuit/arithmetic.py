"""Arithmetic on words: sequences of literals, lowest bit first. Operands of one call have one width."""

from collections.abc import Sequence

from bddeval.circuit.builder import Gates
from bddeval.circuit.graph import FALSE, TRUE

Bits = Sequence[int]

_BITS = bytes.maketrans(b"01", b"\0\1")


def constant(value: int, width: int) -> list[int]:
    return list(format(value & (1 << width) - 1 | 1 << width, "b").encode().translate(_BITS)[:0:-1])


def resize(bits: Bits, width: int, signed: bool = False) -> list[int]:
    return [*bits[:width], *[bits[-1] if signed and bits else FALSE] * (width - len(bits))]


def shortest(bits: Bits) -> list[int]:
    """The shortest word with the same signed value."""
    end = len(bits)
    while end > 1 and bits[end - 1] == bits[end - 2]:
        end -= 1
    return list(bits[:end])


def invert(bits: Bits) -> list[int]:
    return [bit ^ 1 for bit in bits]


def full_adder(gates: Gates, a: int, b: int, carry: int) -> tuple[int, int]:
    differ = gates.xor(a, b)
    if carry == TRUE:
        return differ ^ 1, gates.or_(a, b)
    if TRUE in (a, b):
        return gates.xor(differ, carry), gates.or_(differ ^ 1, carry)
    return gates.xor(differ, carry), gates.or_(gates.and_(a, b), gates.and_(differ, carry))


def add(gates: Gates, a: Bits, b: Bits, carry: int = FALSE) -> list[int]:
    """The sum, with the carry out as one more bit."""
    total = []
    for x, y in zip(a, b, strict=True):
        bit, carry = full_adder(gates, x, y, carry)
        total.append(bit)
    return [*total, carry]


def subtract(gates: Gates, a: Bits, b: Bits) -> list[int]:
    """The difference of unsigned words, with the borrow, which is its sign, as one more bit."""
    *inverse, borrow = add(gates, invert(a), b)
    return [*invert(inverse), borrow]


def less(gates: Gates, a: Bits, b: Bits, signed: bool = False) -> int:
    return subtract(gates, [*a[:-1], a[-1] ^ signed], [*b[:-1], b[-1] ^ signed])[-1]


def equal(gates: Gates, a: Bits, b: Bits) -> int:
    return gates.any(map(gates.xor, a, b)) ^ 1


def negate_if(gates: Gates, condition: int, bits: Bits) -> list[int]:
    result, one_below = [], FALSE
    for bit in bits:
        result.append(gates.xor(bit, one_below))
        one_below = gates.or_(one_below, gates.and_(condition, bit))
    return result


def distance(gates: Gates, a: Bits, b: Bits) -> list[int]:
    """|a - b|, for unsigned words."""
    *difference, negative = subtract(gates, b, a)
    return negate_if(gates, negative, difference)


def offset_magnitude(gates: Gates, word: Bits) -> list[int]:
    """Of a value that the word holds plus 2^(width - 1)."""
    return negate_if(gates, word[-1] ^ 1, [*word[:-1], word[-1] ^ 1])


def choose(gates: Gates, select: int, one: Bits, zero: Bits) -> list[int]:
    return [x if x == y else gates.mux(select, x, y) for x, y in zip(one, zero, strict=True)]


def multiply(gates: Gates, a: Bits, b: Bits, width: int, signed: bool = False) -> list[int]:
    """An array multiplier, for operands of any widths. The product wraps to `width` bits."""
    total = [FALSE] * width
    a = resize(a, width, signed)
    for shift, bit in enumerate(b[:width]):
        if bit == FALSE:
            continue
        row = [gates.and_(x, bit) for x in a[: width - shift]]
        weighs_negative = signed and shift == len(b) - 1
        total[shift:] = (subtract if weighs_negative else add)(gates, total[shift:], row)[:-1]
    return total


def divide(gates: Gates, a: Bits, b: Bits, signed: bool) -> tuple[list[int], list[int]]:
    """The quotient, rounded towards zero, and the remainder. Both are arbitrary where b is 0."""
    a_negative, b_negative = (a[-1], b[-1]) if signed else (FALSE, FALSE)
    divisor = [*negate_if(gates, b_negative, b), FALSE]
    quotient, rest = [], [FALSE] * len(a)
    for bit in reversed(negate_if(gates, a_negative, a)):
        *reduced, too_small = subtract(gates, [bit, *rest], divisor)
        rest = choose(gates, too_small, [bit, *rest], reduced)[:-1]
        quotient.append(too_small ^ 1)
    return negate_if(gates, gates.xor(a_negative, b_negative), quotient[::-1]), negate_if(gates, a_negative, rest)


def square_root(gates: Gates, bits: Bits) -> tuple[list[int], list[int]]:
    """Of a word of even width: the root, rounded down, and the remainder.

    Digit by digit: the root r gains a 1 where the rest, with two more bits, is at least 4r + 1.
    """
    root, rest = list[int](), [FALSE]
    for pair in reversed(range(len(bits) // 2)):
        rest = [*bits[2 * pair : 2 * pair + 2], *rest]
        *reduced, too_small = subtract(gates, rest, [TRUE, FALSE, *root, FALSE])
        rest = choose(gates, too_small, rest, reduced)[:-1]
        root.insert(0, too_small ^ 1)
    return root, rest


def shift_down(gates: Gates, bits: Bits, amount: Bits, fill: int = FALSE) -> list[int]:
    """Shifts towards the lowest bit by an unsigned amount of any width."""
    result, stages = list(bits), len(bits).bit_length()
    for stage, select in enumerate(amount[:stages]):
        if select != FALSE:
            moved = result[1 << stage :]
            result = choose(gates, select, moved + [fill] * (len(bits) - len(moved)), result)
    return choose(gates, gates.any(amount[stages:]), [fill] * len(bits), result)


def shift_up(gates: Gates, bits: Bits, amount: Bits) -> list[int]:
    """The word keeps its width."""
    return shift_down(gates, bits[::-1], amount)[::-1]


def count_ones(gates: Gates, bits: Bits) -> list[int]:
    total, column = [], list(bits)
    while column:
        bit, column = _compress(gates, column)
        total.append(bit)
    return total


def weighted_sum(gates: Gates, terms: Sequence[tuple[int, int]]) -> list[int]:
    """Of literals, each with a weight of 0 or more."""
    total: list[int] = []
    carries: list[int] = []
    for position in range(sum(weight for _, weight in terms).bit_length()):
        column = [*carries, *(literal for literal, weight in terms if weight >> position & 1)]
        bit, carries = _compress(gates, column or [FALSE])
        total.append(bit)
    return total


def _compress(gates: Gates, column: list[int]) -> tuple[int, list[int]]:
    """Bits of one weight as their sum bit and carries."""
    carries = []
    while len(column) > 1:
        bit, carry = full_adder(gates, column.pop(), column.pop(), column.pop() if column else FALSE)
        column.append(bit)
        carries.append(carry)
    return column[0], carries
