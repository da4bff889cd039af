"""The errors of floats, against tables that are made by the book."""

import math
from collections import Counter
from fractions import Fraction
from operator import add, mul

import ml_dtypes
import numpy
import pytest
from float_oracle import (
    METRICS,
    always_split,
    check_random_design,
    check_unrounded,
    disagreements,
    errors_of,
    layout,
    logarithmic,
    never_simulated,
    pairs_of,
    tuned,
)
from tools import needs_backend

import bddeval
from bddeval import kernel

SMALL = layout(3, 2)
needs_kernel = needs_backend("native")


@pytest.mark.parametrize("seed", range(16))
def test_random_designs_by_classes_of_exponents(seed):
    check_random_design(seed)


@needs_kernel
@pytest.mark.parametrize("seed", [4, 5, 7, 9, 13, 17, 24])
def test_bounds_against_an_unrounded_golden(seed):
    assert check_unrounded(seed).engine in ("classes", "linear")


@pytest.mark.parametrize("floats", [None, "finite", "all"])
def test_the_format_with_no_infinities(floats):
    candidate = bddeval.generate("ftmul", type="e4m3")
    expected = errors_of(layout(4, 3, False), pairs_of(layout(4, 3, False), mul, candidate, floats))
    result = bddeval.evaluate("exact:mul", candidate, METRICS, type="e4m3", floats=floats)
    assert (disagreements(result, expected), result.intervals) == ({}, {})


@pytest.mark.parametrize("floats", [None, "all"])
def test_without_the_kernel(monkeypatch, floats):
    candidate = logarithmic(SMALL.name, SMALL.name, "+", 1)
    expected = errors_of(SMALL, pairs_of(SMALL, mul, candidate, floats))
    monkeypatch.setattr(kernel, "is_built", lambda: False)
    with always_split(), tuned(PYTHON_FLOAT_SLOWDOWN=1):
        result = bddeval.evaluate("exact:mul", candidate, METRICS, type=SMALL.name, floats=floats, bins=999, ulps=True)
    assert (result.algo, result.backend) == ("shifts", "python")
    assert disagreements(result, expected) == {}
    assert {low: share for low, _, share in result.distribution} == expected["by_steps"]


def test_classes_that_the_solver_gives_up_on_are_split():
    candidate = bddeval.generate("ftmul", type="e3m3")
    with always_split(), tuned(QUICK_CONFLICTS_ON_SHIFTS=0, CONFLICTS_ON_SHIFTS=3):
        result = bddeval.evaluate("exact:mul", candidate, METRICS, type="e3m3")
    assert disagreements(result, errors_of(layout(3, 3), pairs_of(layout(3, 3), mul, candidate))) == {}


@needs_kernel
def test_a_fault_on_one_input_of_four_billion():
    text = bddeval.dumps(bddeval.generate("fmul", type="bf16"), "verilog")
    text += """module top(input [15:0] a, b, output [15:0] y);
      wire [15:0] p; fmul_bf16 u(.a(a), .b(b), .y(p));
      assign y = p ^ (a == 16'h4a35 && b == 16'hb1c7 ? 4 : 0);
    endmodule"""
    result = bddeval.evaluate("exact:mul", bddeval.loads(text), "er,wulp", type="bf16", floats="all")
    assert result.metrics == {"er": Fraction(1, 2**32), "wulp": 4}
    assert result.witness_patterns.inputs == {"a": "0x4a35", "b": "0xb1c7"}


@needs_kernel
def test_bfloat16_against_ml_dtypes_near_the_top_of_the_range():
    candidate = logarithmic("bf16", "bf16", "+", 3)
    a, b = numpy.ix_(numpy.arange(0x7E00, 0x7F80, dtype="u2"), numpy.arange(0x3E80, 0x4080, dtype="u2"))
    with numpy.errstate(over="ignore"):
        golden = a.view(ml_dtypes.bfloat16) * b.view(ml_dtypes.bfloat16)
    given, right = candidate.apply(a, b)[numpy.isfinite(golden)], golden.view("u2")[numpy.isfinite(golden)]
    steps = abs(given - right)[given < 0x7F80]
    where = "a >= 1 << 125 && b >= 0.25 && b < 4"
    result = bddeval.evaluate("exact:mul", candidate, "er,wulp,mulp", type="bf16", where=where)
    assert (result.counted_inputs, result.finite_inputs) == (len(given), len(steps))
    rate = Fraction(int((given != right).sum()), len(given))
    assert result.metrics == {"er": rate, "wulp": steps.max(), "mulp": Fraction(int(steps.sum()), len(steps))}
    assert f"on {len(given) - len(steps)} of the {len(given)} inputs that count" in result.warnings[0]


