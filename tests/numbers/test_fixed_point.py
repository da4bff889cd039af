"""Fixed point, and sign with magnitude, against brute force in Fractions."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import isqrt

import numpy
import pytest

import bddeval

METRICS = "wce,mae,me,mse,er,wcre,wulp,mulp"


def module(ports, body):
    return bddeval.loads(f"module m({ports}); {body} endmodule")


def signed(pattern, bits, places=0):
    return Fraction(pattern - (pattern >> bits - 1 << bits), 2**places)


def sign_magnitude(pattern, bits):
    return Fraction(pattern % 2 ** (bits - 1) * (-1) ** (pattern >> bits - 1))


def errors_of(pairs, step):
    errors = [given - right for right, given in pairs]
    worst, mean = max(map(abs, errors)), sum(map(abs, errors)) / len(errors)
    return {
        "wce": worst,
        "mae": mean,
        "me": sum(errors) / len(errors),
        "mse": sum(error**2 for error in errors) / len(errors),
        "er": Fraction(sum(map(bool, errors)), len(errors)),
        "wcre": max(abs(given / right - 1) for right, given in pairs if right),
        "wulp": worst / step,
        "mulp": mean / step,
    }


def every_output(circuit):
    for values in product(*(range(1 << word.width) for word in circuit.inputs)):
        yield *values, circuit.simulate(**{w.name: x for w, x in zip(circuit.inputs, values, strict=True)})["y"]


CHOPPED = module("input signed [4:0] a, b, output [7:0] y", "wire signed [9:0] p = a * b; assign y = p[9:2] | 1;")
TYPES = ["q2.3", "y=q4.4"]


@pytest.mark.parametrize("options", [{}, {"engine": "sim"}, {"algo": "noabs"}])
def test_a_golden_is_not_rounded(options):
    pairs = [(signed(a, 5, 3) * signed(b, 5, 3), signed(y, 8, 4)) for a, b, y in every_output(CHOPPED)]
    result = bddeval.evaluate("exact:mul", CHOPPED, METRICS, type=TYPES, bins=64, **options)
    assert result.metrics == errors_of(pairs, Fraction(1, 16))
    shares = Counter(given - right for right, given in pairs)
    assert result.distribution == [(error, error, Fraction(shares[error], 1024)) for error in sorted(shares)]
    assert result.witness.golden == result.witness.inputs["a"] * result.witness.inputs["b"]
    assert result.warnings == []


def test_an_expression_with_a_condition_and_a_tie():
    pairs = [
        (max(signed(a, 5, 3) * Fraction(3, 4), Fraction(-1, 2)) - Fraction(-5, 8) / 4, signed(y, 8, 4) / 2)
        for a, b, y in every_output(CHOPPED)
        if b == 27 and signed(a, 5, 3) < Fraction(1, 3)
    ]
    options = {"where": "a < 1/3", "tie": {"b": "-0.625"}, "value": "y >> 1"}
    result = bddeval.evaluate("exact:max(a * 0.75, -0.5) - b / 4", CHOPPED, METRICS, type=TYPES, **options)
    assert result.metrics == errors_of(pairs, Fraction(1, 32))


def test_a_golden_netlist_with_another_binary_point():
    golden = module("input signed [4:0] a, b, output signed [9:0] y", "assign y = a * b;")
    exact, by_netlist = (
        bddeval.evaluate(each, CHOPPED, METRICS, type=[*TYPES, "y=q4.6"]) for each in ("exact:mul", golden)
    )
    assert by_netlist.metrics == exact.metrics


def test_a_named_sum_wraps_and_its_carry_is_one_step():
    adder = module("input [3:0] a, b, input cin, output [3:0] y", "assign y = a + b + cin;")
    result = bddeval.evaluate("exact:add", adder, type="q2.2")
    assert (result.metrics["wce"], result.warnings) == (0, [])
    assert "the exact result wraps to the 2 integer bits of the candidate" in result.notes
    whole = bddeval.evaluate("exact:a + b + cin / 4", adder, type="q2.2")
    assert whole.metrics["wce"] == 4
    assert whole.warnings[0].endswith("To leave them out, use --where fits")
    assert bddeval.evaluate("exact:a + b + cin / 4", adder, type="q2.2", where="fits", strict=True).metrics["wce"] == 0


def test_a_quotient_and_a_root_are_cut_where_the_warning_says():
    divider = module("input [3:0] a, b, output [5:0] y", "assign y = b ? {a, 2'b0} / b : 0;")
    types = {"*": "uq2.2", "y": "uq4.2"}
    pairs = [(Fraction((a << 26) // b, 2**26), Fraction(y, 4)) for a, b, y in every_output(divider) if b]
    result = bddeval.evaluate("exact:div", divider, METRICS, type=types)
    assert result.metrics == errors_of(pairs, Fraction(1, 4))
    assert "after 26 places. To choose them, give it a format, as in --type exact=uq4.2" in result.warnings[0]
    assert bddeval.evaluate("exact:div", divider, type=types | {"exact": "uq4.2"}, strict=True).metrics["wce"] == 0
    root = module("input [5:0] a, output [5:0] y", "assign y = (a + 8) / 2;")
    pairs = [(Fraction(isqrt(a << 13), 256), Fraction(y, 8)) for a, y in every_output(root)]
    found = bddeval.evaluate("exact:sqrt", root, METRICS, type=["uq3.3", "exact=uq2.8"])
    assert found.metrics == errors_of(pairs, Fraction(1, 8))


def test_sign_and_magnitude():
    circuit = module("input [3:0] a, b, output [6:0] y", "assign y = {a[3] ^ b[3], 6'd0 + a[2:0] * (b[2:0] & 3'd6)};")
    pairs = [(sign_magnitude(a, 4) * sign_magnitude(b, 4), sign_magnitude(y, 7)) for a, b, y in every_output(circuit)]
    assert bddeval.evaluate("exact:mul", circuit, METRICS, type="signmag").metrics == errors_of(pairs, 1)
    wrong = [int(abs(right)) ^ int(abs(given)) | ((right < 0) != (given < 0)) << 6 for right, given in pairs]
    rates = [Fraction(sum(bits >> bit & 1 for bits in wrong), 256) for bit in range(7)]
    assert bddeval.bit_error_rates("exact:mul", circuit, type="signmag") == rates
    found = bddeval.evaluate("exact:mul", circuit, "whd,wce,mhd", type="signmag").metrics
    assert list(found.items()) == [("whd", max(map(int.bit_count, wrong))), ("wce", 7), ("mhd", sum(rates))]


def test_floats_may_have_a_result_in_fixed_point():
    circuit = module("input [5:0] a, output [5:0] y", "assign y = {1'b1, a[1:0]} << a[4:2] >> 3;")
    pairs = [(Fraction(4 + a % 4 << a // 4, 32), Fraction(y, 4)) for a, y in every_output(circuit) if 0 < a // 4 < 7]
    result = bddeval.evaluate("exact:a", circuit, METRICS, type={"a": "e3m2", "y": "uq4.2"}, where="a > 0")
    assert {name: result.metrics[name] for name in ("wce", "mae", "er")}.items() <= errors_of(pairs, 1).items()


def test_a_sum_of_terms():
    mac = module(
        "input clk, rst, input signed [2:0] a, b, output reg signed [7:0] y",
        "wire signed [5:0] p = a * b; always @(posedge clk) y <= rst ? 0 : y + (p >>> 1);",
    )
    result = bddeval.evaluate("exact:mul", mac, "wce,me,wulp", type=["q1.2", "y=q5.3"], accumulate=3)
    assert result.metrics == {"wce": Fraction(3, 16), "me": Fraction(-3, 64), "wulp": Fraction(3, 2)}
    values = list(result.witness.inputs.values())
    assert result.witness.golden == sum(a * b for a, b in zip(values[::2], values[1::2], strict=True))


def test_the_heat_map_is_in_the_numbers_units():
    found = bddeval.error_map("exact:mul", CHOPPED, type=TYPES)
    mae = bddeval.evaluate("exact:mul", CHOPPED, type=TYPES).metrics["mae"]
    assert numpy.mean(found.means) == pytest.approx(float(mae))
    assert found.rows.least * found.rows.unit == -2
