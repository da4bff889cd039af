"""--nmed-divisor largest, against divisors that are worked out by hand."""

import json
import pickle
from fractions import Fraction

import pytest
from tools import CIRCUITS, needs_backend

import bddeval
from bddeval import generate

NO_CARRY = "module m(input [3:0] a, b, output [3:0] y); assign y = a | b; endmodule"
CARRY_IN = "module m(input [3:0] a, b, input cin, output [4:0] y); assign y = (a | 1) + b + cin; endmodule"
CASES = [
    ("exact:add", generate("loa", 8), {}, 510),
    ("exact:add", generate("loa", 8, signed=True), {}, 256),
    ("exact:add", generate("loa", 512, lower=4), {}, 2**513 - 2),
    ("exact:add", bddeval.loads(NO_CARRY), {}, 15),
    ("exact:add", bddeval.loads(CARRY_IN), {}, 31),
    ("exact:add", bddeval.loads(CARRY_IN), {"tie": {"cin": 0}}, 30),
    ("exact:add", generate("loa", 8), {"where": "a < 100 && b < a"}, 197),
    ("exact:add", generate("loa", 8), {"weights": {"a": {1: 3, 2: 1}}}, 510),
    ("exact:add", generate("loa", 4), {"accumulate": 5}, 150),
    ("exact:mul", generate("tmul", 6), {}, 63**2),
    ("exact:mul", generate("tmul", 6, signed=True), {}, 32**2),
    ("exact:mul", generate("tmul", 6), {"tie": {"b": 9}}, 63 * 9),
    ("exact:mul", generate("tmul", 6), {"type": ["uq3.3", "y=uq6.6"]}, Fraction(63, 8) ** 2),
    ("exact:mul", generate("flog", type="e4m3"), {"type": "e4m3"}, 448),
    ("exact:a * b", generate("tmul", 6, signed=True), {}, 32**2),
    ("exact:a / b", generate("div", 8), {}, 255),
    (generate("mul", 6), generate("tmul", 6), {}, 63**2),
    (generate("sub", 5), generate("sub", 5), {"value": "y & 30"}, 63),
]


@pytest.mark.parametrize(("golden", "candidate", "options", "largest"), CASES)
def test_it_divides_by_the_largest_exact_result(golden, candidate, options, largest):
    result = bddeval.evaluate(golden, candidate, "mae,nmed", nmed_divisor="largest", **options)
    assert result.nmed_divisor == largest
    assert result.metrics["nmed"] == result.metrics["mae"] / largest > 0
    assert pickle.loads(pickle.dumps(result)).as_dict()["nmed_divisor"] == str(largest)


def test_each_call_of_a_loop_has_it():
    evaluator = bddeval.Evaluator("exact:add", "nmed", nmed_divisor="largest")
    circuit = generate("trunc", 8, lower=1)
    assert [evaluator.evaluate(circuit).metrics["nmed"] for _ in range(3)] == [Fraction(1, 510)] * 3


def test_it_is_part_of_the_question():
    results = [
        bddeval.evaluate("exact:add", generate("loa", 8), "nmed", nmed_divisor=name)
        for name in (None, "range", "largest")
    ]
    assert results[0].fingerprint == results[1].fingerprint != results[2].fingerprint
    assert [result.nmed_divisor for result in results] == [511, 511, 510]


def test_an_estimate_is_divided_too():
    options = {"engine": "sample", "samples": 4096, "nmed_divisor": "largest"}
    found = bddeval.evaluate("exact:add", generate("trunc", 4), "mae,nmed", **options).intervals
    assert float(found["nmed"].high) == pytest.approx(float(found["mae"].high) / 30)


def test_a_gate_goes_by_it(cli):
    command = f"check exact:add {CIRCUITS / 'trunc8u.v'} --max nmed=7/511"  # its mae is 7
    cli(command)
    cli(command, "--nmed-divisor", "largest", code=1)


@needs_backend("native")
def test_a_search_goes_by_it(cli):
    """With b held at 1, the largest product is a fifteenth of what the range would allow."""
    cli("generate mul --bits 4 -o mul.v")
    question = ["--tie", "b=1", "--nmed-divisor", "largest"]
    cli("approximate mul.v --max nmed=10% --generations 2000 --no-abc -o out.v", *question)
    mae = json.loads(cli("mae mul.v out.v --format json", *question).stdout)["metrics"]["mae"]["value"]
    assert mae <= 1.5


def test_an_accumulator_must_hold_the_sum():
    mac = bddeval.loads(
        "module m(input clk, rst, input [3:0] a, b, output reg [9:0] y);"
        " always @(posedge clk) y <= rst ? 0 : y + (a * b & ~1); endmodule"
    )
    assert bddeval.evaluate("exact:mul", mac, "nmed", nmed_divisor="largest", accumulate=4).nmed_divisor == 900
    with pytest.raises(bddeval.UsageError, match="may not fit the accumulator"):
        bddeval.evaluate("exact:mul", mac, "nmed", nmed_divisor="largest", accumulate=5)


def test_refusals():
    with pytest.raises(bddeval.UsageError, match="takes range or largest"):
        bddeval.Evaluator("exact:add", nmed_divisor="most")
    with pytest.raises(bddeval.UsageError, match="is 0 on every input"):
        bddeval.evaluate("exact:mul", generate("tmul", 4), "nmed", nmed_divisor="largest", tie={"b": 0})
