"""Relative errors on a page of truth tables, for words of any width."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from random import Random

import numpy

from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.relative import golden_magnitude
from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit, bare
from bddeval.circuit.signatures import vector_in
from bddeval.engines.simulation.probes import RATIO_SUM_ERROR
from bddeval.engines.simulation.truth_tables import TruthTables
from bddeval.metrics import NONZERO_SHARE, definition, error_circuit
from bddeval.solve.bounds import Bounds
from bddeval.support.floats import Floats, lane_bits

_NEAR = 1 - 2.0**-40  # a ratio that rounds to less than this share of the largest is not the largest
_LANES_PER_ADDER = 8  # that can be read one by one in the time that building an adder takes


def ratios_on(
    tables: TruthTables, words: Comparison, metrics: Sequence[str], so_far: Mapping[str, Bounds]
) -> dict[str, Bounds]:
    """Sums over the rows, each times its count. A worst case is only sought if it may beat that so far."""
    rows, every_row = tables.rows, (1 << tables.rows) - 1
    golden = tables.planes(golden_magnitude(words))
    nonzero = 0
    for plane in golden:
        nonzero |= plane
    divisors = Floats.of_planes([golden[0] | nonzero ^ every_row, *golden[1:]], rows)
    found, pages = {}, {}
    for name in metrics:
        metric = definition(name)
        if metric.error not in pages:
            outputs = error_circuit(metric.error, len(words.f)).run(tables.planes([*words.f, *words.g]), 0, every_row)
            error = [plane & nonzero for plane in outputs]
            pages[metric.error] = error, Floats.of_planes(error, rows) / divisors
        error, ratios = pages[metric.error]
        if metric.is_worst:
            best = Fraction(so_far[name].low if name in so_far else 0)
            found[name] = Bounds.exactly(_largest(error, golden, ratios, best))
        else:
            found[name] = Bounds.near((ratios * Floats.of_planes(tables.counts, rows)).total(), RATIO_SUM_ERROR)
            found[NONZERO_SHARE] = Bounds.exactly(tables.mass(nonzero))
    return found


def _largest(error: Sequence[int], golden: Sequence[int], ratios: Floats, best: Fraction) -> Fraction:
    """Floats tell which lanes may have it. Of many, gates find those that beat one of them."""
    values, exponent = ratios.aligned()
    if not values.max() or Fraction(values.max()) * Fraction(2) ** exponent < best * Fraction(_NEAR):
        return best
    lanes, random = numpy.flatnonzero(values >= values.max() * _NEAR), Random(0)
    while len(lanes):
        lane = int(lanes[random.randrange(len(lanes))])
        best = max(best, Fraction(vector_in(error, 1 << lane), vector_in(golden, 1 << lane)))
        lanes = lanes[lanes != lane]
        if len(lanes) > _LANES_PER_ADDER * (best.numerator.bit_count() + best.denominator.bit_count()):
            (is_above,) = _above(best, len(error), len(golden)).run([*error, *golden], 0, (1 << len(values)) - 1)
            lanes = lanes[lane_bits(is_above, len(values))[lanes] > 0]
    return best


@lru_cache(maxsize=4)
def _above(ratio: Fraction, error_bits: int, golden_bits: int) -> Circuit:
    """Whether one word over another is above the ratio."""
    gates = Builder(error_bits + golden_bits)
    width = max(error_bits + ratio.denominator.bit_length(), golden_bits + ratio.numerator.bit_length())
    factors = (gates.inputs[error_bits:], ratio.numerator), (gates.inputs[:error_bits], ratio.denominator)
    low, high = (arithmetic.multiply(gates, word, arithmetic.constant(by, width), width) for word, by in factors)
    return bare(gates.code([arithmetic.less(gates, low, high)]))
