"""Advice fits the golden, and a verdict depends on nothing but its own file."""

import re
import shlex
from fractions import Fraction
from itertools import permutations, product
from math import isqrt

import pytest

import bddeval
from bddeval.question.fingerprint import fingerprint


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
    golden, tie = re.search(r"hold it, as with (?:the golden ('.*') and )?--tie (\S+?);", said).groups()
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


DIVIDER = "input [7:0] n, input [3:0] d, output [{}:0] q, output [3:0] r"
DIVISION = "wire [7:0] full = d ? (n & ~1) / d : 0; assign q = full, r = d ? (n & ~1) % d : 0;"
PAIR = "input [3:0] a, b, "
ROUGH = "wire [7:0] rough = a * b & ~1;"


@pytest.mark.parametrize(
    ("golden", "ports", "body", "result"),
    [
        ("exact:div", DIVIDER.format(7), DIVISION, "q"),
        ("exact:n/d", DIVIDER.format(7), DIVISION, "q"),
        ("exact:mul", PAIR + "output [5:0] row, output [7:0] p", ROUGH + "assign p = rough, row = a * b[1:0];", "p"),
        ("exact:mul", PAIR + "output [3:0] low, output [7:0] p", ROUGH + "assign p = rough, low = a * b;", "p"),
        ("exact:mul", PAIR + "output [7:0] p, output z, v", ROUGH + "assign p = rough, z = !rough, v = a[0];", "p"),
        ("exact:add", PAIR + "output [3:0] s, g, output co", "assign {co, s} = (a + b) | 1, g = a & b;", "co,s"),
        ("exact:add", PAIR + "output [3:0] s, output [4:0] y, output co", "assign y = a + b | 1, {co, s} = y;", "y"),
    ],
)
def test_the_one_output_that_fits_is_measured(golden, ports, body, result):
    circuit = design(ports, body)
    found = bddeval.evaluate(golden, circuit, strict=True)
    assert found.metrics == bddeval.evaluate(golden, circuit, outputs=result).metrics
    assert found.metrics["wce"] == 1
    assert f"only {result} fits" in found.notes[0]


def test_each_file_gets_its_own_output_and_the_question_keeps_its_name():
    evaluator, ports = bddeval.Evaluator("exact:mul", ["wce"]), PAIR + "output [7:0] x, y"
    for body, wce in (("x = a * b & ~1, y = a", 1), ("y = a * b & ~3, x = a", 3)) * 2:
        result = evaluator.evaluate(design(ports, f"assign {body};"))
        assert (result.metrics["wce"], result.as_dict()["question"]) == (wce, fingerprint(evaluator.question))


def refusal(golden, ports, body):
    with pytest.raises(bddeval.PairingError) as caught:
        bddeval.evaluate(golden, design(ports, body))
    return caught.value.remedy


@pytest.mark.parametrize(
    ("golden", "ports", "body", "advice"),
    [
        ("exact:mul", PAIR + "output [7:0] p, exact", ROUGH + "assign p = rough, exact = a * b;", "--outputs p"),
        ("exact:mul", PAIR + "output [3:0] x, y", ROUGH + "assign {x, y} = rough;", "--outputs x,y"),
        ("exact:mul", PAIR + "output [3:0] x, y", ROUGH + "assign {y, x} = rough;", "--outputs y,x"),
        ("exact:add", PAIR + "output [3:0] s, c", "assign s = a ^ b, c = a & b;", "--value 's + 2 * c'"),
        (
            "exact:mul",
            PAIR + "keep_mask, output [7:0] p",
            "assign p = a * b & {keep_mask, 4'he};",
            "--tie keep_mask=15",
        ),
        ("exact:mul", PAIR + "k, output [7:0] p", "assign p = a * b & ~k;", "--tie k=0"),
        (
            "exact:mul",
            "input [7:0] c, " + PAIR + "output [8:0] p",
            "assign p = a * b + c;",
            "the golden 'exact:a * b + c'",
        ),
        ("exact:mul", PAIR + "input [1:0] mode, output [7:0] p", "assign p = mode == 2 ? a * b : a;", "--tie mode=2"),
        ("exact:mul", PAIR + "k, output [7:0] p", "assign p = $signed(a) * $signed(b & ~k);", "--signed --tie k=0"),
        ("exact:div", "input bin, " + DIVIDER.format(3), DIVISION, "--outputs q --tie bin=0 --where fits"),
    ],
)
def test_advice_fits_the_golden(golden, ports, body, advice):
    assert refusal(golden, ports, body).endswith(f"For example, use {advice}")


def test_an_output_is_not_chosen_for_the_inputs_that_are_left_out():
    """Under --where fits most inputs count as no error, whatever the output is."""
    assert "None of the ways" in refusal(
        "exact:mul", "input [5:0] a, b, output [7:0] x, y", "assign x = 100, y = a ^ b;"
    )


def test_there_is_no_example_where_none_fits():
    said = refusal("exact:mul", PAIR + "output [3:0] x, y", "assign x = a ^ b, y = a & b;")
    assert "For example" not in said
    assert "None of the ways that were tried fits the golden" in said


