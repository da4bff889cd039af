"""The inputs of a problem as NumPy arrays, a block at a time."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy

from bddeval.circuit.lanes import planes_of
from bddeval.circuit.ports import Word
from bddeval.solve.problem import Problem
from bddeval.support.floats import lane_bits
from bddeval.weights.layout import Layout
from bddeval.weights.model import Weights

ROW_BITS = 64
_BLOCK_BITS = 18  # a block then stays in the cache, and a case of half precision has several for the threads
_COUNT_BITS = 26  # of each of the two factors of a count
_NEIGHBOURS = 512
_NO_COUNTS = numpy.zeros(0, numpy.uint64)


class Block(NamedTuple):
    inputs: Any  # a column for each vector, with a row of uint64 for every 64 of its bits
    counts: Any = _NO_COUNTS  # how often each occurs. Without any, once.
    weight: int = 1  # a factor to all the counts

    @property
    def length(self) -> int:
        return int(self.inputs.shape[1])

    def parts(self, length: int) -> Iterator["Block"]:
        for start in range(0, self.length, length):
            within = slice(start, start + length)
            yield Block(numpy.ascontiguousarray(self.inputs[:, within]), self.counts[within], self.weight)


def number_in(rows: Any, place: int) -> int:
    return sum(int(bits) << ROW_BITS * row for row, bits in enumerate(rows[:, place]))


def _rows_of(planes: Sequence[int], positions: Sequence[int], input_count: int, lanes: int) -> Any:
    rows = numpy.zeros((-(-input_count // ROW_BITS), lanes), numpy.uint64)
    for plane, position in zip(planes, positions, strict=True):
        rows[position // ROW_BITS] |= lane_bits(plane, lanes).astype(numpy.uint64) << numpy.uint64(position % ROW_BITS)
    return rows


def listed_vectors(vectors: Sequence[int], input_count: int) -> Block:
    return Block(_rows_of(planes_of(vectors, input_count), range(input_count), input_count, len(vectors)))


def every_value(low_bits: int, high_values: Sequence[int] = (0,)) -> Iterator[Block]:
    """Each value of the low bits, below each of the high values. Together they must have no more than 64 bits."""
    inner = min(low_bits, _BLOCK_BITS)
    low = numpy.arange(1 << inner, dtype=numpy.uint64)
    step = 1 << _BLOCK_BITS - inner
    for start in range(0, len(high_values), step):
        high = numpy.array(high_values[start : start + step], numpy.uint64) << numpy.uint64(low_bits)
        for middle in range(0, 1 << low_bits, 1 << inner):
            yield Block(((high + numpy.uint64(middle))[:, None] | low).reshape(1, -1))


def weighted(weights: Weights) -> Iterator[Block]:
    """Every input that occurs."""
    layout, count = Layout(weights, 1, _COUNT_BITS, _COUNT_BITS), weights.input_count
    for page, held, shift in layout.slices():
        lanes = _rows_of(page.planes, layout.lanes.positions, count, page.rows)
        lane_counts = _rows_of(page.counts, range(len(page.counts)), _COUNT_BITS, page.rows)[0]
        others = _rows_of(planes_of(held.values, len(held.positions)), held.positions, count, held.rows)
        held_counts = numpy.array(held.counts, numpy.uint64)
        for first_lane in range(0, page.rows, 1 << _BLOCK_BITS):
            within = slice(first_lane, first_lane + (1 << _BLOCK_BITS))
            step = max((1 << _BLOCK_BITS) // page.rows, 1)
            for rows in (slice(start, start + step) for start in range(0, held.rows, step)):
                inputs = (others[:, rows, None] | lanes[:, None, within]).reshape(len(lanes), -1)
                yield Block(inputs, (held_counts[rows, None] * lane_counts[within]).ravel(), 1 << shift)


def drawn(problem: Problem, samples: int, random: Random) -> Iterator[Block]:
    """Random inputs, as often as they occur."""
    count = problem.miter.input_count
    for start in range(0, samples, 1 << _BLOCK_BITS):
        lanes = min(samples - start, 1 << _BLOCK_BITS)
        if problem.weights:
            yield Block(_rows_of(problem.random_inputs(random, lanes), range(count), count, lanes))
            continue
        rows = -(-count // ROW_BITS)
        inputs = numpy.frombuffer(random.randbytes(8 * rows * lanes), "<u8").astype(numpy.uint64).reshape(rows, lanes)
        inputs[-1] >>= numpy.uint64(-count % ROW_BITS)
        yield Block(inputs)


def near(vector: int, words: Sequence[Word], input_count: int, reach: int, random: Random) -> Block:
    """Random inputs whose words differ from those of the vector, as numbers, by up to 2^-reach of their range.

    The bits of each word must be neighbours.
    """
    vectors = []
    for _ in range(_NEIGHBOURS):
        moved = vector
        for word in words:
            step, mask = 1 << max(word.width - reach, 0), (1 << word.width) - 1
            lowest, old = word.positions[0], vector >> word.positions[0] & mask
            moved ^= (old ^ min(max(old + random.randint(-step, step), 0), mask)) << lowest
        vectors.append(moved)
    return listed_vectors(vectors, input_count)
