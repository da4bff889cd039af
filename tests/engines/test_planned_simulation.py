"""What a long simulation does to save work, on multipliers that are small enough for brute force."""

from fractions import Fraction
from math import fsum

import numpy
import pytest
from oracle import bins_of
from tools import needs_backend

import bddeval
from bddeval.solve import tuning

pytestmark = needs_backend("native")

METRICS = ["wce", "mae", "er", "me", "mse", "whd", "wcre", "mre"]
MODULE = "module m(input {0} [{1}:0] a, input {0} [{2}:0] b, output {0} [{3}:0] y); {4} endmodule"
# Each has its Verilog, and the same on NumPy's integers. The first gives the same gates with its operands exchanged.
DESIGNS = {
    "symmetric": ("assign y = (a << b[6:5]) + (b << a[6:5]);", lambda a, b: (a << (b >> 5 & 3)) + (b << (a >> 5 & 3))),
    "skewed": ("assign y = (a << b[6:5]) + (b << a[6:6]);", lambda a, b: (a << (b >> 5 & 3)) + (b << (a >> 6 & 1))),
    "near": ("assign y = (a * b) ^ $signed({1'b0, a[4:0] & b[6:2]});", lambda a, b: a * b ^ a & 31 & b >> 2),
    "zero": ("assign y = 0;", lambda a, b: 0 * a),
}


@pytest.fixture(autouse=True)
def calls(monkeypatch):
    """Every circuit is planned as if it were large. Gives each simulation's numerator bits and product."""
    from bddeval.kernel import _kernel

    def record(*arguments):
        seen.append((len(arguments[4]), arguments[12]))
        return simulate(*arguments)

    simulate, seen = _kernel.simulate, []
    monkeypatch.setattr(_kernel, "simulate", record)
    monkeypatch.setattr(tuning, "PLANNING_COST", 1)
    monkeypatch.setattr(tuning, "LEAST_INPUTS_FOR_PRODUCT", 0)
    return seen


def circuit_of(body, widths, signed):
    return bddeval.loads(
        MODULE.format("signed" * signed, widths[0] - 1, widths[1] - 1, sum(widths) - 1, body), "verilog"
    )


def brute_force(model, widths, signed, counts=lambda a, b: a == a):
    a, b = numpy.meshgrid(*(numpy.arange(1 << bits) - (signed << bits - 1) for bits in widths))
    a, b, size = a[counts(a, b)], b[counts(a, b)], 1 << sum(widths)
    f, g = a * b, (model(a, b) + signed * size // 2) % size - signed * size // 2
    errors, magnitudes = abs(g - f)[f != 0], abs(f)[f != 0]
    worst = numpy.argmax(errors / magnitudes)
    metrics = {
        "wce": int(abs(g - f).max()),
        "mae": Fraction(int(abs(g - f).sum()), len(f)),
        "er": Fraction(int((g != f).sum()), len(f)),
        "me": Fraction(int((g - f).sum()), len(f)),
        "mse": Fraction(int(((g - f) ** 2).sum()), len(f)),
        "whd": int(sum((f ^ g) >> bit & 1 for bit in range(sum(widths))).max()),
        "wcre": Fraction(int(errors[worst]), int(magnitudes[worst])),
        "mre": pytest.approx(fsum(errors / magnitudes) / len(errors), rel=1e-11),
    }
    return metrics, list(zip(f.tolist(), g.tolist(), strict=True))


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    ("design", "widths"), [*((name, (9, 9)) for name in DESIGNS), ("skewed", (8, 11)), ("near", (11, 7))]
)
def test_every_instruction_set_gives_the_same_right_answer(design, widths, signed, calls, monkeypatch):
    from bddeval.kernel import _kernel

    body, model = DESIGNS[design]
    expected, _ = brute_force(model, widths, signed)
    candidate, answers = circuit_of(body, widths, signed), set()
    for threads, name in enumerate(_kernel.instruction_sets(), 1):
        monkeypatch.setenv("BDDEVAL_SIMD", name)
        result = bddeval.evaluate("exact:mul", candidate, METRICS, engine="sim", threads=threads)
        assert dict(result.metrics) == expected
        answers.add((result.metrics["mre"], str(result.witness)))
    assert len(answers) == 1
    assert {product.is_denominator for _, (product,) in calls} == {min(widths) >= 8}


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    ("where", "counts"), [("a < b", lambda a, b: a < b), ("a[0] == b[0]", lambda a, b: (a ^ b) & 1 == 0)]
)
def test_a_condition_may_keep_or_break_the_symmetry(where, counts, signed):
    body, model = DESIGNS["symmetric"]
    expected, values = brute_force(model, (9, 9), signed, counts)
    result = bddeval.evaluate("exact:mul", circuit_of(body, (9, 9), signed), METRICS, engine="sim", where=where, bins=8)
    assert (dict(result.metrics), result.distribution) == (expected, bins_of(values, 8))


def test_a_golden_that_is_a_product_on_most_inputs_is_not_taken_for_one(calls):
    golden = circuit_of("assign y = a == 77 && b == 300 ? 0 : a * b;", (9, 9), False)
    result = bddeval.evaluate(golden, circuit_of("assign y = a * b;", (9, 9), False), ["wce"], engine="sim")
    assert (result.metrics["wce"], calls) == (77 * 300, [(0, [])])


@pytest.mark.parametrize("signed", [False, True])
def test_a_proven_worst_case_spares_the_higher_bits(signed, calls, monkeypatch):
    monkeypatch.setattr(tuning, "QUICK_WORK", 0)
    body, model = DESIGNS["near"]
    result = bddeval.evaluate("exact:mul", circuit_of(body, (9, 9), signed), METRICS, engine="sim")
    assert dict(result.metrics) == brute_force(model, (9, 9), signed)[0]
    assert max(bits for bits, _ in calls) == 6


def test_a_remainder_on_every_input_is_not_simulated_apart_from_the_ratios(calls, monkeypatch):
    monkeypatch.setattr(tuning, "QUICK_WORK", 0)
    candidate = bddeval.generate("cmul", 12, lower=18)
    result = bddeval.evaluate("exact:mul", candidate, ["wce", "mae", "mre"])
    assert len(calls) == 1
    assert result.metrics == bddeval.evaluate("exact:mul", candidate, ["wce", "mae", "mre"], engine="sim").metrics


def test_a_counterexample_is_found_in_any_part():
    body, model = DESIGNS["symmetric"]
    candidate, evaluator = circuit_of(body, (9, 9), False), bddeval.Evaluator("exact:mul", ["wce"], engine="sim")
    worst = brute_force(model, (9, 9), False)[0]["wce"]
    bits = evaluator.counterexample(candidate, worst - 1)
    a, b = (sum(bit << place for place, bit in enumerate(word)) for word in (bits[:9], bits[9:]))
    assert abs(a * b - model(a, b)) == worst
    assert evaluator.counterexample(candidate, worst) is None
