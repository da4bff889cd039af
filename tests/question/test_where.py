"""--where, against brute force."""

import json
from fractions import Fraction

import pytest
from checking import network
from hypothesis import given
from hypothesis import strategies as st
from oracle import as_signed, bins_of, metrics_of, mutated
from tools import EVERY_BACKEND

import bddeval
from bddeval.metrics import METRICS

CONDITIONS = {
    "a > b": lambda a, b: a > b,
    "a + b < 5 && b != 0": lambda a, b: a + b < 5 and b != 0,
    "a == b || a[0]": lambda a, b: a == b or a & 1,
    "a / b == 1": lambda a, b: b and int(a / b) == 1,
    "a == 3 && b == 2": lambda a, b: (a, b) == (3, 2),
}
BY_ENGINE = {
    "auto": list(METRICS),
    "sim": list(METRICS),
    "bdd": [metric for metric in METRICS if metric != "mre"],
    "sat": ["wce", "whd"],
    "algebra": ["wce", "mae", "me", "mse"],
}
NO_CARRY = "module m(input [3:0] a, b, output [3:0] s); assign s = {a[3:1] + b[3:1], a[0] | b[0]}; endmodule"


@given(
    st.randoms(use_true_random=True),
    st.sampled_from(list(CONDITIONS)),
    st.sampled_from(list(BY_ENGINE)),
    st.sampled_from(["rca", "mul"]),
    st.booleans(),
)
def test_every_engine(random, where, engine, kind, signed):
    golden = network(kind, 4)
    candidate = mutated(random, golden, 3)
    operands = {v: (as_signed(v & 15, 4, signed), as_signed(v >> 4, 4, signed)) for v in range(256)}
    values = [
        (golden.value(v, signed), candidate.value(v, signed)) for v in operands if CONDITIONS[where](*operands[v])
    ]
    bins = 8 if engine in ("auto", "sim", "bdd") else None
    options = {"where": where, "engine": engine, "signed": signed, "bins": bins}
    result = bddeval.evaluate(golden.circuit, candidate.circuit, BY_ENGINE[engine], **options)
    expected = metrics_of(values, result.outputs)
    for metric, value in result.metrics.items():
        assert value == (pytest.approx(float(expected[metric])) if metric == "mre" else expected[metric]), metric
    assert result.counted_inputs == len(values)
    assert CONDITIONS[where](*(as_signed(value, 4, signed) for value in result.witness.inputs.values()))
    assert not bins or result.distribution == bins_of(values, bins)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("golden", ["exact:add", "exact:a + b", "netlist"])
def test_fits(golden, signed):
    values = []
    for a in range(16):
        for b in range(16):
            exact = as_signed(a, 4, signed) + as_signed(b, 4, signed)
            if -8 * signed <= exact < 16 - 8 * signed:
                values.append((exact, as_signed((a >> 1) + (b >> 1) << 1 & 15 | (a | b) & 1, 4, signed)))
    reference = bddeval.generate("rca", 4, signed=signed) if golden == "netlist" else golden
    result = bddeval.evaluate(reference, bddeval.loads(NO_CARRY), where="fits", signed=signed)
    assert result.metrics == {metric: metrics_of(values, 4)[metric] for metric in ("wce", "mae")}
    assert not [note for note in result.notes if "wraps" in note]


def test_fits_is_of_the_value_that_the_outputs_stand_for():
    result = bddeval.evaluate("exact:add", bddeval.loads(NO_CARRY), where="!fits", value="s + 3")
    assert result.counted_inputs == sum(not 3 <= a + b <= 18 for a in range(16) for b in range(16))


@pytest.mark.parametrize("backend", EVERY_BACKEND)
def test_a_wide_adder(backend):
    result = bddeval.evaluate(
        "exact:add", bddeval.generate("trunc", 48, lower=8), where="a >> 8 > b >> 8", backend=backend
    )
    assert result.metrics == {"wce": 510, "mae": 255}


def test_either_side_names_a_port():
    renamed = bddeval.loads(NO_CARRY.replace("a[", "x[").replace("b[", "y[").replace("a, b", "x, y"))
    results = [bddeval.evaluate(bddeval.generate("rca", 4), renamed, where=text) for text in ("a < 3", "x < 3")]
    assert [result.counted_inputs for result in results] == [48, 48]


@pytest.mark.parametrize("where", ["a > 15", "a * a == 2", "a != 1 && a < 2 && a", "c > 1", "a >"])
def test_refusals(where):
    with pytest.raises(bddeval.UsageError, match="--where"):
        bddeval.evaluate("exact:add", bddeval.loads(NO_CARRY), where=where)


def test_small_operands_do_not_make_a_fair_circuit_look_unrelated():
    result = bddeval.evaluate("exact:add", bddeval.generate("trunc", 8, lower=5), where="a < 32 && b < 32")
    assert result.warnings == []


def test_counts_and_baselines(cli, folder):
    (folder / "m.v").write_text(NO_CARRY)
    bins = json.loads(cli("dist exact:add m.v --where fits --format json").stdout)["distribution"]
    assert [(each["count"], Fraction(each["exact"])) for each in bins] == [
        ("28", Fraction(7, 34)),
        ("108", Fraction(27, 34)),
    ]
    cli("check exact:add m.v --baseline b.json --update --where", "a > b")
    cli("check exact:add m.v --baseline b.json --where a>b")
    assert "it was made with --where 'a>b'" in cli("check exact:add m.v --baseline b.json", code=2).stderr


def test_a_condition_on_each_operand_keeps_an_adder_small():
    options = {"where": "a != 0 && b != 0", "algo": "direct", "max_nodes": 300_000}
    assert (
        bddeval.evaluate("exact:add", bddeval.generate("trunc", 32, lower=8), ["wce"], **options).metrics["wce"] == 510
    )
