"""The mean error for each value of a few input bits, from every input that occurs, in floats for a picture."""

from collections.abc import Callable, Iterator, Sequence
from math import log2
from typing import Any

import numpy

from bddeval.circuit.graph import Circuit
from bddeval.circuit.lanes import distance
from bddeval.support.floats import lane_floats
from bddeval.weights.layout import Layout
from bddeval.weights.model import Weights

_COUNT_BITS = 400  # at a time, which a float holds


def _pages(weights: Weights) -> Iterator[tuple[list[int], int, Any]]:
    """An integer for each input, its lanes, and the logarithm of each lane's count."""
    layout = Layout(weights, 8, _COUNT_BITS, weights.total.bit_length())
    for part in layout.slices():
        page, held, shift = part
        with numpy.errstate(divide="ignore"):
            logarithms = numpy.log2(lane_floats(page.counts, page.rows)) + shift
        for row, count in enumerate(held.counts):
            yield layout.columns(part, row), page.rows, logarithms + log2(count)


def mean_errors(
    golden: Circuit,
    candidate: Circuit,
    counted: Circuit | None,
    weights: Weights,
    bits: Sequence[int],
    poll: Callable[[float], None],
) -> Any:
    """By the number that the inputs at `bits` spell. Each cell has its own scale, since counts may pass any float."""
    cells, done = 1 << len(bits), 0
    totals, masses, scales = numpy.zeros(cells), numpy.zeros(cells), numpy.zeros(cells)
    for columns, lanes, logarithms in _pages(weights):
        poll(min(done / weights.rows, 1))
        ones = (1 << lanes) - 1
        errors = lane_floats(distance(golden.run(columns, 0, ones), candidate.run(columns, 0, ones)), lanes)
        cell = lane_floats([columns[position] for position in bits], lanes).astype(int)
        if counted:
            logarithms = numpy.where(lane_floats(counted.run(columns, 0, ones), lanes), logarithms, -numpy.inf)
        raised = scales.copy()
        numpy.maximum.at(raised, cell, logarithms)
        kept, counts = numpy.exp2(scales - raised), numpy.exp2(logarithms - raised[cell])
        totals = totals * kept + numpy.bincount(cell, errors * counts, cells)
        masses = masses * kept + numpy.bincount(cell, counts, cells)
        scales, done = raised, done + lanes
    return numpy.divide(totals, masses, out=numpy.full(cells, numpy.nan), where=masses > 0)
