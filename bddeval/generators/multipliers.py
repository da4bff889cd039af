"""Multipliers as papers draw them: partial products in columns, a tree of adders, and a fast final adder."""

from collections.abc import Sequence

from bddeval.circuit.arithmetic import Bits, add, full_adder, resize, subtract
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.errors import UsageError

Columns = list[list[int]]  # the bits of each weight


def _kogge_stone(gates: Builder, a: Bits, b: Bits) -> list[int]:
    """The sum, without its carry out."""
    differ = list(map(gates.xor, a, b))
    passes, makes = differ, list(map(gates.and_, a, b))
    for distance in (1 << stage for stage in range((len(a) - 1).bit_length())):
        below = [FALSE] * distance
        makes = list(map(gates.or_, makes, map(gates.and_, passes, [*below, *makes])))
        passes = list(map(gates.and_, passes, [*below, *passes]))
    return list(map(gates.xor, differ, [FALSE, *makes]))


def _inexact_compressor(gates: Builder, w: int, x: int, y: int, z: int) -> tuple[int, int]:
    """Four bits as a sum and a carry. It gives 1 for one bit in each pair, and 2 for all four."""
    return gates.or_(gates.xor(w, x), gates.xor(y, z)), gates.or_(gates.and_(w, x), gates.and_(y, z))


def _add_columns(gates: Builder, columns: Columns, inexact_columns: int = 0) -> list[int]:
    """A Wallace tree. The sum wraps to as many bits as there are columns."""
    while any(len(column) > 2 for column in columns):
        reduced: Columns = [[] for _ in range(len(columns) + 1)]
        for position, column in enumerate(columns):
            while len(column) > 2:
                if position < inexact_columns and len(column) > 3:
                    total, carry = _inexact_compressor(gates, *column[:4])
                    column = column[4:]
                else:
                    total, carry = full_adder(gates, *column[:3])
                    column = column[3:]
                reduced[position].append(total)
                reduced[position + 1].append(carry)
            reduced[position] += column
        columns = reduced[:-1]
    first, second = zip(*(resize(column, 2) for column in columns), strict=True)
    return _kogge_stone(gates, first, second)


def _add_constant(columns: Columns, value: int) -> None:
    for position, column in enumerate(columns):
        column += [TRUE] * (value >> position & 1)


def _partial_products(gates: Builder, a: Bits, b: Bits, signed: bool, lowest: int = 0) -> Columns:
    """A product with one sign bit weighs negative. As Baugh and Wooley do, it is written -x = not(x) - 1."""
    top = len(a) - 1
    columns: Columns = [[] for _ in range(2 * len(a))]
    constant = 0
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            is_negative = signed and (i == top) != (j == top)
            if i + j >= lowest:
                columns[i + j].append(gates.and_(x, y) ^ is_negative)
                constant -= is_negative << i + j
    _add_constant(columns, constant)
    return columns


def tree(gates: Builder, a: Bits, b: Bits, signed: bool, lower: int = 0) -> list[int]:
    """Without the partial products of the `lower` low columns."""
    return _add_columns(gates, _partial_products(gates, a, b, signed, lower))


def compressed(gates: Builder, a: Bits, b: Bits, signed: bool, lower: int) -> list[int]:
    return _add_columns(gates, _partial_products(gates, a, b, signed), lower)


def recursive(gates: Builder, a: Bits, b: Bits, signed: bool, lower: int) -> list[int]:
    """Of 2 by 2 blocks. Those that start in the `lower` low columns give 3 x 3 = 7 (Kulkarni, Gupta and Ercegovac)."""

    def product(x: Bits, y: Bits, column: int) -> list[int]:
        if len(x) == 2:
            low, left, right, high = (gates.and_(p, q) for q in y for p in x)
            if column < lower:
                return [low, gates.or_(left, right), high, FALSE]
            return [low, *add(gates, [left, high], [right, FALSE])]
        half = len(x) // 2
        columns: Columns = [[] for _ in range(2 * len(x))]
        for i, j in ((0, 0), (0, half), (half, 0), (half, half)):
            for position, bit in enumerate(product(x[i : i + half], y[j : j + half], column + i + j), i + j):
                columns[position] += [bit] * (bit != FALSE)
        return _add_columns(gates, columns)

    bits, padded = len(a), max(2, 1 << (len(a) - 1).bit_length())
    total = product(resize(a, padded), resize(b, padded), 0)[: 2 * bits]
    for x, y in ((a, b), (b, a)) if signed else ():  # a negative operand was read as 2^bits too large
        total[bits:] = subtract(gates, total[bits:], [gates.and_(x[-1], bit) for bit in y])[:-1]
    return total


def booth(gates: Builder, a: Bits, b: Bits, signed: bool, lower: int) -> list[int]:
    """Radix 4: each row is a times a digit from -2 to 2. The bits of the `lower` low columns are left out."""
    if lower and not signed:
        raise UsageError("booth takes --lower only with --signed, since a product can then fall below 0.")
    bits = len(a)
    multiplicand = resize(a, bits + 1 + (not signed), signed)
    digits = [FALSE, *resize(b, bits + 2, signed)]
    columns: Columns = [[] for _ in range(2 * bits)]
    constant = 0
    for shift in range(0, bits + (not signed), 2):
        *row, sign = _booth_row(gates, multiplicand, digits[shift : shift + 3])
        placed = [(shift, digits[shift + 2]), *enumerate([*row, sign ^ 1], shift)]  # the first completes a negation
        constant -= 1 << shift + len(row)
        for position, bit in placed:
            if lower <= position < len(columns) and bit != FALSE:
                columns[position].append(bit)
    _add_constant(columns, constant)
    return _add_columns(gates, columns)


def _booth_row(gates: Builder, multiplicand: Bits, digit: Sequence[int]) -> list[int]:
    """In ones' complement."""
    low, middle, negative = digit
    once = gates.xor(low, middle)
    twice = gates.and_(gates.xor(negative, middle), once ^ 1)
    chosen = zip(multiplicand, [FALSE, *multiplicand], strict=False)
    return [gates.xor(gates.or_(gates.and_(once, x), gates.and_(twice, below)), negative) for x, below in chosen]
