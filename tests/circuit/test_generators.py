"""The generated circuits against their definitions, written as integer arithmetic."""

import shlex
from itertools import product

import pytest
from tools import CIRCUITS

import bddeval

BITS = 6


def field(value, low, high):
    return value % (1 << high) >> low


def speculated(a, b, lowest_seen):
    """Each result bit is that of a sum of the operands from some bit upward."""
    return sum(((a >> lowest_seen(i)) + (b >> lowest_seen(i)) << lowest_seen(i)) & 1 << i for i in range(BITS + 1))


@pytest.mark.parametrize(
    ("kind", "parameters", "definition"),
    [
        ("rca", {}, lambda a, b: a + b),
        ("cla", {"block": 4}, lambda a, b: a + b),
        ("cska", {"block": 2}, lambda a, b: a + b),
        ("sub", {}, lambda a, b: (a - b) % 128),
        ("mul", {}, lambda a, b: a * b),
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


def test_shipped_circuits_are_reproducible(cli, folder):
    (folder / "circuits").mkdir()
    recipe = (CIRCUITS.parent / "Makefile").read_text().splitlines()
    commands = [shlex.split(line)[1:] for line in recipe if "(BDDEVAL) generate" in line]
    assert commands
    for command in commands:
        cli(*command)
        assert (folder / command[-1]).read_text() == (CIRCUITS.parent / command[-1]).read_text(), "run make circuits"
