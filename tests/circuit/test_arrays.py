"""Circuit.apply, against NumPy's and Python's own arithmetic."""

from random import Random

import numpy
import pytest
from tools import needs_backend

import bddeval
from bddeval import kernel


@pytest.fixture(params=[pytest.param(True, marks=needs_backend("native")), False])
def any_build(request, monkeypatch):
    monkeypatch.setattr(kernel, "is_built", lambda: request.param)


@pytest.mark.parametrize("signed", [False, True])
def test_a_table_by_broadcasting(any_build, signed):
    values = numpy.arange(256).astype(numpy.int8 if signed else numpy.uint8)
    found = bddeval.generate("mul", 8, signed=signed).apply(values[:, None], b=values)
    assert found.dtype == numpy.int64
    assert (found == numpy.outer(values.astype(int), values.astype(int))).all()


@needs_backend("native")
def test_every_instruction_set_on_odd_shapes(monkeypatch):
    from bddeval.kernel import _kernel

    a, b = numpy.random.default_rng(0).integers(-512, 512, (2, 7, 101, 203))
    for name in _kernel.instruction_sets():
        monkeypatch.setenv("BDDEVAL_SIMD", name)
        subtractor = bddeval.generate("sub", 10, signed=True)
        assert (subtractor.apply(a.T, b.T) == (a - b).T).all()
        assert (subtractor.apply(a[::2, :, 1:], 3) == a[::2, :, 1:] - 3).all()


@pytest.mark.parametrize("bits", [31, 40, 62, 63, 64, 65, 130])
@pytest.mark.parametrize("signed", [False, True])
def test_any_width(any_build, bits, signed):
    random, least = Random(bits), -(signed << bits - 1)
    a, b = ([least, least + (1 << bits) - 1, *(least + random.getrandbits(bits) for _ in range(20))] for _ in "ab")
    adder = bddeval.generate("rca", bits, signed=signed)
    assert adder.apply(a, b).tolist() == [x + y for x, y in zip(a, b, strict=True)]
    small = numpy.array([-3 * signed, 5], numpy.int8)
    assert adder.apply(small, small).tolist() == [-6 * signed, 10]


def test_scattered_bits_several_words_and_signs():
    text = "module m(input a0, b0, a1, b1, output s0, c, s1); assign {c, s1, s0} = {a1, a0} + {b1, b0}; endmodule"
    found = bddeval.loads(text).apply(a=[1, 2, 3], b=2, signed=True)
    assert {name: array.tolist() for name, array in found.items()} == {"s": [-1, 0, 1], "c": [0, 1, 1]}
    assert bddeval.generate("rca", 4).apply(numpy.zeros((0, 3), int), 1).shape == (0, 3)
    assert bddeval.generate("rca", 4).apply(2, 3) == 5


@pytest.mark.parametrize("arrays", [([16], [0]), ([-9], [0]), ([1.5], [0]), ([1, 2], [1, 2, 3]), ([1],), (["1"], [0])])
def test_refusals(arrays):
    with pytest.raises(bddeval.UsageError):
        bddeval.generate("rca", 4).apply(*arrays)


def test_a_pipeline_needs_its_enable():
    text = (
        "module m(input clk, en, input [3:0] a, output reg [3:0] y); always @(posedge clk) if (en) y <= ~a; endmodule"
    )
    assert bddeval.loads(text).apply(0, 1, [1, 2]).tolist() == [14, 13]
    with pytest.raises(bddeval.UsageError, match="old value"):
        bddeval.loads(text).apply(0, [1, 0], [1, 2])
