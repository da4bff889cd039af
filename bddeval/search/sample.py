"""The inputs on which a search tries its moves, and each limited metric as a gauge on them. It proves nothing.

Inputs come in words of 64 lanes, and a gauge weighs all lanes of a word alike. So lanes are sorted by their weight
where that differs, as for a relative error.
"""

from collections.abc import Sequence
from enum import IntEnum
from itertools import chain
from random import Random
from typing import Any

import numpy

from bddeval import kernel
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import run_lanes
from bddeval.circuit.graph import Circuit, bare
from bddeval.metrics import Metric
from bddeval.question.pairing import Pairing
from bddeval.search.gauges import Gauge
from bddeval.search.vectors import WORD_LANES, Vectors, bits_of, columns_of, draw_vectors, near, straining

BLOCK_LANES = 8 * WORD_LANES  # the kernel takes whole blocks
WIDEST_WORD = 480  # the square of an error must fit a float

_MOST_COUNTEREXAMPLES = 128
_LANES, _MOST_LANES = 1 << 14, 1 << 17
_MOST_INPUTS_IN_FULL = 16  # up to which a worst case is tried on every input
_ERRORS_SEEN = 2000  # that a rate of errors should stand for
_CACHED_BITS, _MOST_BITS = 1 << 27, 1 << 30  # for all signals together: as a rule, and at most
_MOST_CACHED_SIGNALS = 2000  # a larger circuit fits no cache anyway, unless a clean-up shrinks it
_CLASSES_PER_OCTAVE = 8  # of the weights that share a word


class Kind(IntEnum):
    """As the kernel has them."""

    MEAN = 0
    SIGNED_MEAN = 1
    MEAN_SQUARE = 2
    WORST = 3

    @classmethod
    def of(cls, metric: Metric) -> "Kind":
        if metric.is_worst:
            return cls.WORST
        return cls.MEAN_SQUARE if metric.is_squared else cls.SIGNED_MEAN if metric.is_signed else cls.MEAN


def _values(planes: Any, signed: bool = False) -> Any:
    powers = numpy.ldexp(1.0, numpy.arange(len(planes)))
    powers[-1] *= -1 if signed else 1
    return sum(power * plane for power, plane in zip(powers, planes, strict=True))


def _golden_bits(pairing: Pairing, vectors: Any) -> Any:
    return bits_of(run_lanes(pairing.reference, columns_of(vectors), vectors.shape[1]), vectors.shape[1])


