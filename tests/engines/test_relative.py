"""Relative errors: by exponentials, by the algebra, and on outputs of any width."""

from fractions import Fraction
from math import fsum, log
from random import Random

import pytest
from checking import check, network
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import as_signed, metrics_of, mutated, pairs
from tools import needs_backend

import bddeval
from bddeval import kernel
from bddeval.engines import table
from bddeval.metrics import MRE_TOLERANCE

native = needs_backend("native")
EULER = 0.5772156649015329


def module(bits, width, value, sign=""):
    ports = f"input {sign} [{bits - 1}:0] a, b, output {sign} [{width - 1}:0] y"
    return bddeval.loads(f"module m({ports}); assign y = {value}; endmodule")


def is_near(value, true):
    return abs(Fraction(value) - Fraction(true)) <= Fraction(true) * MRE_TOLERANCE


@native
@given(pairs(widths=(1, 2, 5, 8, 70)), st.booleans())
def test_exponentials_on_any_small_circuit(pair, signed):
    assert check(*pair, signed, ["mre"], engine="bdd").algo == "exponentials"


@native
@pytest.mark.parametrize("seed", range(8))
def test_exponentials_agree_with_simulation_on_evolved_adders(seed):
    golden = network("rca", 11, signed=seed % 2 == 1)
    pair = golden.circuit, mutated(Random(seed), golden, 6).circuit
    options = {"signed": seed % 2 == 1, "where": "a != 2 * b" if seed % 4 == 2 else None}
    options["weights"] = {"a": "bits:0.1"} if seed > 3 else {}
    bdd, sim = (bddeval.evaluate(*pair, ["mre"], engine=engine, **options).metrics["mre"] for engine in ("bdd", "sim"))
    assert is_near(bdd, sim)


@native
@pytest.mark.parametrize("bits", [64, 300])
@pytest.mark.parametrize("kind", ["add", "sub", "signed"])
def test_an_error_of_one_has_a_closed_form(kind, bits):
    """These are harmonic sums, but for a part in 2^bits. A signed sum has the same spread as a difference."""
    operator, sign = "-" if kind == "sub" else "+", "signed" if kind == "signed" else ""
    candidate = module(bits, bits + 1, f"a {operator} b + 1", sign)
    golden = "exact:sub" if kind == "sub" else "exact:add"
    options = {"value": "signed(y)"} if kind == "sub" else {}
    result = bddeval.evaluate(golden, candidate, ["mre"], **options)
    true = 2 * log(2) if kind == "add" else 2 * (bits * log(2) + EULER - 1)
    assert is_near(result.metrics["mre"], Fraction(true) / 2**bits)
    assert not result.took_turns


@native
def test_a_mean_below_the_smallest_float_has_bounds():
    result = bddeval.evaluate("exact:add", module(1100, 1101, "a + b + 1"), ["mre"])
    low, high = result.intervals["mre"][:2]
    assert low < Fraction(2 * log(2)) / 2**1100 < high < low * (1 + 10 * MRE_TOLERANCE)


@pytest.mark.parametrize(
    ("kind", "lower", "signed"),
    [
        ("tmul", 4, False),
        ("tmul", 5, True),
        ("cmul", 5, False),
        ("cmul", 5, True),
        ("booth", 4, True),
        ("rmul", 3, False),
    ],
)
@pytest.mark.parametrize("where", [None, "a[5] && !b[0]"])
def test_the_algebra_bounds_a_multiplier_by_itself(monkeypatch, kind, lower, signed, where):
    rows = [row for row in table.ENGINES if row.name in ("", "algebra")]
    monkeypatch.setattr(table, "ENGINES", rows)
    candidate = bddeval.generate(kind, 6, signed=signed, lower=lower)
    inputs = [(a, b) for a in range(64) for b in range(64) if not where or (a >> 5 and not b & 1)]
    outputs = [as_signed(candidate.simulate(a=a, b=b)["y"], 12, signed) for a, b in inputs]
    values = [(as_signed(a, 6, signed) * as_signed(b, 6, signed), y) for (a, b), y in zip(inputs, outputs, strict=True)]
    true = metrics_of(values, 12, [3 ** (6 - a.bit_count()) for a, _ in inputs])["mre"]
    try:
        result = bddeval.evaluate("exact:mul", candidate, ["mre"], where=where, weights={"a": "bits:0.25"})
    except bddeval.LimitError as error:
        low, high = error.partial.intervals["mre"][:2]
        assert kind != "tmul" and low <= true <= high < 1000 * true
    else:
        assert is_near(result.metrics["mre"], true)


@native
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(("kind", "lower"), [("cmul", 4), ("cmul", 7), ("tmul", 5), ("rmul", 4), ("wallace", None)])
def test_the_algebra_lists_an_error_that_reads_few_inputs(monkeypatch, kind, lower, signed):
    monkeypatch.setattr(table, "ENGINES", [row for row in table.ENGINES if row.name in ("", "algebra")])
    candidate = network(kind, 6, signed=signed, **({"lower": lower} if lower else {}))
    candidate = candidate if lower else candidate._replace(outputs=[1, *candidate.outputs[1:]])
    assert check(network("mul", 6, signed=signed), candidate, signed, ["mre", "wcre"]).engine == "algebra"


@pytest.mark.parametrize("signed", [False, True])
def test_a_wide_multiplier_that_drops_its_lowest_product(signed):
    """The ratio is 1/|a b| where both are odd. The odd reciprocals below n add up to (log(2 n) + Euler's) / 2."""
    result = bddeval.evaluate("exact:mul", bddeval.generate("tmul", 40, signed=signed, lower=1), ["mre", "wcre"])
    odd = log(2**40) + EULER if signed else (log(2**41) + EULER) / 2
    assert is_near(result.metrics["mre"], (odd / (2**40 - 1)) ** 2)
    assert result.metrics["wcre"] == 1


@pytest.mark.parametrize("has_kernel", [True, False])
@settings(max_examples=30)
@given(pairs(6, widths=(63, 70, 950, 1100)), st.booleans())
def test_outputs_of_any_width_are_simulated(has_kernel, pair, signed):
    golden, candidate = pair
    with pytest.MonkeyPatch.context() as patch:
        if not has_kernel:
            patch.setattr(kernel, "is_built", lambda: False)
        result = bddeval.evaluate(golden.circuit, candidate.circuit, ["wcre", "mre"], signed=signed, engine="sim")
    values = [(golden.value(x, signed), candidate.value(x, signed)) for x in range(1 << golden.inputs)]
    true = metrics_of(values, result.outputs)
    assert result.metrics["wcre"] == true["wcre"]
    low, high = result.intervals["mre"][:2] if result.intervals else [result.metrics["mre"]] * 2
    assert is_near(low, true["mre"]) and is_near(high, true["mre"])


def test_wide_outputs_over_many_pages():
    golden, candidate = (module(9, 70, f"{value} * 70'd1000000000000001") for value in ("a * b", "(a | 1) * b"))
    result = bddeval.evaluate(golden, candidate, ["mre", "wcre"], engine="sim")
    assert result.metrics["wcre"] == Fraction(1, 2)
    assert is_near(result.metrics["mre"], fsum(1 / a for a in range(2, 512, 2)) / 511)


def test_wide_ratios_that_round_to_one_double():
    golden = module(6, 90, f"90'd{1 << 89} + {{a, b}}")
    result = bddeval.evaluate(golden, module(6, 90, "1"), ["wcre"], engine="sim")
    assert result.metrics["wcre"] == 1 - Fraction(1, 2**89 + 4095)