def test_a_wrong_sign_of_zero_counts_for_the_error_rate_alone():
    text = bddeval.dumps(bddeval.generate("fmul", type="e3m2"), "verilog")
    text += "module top(input [5:0] a, b, output [5:0] y); wire [5:0] p; fmul_e3m2 u(a, b, p);"
    candidate = bddeval.loads(text + "assign y = p[4:0] ? p : 0; endmodule")
    result = bddeval.evaluate("exact:mul", candidate, "er,wulp,wce", type="e3m2", floats="finite")
    pairs = pairs_of(SMALL, mul, candidate, "finite")
    assert result.metrics == {"er": Fraction(pairs[32, 0], pairs.total()), "wulp": 0, "wce": 0}
    assert f"on {pairs[32, 0]} of the inputs only the sign of a zero is wrong, which er counts too" in result.notes


def test_a_golden_netlist_and_one_of_a_wider_format():
    candidate = bddeval.generate("flog", type="e3m2")
    expected = errors_of(SMALL, pairs_of(SMALL, mul, candidate))
    same = bddeval.evaluate(bddeval.generate("fmul", type="e3m2"), candidate, METRICS, type="e3m2")
    stub = bddeval.loads("module m(input [5:0] a, b, output [15:0] y); assign y = a; endmodule")
    wide = bddeval.Evaluator("exact:mul", type=["e3m2", "fp16"]).pairing(stub).golden
    rounded = bddeval.evaluate(wide, candidate, METRICS, type=["e3m2", "fp16"])
    assert disagreements(same, expected) == disagreements(rounded, expected) == {}
    assert "the golden's result is rounded to e3m2, the candidate's format" in rounded.notes


@needs_kernel
def test_a_changed_golden_is_not_taken_for_the_product():
    candidate, options = logarithmic("e3m6", "e3m6", "+", 0), {"type": "e3m6", "golden_value": "exact * 1.5"}
    expected = bddeval.evaluate("exact:mul", candidate, "mre,mulp", **options).metrics
    with never_simulated():
        assert disagreements(bddeval.evaluate("exact:mul", candidate, "mre,mulp", digits=1, **options), expected) == {}


def test_weights_and_a_condition():
    candidate, counts = bddeval.generate("flog", type="e3m2"), {0x0D: 3, 0x2E: 1 << 70, 0x13: 5, 0x01: 9}
    odds = [1, 2]

    def weight(a, b):
        holds = SMALL.values[a] * SMALL.values[b] > -2.5
        return holds * counts.get(a, 0) * math.prod(odds[b >> bit & 1] for bit in range(6))

    options = {"weights": {"a": counts, "b": "bits:2/3"}, "where": "a * b > -2.5"}
    result = bddeval.evaluate("exact:mul", candidate, METRICS, type="e3m2", bins=999, **options)
    expected = errors_of(SMALL, pairs_of(SMALL, mul, candidate, None, weight))
    assert disagreements(result, expected) == {}
    assert {low: share for low, _, share in result.distribution} == expected["by_error"]


def test_a_trace_in_double_precision():
    candidate, values = bddeval.generate("flog", type="fp64"), numpy.random.default_rng(0).normal(size=(500, 2))
    given, right = candidate.apply(*values.T, type="fp64"), values[:, 0] * values[:, 1]
    found = bddeval.evaluate("exact:mul", candidate, "wce,wulp,mre", type="fp64", trace=values).metrics
    assert (found["wce"], found["wulp"]) == (abs(given - right).max(), abs(given.view("i8") - right.view("i8")).max())
    assert found["mre"] == pytest.approx(abs(given / right - 1).mean(), rel=1e-11)


def test_bit_error_rates_and_the_map():
    candidate = logarithmic("e3m2", "e3m2", "+", 1)
    pairs = Counter({pair: n for pair, n in pairs_of(SMALL, mul, candidate).items() if pair[1] % 32 < SMALL.finite})
    rates = [Fraction(sum(n * ((g ^ c) >> bit & 1) for (g, c), n in pairs.items()), pairs.total()) for bit in range(6)]
    with always_split():
        assert bddeval.bit_error_rates("exact:mul", candidate, type="e3m2") == rates
    assert bddeval.bit_error_rates("exact:mul", candidate, type="e3m2", engine="bdd") == rates
    means = bddeval.error_map("exact:mul", candidate, type="e3m2").means
    assert numpy.nanmean(means) == pytest.approx(float(errors_of(SMALL, pairs)["mulp"]))
    assert numpy.isnan(means[0]).all()


