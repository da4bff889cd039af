"""Each mean as a weighted sum of events, and each worst case as a word, in logic that the simulator can count."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE

# Squares and ratios are taken of the leading bits, which is cheap at any width. A number loses under 2^-15 of itself.
_MANTISSA = 16
_SLACK = Fraction(1, 1 << 13)


class Events(NamedTuple):
    weights: list[tuple[int, Fraction]]  # a literal and its weight
    slack: Fraction = Fraction(0)  # the true sum is within this share of theirs


class _Floating(NamedTuple):
    mantissa: list[int]
    zeros: list[int]  # how many lead


def _binary(word: Sequence[int], lowest: Fraction | int = 1) -> list[tuple[int, Fraction]]:
    return [(literal, Fraction(lowest) * (1 << bit)) for bit, literal in enumerate(word)]


class ErrorLogic:
    def __init__(self, gates: Builder, f: Sequence[int], g: Sequence[int], is_offset: bool, wce_bound: int) -> None:
        self.gates = gates
        self.wrong = [bit for bit in map(gates.xor, f, g) if bit != FALSE]
        *difference, self.negative = arithmetic.subtract(gates, g, f)
        self.magnitude = arithmetic.negate_if(gates, self.negative, difference)[: wce_bound.bit_length()]
        self.golden = arithmetic.offset_magnitude(gates, f) if is_offset else f

    def worst(self, metric: str) -> list[int]:
        if metric == "whd":
            return arithmetic.count_ones(self.gates, self.wrong)
        return self.magnitude if metric == "wce" else [literal for literal, _ in self._ratio]

    def mean(self, metric: str) -> Events:
        """That of mre counts 0 where the golden is 0."""
        gates = self.gates
        if metric == "er":
            return Events(_binary([gates.any(self.wrong)]))
        if metric == "mhd":
            return Events(_binary(self.worst("whd")))
        if metric == "mae":
            return Events(_binary(self.magnitude))
        if metric == "me":
            above, below = ([gates.and_(bit, self.negative ^ flip) for bit in self.magnitude] for flip in (1, 0))
            return Events([*_binary(above), *_binary(below, -1)])
        return Events(self._square() if metric == "mse" else self._ratio, _SLACK)

    @property
    def has_golden(self) -> int:
        return self.gates.any(self.golden)

    def _floating(self, word: Sequence[int], width: int) -> _Floating:
        """The word is about its mantissa times 2^(width - _MANTISSA - zeros)."""
        bits, zeros = arithmetic.resize(word, width), list[int]()
        for stage in reversed(range((width - 1).bit_length())):
            distance = 1 << stage
            is_clear = self.gates.any(bits[-distance:]) ^ 1
            bits = arithmetic.choose(self.gates, is_clear, [*[FALSE] * distance, *bits[:-distance]], bits)
            zeros.insert(0, is_clear)
        return _Floating(bits[-_MANTISSA:], zeros)

    def _square(self) -> list[tuple[int, Fraction]]:
        width = max(len(self.magnitude), _MANTISSA)
        mantissa, zeros = self._floating(self.magnitude, width)
        square = arithmetic.multiply(self.gates, mantissa, mantissa, 2 * _MANTISSA)
        word = arithmetic.shift_down(self.gates, [*[FALSE] * 2 * (width - _MANTISSA), *square], [FALSE, *zeros])
        return _binary(word[: 2 * len(self.magnitude)])

    @cached_property
    def _ratio(self) -> list[tuple[int, Fraction]]:
        gates, width = self.gates, max(len(self.golden), _MANTISSA)
        error, golden = self._floating(self.magnitude, width), self._floating(self.golden, width)
        dividend, divisor = [*[FALSE] * _MANTISSA, *error.mantissa], arithmetic.resize(golden.mantissa, 2 * _MANTISSA)
        quotient = arithmetic.divide(gates, dividend, divisor, signed=False)[0][: _MANTISSA + 1]
        has_golden = self.has_golden
        # The ratio is the quotient times 2^(golden.zeros - error.zeros - _MANTISSA). Inverting takes from `most`.
        most = (1 << len(golden.zeros)) - 1
        distance = arithmetic.add(gates, error.zeros, arithmetic.invert(golden.zeros))
        word = [*[FALSE] * 2 * most, *(gates.and_(bit, has_golden) for bit in quotient)]
        return _binary(arithmetic.shift_down(gates, word, distance), Fraction(1, 1 << most + _MANTISSA))
