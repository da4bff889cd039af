"""Runs both circuits on blocks of inputs, and adds up their errors exactly.

A value is its significand times a power of two. So for all the pairs that have the same signs and exponents, a few
sums of significands give every mean, and no number has hundreds of bits until the very end.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction
from itertools import chain, islice
from operator import add
from typing import Any, NamedTuple

import numpy

from bddeval import kernel
from bddeval.circuit import arithmetic
from bddeval.circuit.arrays import native_run, python_run
from bddeval.circuit.graph import TRUE, Circuit, bare
from bddeval.engines.floats.blocks import ROW_BITS, Block, number_in
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import Floating
from bddeval.solve.problem import Problem

RATIO_SUM_ERROR = Fraction(1, 1 << 41)  # the kernel rounds a ratio fewer than 2^12 times, by 2^-53 each time
_RATIO_PLACES = 64  # in Python, beyond those of the smallest ratio
_LANES = 1 << 11  # a circuit runs on whole multiples of so many inputs
_PYTHON_BLOCK = 1 << 16  # inputs, between which a time limit is looked at
_HALF = ROW_BITS // 2


class Kind(IntEnum):
    """Of the pairs that are counted apart from the buckets, or beside them. "Special" is infinite or NaN."""

    RIGHT_ZERO = 0
    RIGHT = 1
    WRONG_ZERO = 2  # the golden is zero
    WRONG_SIGN_OF_ZERO = 3
    RIGHT_SPECIAL = 4
    WRONG_SPECIAL = 5


class Bucket(NamedTuple):
    """The finite pairs that differ, and have the same signs, the same exponents, and the same side on top."""

    golden: int  # the patterns of one of them
    candidate: int
    most_wrong_bits: int  # of the fraction
    sums: list[int]  # of 1, g, c, g², c² and g c, for the significands g and c


class Example(NamedTuple):
    vector: int
    golden: int
    candidate: int


@dataclass
class Tally:
    format: Floating
    buckets: dict[tuple[int, int, bool], Bucket] = field(default_factory=dict)
    counts: Counter[int] = field(default_factory=Counter)  # by Kind
    wrong_bits: Counter[int] = field(default_factory=Counter)  # by the bit of the fraction
    ratios: Fraction = Fraction(0)  # the sum of the relative errors, to within RATIO_SUM_ERROR
    examples: list[Example] = field(default_factory=list)  # among them the worst cases, and a special pair if any

    def add_bucket(self, bucket: Bucket) -> None:
        format, golden, candidate = self.format, bucket.golden, bucket.candidate
        is_above = format.ordinal_of(candidate) > format.ordinal_of(golden)
        key = golden >> format.fraction_bits, candidate >> format.fraction_bits, is_above
        if known := self.buckets.get(key):
            most = max(known.most_wrong_bits, bucket.most_wrong_bits)
            bucket = Bucket(golden, candidate, most, list(map(add, known.sums, bucket.sums)))
        self.buckets[key] = bucket


class Pairs(NamedTuple):
    """What the circuits gave on a block."""

    block: Block
    outputs: Any  # one row with both patterns, or else rows for the golden's and as many for the candidate's

    def example(self, place: int) -> Example:
        both = number_in(self.outputs, place)
        width = _HALF * len(self.outputs)
        return Example(number_in(self.block.inputs, place), both & (1 << width) - 1, both >> width)

    def distinct(self) -> Iterator[tuple[Example, int]]:
        """The first example of each pair of patterns, with how often that pair occurs."""
        live = numpy.flatnonzero(self.block.counts) if len(self.block.counts) else numpy.arange(self.block.length)
        keys = self.outputs[0, live] if len(self.outputs) == 1 else self.outputs[:, live].T
        _, firsts, groups = numpy.unique(keys, return_index=True, return_inverse=True, axis=0)
        totals = totals_by_group(groups.ravel(), self.block.counts[live] if len(self.block.counts) else None)
        for index in numpy.argsort(firsts):
            yield self.example(live[firsts[index]]), totals[index]


def totals_by_group(groups: Any, counts: Any) -> list[int]:
    """Counts of up to 52 bits go in two halves, whose sums a double holds."""
    if counts is None:
        return list(numpy.bincount(groups).tolist())
    halves = counts >> numpy.uint64(26), counts & numpy.uint64((1 << 26) - 1)
    high, low = (numpy.bincount(groups, half.astype(float)).tolist() for half in halves)
    return [(int(upper) << 26) + int(lower) for upper, lower in zip(high, low, strict=True)]


def left_out_pattern(format: Floating) -> int:
    """Stands for the golden where an input does not count. It is a NaN, and no NaN of a circuit is left with it."""
    return (1 << format.width) - 1


def paired_patterns(problem: Problem, format: Floating) -> Circuit:
    """Its outputs are as `Pairs` has them."""
    gates, f, g = problem.miter.opened()
    (counts,) = gates.include(problem.condition, gates.inputs) if problem.condition else [TRUE]
    golden, candidate = (Fields(gates, format, word).with_one_nan for word in (f, g))
    golden = arithmetic.choose(gates, counts, golden, arithmetic.constant(left_out_pattern(format), format.width))
    width = _HALF if format.width <= _HALF else -(-format.width // ROW_BITS) * ROW_BITS
    return bare(gates.code([*arithmetic.resize(golden, width), *arithmetic.resize(candidate, width)]))


def is_native(format: Floating) -> bool:
    if not kernel.is_built():
        return False
    from bddeval.kernel import _kernel

    return format.exponent_bits <= _kernel.FLOAT_EXPONENT_BITS and format.fraction_bits <= _kernel.FLOAT_FRACTION_BITS


def tallied(
    circuit: Circuit, format: Floating, blocks: Iterable[Block], threads: int, on_block: Callable[[Pairs], None]
) -> Tally:
    """The circuit is one of `paired_patterns`. `on_block` sees each block in turn, and may raise to end the work."""
    run = native_run(circuit.code) or python_run(circuit.run, circuit.input_count)

    def measure(block: Block) -> tuple[Pairs, Any]:
        padding = -block.length % _LANES
        inputs = numpy.pad(block.inputs, ((0, 0), (0, padding))) if padding else block.inputs
        outputs = numpy.empty((circuit.output_count // ROW_BITS, inputs.shape[1]), numpy.uint64)
        run(inputs, outputs)
        pairs = Pairs(block, outputs[:, : block.length])
        return pairs, _native_tally(pairs, format) if is_native(format) else None

    tally = Tally(format)
    blocks = blocks if is_native(format) else (part for block in blocks for part in block.parts(_PYTHON_BLOCK))
    for pairs, native in _in_order(measure, blocks, threads):
        if native:
            _add_native(tally, pairs, native)
        else:
            _add_in_python(tally, pairs)
        on_block(pairs)
    return tally


def _in_order(function: Callable[[Block], Any], blocks: Iterable[Block], threads: int) -> Iterator[Any]:
    """As `map`, on threads, with only a few blocks in memory."""
    rest = iter(blocks)
    first = list(islice(rest, 2))
    if threads == 1 or len(first) < 2:
        yield from map(function, chain(first, rest))
        return
    with ThreadPoolExecutor(threads) as pool:
        running = deque[Any]()
        for block in chain(first, rest):
            running.append(pool.submit(function, block))
            if len(running) > threads:
                yield running.popleft().result()
        yield from (each.result() for each in running)


def _native_tally(pairs: Pairs, format: Floating) -> Any:
    from bddeval.kernel import _kernel

    layout = format.exponent_bits, format.fraction_bits, format.largest_pattern
    return _kernel.tally_floats(pairs.outputs[0], pairs.block.counts, *layout)


def _add_native(tally: Tally, pairs: Pairs, native: Any) -> None:
    buckets, counts, wrong_bits, places, ratios = native
    weight = pairs.block.weight
    for golden, candidate, most_wrong_bits, sums in buckets:
        tally.add_bucket(
            Bucket(golden, candidate, most_wrong_bits, sums if weight == 1 else [weight * x for x in sums])
        )
    tally.counts.update({kind: weight * count for kind, count in enumerate(counts)})
    tally.wrong_bits.update({bit: weight * count for bit, count in enumerate(wrong_bits)})
    tally.ratios += weight * Fraction(ratios)
    tally.examples += [pairs.example(place) for place in sorted(set(places)) if place >= 0]


def _add_in_python(tally: Tally, pairs: Pairs) -> None:
    format, places = tally.format, tally.format.fraction_bits + _RATIO_PLACES
    ratios, wrong_fractions, examples = 0, Counter[int](), []
    for example, count in pairs.distinct():
        _, golden, candidate = example
        count *= pairs.block.weight
        if golden == left_out_pattern(format):
            continue
        examples.append(example)
        if not (format.is_finite(golden) and format.is_finite(candidate)):
            tally.counts[Kind.RIGHT_SPECIAL if golden == candidate else Kind.WRONG_SPECIAL] += count
            continue
        right, given = format.multiple_of(golden), format.multiple_of(candidate)
        if golden == candidate:
            tally.counts[Kind.RIGHT if right else Kind.RIGHT_ZERO] += count
            continue
        if right:
            ratios += count * ((abs(given - right) << places) // abs(right))
        else:
            tally.counts[Kind.WRONG_ZERO] += count
            tally.counts[Kind.WRONG_SIGN_OF_ZERO] += 0 if given else count
        wrong = (golden ^ candidate) & (1 << format.fraction_bits) - 1
        wrong_fractions[wrong] += count
        g, c = format.significand_of(golden), format.significand_of(candidate)
        sums = [count * term for term in (1, g, c, g * g, c * c, g * c)]
        tally.add_bucket(Bucket(golden, candidate, wrong.bit_count(), sums))
    for bit in range(format.fraction_bits):
        tally.wrong_bits[bit] += sum(count for wrong, count in wrong_fractions.items() if wrong >> bit & 1)
    tally.ratios += Fraction(ratios, 1 << places)
    tally.examples += telling_examples(examples, format)


def error_of(metric: str, example: Example, format: Floating) -> int | Fraction:
    """For a worst case and a finite pair. The absolute error is in units of the smallest number."""
    _, golden, candidate = example
    if metric == "wulp":
        return abs(format.ordinal_of(candidate) - format.ordinal_of(golden))
    right = format.multiple_of(golden)
    error = abs(format.multiple_of(candidate) - right)
    return error if metric == "wce" else Fraction(error, abs(right)) if right else 0


def is_finite(example: Example, format: Floating) -> bool:
    return format.is_finite(example.golden) and format.is_finite(example.candidate)


def telling_examples(examples: list[Example], format: Floating) -> list[Example]:
    """The earliest of the worst by each metric, and the earliest special pair, which is a wrong one if any is."""
    finite = [example for example in examples if is_finite(example, format)]
    special = [example for example in examples if not is_finite(example, format)]
    worst = [max(finite, key=lambda each: error_of(name, each, format)) for name in ("wce", "wulp", "wcre") if finite]
    return [*worst, *sorted(special, key=lambda each: each.golden == each.candidate)[:1]]
