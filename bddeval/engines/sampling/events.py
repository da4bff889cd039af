"""Each mean as a weighted sum of events, and each worst case as a word, in logic that the simulator can count."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE
from bddeval.metrics import Metric, definition, difference
from bddeval.solve.state import State

# Squares and ratios are taken of the leading bits, which is cheap at any width. A number loses under 2^-15 of itself.
_MANTISSA = 16
_SLACK = Fraction(1, 1 << 13)


class Events(NamedTuple):
    weights: list[tuple[int, Fraction]]  # a literal and its weight
    slack: Fraction = Fraction(0)  # the true sum is within this share of theirs


class Weight(NamedTuple):
    """Of a sample that is drawn by importance. Only relative errors take it."""

    heaviest: Fraction
    halvings: Sequence[int]  # a word
    most: Fraction  # of a relative error times its weight


class _Floating(NamedTuple):
    mantissa: list[int]
    zeros: list[int]  # how many lead


def _binary(word: Sequence[int], lowest: Fraction | int = 1) -> list[tuple[int, Fraction]]:
    return [(literal, Fraction(lowest) * (1 << bit)) for bit, literal in enumerate(word)]


class ErrorEvents:
    """Leaves out the events that the state proves never to happen, since each would widen an interval."""

    def __init__(self, gates: Builder, f: Sequence[int], g: Sequence[int], is_offset: bool, state: State) -> None:
        self.gates = gates
        self.words = f, g
        self.state = state
        self.golden = arithmetic.offset_magnitude(gates, f) if is_offset else f

    def _magnitude(self, metric: Metric) -> tuple[Sequence[int], int]:
        """Of the error's word, and whether that is negative."""
        word, negative = metric.error(self.gates, *self.words), FALSE
        if metric.is_signed:
            negative, word = word[-1], arithmetic.negate_if(self.gates, word[-1], word)
        if metric.error in (arithmetic.distance, difference):
            word = word[: int(self.state.bounds("wce").high).bit_length()]
        return word, negative

    def worst(self, name: str) -> Sequence[int]:
        word, _ = self._magnitude(definition(name))
        return [literal for literal, _ in self._ratio(word)] if definition(name).is_relative else word

    def mean(self, name: str, weight: Weight | None = None) -> Events:
        """A relative error counts as 0 where the golden is 0."""
        metric = definition(name)
        word, negative = self._magnitude(metric)
        if metric.is_squared:
            weights, slack = self._square(word), _SLACK
        elif metric.is_relative:
            weights, slack = self._ratio(word, weight), _SLACK
        else:
            above, below = ([self.gates.and_(bit, negative ^ flip) for bit in word] for flip in (1, 0))
            weights, slack = [*_binary(above), *_binary(below, -1)], Fraction(0)
        most = (weight.most if weight else self.state.span(name).high) * (1 + slack)
        return Events([(x, worth) for x, worth in weights if x != FALSE and abs(worth) <= most], slack)

    @property
    def has_golden(self) -> int:
        return self.gates.any(self.golden)

    def _floating(self, word: Sequence[int], width: int) -> _Floating:
        """The word is about its mantissa times 2^(width - _MANTISSA - zeros)."""
        bits, zeros = arithmetic.resize(word, width), list[int]()
        for stage in reversed(range((width - 1).bit_length())):
            step = 1 << stage
            is_clear = self.gates.any(bits[-step:]) ^ 1
            bits = arithmetic.choose(self.gates, is_clear, [*[FALSE] * step, *bits[:-step]], bits)
            zeros.insert(0, is_clear)
        return _Floating(bits[-_MANTISSA:], zeros)

    def _square(self, magnitude: Sequence[int]) -> list[tuple[int, Fraction]]:
        width = max(len(magnitude), _MANTISSA)
        mantissa, zeros = self._floating(magnitude, width)
        square = arithmetic.multiply(self.gates, mantissa, mantissa, 2 * _MANTISSA)
        word = arithmetic.shift_down(self.gates, [*[FALSE] * 2 * (width - _MANTISSA), *square], [FALSE, *zeros])
        return _binary(word[: 2 * len(magnitude)])

    def _ratio(self, magnitude: Sequence[int], weight: Weight | None = None) -> list[tuple[int, Fraction]]:
        gates, width = self.gates, max(len(self.golden), len(magnitude), _MANTISSA)
        error, golden = self._floating(magnitude, width), self._floating(self.golden, width)
        dividend, divisor = [*[FALSE] * _MANTISSA, *error.mantissa], arithmetic.resize(golden.mantissa, 2 * _MANTISSA)
        quotient = arithmetic.divide(gates, dividend, divisor, signed=False)[0][: _MANTISSA + 1]
        has_golden = self.has_golden
        # The ratio is the quotient times 2^(golden.zeros - error.zeros - _MANTISSA). Inverting takes from `most`.
        most = (1 << len(golden.zeros)) - 1
        shift = arithmetic.add(gates, error.zeros, arithmetic.invert(golden.zeros))
        heaviest, halvings, _ = weight or (1, (), 0)
        most_halvings = (1 << len(halvings)) - 1
        if halvings:
            bits = max(len(shift), len(halvings))
            shift = arithmetic.add(gates, arithmetic.resize(shift, bits), arithmetic.resize(halvings, bits))
        word = [*[FALSE] * (2 * most + most_halvings), *(gates.and_(bit, has_golden) for bit in quotient)]
        return _binary(
            arithmetic.shift_down(gates, word, shift), Fraction(heaviest, 1 << most + most_halvings + _MANTISSA)
        )