def _scales(gauge: Gauge, vectors: Any) -> Any:
    """For each lane, from the gauge's word to the metric's own error."""
    if not gauge.is_scaled:
        return numpy.ones(vectors.shape[1])
    bits = _golden_bits(gauge.pairing, vectors)
    bits[-1] ^= gauge.pairing.signed
    size, step = abs(_values(bits, gauge.pairing.signed)), numpy.ones(vectors.shape[1])
    if format := gauge.pairing.floating:  # the word counts steps from 0, and each binade doubles the step
        binade = numpy.maximum(size // (1 << format.fraction_bits) - 1, 0)
        size -= binade * (1 << format.fraction_bits)
        step = 2.0 ** numpy.clip(binade + format.least_exponent, -WIDEST_WORD, WIDEST_WORD)
    if gauge.metric.is_relative:
        return numpy.divide(1, size, out=numpy.zeros(len(size)), where=size > 0)
    return step**2 if gauge.metric.is_squared else step


def _by_weight(vectors: Vectors, gauge: Gauge) -> Vectors:
    """Each class of the gauge's weights fills whole words. A lane that is repeated to fill one shares its weight."""
    weights = _scales(gauge, vectors.bits) * (1 if gauge.metric.is_worst else vectors.shares)
    classes = numpy.floor(numpy.log2(numpy.maximum(weights, 1e-300)) * _CLASSES_PER_OCTAVE)
    order = numpy.argsort(classes, kind="stable")
    groups = numpy.split(order, numpy.flatnonzero(numpy.diff(classes[order])) + 1)
    lanes = numpy.concatenate([numpy.resize(group, -(-len(group) // WORD_LANES) * WORD_LANES) for group in groups])
    return Vectors(vectors.bits[:, lanes], vectors.shares[lanes] / numpy.bincount(lanes)[lanes])


def _shuffled(parts: Sequence[Vectors], random: Any) -> Vectors:
    """By whole words, so that the first blocks are a fair sample."""
    bits, shares = numpy.hstack([part.bits for part in parts]), numpy.hstack([part.shares for part in parts])
    words = random.permutation(len(shares) // WORD_LANES)
    order = (words[:, None] * WORD_LANES + numpy.arange(WORD_LANES)).ravel()
    return Vectors(bits[:, order], shares[order])


def _packed(columns: Sequence[int], lanes: int) -> bytes:
    return b"".join(column.to_bytes(lanes // 8, "little") for column in columns)


def _lane_count(gauges: Sequence[Gauge], signals: int) -> int:
    wanted = _LANES
    for gauge in (gauge for gauge in gauges if not gauge.is_guard):
        if gauge.metric.is_worst:
            inputs = gauge.pairing.input_count
            wanted = max(wanted, 1 << inputs if inputs <= _MOST_INPUTS_IN_FULL else 0)
        elif not gauge.metric.needs_number:
            wanted = max(wanted, int(min(_ERRORS_SEEN / gauge.bound, _MOST_LANES)))
    return max(BLOCK_LANES, min(wanted, _CACHED_BITS // min(signals, _MOST_CACHED_SIGNALS), _MOST_BITS // signals))


class Sample:
    """A gauge's level is its metric over its bound. `is_whole` says that the lanes are all the inputs that count."""

    def __init__(self, gauges: Sequence[Gauge], seed: int, gate_count: int) -> None:
        self._pairing = pairing = gauges[0].pairing
        self._random = random = numpy.random.RandomState(Random(seed).getrandbits(32))  # its stream never changes
        lanes = _lane_count(gauges, gate_count + 8 * pairing.width + pairing.input_count)
        means = [gauge for gauge in gauges if not gauge.metric.is_worst]
        favours_small = bool(means) and all(gauge.metric.is_relative for gauge in means)
        typical, self.is_whole = draw_vectors(pairing, lanes, random, favours_small)
        needs_guards = not self.is_whole or pairing.floating
        self.gauges = [gauge for gauge in gauges if needs_guards or not gauge.is_guard]
        parts = [typical]
        if not self.is_whole and not pairing.weights and any(gauge.metric.is_worst for gauge in gauges):
            parts.append(straining(pairing, lanes // 4, random))
        leading = max(gauges, key=lambda gauge: gauge.is_scaled)
        self._drawn = _shuffled([_by_weight(part, leading) for part in parts], random)
        self._counterexamples: list[Any] = []
        self._logic, self._widths = self._error_logic()
        self._arrange()

    def _error_logic(self) -> tuple[Circuit, list[int]]:
        """From the shared inputs, each gauge's golden and the candidate's outputs to each gauge's word."""
        inputs, first = self._pairing.input_count, self.gauges[0].pairing
        self._pairings = list({id(gauge.pairing): gauge.pairing for gauge in self.gauges}.values())
        known = inputs + sum(pairing.width for pairing in self._pairings)
        gates = Builder(known + first.candidate_frame.reader.input_count - inputs)
        goldens, sides = iter(gates.inputs[inputs:known]), {}
        for pairing in self._pairings:
            word = gates.include(pairing.candidate_frame.reader, [*gates.inputs[:inputs], *gates.inputs[known:]])
            sides[id(pairing)] = [next(goldens) for _ in word], word
        errors = [gauge.metric.error(gates, *sides[id(gauge.pairing)]) for gauge in self.gauges]
        return bare(gates.code([bit for word in errors for bit in word])), list(map(len, errors))

    def remember(self, bits: Sequence[int]) -> None:
        """The shared inputs on which a proof failed. They get a word, with others that are near them."""
        self._counterexamples.append(near(bits, self._random, is_alone=bool(self._pairing.weights)))
        del self._counterexamples[:-_MOST_COUNTEREXAMPLES]
        self._arrange()

    def _arrange(self) -> None:
        bits = numpy.hstack([*reversed(self._counterexamples), self._drawn.bits])
        shares = numpy.hstack([numpy.zeros(WORD_LANES * len(self._counterexamples)), self._drawn.shares])
        padding = -len(shares) % BLOCK_LANES
        bits = bits[:, numpy.arange(len(shares) + padding) % len(shares)]
        self._shares = shares = numpy.pad(shares, (0, padding))
        self.lanes = len(shares)
        shared = columns_of(bits)
        self._inputs = self._pairing.candidate_frame.drive(shared, (1 << self.lanes) - 1)
        goldens = [run_lanes(pairing.reference, shared, self.lanes) for pairing in self._pairings]
        self._known = [*shared, *chain.from_iterable(goldens)]
        self._weights = [self._word_weights(gauge, bits, shares) for gauge in self.gauges]
        self.native: Any = self._for_kernel() if kernel.is_built() else None

    @staticmethod
    def _word_weights(gauge: Gauge, bits: Any, shares: Any) -> Any:
        scales = _scales(gauge, bits)
        if gauge.metric.is_worst:
            return scales.reshape(-1, WORD_LANES).max(axis=1) / gauge.bound
        counted = shares[scales > 0].sum() or 1
        return (scales * shares).reshape(-1, WORD_LANES).mean(axis=1) / (counted * gauge.bound)

    def levels(self, circuit: Circuit) -> list[float]:
        """For each gauge."""
        outputs = run_lanes(circuit, self._inputs, self.lanes)
        planes = iter(run_lanes(self._logic, [*self._known, *outputs], self.lanes))
        levels = []
        for gauge, width, weights in zip(self.gauges, self._widths, self._weights, strict=True):
            errors = _values(bits_of([next(planes) for _ in range(width)], self.lanes), gauge.metric.is_signed)
            weighed = (errors**2 if gauge.metric.is_squared else errors).reshape(-1, WORD_LANES) * weights[:, None]
            levels.append(float(weighed.max() if gauge.metric.is_worst else abs(weighed.sum())))
        return levels

    def chance_of_one(self, circuit: Circuit) -> list[float]:
        """For each output of a circuit on the candidate's inputs."""
        outputs = bits_of(run_lanes(circuit, self._inputs, self.lanes), self.lanes)
        return [float((self._shares * bits).sum()) for bits in outputs]

    def _for_kernel(self) -> Any:
        from bddeval.kernel import _kernel

        gauges, first = [], 0
        for gauge, width, weights in zip(self.gauges, self._widths, self._weights, strict=True):
            gauges.append((Kind.of(gauge.metric), gauge.is_priced, first, width, weights.tobytes()))
            first += width
        inputs, known = _packed(self._inputs, self.lanes), _packed(self._known, self.lanes)
        return _kernel.Sample(self.lanes // BLOCK_LANES, inputs, known, self._logic.code, gauges)
