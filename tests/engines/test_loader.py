"""The C++ loader, which frees dead nodes and sifts."""

from random import Random

import pytest
from checking import network
from hypothesis import given
from hypothesis import strategies as st
from oracle import mutated, pairs, table
from tools import needs_backend

import bddeval
from bddeval.circuit.graph import bare

pytestmark = needs_backend("native")


def loaded(circuit, levels, sifts, max_nodes=1 << 20):
    from bddeval.kernel import _kernel

    loader = _kernel.Loader(circuit.code, levels, sifts, max_nodes)
    while not loader.run(1000, 60):
        pass
    return loader


@given(pairs(), st.randoms(use_true_random=True))
def test_any_order_gives_the_same_function(pair, random):
    circuit = pair[1].circuit
    loader = loaded(circuit, random.sample(range(circuit.input_count), circuit.input_count), False)
    assert table(bare(loader.code(0, circuit.output_count))) == table(circuit)


@pytest.mark.parametrize("seed", range(6))
def test_sifting_keeps_the_function(seed):
    random = Random(seed)
    circuit, levels = mutated(random, network("mul", 8), seed).circuit, random.sample(range(16), 16)
    loader = loaded(circuit, levels, True)
    assert loader.levels != levels
    inputs, ones = [random.getrandbits(1 << 16) for _ in range(16)], (1 << (1 << 16)) - 1
    assert bare(loader.code(0, 16)).run(inputs, 0, ones) == circuit.run(inputs, 0, ones)


def test_sifting_rescues_an_adder_whose_operands_are_apart():
    from bddeval.kernel import _kernel

    adder = bddeval.generate("rca", 40)
    with pytest.raises(_kernel.NodeLimit):
        loaded(adder, range(80), False, 100_000)
    assert loaded(adder, range(80), True, 100_000).nodes < 10_000


def test_levels_must_be_an_order():
    with pytest.raises(ValueError, match="no order"):
        loaded(bddeval.generate("rca", 1), [0, 0], False)
