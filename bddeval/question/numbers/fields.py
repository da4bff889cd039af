"""What the bits of a float say, as gates. Words are lists of literals, lowest bit first."""

from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.builder import Gates
from bddeval.circuit.graph import FALSE
from bddeval.question.numbers.formats import Floating


class Fields(NamedTuple):
    gates: Gates
    format: Floating
    bits: Bits

    @property
    def sign(self) -> int:
        return self.bits[-1]

    @property
    def exponent(self) -> Bits:
        return self.bits[self.format.fraction_bits : -1]

    @property
    def fraction(self) -> Bits:
        return self.bits[: self.format.fraction_bits]

    @property
    def hidden_bit(self) -> int:
        return self.gates.any(self.exponent)

    @property
    def significand(self) -> list[int]:
        return [*self.fraction, self.hidden_bit]

    @property
    def scale(self) -> list[int]:
        """The exponent that weighs the significand: a subnormal number has that of the smallest normal one."""
        lowest, *higher = self.exponent
        return [self.gates.or_(lowest, self.hidden_bit ^ 1), *higher]

    @property
    def is_zero(self) -> int:
        return self.gates.any([self.hidden_bit, *self.fraction]) ^ 1

    @property
    def is_finite(self) -> int:
        return self.gates.all([*self.exponent, *(() if self.format.has_infinities else self.fraction)]) ^ 1

    @property
    def is_normal(self) -> int:
        return self.gates.and_(self.hidden_bit, self.is_finite)

    @property
    def is_infinite(self) -> int:
        if not self.format.has_infinities:
            return FALSE
        return self.gates.and_(self.is_finite ^ 1, self.gates.any(self.fraction) ^ 1)

    @property
    def is_nan(self) -> int:
        return self.gates.and_(self.is_finite ^ 1, self.is_infinite ^ 1)

    @property
    def with_one_nan(self) -> list[int]:
        """The same bits, but that every NaN has one pattern."""
        nan = arithmetic.constant(self.format.nan_pattern, len(self.bits))
        return arithmetic.choose(self.gates, self.is_nan, nan, self.bits)

    @property
    def ordinal(self) -> list[int]:
        """As `Floating.ordinal_of`, in two's complement."""
        return arithmetic.negate_if(self.gates, self.sign, [*self.bits[:-1], FALSE])
