"""The data of --weights and --trace as the bit patterns of words that have formats."""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy

from bddeval.circuit.ports import Word
from bddeval.errors import InputError, UsageError
from bddeval.question.numbers.arrays import decode, encode, range_remedy
from bddeval.question.numbers.formats import FixedPoint, Floating, Format, power_of_two
from bddeval.support.numbers import short_text, to_float
from bddeval.support.text import counted
from bddeval.weights.normal import REACH, Curve, normal_curve, rounded_normal_curve
from bddeval.weights.sheet import Cells
from bddeval.weights.sources import Source
from bddeval.weights.stated import MOST_VALUES, Extent, Histogram, Normal
from bddeval.weights.trace import Trace


def doubt_patterns(word: Word, format: Format, origin: str, extent: Extent) -> list[str]:
    """For plain decimal digits, unless they are too large to be meant as values, or mean the same either way."""
    least, most = extent.least.value, extent.most.value
    means_the_same = all(format.value_of(end % (1 << format.width)) == end for end in (least, most))
    if means_the_same or least < format.range[0] or most > format.range[1]:
        return []
    return [
        f"{origin} has only whole numbers for {word.name}, so they are read as bit patterns of {format}."
        " Write values with a decimal point, and patterns in hexadecimal"
    ]


def require_range(word: Word, format: Format, origin: str, extent: Extent) -> None:
    for value, line in extent:
        if format.nearest(value) is None:
            problem = f"{value} is out of range for {word.name}, which is {format}"
            raise InputError(problem, origin, line, range_remedy(format))


def _rounding_note(origin: str, word: Word, format: Format, rounded: int) -> str:
    rounding = f", and {counted(rounded, 'of them is', 'of them are')} rounded to {format}" if rounded else ""
    return f"{origin} gives {word.name} as real numbers{rounding}"


def _patterns(values: Any, word: Word, format: Format, origin: str) -> tuple[Any, int]:
    """And how many of the values were rounded."""
    patterns, is_outside, is_rounded = encode(values, format)
    if is_outside.any():
        problem = f"{values[is_outside][0]} is out of range for {word.name}, which is {format}"
        raise InputError(problem, origin, remedy=range_remedy(format))
    return patterns, int(is_rounded.sum())


def histogram_counts(histogram: Histogram, word: Word, format: Format, notes: list[str]) -> dict[int, int]:
    """Of one that has real numbers, by pattern."""
    require_range(word, format, histogram.origin, histogram.extent)
    doubles = numpy.array(list(histogram.counts), numpy.uint64).view(numpy.float64)
    patterns, rounded = _patterns(doubles, word, format, histogram.origin)
    notes.append(_rounding_note(histogram.origin, word, format, rounded))
    counts = Counter[int]()
    for pattern, count in zip(patterns.tolist(), histogram.counts.values(), strict=True):
        counts[pattern] += count
    return counts


class Converted(NamedTuple):
    trace: Trace
    notes: list[str]


@lru_cache(maxsize=4)
def converted_trace(trace: Trace, origin: str, columns: tuple[tuple[int, Word, Format], ...]) -> Converted:
    """With patterns in place of the real numbers in these columns, and with the others as they were."""
    rounded = Counter[int]()
    for index, word, format in columns:
        column = trace.real_columns[index]
        if column.fault:
            raise column.fault
        if column.extent:
            require_range(word, format, origin, column.extent)

    def pages() -> Iterator[Cells]:
        for wholes, reals in trace.arrays():
            for index, word, format in columns:
                wholes[index], count = _patterns(reals[index], word, format, origin)
                rounded[index] += count
            yield Cells(range(len(wholes[0])), wholes)

    converted = Trace(Source(origin, len(trace.columns), [column.name for column in trace.columns], pages()))
    return Converted(converted, [_rounding_note(origin, word, each, rounded[index]) for index, word, each in columns])


@lru_cache(maxsize=8)
def curve_counts(curve: Normal, format: Format, option: str) -> Curve:
    """By pattern."""
    least, most = format.range
    if not least <= curve.mean <= most:
        raise UsageError(f"{option}: the mean {short_text(curve.mean)} is out of range. {range_remedy(format)}")
    reach = REACH * curve.deviation
    low, high = max(curve.mean - reach, least), min(curve.mean + reach, most)
    if isinstance(format, Floating):
        first, last = (format.ordinal_of(format.nearest(end) or 0) for end in (low, high))
        _require_few(last - first, option)
        return _float_curve(curve, format, first, last)
    step = power_of_two(-format.fraction_bits) if isinstance(format, FixedPoint) else 1
    _require_few(int((high - low) / step), option)
    counts, lost = normal_curve(curve.mean / step, curve.deviation / step, int(least / step), int(most / step))
    return Curve(_by_pattern(counts, format, Fraction(step)), lost)


def _require_few(values: int, option: str) -> None:
    if values > MOST_VALUES:
        raise UsageError(f"{option} passes the limit of {MOST_VALUES:,} values. Give samples of it to --trace.")


def _by_pattern(counts: Mapping[int, int], format: Format, step: Fraction) -> dict[int, int]:
    if isinstance(format, FixedPoint):
        return {value % (1 << format.width): count for value, count in counts.items()}
    return {format.nearest(value * step) or 0: count for value, count in counts.items()}


def _float_curve(curve: Normal, format: Floating, first: int, last: int) -> Curve:
    """Floats are not evenly spaced, so each gets the chance that the curve's number rounds to it."""
    ordinals = range(max(first - 1, -format.largest_pattern), min(last + 1, format.largest_pattern) + 1)
    patterns = [format.sign_bit - ordinal if ordinal < 0 else ordinal for ordinal in ordinals]
    values = decode(numpy.array(patterns, object if format.width > 63 else numpy.int64), format).astype(float)
    if not to_float(curve.deviation):
        raise UsageError(f"{curve.label} is too wide or too narrow for a double. Give samples of it to --trace.")
    counts, lost = rounded_normal_curve(curve.mean, curve.deviation, values)
    return Curve({pattern: count for pattern, count in zip(patterns, counts, strict=True) if count}, lost)
