"""Random inputs follow the question's statistics."""

from collections import Counter
from itertools import pairwise
from random import Random

import pytest

import bddeval
from bddeval.analysis.stimulus import typical_inputs
from bddeval.circuit.lanes import lane_values

LANES = 4096


def drawn(bits, **options):
    pairing = bddeval.Evaluator("exact:add", **options).pairing(bddeval.generate("rca", bits))
    columns = typical_inputs(pairing, Random(0), LANES)
    return list(zip(lane_values(columns[:bits], LANES), lane_values(columns[bits:], LANES), strict=True))[::-1]


@pytest.mark.parametrize(
    ("bits", "options", "expected"),
    [
        (2, {"weights": {"a": {1: 3, 2: 1}, "b": "bits:0"}}, {(1, 0): 3 / 4, (2, 0): 1 / 4}),
        (2, {"weights": {"a": {1: 3, 2: 1, 3: 4}}, "where": "a < 3 && b == 1"}, {(1, 1): 3 / 4, (2, 1): 1 / 4}),
        (40, {"where": "a == b && a < 3"}, {(0, 0): 1 / 3, (1, 1): 1 / 3, (2, 2): 1 / 3}),
        (40, {"where": "a < 2 && b == 5", "weights": {"a": "bits:0.1"}}, {(0, 5): 0.9, (1, 5): 0.1}),
    ],
)
def test_shares(bits, options, expected):
    shares = {pair: count / LANES for pair, count in Counter(drawn(bits, **options)).items()}
    assert shares == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("length", [100, 60_000])
def test_a_trace_keeps_its_order(length):
    rows = [a for a, _ in drawn(16, trace=[(row, 0) for row in range(length)])]
    assert sum(later == earlier + 1 for earlier, later in pairwise(rows)) > 0.98 * LANES
    assert max(rows) > 0.95 * length
