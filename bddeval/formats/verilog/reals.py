"""Real numbers, which may size a circuit or fill its tables, and so are always constants."""

import math
import operator
import struct
from collections.abc import Callable, Sequence

from bddeval.circuit.arithmetic import Bits, constant
from bddeval.circuit.graph import number
from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.typed import Typed, operand

OPERATORS: dict[str, Callable[..., float]] = {
    "Plus": operator.add,
    "Minus": operator.sub,
    "Times": operator.mul,
    "Divide": operator.truediv,
    "Power": math.pow,
    "Uminus": operator.neg,
}
COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "LessThan": operator.lt,
    "GreaterThan": operator.gt,
    "LessEq": operator.le,
    "GreaterEq": operator.ge,
    "Eq": operator.eq,
    "NotEq": operator.ne,
}
FUNCTIONS: dict[str, Callable[..., float]] = {
    "$ln": math.log,
    "$itor": float,
    **{f"${name}": getattr(math, name) for name in "log10 exp sqrt pow floor ceil sin cos tan atan tanh".split()},
}


def real(compute: Callable[[], float]) -> Typed:
    """Where bits are wanted, it rounds to the nearest integer, and halves go away from zero."""

    def build(width: int, signed: bool) -> Bits:
        fraction, whole = math.modf(compute())
        return constant(int(whole) + (fraction >= 0.5) - (fraction <= -0.5), width)

    return Typed(64, True, build, compute)


def as_float(value: Typed, place: Place) -> float:
    if value.real:
        return value.real()
    return _finite(float, [number(_known(value.value().bits, place), value.signed)], place)


def applied(function: Callable[..., float], operands: Sequence[Typed], place: Place) -> Typed:
    return real(lambda: _finite(function, [as_float(value, place) for value in operands], place))


def compared(holds: Callable[[float, float], bool], left: Typed, right: Typed, place: Place) -> Typed:
    return operand(1, False, lambda: [int(holds(as_float(left, place), as_float(right, place)))])


def literal(text: str, place: Place) -> Typed:
    return real(lambda: _finite(float, [text.replace("_", "")], place))


def packed(value: float) -> Bits:
    """As a variable or a parameter holds it."""
    return constant(int.from_bytes(struct.pack(">d", value)), 64)


def unpacked(bits: Bits, place: Place) -> float:
    return float(struct.unpack(">d", number(_known(bits, place)).to_bytes(8))[0])


def _known(bits: Bits, place: Place) -> Bits:
    if not is_constant(bits):
        raise InputError("a real number depends on a signal, which no hardware does", *place, "Use fixed point.")
    return bits


def _finite(function: Callable[..., float], arguments: Sequence[object], place: Place) -> float:
    try:
        result = float(function(*arguments))
    except (ArithmeticError, ValueError, TypeError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError("this gives no finite real number", *place, "Check its operands.")
    return result
