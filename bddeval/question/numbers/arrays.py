"""Real numbers in NumPy arrays, to bit patterns and back. Importing this imports NumPy, which is slow to start."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy

from bddeval.circuit.graph import Circuit
from bddeval.errors import UsageError
from bddeval.question.expression.selection import select
from bddeval.question.numbers.formats import DOUBLE_BITS, FixedPoint, Floating, Format
from bddeval.question.numbers.stated import EVERY_WORD, by_positions, formats_for, parse_types, typed_words
from bddeval.support.numbers import Exact, rounded_text
from bddeval.weights.reals import holds_floats


class Encoded(NamedTuple):
    patterns: Any  # of int64, or of Python's integers where those are too narrow
    is_outside: Any  # the range of the format. Such a value's pattern is 0.
    is_rounded: Any


def _is_vectorised(format: Format) -> bool:
    """Whether a double holds each of its values, and an int64 each pattern."""
    if isinstance(format, Floating):
        return format.fits_double and format.width < 64
    return isinstance(format, FixedPoint) and format.width < DOUBLE_BITS


def encode(values: Any, format: Format) -> Encoded:
    """From doubles, each to the nearest value of the format, with ties to even."""
    if not _is_vectorised(format):
        distinct, places = numpy.unique(values.view(numpy.int64), return_inverse=True)
        nearest = [format.nearest(value) for value in distinct.view(numpy.float64).tolist()]
        patterns = numpy.array([each or 0 for each in nearest], object)[places].reshape(values.shape)
        is_outside = numpy.array([each is None for each in nearest], bool)[places].reshape(values.shape)
    else:
        with numpy.errstate(over="ignore", invalid="ignore"):
            steps, is_outside = _float_steps(values, format) if isinstance(format, Floating) else _steps(values, format)
        patterns = numpy.where(is_outside, 0, steps) & (1 << format.width) - 1
    return Encoded(patterns, is_outside, (decode(patterns, format) != values) & ~numpy.isnan(values))


def _steps(values: Any, format: Any) -> tuple[Any, Any]:
    steps = numpy.rint(numpy.ldexp(values, format.fraction_bits))
    least, most = (int(end * (1 << format.fraction_bits)) for end in format.range)
    return steps.astype(numpy.int64), ~((least <= steps) & (steps <= most))


def _float_steps(values: Any, format: Floating) -> tuple[Any, Any]:
    is_finite = numpy.isfinite(values)
    magnitudes = numpy.where(is_finite, numpy.abs(values), 0)
    binades = numpy.where(magnitudes, numpy.maximum(numpy.frexp(magnitudes)[1] + format.bias - 2, 0), 0)
    binades = numpy.minimum(binades, 1 << format.exponent_bits).astype(numpy.int32)
    significands = numpy.rint(numpy.ldexp(magnitudes, -format.least_exponent - binades))
    is_outside = (significands > 2 << format.fraction_bits) | (numpy.isinf(values) & (not format.has_infinities))
    patterns = (binades.astype(numpy.int64) << format.fraction_bits) + significands.astype(numpy.int64)
    is_outside |= (patterns > format.largest_pattern) | (binades >> format.exponent_bits > 0)
    patterns = numpy.where(is_finite, patterns, format.largest_pattern + 1)
    patterns |= numpy.signbit(values).astype(numpy.int64) << format.width - 1
    return numpy.where(numpy.isnan(values), format.nan_pattern, patterns), is_outside


def decode(patterns: Any, format: Format) -> Any:
    """To doubles if those hold every value of the format, and else to Fractions."""
    if not _is_vectorised(format):
        distinct, places = numpy.unique(patterns, return_inverse=True)
        listed = [format.value_of(pattern & (1 << format.width) - 1) for pattern in map(int, distinct)]
        return numpy.array(listed, numpy.float64 if format.fits_double else object)[places].reshape(patterns.shape)
    patterns = patterns.astype(numpy.int64) & (1 << format.width) - 1
    is_negative = patterns >> format.width - 1
    if isinstance(format, FixedPoint):
        return numpy.ldexp(patterns - (is_negative * format.signed << format.width), -format.fraction_bits)
    assert isinstance(format, Floating)
    magnitudes = patterns & format.sign_bit - 1
    binades = numpy.maximum((magnitudes >> format.fraction_bits) - 1, 0)
    significands = (magnitudes - (binades << format.fraction_bits)).astype(numpy.float64)
    with numpy.errstate(over="ignore"):
        values = numpy.ldexp(significands, (binades + format.least_exponent).astype(numpy.int32))
    values = numpy.where(magnitudes > format.largest_pattern, numpy.inf, values)
    values = numpy.where(is_negative, -values, values)
    return numpy.where(magnitudes > format.largest_pattern + format.has_infinities, numpy.nan, values)


def range_remedy(format: Format) -> str:
    def short(end: Exact) -> str:
        return rounded_text(end, 8)

    return "Give values from {} to {}, or choose another format.".format(*map(short, format.range))


class RoundingWarning(UserWarning):
    """Real numbers were rounded to the format of a word."""


def apply_typed(circuit: Circuit, given: Sequence[Any], types: Any, signed: bool | None) -> Any:
    """`Circuit.apply` with formats. An array of floats has values, and one of integers has bit patterns."""
    from warnings import warn

    stated = parse_types(types)
    inputs, outputs = (by_positions(typed_words(stated, words)) for words in (circuit.inputs, circuit.outputs))
    _require_whole_ports(circuit, [name for name, _ in stated if name != EVERY_WORD])
    if not outputs and (formats := formats_for(stated, EVERY_WORD)):
        example = f"type=['{formats[0]}', '{circuit.outputs[0].name}=FORMAT']"
        raise UsageError(f"no output has the width of {formats[0]}. Give the result its own format, as in {example}.")
    arrays = []
    for word, array in zip(circuit.inputs, map(numpy.asarray, given), strict=True):
        if (format := inputs.get(word.positions)) and holds_floats(array):
            patterns, is_outside, is_rounded = encode(array.astype(numpy.float64), format)
            if is_outside.any():
                value = array[is_outside].flat[0]
                raise UsageError(f"{value} is out of range for {word.name}, which is {format}. {range_remedy(format)}")
            if is_rounded.any():
                note = f"values of {word.name} are rounded to {format}. To avoid this note, round them first"
                warn(note, RoundingWarning, stacklevel=3)
            array = patterns
        arrays.append(array)
    found = circuit.apply(*arrays, signed=signed)
    by_name = found if isinstance(found, Mapping) else {circuit.outputs[0].name: found}
    formats_by_name = {word.name: outputs.get(word.positions) for word in circuit.outputs}
    results = {
        name: decode(array, each) if (each := formats_by_name[name]) else array for name, array in by_name.items()
    }
    return results if isinstance(found, Mapping) else results[circuit.outputs[0].name]


def _require_whole_ports(circuit: Circuit, names: Sequence[str]) -> None:
    for name in names:
        if not any(select(words, name) in words for words in (circuit.inputs, circuit.outputs)):
            ports = ", ".join(word.name for word in (*circuit.inputs, *circuit.outputs))
            raise UsageError(f"type names {name}, and apply takes the formats of whole ports. Choose from {ports}.")
