"""Tells from a few inputs whether a circuit computes with floats, and in which format."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from math import isfinite, sqrt
from operator import add, mul, sub, truediv
from random import Random
from typing import NamedTuple

from bddeval.circuit.frame import run_lanes
from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.lanes import lane_values, planes_of
from bddeval.circuit.ports import Word
from bddeval.question.numbers.formats import FLOATS, Floating

_PROBES = 48
_MOST_MISFIT = 0.2  # the mean relative error, of which no probe adds more than 1
_MOST_BINADES = 6  # from 1 to an operand
_OPERATIONS: dict[int, Sequence[Callable[..., float]]] = {  # by the number of operands
    1: (lambda a: sqrt(abs(a)), lambda a: 1 / a, lambda a: 1 / sqrt(abs(a))),
    2: (mul, add, sub, truediv, lambda a, b: b - a, lambda a, b: b / a),
    3: (lambda a, b, c: a * b + c, lambda a, b, c: a + b * c),
}


class FloatReading(NamedTuple):
    misfit: float
    operands: Floating
    result: Floating

    @property
    def options(self) -> str:
        return " ".join(f"--type {format}" for format in dict.fromkeys((self.operands, self.result)))


def _formats(width: int) -> list[Floating]:
    """The named ones, or else those with a likely exponent. Of two that differ only at the top, it is the first."""
    by_bias = {format.bias: format for format in reversed(FLOATS.values()) if format.width == width}
    named = [format for format in FLOATS.values() if format in by_bias.values()]
    return named or [Floating(bits, width - 1 - bits) for bits in (4, 5, 6, 7, 8) if 9 <= bits + 3 <= width <= 48]


@lru_cache(maxsize=32)
def _probes(format: Floating, count: int) -> list[list[int]]:
    """The patterns of each operand. A lone one is positive."""
    random, reach = Random(0), min(_MOST_BINADES, format.bias // 2)

    def pattern() -> int:
        sign = random.getrandbits(1) * format.sign_bit if count > 1 else 0
        exponent = format.bias + random.randint(-reach, reach)
        return sign | exponent << format.fraction_bits | random.getrandbits(format.fraction_bits)

    return [[pattern() for _ in range(_PROBES)] for _ in range(count)]


@lru_cache(maxsize=32)
def _expected(format: Floating, count: int) -> list[list[float]]:
    """Of each operation on the probes."""
    values = [[float(format.value_of(pattern)) for pattern in patterns] for patterns in _probes(format, count)]
    return [list(map(operation, *values)) for operation in _OPERATIONS[count]]


def _misfit(results: Sequence[float], expected: Sequence[float]) -> float:
    pairs = zip(results, expected, strict=True)
    return sum(min(abs(got / want - 1), 1) if want and isfinite(got) else got != want for got, want in pairs) / _PROBES


def _readings(
    circuit: Circuit, sources: Sequence[int], operands: Sequence[Word], result: Sequence[int]
) -> Iterator[FloatReading]:
    for format in _formats(operands[0].width):
        columns = [(1 << _PROBES) - 1 if source == TRUE else 0 for source in sources]
        for word, patterns in zip(operands, _probes(format, len(operands)), strict=True):
            for position, plane in zip(word.positions, planes_of(patterns, word.width), strict=True):
                columns[position] = plane
        outputs = run_lanes(circuit, columns, _PROBES)
        patterns = list(lane_values([outputs[position] for position in result], _PROBES))[::-1]
        named = [each for each in _formats(len(result)) if each in FLOATS.values()]
        for own in [format] if len(result) == format.width else named:
            results = [float(own.value_of(pattern)) for pattern in patterns]
            yield from (FloatReading(_misfit(results, each), format, own) for each in _expected(format, len(operands)))


def float_readings(circuit: Circuit, sources: Sequence[int], result: Sequence[int]) -> list[FloatReading]:
    """Those that fit, the best first. `sources` tells which inputs are held, and `result` has outputs' positions."""
    free = [word for word in circuit.inputs if all(sources[position] > TRUE for position in word.positions)]
    widest = max((word.width for word in free), default=0)
    operands = [word for word in free if word.width == widest]
    if len(operands) not in _OPERATIONS:
        return []
    results = [result, *(word.positions for word in circuit.outputs if 1 < word.width < len(result))]
    found = (
        reading for each in results if _formats(len(each)) for reading in _readings(circuit, sources, operands, each)
    )
    return sorted((reading for reading in found if reading.misfit <= _MOST_MISFIT), key=lambda reading: reading.misfit)
