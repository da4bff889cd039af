from array import array
from random import Random

import pytest
from oracle import random_network
from tools import needs_backend

from bddeval import kernel
from bddeval.circuit.frame import input_literals
from bddeval.question.pairing.planes import LANES, as_planes


@pytest.mark.parametrize("is_built", [pytest.param(True, marks=needs_backend("native")), False])
@pytest.mark.parametrize("width", [1, 9, 63, 64, 130])
def test_errors_on_planes_are_those_of_each_lane(is_built, width, monkeypatch):
    monkeypatch.setattr(kernel, "is_built", lambda: is_built)
    random = Random(width)
    vectors = [random.randrange(64) for _ in range(LANES)]
    inputs = as_planes([sum((vector >> bit & 1) << lane for lane, vector in enumerate(vectors)) for bit in range(6)])
    first, second = (random_network(random, 6, 40, width) for _ in range(2))
    sources = array("I", [3, 1, *input_literals(6)[2:]]).tobytes()  # the first input inverted, and the second held at 1
    f = inputs.through(first.circuit.code, sources)
    g = inputs.read(second.circuit.code, as_planes([])).turned()
    turned = [*vectors[1:], vectors[0]]
    pairs = [(first.value(x ^ 1 | 2, False), second.value(y, False)) for x, y in zip(vectors, turned, strict=True)]
    distances = [abs(a - b) for a, b in pairs]
    wrong_bits = [(a ^ b).bit_count() for a, b in pairs]
    assert f.against(g) == (sum(distances), max(distances), sum(wrong_bits), sum(map(bool, wrong_bits)))
