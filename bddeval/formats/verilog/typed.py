"""An expression between the standard's two passes: its own width and sign are known, and its bits are not yet built."""

from collections.abc import Callable
from typing import NamedTuple

from bddeval.circuit.arithmetic import Bits, constant, resize
from bddeval.formats.verilog.scope import Value


class Typed(NamedTuple):
    width: int
    signed: bool
    build: Callable[[int, bool], Bits]
    real: Callable[[], float] | None = None

    def value(self) -> Value:
        return Value(self.build(self.width, self.signed), self.signed)

    def assigned(self, width: int) -> Bits:
        """As the right-hand side of an assignment to `width` bits."""
        return self.build(max(width, self.width), self.signed)[:width]


def operand(width: int, signed: bool, compute: Callable[[], Bits]) -> Typed:
    """A value that is worked out by itself, and only then extended."""

    def build(final_width: int, final_signed: bool) -> Bits:
        return compute() if final_width == width else resize(compute(), final_width, final_signed)

    return Typed(width, signed, build)


def whole_number(value: int) -> Typed:
    return operand(32, True, lambda: constant(value, 32))
