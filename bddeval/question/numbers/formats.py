"""The formats that --type takes. A new one is a subclass of Format, and a row in FAMILIES."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import copysign, inf, isfinite, isnan, nan
from typing import NamedTuple

from bddeval.circuit.ports import MOST_PORT_BITS
from bddeval.errors import UsageError
from bddeval.support.numbers import Exact, Number

MOST_EXPONENT_BITS, MOST_FRACTION_BITS = 11, 112
DOUBLE_BITS = 53  # of a double's significand


def power_of_two(exponent: int) -> Exact:
    return 1 << exponent if exponent >= 0 else Fraction(1, 1 << -exponent)


@dataclass(frozen=True)
class Format(ABC):
    """What the bit patterns of a word stand for."""

    @property
    @abstractmethod
    def name(self) -> str:
        """As --type takes it. Equal formats have one name."""

    @property
    @abstractmethod
    def width(self) -> int: ...

    @property
    @abstractmethod
    def range(self) -> tuple[Exact, Exact]:
        """The least and the largest finite value."""

    @abstractmethod
    def value_of(self, pattern: int) -> Number:
        """A float only for what no fraction can say: an infinity, NaN, or -0.0."""

    @abstractmethod
    def nearest(self, value: Number) -> int | None:
        """The pattern of the nearest value, with ties to even. None if the value is out of range."""

    @property
    def fits_double(self) -> bool:
        """Whether a double holds each of its values."""
        return self.width <= DOUBLE_BITS

    def for_width(self, width: int) -> "Format | None":
        """The format of a word with so many bits, if this one can be that."""
        return self if width == self.width else None

    def pattern_text(self, pattern: int) -> str:
        return f"0x{pattern:0{-(-self.width // 4)}x}"

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Floating(Format):
    """IEEE 754's layout: a sign, a biased exponent and a fraction, from the top.

    Without infinities, as in OCP's e4m3, the top exponent holds numbers too, and only all ones is NaN.
    """

    exponent_bits: int
    fraction_bits: int
    has_infinities: bool = True

    @property
    def name(self) -> str:
        named = (name for name, known in FLOATS.items() if known == self)
        return next(named, f"e{self.exponent_bits}m{self.fraction_bits}")

    @property
    def width(self) -> int:
        return 1 + self.exponent_bits + self.fraction_bits

    @property
    def bias(self) -> int:
        return (1 << self.exponent_bits - 1) - 1

    @property
    def sign_bit(self) -> int:
        return 1 << self.width - 1

    @property
    def largest_pattern(self) -> int:
        """Of a finite number. The next one up is what an overflow gives."""
        return self.sign_bit - 1 - (1 << self.fraction_bits if self.has_infinities else 1)

    @property
    def nan_pattern(self) -> int:
        """The quiet NaN with no payload."""
        return self.largest_pattern + 1 + (1 << self.fraction_bits - 1 if self.has_infinities else 0)

    @property
    def least_exponent(self) -> int:
        """The smallest number above 0 is 2 to this power, and every finite one is a multiple of it."""
        return 1 - self.bias - self.fraction_bits

    @property
    def range(self) -> tuple[Exact, Exact]:
        largest = self.multiple_of(self.largest_pattern) * power_of_two(self.least_exponent)
        return -largest, largest

    @property
    def fits_double(self) -> bool:
        return self.fraction_bits < DOUBLE_BITS

    def exponent_of(self, pattern: int) -> int:
        """The field, with its bias."""
        return pattern >> self.fraction_bits & (1 << self.exponent_bits) - 1

    def is_finite(self, pattern: int) -> bool:
        return pattern & self.sign_bit - 1 <= self.largest_pattern

    def significand_of(self, pattern: int) -> int:
        hidden_bit = bool(self.exponent_of(pattern)) << self.fraction_bits
        return pattern & (1 << self.fraction_bits) - 1 | hidden_bit

    def multiple_of(self, pattern: int) -> int:
        """A finite value, in units of the smallest number."""
        magnitude = self.significand_of(pattern) << max(self.exponent_of(pattern) - 1, 0)
        return -magnitude if pattern & self.sign_bit else magnitude

    def ordinal_of(self, pattern: int) -> int:
        """How many of the format's values a finite one lies above zero."""
        return self.sign_bit - pattern if pattern & self.sign_bit else pattern

    def value_of(self, pattern: int) -> Number:
        magnitude, is_negative = pattern & self.sign_bit - 1, pattern >= self.sign_bit
        if magnitude > self.largest_pattern + self.has_infinities:
            return nan
        if magnitude > self.largest_pattern:
            return -inf if is_negative else inf
        if is_negative and not magnitude:
            return -0.0
        return Fraction(self.multiple_of(pattern), 1 << -self.least_exponent)

    def nearest(self, value: Number) -> int | None:
        if isinstance(value, float) and isnan(value):
            return self.nan_pattern
        is_negative = copysign(1, value) < 0 if isinstance(value, float) else value < 0
        sign = self.sign_bit if is_negative else 0
        if isinstance(value, float) and not isfinite(value):
            return sign | self.largest_pattern + 1 if self.has_infinities else None
        multiple = abs(Fraction(value)) * (1 << -self.least_exponent)
        shift = max(int(multiple).bit_length() - self.fraction_bits - 1, 0)
        magnitude = (shift << self.fraction_bits) + round(multiple / (1 << shift))
        return sign | magnitude if magnitude <= self.largest_pattern else None