@needs_kernel
def test_estimates_hold_the_true_values():
    candidate, metrics = logarithmic("e4m7", "e4m7", "+", 4), "er,mulp,mre,mae,wulp"
    expected = bddeval.evaluate("exact:add", candidate, metrics, type="e4m7").metrics
    with never_simulated(), tuned(QUICK_WORK=0, EFFORT_ON_SHIFTS=0):
        result = bddeval.evaluate(
            "exact:add", candidate, metrics, type="e4m7", engine="sample", samples=1 << 16, bins=8
        )
    assert (result.metrics, disagreements(result, expected)) == ({}, {})
    assert result.intervals["mulp"].high < 1.1 * result.intervals["mulp"].low
    assert sum(each.share.estimate for each in result.estimated_distribution) == 1


@needs_kernel
def test_single_precision_to_proven_digits():
    """Away from the edges, the mean relative error of Mitchell's method is an integral over the two fractions."""
    candidate = bddeval.generate("flog", type="fp32")
    where = "a >= 1 && a < 1024 && b >= 1 && b < 1024"
    found = bddeval.evaluate("exact:mul", candidate, "mre", type="fp32", where=where).intervals["mre"]
    x, y = numpy.ix_(*[(numpy.arange(2000) + 0.5) / 2000] * 2)
    integral = (numpy.minimum(x * y, (1 - x) * (1 - y)) / (1 + x) / (1 + y)).mean()
    assert found.low < integral < found.high < found.low * Fraction("1.0001")


def test_limits_and_counterexamples():
    candidate = bddeval.generate("flog", type="e3m2")
    worst = Fraction(errors_of(SMALL, pairs_of(SMALL, mul, candidate))["wce"])
    evaluator = bddeval.Evaluator("exact:mul", ["wce"], type="e3m2")
    assert evaluator.counterexample(candidate, worst) is None
    bits = evaluator.counterexample(candidate, worst - Fraction(1, 100))
    a, b = (sum(bit << place for place, bit in enumerate(half)) for half in (bits[:6], bits[6:]))
    right = SMALL.values[SMALL.golden(mul, (SMALL.values[a], SMALL.values[b]))]
    assert abs(SMALL.values[candidate.simulate(a=a, b=b)["y"]] - right) == worst
    with pytest.raises(bddeval.TimeLimitError) as caught:
        bddeval.evaluate("exact:add", bddeval.generate("fadd", type="fp32"), "er", type="fp32", timeout=1e-9)
    assert caught.value.partial.intervals["er"][:2] == (0, 1)


@pytest.mark.parametrize(("kind", "function"), [("fmul", mul), ("fadd", add)])
def test_the_generated_exact_designs(kind, function):
    candidate = bddeval.generate(kind, type="e3m2")
    assert errors_of(SMALL, pairs_of(SMALL, function, candidate, "all"))["er"] == 0


@pytest.mark.parametrize("format", [layout(3, 3), layout(4, 3, False)], ids=lambda each: each.name)
@pytest.mark.parametrize(("kind", "kept"), [("flog", None), ("ftmul", 0), ("ftmul", 2), ("ftmul", 3)])
def test_the_generated_approximate_designs(format, kind, kept):
    candidate = bddeval.generate(kind, type=format.name, **({} if kept is None else {"fraction": kept}))
    table = candidate.apply(*numpy.ix_(*[range(format.finite)] * 2))
    for (a, b), pattern in numpy.ndenumerate(table):
        (x, i), (y, j) = (math.frexp(format.values[each]) for each in (a, b))
        x, y = 2 * x - 1, 2 * y - 1
        if kept is None:
            product = 1 + x + y if x + y < 1 else 2 * (x + y)
        else:
            product = math.prod(1 + int(each * 2**kept) / 2**kept for each in (x, y))
        product = math.ldexp(product, i + j - 2)
        chopped = max(value for value in format.values[: format.finite] if value <= max(product, 0))
        is_flushed = min(format.values[a], format.values[b], chopped) < format.least_normal
        assert format.values[pattern] == (0 if is_flushed else chopped), (a, b)
