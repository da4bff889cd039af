"""The engines that the scheduler runs, against brute force, and how they share the work."""

import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from checking import check, check_counterexample, network
from hypothesis import given
from hypothesis import strategies as st
from oracle import mutated, pairs
from tools import needs_backend

import bddeval
from bddeval import kernel
from bddeval.engines import table
from bddeval.metrics import METRICS

EXACT = [metric for metric in METRICS if metric != "mre"]
native = needs_backend("native")


@pytest.fixture
def no_trial(monkeypatch):
    """Small circuits would otherwise be answered as they are."""
    rows = [row._replace(has_meter=False) for row in table.ENGINES if not row.is_last_resort]
    monkeypatch.setattr(table, "ENGINES", rows)


def verilog(inputs, width, body):
    return bddeval.loads(f"module m(input {inputs}, output [{width - 1}:0] y); {body} endmodule")


@given(pairs(), st.booleans())
def test_sat(pair, signed):
    assert check(*pair, signed, ["wce", "whd"], engine="sat").engine == "sat"


@pytest.mark.parametrize("engine", ["auto", "bdd", "sim", "algebra"])
@given(pairs(), st.booleans(), st.integers(2, 40))
def test_every_metric_on_the_reduced_pair(no_trial, engine, pair, signed, bins):
    result = check(*pair, signed, EXACT if engine == "bdd" else list(METRICS), bins, engine=engine)
    assert engine == "auto" or set(result.engines.values()) == {engine}


@pytest.mark.parametrize("engine", ["auto", "bdd"])
@given(pairs(), st.booleans(), st.lists(st.sampled_from(EXACT), min_size=1, max_size=2, unique=True))
def test_any_choice_of_metrics(no_trial, engine, pair, signed, metrics):
    check(*pair, signed, metrics, engine=engine)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("engine", ["auto", "bdd"])
def test_without_the_extension(no_trial, monkeypatch, engine, seed):
    monkeypatch.setattr(kernel, "is_built", lambda: False)
    monkeypatch.setattr("bddeval.analysis.options.choose_backend", lambda *_: "python")
    golden = network("mul", 3)
    check(golden, mutated(Random(seed), golden, 3), False, EXACT, engine=engine)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("engine", ["sat", "bdd", "sim"])
def test_a_multiplier_with_a_changed_gate(no_trial, engine, seed):
    golden, candidate = network("mul", 5), network(["mul", "wallace", "booth"][seed % 3], 5)
    metrics = ["wce", "whd"] if engine == "sat" else EXACT
    check(golden, mutated(Random(seed), candidate, 1), False, metrics, engine=engine)


@given(pairs(), st.booleans(), st.integers(0, 20), st.sampled_from(["sat", "algebra", "auto"]))
def test_counterexample(no_trial, pair, signed, limit, engine):
    check_counterexample(*pair, signed, limit, engine)


def test_sat_finds_an_error_on_one_input_in_many():
    golden = verilog("[47:0] a, b", 49, "assign y = a + b;")
    candidate = verilog("[47:0] a, b", 49, "assign y = a + b - (a == 48'h123456789abc && b == ~a ? 77 : 0);")
    result = bddeval.evaluate(golden, candidate, ["wce"], engine="sat")
    assert result.metrics == {"wce": 77}
    assert result.witness.inputs == {"a": 0x123456789ABC, "b": 0xEDCBA9876543}


def test_sat_names_its_metrics():
    with pytest.raises(bddeval.UsageError, match="only wce, whd and wulp"):
        bddeval.Evaluator("exact:add", ["wce", "mae"], engine="sat")


@pytest.mark.parametrize("engine", ["auto", "bdd", "sim", "sat", "algebra"])
def test_a_wide_multiplier_equals_itself_on_every_engine(engine):
    multiplier = bddeval.generate("wallace", 24)
    metrics = ["wce", "whd"] if engine == "sat" else EXACT
    assert bddeval.evaluate(multiplier, multiplier, metrics, engine=engine).metrics == dict.fromkeys(metrics, 0)


@native
def test_simulation_tries_only_the_inputs_that_matter():
    golden = verilog("[31:0] a, b", 64, "assign y = a * b;")
    candidate = verilog("[31:0] a, b", 64, "assign y = a * b & ~64'd4;")
    result = bddeval.evaluate(golden, candidate, ["mae", "er"], engine="sim")
    share = Fraction(sum(a * b >> 2 & 1 for a in range(8) for b in range(8)), 64)
    assert result.metrics == {"mae": 4 * share, "er": share}


@native
def test_a_rotator_needs_its_amount_on_top():
    body = "wire [127:0] both = {{a, a}} >> s; assign y = both[63:0] & {};"
    golden, candidate = (verilog("[63:0] a, input [5:0] s", 64, body.format(m)) for m in ("~64'd0", "~64'hff"))
    result = bddeval.evaluate(golden, candidate, ["wce", "mae", "er"], max_nodes=2_000_000)
    assert result.metrics == {"wce": 255, "mae": Fraction(255, 2), "er": Fraction(255, 256)}


@native
def test_a_maximum_needs_its_words_interleaved():
    body = "wire [47:0] p = a > b ? a : b, q = c > d ? c : d; assign y = p {} q ? p : q;"
    golden, candidate = (verilog("[47:0] a, b, c, d", 48, body.format(test)) for test in (">", "<"))
    size = 1 << 48
    ties = (4 * size**3 - size) // 3  # the sum of (2k + 1)^2: so many pairs have k as their larger
    result = bddeval.evaluate(golden, candidate, ["er"], max_nodes=8_000_000)
    assert result.metrics["er"] == 1 - Fraction(ties, size**4)


@native
def test_each_metric_names_its_engine_and_every_run_is_the_same():
    golden = verilog("[23:0] a, b", 48, "assign y = a * b;")
    candidate = replace(bddeval.generate("tmul", 24, lower=6), name="m")
    records = [bddeval.evaluate(golden, candidate, ["wce", "er", "mse"]).as_dict() for _ in range(2)]
    for record in records:
        assert all(phase["seconds"] > 0 for phase in record["phases"].values())
        assert record["phases"]["loading"]["nodes"] > 0
        del record["phases"]
    assert json.dumps(records[0]) == json.dumps(records[1])
    assert records[0]["engine"] == "algebra"


def test_status_names_the_engine_and_holds_the_value():
    seen = []
    candidate = bddeval.generate("tmul", 24, lower=6)
    wce = bddeval.evaluate("exact:mul", candidate, ["wce"], status=seen.append).metrics["wce"]
    assert "algebra" in {status.engine for status in seen}
    assert all(low <= wce <= high for status in seen for low, high in status.bounds.values())


@native
def test_a_wide_adder_with_a_large_sum_graph_ends_on_the_fast_path():
    assert not bddeval.evaluate("exact:add", bddeval.generate("aca", 1024, window=32), ["mae"]).took_turns
