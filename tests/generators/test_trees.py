"""Trees of adders give the sums and products that Python does."""

from itertools import product

import pytest

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import bare, number
from bddeval.generators.trees import ADDERS, Sum, add_up, addend_terms, product_terms


def results(gates, word, widths, signed):
    circuit = bare(gates.code(word))
    for values in product(*(range(1 << width) for width in widths)):
        words = [[value >> bit & 1 for bit in range(width)] for value, width in zip(values, widths, strict=True)]
        operands = [number(bits, signed and len(bits) > 1) for bits in words]
        yield operands, number(circuit.run([bit for bits in words for bit in bits], 0, 1))


def operands_of(widths):
    gates = Builder(sum(widths))
    inputs = iter(gates.inputs)
    return gates, [[next(inputs) for _ in range(width)] for width in widths]


@pytest.mark.parametrize("adder", ADDERS)
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(("widths", "width"), [((4, 4), 8), ((5, 3), 8), ((4, 4), 5), ((2, 2), 7)])
def test_a_product(adder, signed, widths, width):
    gates, (a, b) = operands_of(widths)
    word = add_up(gates, product_terms(gates, a, b, signed), width, adder)
    assert all(found == x * y % (1 << width) for (x, y), found in results(gates, word, widths, signed))


@pytest.mark.parametrize("adder", ADDERS)
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("widths", [(5, 5), (6, 3), (4, 4, 1)])
def test_a_sum_with_a_constant(adder, signed, widths):
    gates, words = operands_of(widths)
    terms, constant = addend_terms(words, signed)
    word = add_up(gates, Sum(terms, constant + 11), 8, adder)
    assert all(found == (sum(operands) + 11) % 256 for operands, found in results(gates, word, widths, signed))


@pytest.mark.parametrize("width", [1, 7, 12, 33])
def test_every_carry_network_joins_each_bit_to_all_below_it(width):
    for joins in ADDERS.values():
        lowest = list(range(width))
        for i, j in joins(width):
            assert lowest[i] == j + 1
            lowest[i] = lowest[j]
        assert lowest == [0] * width


def test_the_faster_adders_are_shallower_and_larger():
    def built(adder):
        gates, words = operands_of((32, 32))
        return bare(gates.code(add_up(gates, addend_terms(words, False), 33, adder)))

    ripple, brent_kung, sklansky = map(built, ADDERS)
    assert ripple.depth > 3 * brent_kung.depth > 3 * sklansky.depth
    assert ripple.gate_count < brent_kung.gate_count < sklansky.gate_count