PRODUCT = "wire [7:0] full = a * b;"


@pytest.mark.parametrize(
    ("golden", "ports", "body", "said", "remedies", "wce"),
    [
        ("exact:n/d", DIVIDER.format(3), DIVISION, "cannot hold", ["--where fits", "the golden"], 1),
        (
            "exact:div",
            DIVIDER.format(3),
            DIVISION.replace("= full", "= full > 15 ? 15 : full"),
            "cannot hold",
            ["--where fits"],
            1,
        ),
        (
            "exact:mul",
            PAIR + "output [6:0] p",
            PRODUCT + "assign p = full[7] ? 127 : full;",
            "cannot hold",
            ["--where fits"],
            0,
        ),
        (
            "exact:mul",
            PAIR + "output [4:0] p",
            PRODUCT + "assign p = full >> 3;",
            "wraps from 8",
            ["--value 'p << 3'"],
            7,
        ),
        ("exact:mul", PAIR + "output [3:0] p", "assign p = a * b;", "wraps from 8", ["--where fits", "the golden"], 0),
        (
            "exact:add",
            PAIR + "output [3:0] p",
            "assign p = a + b > 15 ? 15 : a + b;",
            "wraps from 5",
            ["--where fits"],
            0,
        ),
        ("exact:sub", PAIR + "output [3:0] p", "assign p = a < b ? 0 : a - b;", "wraps from 5", ["--where fits"], 0),
    ],
)
def test_a_golden_that_does_not_fit_the_output(golden, ports, body, said, remedies, wce, cli, folder):
    (folder / "m.v").write_text(f"module m({ports}); {body} endmodule")
    (warning,) = warnings(golden, bddeval.load("m.v"))
    advised = [sentence.partition(" use ")[2] for sentence in warning.split(". ")[1:]]
    assert said in warning
    assert sorted(advice[: len(start)] for advice, start in zip(sorted(advised), remedies, strict=True)) == remedies
    words = shlex.split(advised[0].removeprefix("the golden "))
    asked = [words[0], "m.v"] if advised[0].startswith("the golden") else [golden, "m.v", *words]
    assert cli("wce -q --strict", *asked).stdout == f"{wce}\n"


def test_a_product_without_its_top_bit_wraps_only_if_the_candidate_does():
    ports = "input [1:0] a, b, output [2:0] p"
    saturating, wrapping = design(ports, "assign p = &{a, b} ? 7 : a * b;"), design(ports, "assign p = a * b;")
    evaluator = bddeval.Evaluator("exact:mul", ["wce"])
    assert [evaluator.evaluate(each).metrics["wce"] for each in (wrapping, saturating, wrapping)] == [0, 2, 0]
    assert "does not seem to wrap" in evaluator.evaluate(saturating).warnings[0]


def test_a_result_that_does_not_wrap_is_not_taken_for_swapped_operands():
    saturating = design("input [3:0] a, input [1:0] b, output [3:0] p", "assign p = a + b > 15 ? 15 : a + b;")
    (warning,) = warnings("exact:add", saturating)
    assert warning.endswith("does not wrap. To ask for that, use --golden-value exact")
    assert bddeval.evaluate("exact:add", saturating, golden_value="exact").metrics["wce"] == 3


@pytest.mark.parametrize("signed", [None, True])
def test_an_error_across_the_wrap_is_not_taken_for_a_wrong_sign(signed):
    lower_or = design("input [11:0] a, b, output [11:0] p", "assign p = {a[11:3] + b[11:3], a[2:0] | b[2:0]};")
    result = bddeval.evaluate("exact:add", lower_or, signed=signed)
    (warning,) = result.warnings
    assert result.metrics["wce"] == 4095
    assert "across the wrap" in warning
    _, where = shlex.split(warning.partition(" use ")[2])
    assert (where == "fits") == (not signed)  # a signed sum near its least value wraps only in the candidate
    advised = bddeval.evaluate("exact:add", lower_or, signed=signed, where=where)
    assert (advised.metrics["wce"], list(advised.warnings)) == (7, [])


def test_a_golden_netlist_that_does_not_fit_the_output():
    golden = design(PAIR + "output [7:0] p", "assign p = a * b;")
    (warning,) = warnings(golden, design(PAIR + "output [6:0] p", PRODUCT + "assign p = full[7] ? 127 : full;"))
    assert "cannot hold" in warning
    assert "--where fits" in warning


@pytest.mark.parametrize(
    ("golden", "body", "options"),
    [
        ("exact:add", "assign p = a + b | 1;", {}),
        ("exact:mul", "assign p = a * b;", {"where": "a < 4 && b < 4"}),
        ("exact:mul", "assign p = a * b;", {"tie": {"b": 1}}),
        ("exact:mul", "assign p = a * b;", {"trace": [(3, 5), (7, 2)]}),
        ("exact:a*b", PRODUCT + "assign p = full >> 4;", {"value": "p << 4"}),
    ],
)
def test_no_warning_where_every_result_that_counts_fits(golden, body, options):
    assert warnings(golden, design(PAIR + "output [3:0] p", body), **options) == []
