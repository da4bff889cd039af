"""What the plain words of a pairing stand for, where --type gives formats."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from bddeval.circuit.graph import Circuit, number
from bddeval.metrics import Span, definition
from bddeval.question.numbers.formats import Floating, Format, power_of_two
from bddeval.support.numbers import Exact, Number


class TypedInput(NamedTuple):
    name: str
    sources: tuple[int, ...]  # for each bit, a shared input's literal or a constant
    format: Format

    def pattern_in(self, shared: Sequence[int]) -> int:
        """From the bits of the shared inputs."""
        signals = [0, *shared]
        return number([signals[source >> 1] ^ source & 1 for source in self.sources])


class Product(NamedTuple):
    """The golden is the rounded product or quotient of these floats."""

    operator: str
    first: TypedInput
    second: TypedInput


@dataclass(frozen=True)
class Units:
    """With a floating-point result, the plain words are its bit patterns. Else they count steps of 2^-places."""

    inputs: tuple[TypedInput, ...]
    result: Format | None  # the candidate's, unless it is an integer or an expression
    places: int = 0
    own_places: int = 0  # of the candidate, which may have fewer than the golden
    admitted: Circuit | None = None  # whether an input counts, apart from what its golden is. None if all do.
    product: Product | None = None

    @property
    def floating(self) -> Floating | None:
        return self.result if isinstance(self.result, Floating) else None

    @property
    def has_float_operands(self) -> bool:
        return any(isinstance(each.format, Floating) for each in self.inputs)

    @property
    def spare_places(self) -> int:
        """Those that only the golden has."""
        return self.places - self.own_places

    def value_of(self, plain: int) -> Number:
        """Of a plain word without its offset."""
        return self.floating.value_of(plain) if self.floating else plain * power_of_two(-self.places)

    def pattern_of(self, plain: int) -> int | None:
        """In the candidate's format. None if that does not have the value."""
        if self.floating or not self.result:
            return plain if self.floating else None
        pattern = self.result.nearest(self.value_of(plain))
        return pattern if pattern is not None and self.result.value_of(pattern) == self.value_of(plain) else None

    def distance(self, metric: str, golden: int, candidate: int) -> Exact:
        """Between two finite plain words, as wce or wulp measures it."""
        if not (format := self.floating):
            return abs(golden - candidate) * self.factor(metric)
        if definition(metric).in_ulps:
            return abs(format.ordinal_of(golden) - format.ordinal_of(candidate))
        return abs(format.multiple_of(golden) - format.multiple_of(candidate)) * power_of_two(format.least_exponent)

    def span(self, width: int) -> Span:
        """Of plain words with so many bits."""
        if format := self.floating:
            return Span(width, 2 * format.range[1], 2 * format.largest_pattern)
        steps = (1 << width) - 1
        return Span(width, steps * power_of_two(-self.places), Fraction(steps, 1 << self.spare_places))

    def factor(self, metric: str) -> Exact:
        """From a metric of the plain words to that of the numbers, unless those are floats."""
        row = definition(metric)
        if row.in_ulps:
            return power_of_two(-self.spare_places)
        return power_of_two(-self.places * row.power_of_unit)
