"""What a search's sample shows of each metric, beside the exact value."""

import pytest

import bddeval
from bddeval.metrics import METRICS
from bddeval.question.pairing import pair
from bddeval.question.question import make_question
from bddeval.search.gauges import Gauge
from bddeval.search.sample import Sample

MEASURED = [name for name, row in METRICS.items() if not (row.normalises or row.in_ulps)]


def sampled(circuit, golden, metric, **options):
    (pairing,) = pair(make_question(golden, **options), circuit)
    gauge = Gauge.of(metric, pairing, METRICS[metric], 1)
    return Sample([gauge], 1, circuit.gate_count), gauge.bound


def exact(circuit, golden, metric, **options):
    return abs(float(bddeval.evaluate(golden, circuit, [metric], **options).metrics[metric]))


@pytest.mark.parametrize("metric", MEASURED)
@pytest.mark.parametrize("options", [{}, {"signed": True}, {"where": "a > b + 3"}])
def test_on_every_input_it_shows_the_metric(metric, options):
    circuit = bddeval.generate("tmul", 5, lower=4, signed="signed" in options)
    sample, bound = sampled(circuit, "exact:mul", metric, **options)
    is_weighed_by_words = METRICS[metric].is_relative or "where" in options
    assert sample.is_whole
    assert sample.levels(circuit)[0] * bound == pytest.approx(
        exact(circuit, "exact:mul", metric, **options), rel=0.1 if is_weighed_by_words else 1e-12
    )


@pytest.mark.parametrize("signed", [False, True])
def test_a_relative_error_that_lies_in_rare_small_inputs(signed):
    circuit = bddeval.generate("trunc", 22, lower=2, signed=signed)
    sample, _ = sampled(circuit, "exact:add", "mre")
    assert not sample.is_whole
    assert sample.levels(circuit)[0] == pytest.approx(exact(circuit, "exact:add", "mre"), rel=0.5 if signed else 0.1)


def test_it_follows_the_weights():
    circuit, options = bddeval.generate("loa", 12, lower=6), {"weights": {"a": "bits:0.1", "b": "bits:0.2"}}
    sample, _ = sampled(circuit, "exact:add", "mae", **options)
    assert sample.levels(circuit)[0] == pytest.approx(exact(circuit, "exact:add", "mae", **options), rel=0.15)


def test_it_finds_a_carry_that_random_inputs_would_not():
    circuit = bddeval.generate("aca", 48, window=30)
    assert sampled(circuit, "exact:add", "wce")[0].levels(circuit)[0] > 1 << 28


def test_it_remembers_a_counterexample():
    text = "module m(input [31:0] a, output [31:0] y); assign y = a ^ {(a == 32'h9e3779b9), 31'b0}; endmodule"
    circuit = bddeval.loads(text, "verilog")
    sample, bound = sampled(circuit, "exact:a", "wce")
    assert sample.levels(circuit) == [0]
    sample.remember([0x9E3779B9 >> bit & 1 for bit in range(32)])
    assert sample.levels(circuit)[0] * bound == pytest.approx(1 << 31)