@dataclass(frozen=True)
class FixedPoint(Format):
    """An integer, in two's complement if it is signed, over 2^fraction_bits."""

    integer_bits: int
    fraction_bits: int
    signed: bool

    @property
    def name(self) -> str:
        return f"{'q' if self.signed else 'uq'}{self.integer_bits}.{self.fraction_bits}"

    @property
    def width(self) -> int:
        return self.integer_bits + self.fraction_bits

    @property
    def range(self) -> tuple[Exact, Exact]:
        least = -(1 << self.width - 1) if self.signed else 0
        unit = power_of_two(-self.fraction_bits)
        return least * unit, (least + (1 << self.width) - 1) * unit

    def value_of(self, pattern: int) -> Number:
        is_negative = self.signed and pattern >> self.width - 1
        return (pattern - (1 << self.width) if is_negative else pattern) * power_of_two(-self.fraction_bits)

    def nearest(self, value: Number) -> int | None:
        if isinstance(value, float) and not isfinite(value):
            return None
        steps = round(Fraction(value) * (1 << self.fraction_bits))
        least, most = self.range
        fits = least <= steps * power_of_two(-self.fraction_bits) <= most
        return steps & (1 << self.width) - 1 if fits else None


@dataclass(frozen=True)
class SignMagnitude(Format):
    """A sign bit on top of a whole number. It takes its width from the word, and its two zeros are one value."""

    bits: int = 0

    @property
    def name(self) -> str:
        return "signmag"

    @property
    def width(self) -> int:
        return self.bits

    @property
    def range(self) -> tuple[Exact, Exact]:
        largest = (1 << self.bits - 1) - 1
        return -largest, largest

    def for_width(self, width: int) -> Format | None:
        return SignMagnitude(width) if width > 1 else None

    def value_of(self, pattern: int) -> Number:
        sign_bit = 1 << self.bits - 1
        return sign_bit - pattern if pattern & sign_bit else pattern

    def nearest(self, value: Number) -> int | None:
        if isinstance(value, float) and not isfinite(value):
            return None
        whole = round(Fraction(value))
        return abs(whole) | (whole < 0) << self.bits - 1 if abs(whole) <= self.range[1] else None


FLOATS = {
    "e4m3": Floating(4, 3, has_infinities=False),
    "e5m2": Floating(5, 2),
    "fp16": Floating(5, 10),
    "bf16": Floating(8, 7),
    "tf32": Floating(8, 10),
    "fp32": Floating(8, 23),
    "fp64": Floating(11, 52),
    "e4m3ieee": Floating(4, 3),
}
_OTHER_NAMES = {
    "half": "fp16",
    "float16": "fp16",
    "bfloat16": "bf16",
    "float32": "fp32",
    "float64": "fp64",
    "double": "fp64",
    "e4m3fn": "e4m3",
}


def _floating(exponent_bits: str, fraction_bits: str) -> Format:
    found = Floating(int(exponent_bits), int(fraction_bits))
    if not (2 <= found.exponent_bits <= MOST_EXPONENT_BITS and 1 <= found.fraction_bits <= MOST_FRACTION_BITS):
        raise ValueError(f"eXmY takes an X from 2 to {MOST_EXPONENT_BITS}, and a Y from 1 to {MOST_FRACTION_BITS}")
    return found


def _fixed_point(unsigned: str, integer_bits: str, fraction_bits: str) -> Format:
    found = FixedPoint(int(integer_bits), int(fraction_bits), signed=not unsigned)
    if found.signed and not found.integer_bits:
        raise ValueError(f"the sign is among the integer bits, so write q1.{found.fraction_bits}")
    if not 1 <= found.width <= MOST_PORT_BITS:
        raise ValueError(f"a word has from 1 to {MOST_PORT_BITS:,} bits")
    return found


class Family(NamedTuple):
    spelling: str  # for the user
    pattern: str
    make: Callable[..., Format]  # from the pattern's groups. A ValueError says what is wrong.


FAMILIES = (
    Family("fp16, bf16, tf32, fp32, fp64, e4m3", f"({'|'.join(FLOATS)})", FLOATS.__getitem__),
    Family("eXmY", r"e(\d{1,5})m(\d{1,5})", _floating),
    Family("qI.F, uqI.F", r"(u?)q(\d{1,5})\.(\d{1,5})", _fixed_point),
    Family("signmag", "signmag", SignMagnitude),
)
SPELLINGS = ", ".join(family.spelling for family in FAMILIES)


def parse_format(text: object) -> Format:
    if isinstance(text, Format):
        return text
    name = str(text).strip().lower()
    for family in FAMILIES:
        if match := re.fullmatch(family.pattern, _OTHER_NAMES.get(name, name), re.ASCII):
            try:
                return family.make(*match.groups())
            except ValueError as error:
                raise UsageError(f"--type {name}: {error}.") from None
    raise UsageError(f"there is no number format {str(text)[:40]!r}. Choose from {SPELLINGS}.")
