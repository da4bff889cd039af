"""Advice fits the golden, and a verdict depends on nothing but its own file."""

import re
import shlex
from fractions import Fraction
from itertools import permutations, product
from math import isqrt

import pytest

import bddeval


def design(ports, body):
    return bddeval.loads(f"module m({ports}); {body} endmodule")


def warnings(golden, circuit, **options):
    return bddeval.evaluate(golden, circuit, ["wce"], **options).warnings


@pytest.mark.parametrize(
    ("golden", "results"),
    [
        ("exact:a+b", {"(a + b) | k": "mix both values of k", "a + b": None}),
        ("exact:add", {"a + b": "reaches no output", "a + b + k": None}),
    ],
)
def test_a_warning_does_not_depend_on_the_file_before(golden, results):
    for order in permutations(results):
        evaluator = bddeval.Evaluator(golden, ["wce"])
        for result in order:
            found = evaluator.evaluate(design("input [3:0] a, b, input k, output [4:0] y", f"assign y = {result};"))
            assert [results[result] in warning for warning in found.warnings] == [True] * bool(results[result])


@pytest.mark.parametrize("name", ["keep_mask", "m"])
def test_a_mask_as_wide_as_the_operands_stays_out_of_the_sum(name, cli, folder):
    ports = f"input [7:0] a, b, {name}, output [9:0] y"
    (folder / "m.v").write_text(f"module m({ports}); assign y = (a + b) & ~{{6'b0, {name}[3:0]}}; endmodule")
    said = cli("wce exact:add m.v").stderr
    tie, golden = re.search(r"hold it, as with --tie (\S+?)(?: and the golden ('.*'))?;", said).groups()
    golden = shlex.split(golden)[0] if golden else "exact:add"
    assert cli("wce -q", golden, "m.v", "--tie", tie).stdout == "0\n"
    assert cli("wce -q", golden, "m.v", "--tie", f"{name}=255").stdout == "15\n"


def test_a_third_operand_that_is_added_is_no_setting():
    assert warnings("exact:add", design("input [7:0] a, b, m, output [9:0] y", "assign y = (a + b + m) | 3;")) == []


@pytest.mark.parametrize(
    ("ports", "dividend", "divisor"),
    [
        ("input [5:0] a, b", "a", "b"),
        ("input [2:0] a, input [5:0] b", "b", "a"),
        ("input [5:0] divisor, dividend, input clk", "dividend", "divisor"),
    ],
)
def test_exact_div(ports, dividend, divisor):
    circuit = design(f"{ports}, output [5:0] q", f"assign q = {divisor} ? ({dividend} & ~1) / {divisor} : 0;")
    result = bddeval.evaluate("exact:div", circuit, ["wce", "mae"])
    pairs = list(product(range(64), range(1, 1 << next(w.width for w in circuit.inputs if w.name == divisor))))
    assert result.metrics == {"wce": 1, "mae": Fraction(sum(n // d - (n & ~1) // d for n, d in pairs), len(pairs))}
    assert (result.golden.label, result.warnings) == ("exact:div", [])
    assert f"the exact result is {dividend} / {divisor}" in result.notes


def test_exact_div_with_signs_or_the_other_way_round():
    signed = design("input signed [5:0] a, b, output [6:0] q", "assign q = b ? a / b : 0;")
    assert bddeval.evaluate("exact:div", signed, ["wce"]).metrics["wce"] == 0
    swapped = design("input [5:0] a, b, output [5:0] q", "assign q = a ? b / a : 0;")
    assert "'exact:b / a'" in warnings("exact:div", swapped)[0]


def test_exact_sqrt():
    body = "always @* for (int i = 0; i < 16; i += 2) if (i == 0 || i * i <= x) y = i;"
    result = bddeval.evaluate("exact:sqrt", design("input [7:0] x, output reg [3:0] y", body), ["wce", "mae"])
    assert result.metrics == {"wce": 1, "mae": Fraction(sum(isqrt(x) & 1 for x in range(256)), 256)}


def test_a_port_keeps_its_name_as_a_golden():
    assert (
        bddeval.evaluate("exact:div", design("input [3:0] div, output [3:0] y", "assign y = div;")).metrics["wce"] == 0
    )
