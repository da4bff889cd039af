"""The generated circuits against their definitions, written as integer arithmetic."""

import shlex
from itertools import product
from random import Random

import numpy
import pytest
from designs import BY_LEADING_ONES, result_of
from tools import CIRCUITS

import bddeval
from bddeval.generators.kinds import KINDS

BITS = 6


def field(value, low, high):
    return value % (1 << high) >> low


def speculated(a, b, lowest_seen):
    """Each result bit is that of a sum of the operands from some bit upward."""
    return sum(((a >> lowest_seen(i)) + (b >> lowest_seen(i)) << lowest_seen(i)) & 1 << i for i in range(BITS + 1))


def truncated(a, b, lower):
    return sum((a >> i & b >> j & 1) << i + j for i in range(BITS) for j in range(BITS) if i + j >= lower)


def of_blocks(a, b, lower):
    places = product(range(0, BITS, 2), repeat=2)
    return a * b - sum(2 << i + j for i, j in places if i + j < lower and field(a, i, i + 2) == field(b, j, j + 2) == 3)


def compressed_in_column_3(a, b):
    """That column is the first with four bits."""
    w, x, y, z = (a >> i & b >> 3 - i & 1 for i in range(4))
    return a * b - 8 * (w + x + y + z - ((w ^ x) | (y ^ z)) - 2 * (w & x | y & z))


@pytest.mark.parametrize(
    ("kind", "parameters", "definition"),
    [
        ("rca", {}, lambda a, b: a + b),
        ("cla", {"block": 4}, lambda a, b: a + b),
        ("cska", {"block": 2}, lambda a, b: a + b),
        ("sub", {}, lambda a, b: (a - b) % 128),
        ("mul", {}, lambda a, b: a * b),
        ("wallace", {}, lambda a, b: a * b),
        ("booth", {}, lambda a, b: a * b),
        ("tmul", {"lower": 5}, lambda a, b: truncated(a, b, 5)),
        ("rmul", {"lower": 5}, lambda a, b: of_blocks(a, b, 5)),
        ("cmul", {"lower": 4}, compressed_in_column_3),
        ("trunc", {"lower": 2}, lambda a, b: (a & ~3) + (b & ~3)),
        ("loa", {"lower": 3}, lambda a, b: (a >> 3) + (b >> 3) + field(a & b, 2, 3) << 3 | (a | b) & 7),
        ("eta2", {"block": 2}, lambda a, b: speculated(a, b, lambda i: 2 * (i >= 4))),
        ("aca", {"window": 3}, lambda a, b: speculated(a, b, lambda i: max(0, min(i, 5) - 2))),
        ("gear", {"block": 2, "predict": 1}, lambda a, b: speculated(a, b, [0, 0, 0, 2, 2, 4, 4].__getitem__)),
    ],
)
def test_unsigned(kind, parameters, definition):
    circuit = bddeval.generate(kind, BITS, **parameters)
    assert all(circuit.simulate(a=a, b=b)["y"] == definition(a, b) for a, b in product(range(1 << BITS), repeat=2))


@pytest.mark.parametrize("kind", ["rca", "cla", "cska", "sub", "mul"])
@pytest.mark.parametrize("bits", [1, 5])
def test_signed(kind, bits):
    circuit, values = bddeval.generate(kind, bits, signed=True), range(-(1 << bits - 1), 1 << bits - 1)
    for a, b in product(values, repeat=2):
        assert (
            circuit.simulate(a=a, b=b)["y"] == {"sub": a - b, "mul": a * b}.get(kind, a + b) % 2**circuit.output_count
        )


@pytest.mark.parametrize("kind", ["wallace", "tmul", "cmul", "rmul", "booth"])
@pytest.mark.parametrize("bits", [1, 2, 3, 5])
@pytest.mark.parametrize("signed", [False, True])
def test_a_multiplier_with_no_inexact_column_multiplies(kind, bits, signed):
    circuit = bddeval.generate(kind, bits, signed=signed, **({} if kind == "wallace" else {"lower": 0}))
    values = range(-signed << bits - 1, 1 << bits - signed)
    assert all(circuit.simulate(a=a, b=b)["y"] == a * b % 4**bits for a, b in product(values, repeat=2))


def test_booth_leaves_out_the_low_columns_of_each_row():
    circuit = bddeval.generate("booth", BITS, signed=True, lower=3)
    for a, b in product(range(-32, 32), repeat=2):
        total = 0
        for shift in range(0, BITS, 2):
            low, middle, top = (2 * b >> shift + i & 1 for i in range(3))
            row = a * abs(low + middle - 2 * top)
            total += ((~row if top else row) << shift) // 8 * 8 + (top << shift) // 8 * 8
        assert circuit.simulate(a=a, b=b)["y"] == total % 4**BITS
    with pytest.raises(bddeval.UsageError, match="only with --signed"):
        bddeval.generate("booth", BITS, lower=3)


def every_setting(kind, bits):
    ranges = {"fraction": range(bits), "rounded": range(bits), "segment": range(1, bits + 1)}
    ranges |= {"drum": {"segment": range(min(3, bits), bits + 1)}, "div": {"segment": range(1, (bits + 3) // 2)}}.get(
        kind, {}
    )
    names = list(KINDS[kind].defaults(bits))
    return [dict(zip(names, values, strict=True)) for values in product(*(ranges[name] for name in names))]


def values_of(word):
    return range(-word.signed << word.width - 1, 1 << word.width - word.signed)


@pytest.mark.parametrize("kind", BY_LEADING_ONES)
@pytest.mark.parametrize("signed", [False, True])
def test_the_designs_that_work_from_leading_ones(kind, signed):
    for bits in (2, 3, 5):
        for parameters in every_setting(kind, bits):
            circuit = bddeval.generate(kind, bits, signed=signed, **parameters)
            operands = list(product(*map(values_of, circuit.inputs)))
            expected = [result_of(kind, bits, a, b, **parameters) for a, b in operands]
            assert circuit.apply(*numpy.array(operands).T).tolist() == expected, (bits, parameters)
    for bits in (1, 33, 64):
        circuit, random = bddeval.generate(kind, bits, signed=signed), Random(0)
        for _ in range(20):
            a, b = (random.randrange(v.start, v.stop) >> random.randrange(bits) for v in map(values_of, circuit.inputs))
            expected = result_of(kind, bits, a, b, **KINDS[kind].defaults(bits))
            assert circuit.simulate(a=a, b=b)["y"] == expected % 2**circuit.output_count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("drum --segment 2", "from 3 to 8"),
        ("div --segment 5", "from 1 to 4"),
        ("mitchell --fraction 8", "from 0 to 7"),
        ("roba --segment 4", "takes no parameters"),
    ],
)
def test_parameters_out_of_range(cli, options, message):
    assert message in cli(f"generate {options} --bits 8", code=2).stderr


def test_shipped_circuits_are_reproducible(cli, folder):
    (folder / "circuits").mkdir()
    recipe = (CIRCUITS.parent / "Makefile").read_text().splitlines()
    commands = [shlex.split(line)[1:] for line in recipe if "(BDDEVAL) generate" in line]
    assert commands
    for command in commands:
        cli(*command)
        assert (folder / command[-1]).read_text() == (CIRCUITS.parent / command[-1]).read_text(), "run make circuits"
