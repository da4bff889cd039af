"""What Verilog's operators do to operands that already have their final width and sign.

Constants take a short cut through Python's integers, since loops and parameters are full of them.
"""

from collections.abc import Callable

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits, constant
from bddeval.circuit.graph import FALSE, TRUE, number
from bddeval.circuit.netlist import Netlist, Place
from bddeval.formats.verilog.limits import Budget
from bddeval.formats.verilog.scope import Value


def is_constant(bits: Bits) -> bool:
    return not bits or (bits[0] <= TRUE and max(bits) <= TRUE)


class Operators:
    def __init__(self, netlist: Netlist, budget: Budget) -> None:
        self.netlist, self.budget = netlist, budget

    def binary(self, operator: str, a: Bits, b: Bits, signed: bool, place: Place) -> list[int]:
        gates, width = self.netlist, len(a)
        if operator in ("And", "Or", "Xor", "Xnor"):
            bits = list(map(gates.and_ if operator == "And" else gates.or_ if operator == "Or" else gates.xor, a, b))
            return arithmetic.invert(bits) if operator == "Xnor" else bits
        if is_constant(a) and is_constant(b):
            self.budget.spend((width >> 10) ** 2, place)
            value = _ON_INTEGERS[operator](number(a, signed), number(b, signed))
            return self.netlist.unknowns(width, place) if value is None else constant(value, width)
        if operator in ("Plus", "Minus"):
            return (arithmetic.add if operator == "Plus" else arithmetic.subtract)(gates, a, b)[:-1]
        if operator == "Times":
            return self._multiply(a, b, place)
        self.budget.spend(width * width // 2, place)
        quotient, remainder = arithmetic.divide(gates, a, b, signed)
        result = quotient if operator == "Divide" else remainder
        return arithmetic.choose(gates, gates.any(b), result, self.netlist.unknowns(width, place))

    def _multiply(self, a: Bits, b: Bits, place: Place) -> list[int]:
        """The low bits of a product do not depend on signedness, so repeated top bits can be read as a sign."""
        width = len(a)
        longer, shorter = sorted(map(arithmetic.shortest, (a, b)), key=lambda bits: bits.count(FALSE) - len(bits))
        self.budget.spend(width * (len(shorter) - shorter.count(FALSE)) // 4, place)
        return arithmetic.multiply(self.netlist, longer, shorter, width, signed=True)

    def compare(self, operator: str, a: Bits, b: Bits, signed: bool) -> int:
        if operator in ("GreaterThan", "LessEq"):
            a, b = b, a
        equality = operator in ("Eq", "Eql", "NotEq", "NotEql")
        if is_constant(a) and is_constant(b):
            x, y = number(a, signed), number(b, signed)
            holds = int(x == y if equality else x < y)
        else:
            holds = arithmetic.equal(self.netlist, a, b) if equality else arithmetic.less(self.netlist, a, b, signed)
        return holds ^ (operator in ("NotEq", "NotEql", "LessEq", "GreaterEq"))

    def shift(self, operator: str, bits: Bits, amount: Bits, signed: bool) -> list[int]:
        upward = operator in ("Sll", "Sla")
        fill = bits[-1] if operator == "Sra" and signed else FALSE
        source = bits[::-1] if upward else bits
        if is_constant(amount):
            distance = min(number(amount), len(bits))
            moved = [*source[distance:], *[fill] * distance]
        else:
            moved = arithmetic.shift_down(self.netlist, source, amount, fill)
        return moved[::-1] if upward else moved

    def power(self, base: Bits, exponent: Value, signed: bool, place: Place) -> list[int]:
        gates, width = self.netlist, len(base)
        negative = exponent.bits[-1] if exponent.signed else FALSE
        steps = arithmetic.shortest([*exponent.bits, negative])[:-1]
        one, result, square = constant(1, width), constant(1, width), list(base)
        for index, bit in enumerate(steps):
            self.budget.spend(1 + width // 16, place)
            if bit != FALSE:
                result = arithmetic.choose(gates, bit, self.binary("Times", result, square, False, place), result)
            if index + 1 < len(steps):
                square = self.binary("Times", square, square, False, place)
        if negative == FALSE:
            return result
        # To a negative power, 1 and -1 keep their size, 0 is unknown, and all else is 0.
        is_unit = gates.or_(arithmetic.equal(gates, base, one), gates.all(base) if signed else FALSE)
        inverse = arithmetic.choose(gates, is_unit, arithmetic.choose(gates, exponent.bits[0], base, one), [0] * width)
        inverse = arithmetic.choose(gates, gates.any(base), inverse, self.netlist.unknowns(width, place))
        return arithmetic.choose(gates, negative, inverse, result)


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


_ON_INTEGERS: dict[str, Callable[[int, int], int | None]] = {
    "Plus": lambda a, b: a + b,
    "Minus": lambda a, b: a - b,
    "Times": lambda a, b: a * b,
    "Divide": lambda a, b: _quotient(a, b) if b else None,
    "Mod": lambda a, b: a - b * _quotient(a, b) if b else None,
}
