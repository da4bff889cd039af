"""Advice fits the golden, and a verdict depends on nothing but its own file."""

import re
import shlex
from itertools import permutations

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
