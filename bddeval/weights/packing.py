"""Cuts the words of a $readmemh or $readmemb file into the inputs that they hold side by side."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from bddeval.circuit.ports import Word
from bddeval.errors import InputError
from bddeval.support.text import listing

if TYPE_CHECKING:  # it imports NumPy, which is slow to start
    from bddeval.weights.trace import Trace

Field = tuple[Word | None, int]  # with its bits in the file; one with no input is left out, as an expected result is


def packed_fields(trace: "Trace", words: Sequence[Word]) -> list[Field]:
    """From the top. Underscores part the fields if they fit the inputs, and else the inputs' widths do."""
    digit_bits = trace.digits.base.bit_length() - 1
    widths = [digits * digit_bits for digits in trace.digits.groups[0]]
    total = sum(word.width for word in words)

    def fits(bits: int, needed: int) -> bool:
        return needed <= bits < needed + digit_bits

    fields: list[Field]
    if len(widths) >= len(words) and all(fits(bits, word.width) for word, bits in zip(words, widths, strict=False)):
        fields = list(zip_longest(words, widths))
    elif fits(sum(widths), total):
        fields = [(word, word.width) for word in words]
    else:
        problem = f"has one column of {sum(widths)} bits for the inputs {listing(map(str, words))}, which have {total}"
        raise InputError(problem, trace.origin, remedy="Give each vector a line, and part its inputs with spaces.")
    _require_no_stray_bits(trace, fields)
    return fields


def _require_no_stray_bits(trace: "Trace", fields: Sequence[Field]) -> None:
    start, unused = 0, set[int]()
    for word, width in reversed(fields):
        unused.update(range(start + word.width, start + width) if word else ())
        start += width
    for page in trace.pages():
        if any(plane and (bit in unused or bit >= start) for bit, plane in enumerate(page.columns[0])):
            problem = "has values with more bits than their inputs"
            raise InputError(problem, trace.origin, remedy="Check the widths, or part the inputs with spaces.")
