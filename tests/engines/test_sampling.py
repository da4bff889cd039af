"""Estimates: their intervals hold the true values, and nothing takes them for exact ones."""

import csv
import json
from fractions import Fraction
from math import comb
from random import Random

import pytest
from by_cases import brute_force as brute_force_of
from by_cases import with_a_gate_changed
from checking import network
from designs import BY_LEADING_ONES
from hypothesis import given
from hypothesis import strategies as st
from oracle import brute_force, pairs
from tools import needs_backend, with_enough_time

import bddeval
from bddeval import kernel
from bddeval.engines.sampling.intervals import probability
from bddeval.metrics import METRICS

native = needs_backend("native")
MEANS = [name for name, metric in METRICS.items() if not metric.is_worst]


def sampled(golden, candidate, metrics=tuple(METRICS), samples=2048, **options):
    result = bddeval.evaluate(golden, candidate, metrics, engine="sample", samples=samples, **options)
    assert result.metrics == {}
    assert list(result.intervals) == list(metrics)
    return result


@pytest.mark.parametrize("true", [Fraction(n, 1000) for n in (1, 10, 37, 200, 500, 930, 999)])
def test_the_chance_of_a_miss_by_the_binomial_law(true):
    intervals = {hits: probability(hits, 200, 0.01) for hits in range(201)}
    missed = [hits for hits, found in intervals.items() if not found.low <= true <= found.high]
    assert 0 < sum(comb(200, k) * true**k * (1 - true) ** (200 - k) for k in missed) <= Fraction(1, 100)


@pytest.mark.parametrize("is_built", [pytest.param(True, marks=native), False])
@given(pairs(widths=(1, 3, 8, 20, 70)), st.booleans())
def test_intervals_hold_the_values_of_brute_force(is_built, pair, signed):
    golden, candidate = pair
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "is_built", lambda: is_built)
        result = sampled(golden.circuit, candidate.circuit, signed=signed, samples=1 << 14)
    for metric, value in brute_force(golden, candidate, signed).items():
        assert result.intervals[metric].low <= value <= result.intervals[metric].high, metric
    assert abs(result.witness.golden - result.witness.candidate) == result.intervals["wce"].low


@native
@pytest.mark.parametrize("signed", [False, True])
def test_the_estimates_are_near(signed):
    golden, candidate = network("mul", 6, signed=signed), network("tmul", 6, signed=signed, lower=5)
    result = sampled(golden.circuit, candidate.circuit, signed=signed, samples=1 << 23)
    for metric, value in brute_force(golden, candidate, signed).items():
        found = result.intervals[metric]
        assert found.low == value if METRICS[metric].is_worst else abs(found.estimate / value - 1) < 0.01
        assert metric not in MEANS or found.high - found.low < abs(value) / 10


def rarely_wrong(bits):
    """On one input in 2^bits, by 2^39."""
    text = "module m(input [39:0] a, output [40:0] y); assign y = {{1'b1, a}} ^ {}; endmodule"
    return (bddeval.loads(text.format(flip)) for flip in ("0", f"{{&a[{bits - 1}:0], 39'd0}}"))


@pytest.mark.parametrize("bits", [1, 10, 13])
def test_coverage_over_seeds(bits):
    """`make bench ONLY=coverage` takes 1,000 seeds, and every mean."""
    golden, candidate = rarely_wrong(bits)
    true = {"er": Fraction(1, 1 << bits), "mae": 1 << 39 - bits, "me": 0}
    results = [sampled(golden, candidate, tuple(true), seed=seed).intervals for seed in range(200)]
    for metric, value in true.items():
        assert sum(not found[metric].low <= value <= found[metric].high for found in results) <= 2
    assert len({found["mae"].estimate for found in results}) > 1


@native
@pytest.mark.parametrize("kind", [*BY_LEADING_ONES, "cmul", "loa"])
@pytest.mark.parametrize(("signed", "where"), [(False, None), (True, None), (True, "a >= b")])
def test_drawing_by_importance_keeps_the_mean(kind, signed, where):
    golden = {"div": "a / b", "loa": "a + b"}.get(kind, "a * b")
    circuit = with_a_gate_changed(Random(kind), bddeval.generate(kind, 8, signed=signed))
    true = brute_force_of(golden, circuit, where)
    found = sampled(f"exact:{golden}", circuit, ["mre", "wcre", "wce"], samples=1 << 20, where=where).intervals
    assert all(interval.low <= true[metric] <= interval.high for metric, interval in found.items())
    assert found["mre"].high - found["mre"].low <= true["mre"] / 4


@native
@pytest.mark.parametrize(
    ("kind", "options", "true"),
    [("mitchell", {}, 0.0384879938803), ("ssm", {}, 0.0001667421900179), ("tmul", {"lower": 24}, 1.06816547086e-09)],
)
def test_relative_errors_at_32_bits_are_estimated_closely(kind, options, true):
    """The true values are from closed forms."""
    found = sampled("exact:mul", bddeval.generate(kind, 32, **options), ["mre"], samples=1 << 20).intervals["mre"]
    assert 0.975 * true < found.low <= true <= found.high < 1.025 * true


@native
def test_a_huge_relative_error_on_rare_inputs_is_found():
    """One input in 2^40 has an error of 2^50, which uniform samples would never meet."""
    text = "module m(input [19:0] a, b, output [50:0] y); assign y = a * b | (a == 1 && b == 1) << 50; endmodule"
    found = sampled("exact:mul", bddeval.loads(text), ["mre", "wcre"], samples=1 << 18).intervals
    true = Fraction(1 << 50, (2**20 - 1) ** 2)
    assert 0.8 * true < found["mre"].low <= true <= found["mre"].high
    assert found["wcre"].low == 1 << 50


def test_no_error_seen_is_an_upper_bound():
    result = sampled(*rarely_wrong(39), MEANS)
    assert all(found.estimate == 0 < found.high for found in result.intervals.values())
    assert result.intervals["er"].high < Fraction(6, 2048)


@native
def test_threads_and_instruction_sets_change_nothing(monkeypatch):
    from bddeval.kernel import _kernel

    found = set()
    for threads, name in enumerate(_kernel.instruction_sets(), 1):
        monkeypatch.setenv("BDDEVAL_SIMD", name)
        result = sampled("exact:add", bddeval.generate("aca", 40), samples=1 << 19, threads=threads)
        found.add(str((result.intervals, result.witness)))
    assert len(found) == 1


def test_inputs_with_no_value_do_not_dilute_a_mean():
    text = "module m(input [5:0] a, input b, output [5:0] y); assign y = a ^ 1; endmodule"
    found = sampled("exact:a / b", bddeval.loads(text), ["er", "mae"]).intervals
    assert all(0.85 < interval.low <= 1 <= interval.high for interval in found.values())


PRODUCT = "module m(input [31:0] a, b, output [63:0] y); wire [63:0] p = a * b; assign y = p ^ {}; endmodule"


def test_only_what_is_out_of_reach_is_estimated():
    golden, candidate = (bddeval.loads(PRODUCT.format(flip)) for flip in ("0", "(p[60] & p[33])"))
    result = bddeval.evaluate(golden, candidate, ["mre", "wce"], estimate=True, samples=4096, max_nodes=100_000)
    assert (list(result.metrics), list(result.intervals)) == (["wce"], ["mre"])
    assert result.as_dict()["engines"] == {"mre": "sample", "wce": result.engines["wce"]}
    assert result.intervals["mre"].high < 0.1  # which takes the proof that no error is far above its golden value
    assert not bddeval.evaluate("exact:add", bddeval.generate("loa", 48), estimate=True).intervals


def test_a_limit_leads_to_the_estimate():
    candidate = bddeval.generate("cmul", 24, lower=30)

    def check(**limit):
        result = bddeval.evaluate("exact:mul", candidate, ["er"], estimate=True, samples=4096, **limit)
        assert result.intervals["er"].low > 0.9

    check(max_nodes=5000, algo="noabs")
    with_enough_time(lambda seconds: check(timeout=seconds))


def test_values_past_the_largest_float():
    result = sampled("exact:add", bddeval.generate("trunc", 600, lower=598), ["mse", "mre"])
    entry = json.loads(json.dumps(result.as_dict()))["metrics"]["mse"]
    assert Fraction(entry["low"]) < Fraction(7 << 2 * 598, 6) < Fraction(entry["high"])


@pytest.fixture
def adder(cli):
    cli("generate loa --bits 8 -o loa.v")


def test_no_format_passes_for_exact(cli, adder):
    command = "exact:add loa.v --engine sample --samples 4096"
    metrics = json.loads(cli(f"eval {command} --format json").stdout)["metrics"]
    assert list(metrics["er"]) == ["estimate", "low", "high", "confidence", "samples"]
    assert metrics["wce"] == {"low": "8", "high": metrics["wce"]["high"], "samples": 4096}
    (row,) = csv.DictReader(cli(f"eval {command} --format csv").stdout.splitlines())
    cells = [row["wce"], row["er"], *cli(f"eval {command} -q").stdout.split(), cli(f"mae {command} -q").stdout]
    cells += cli(f"eval {command}").stdout.splitlines()[1].split()[:3]
    assert all(cell.startswith("~") and ".." in cell for cell in cells)
    assert all("not an exact value" in cli(f"{name} {command}").stdout for name in ("wce", "mae"))


def test_a_gate_fails_on_an_estimate_but_never_passes(cli, adder, folder):
    command = "check exact:add loa.v --engine sample --samples 4096"
    assert "does not pass on an estimate" in cli(f"{command} --max mae=100 --max wce=500", code=3).stdout
    assert "wce is at least 8, above 7" in cli(f"{command} --max wce=7", code=1).stdout
    assert "with 99% confidence, above 1" in cli(f"{command} --max mae=1", code=1).stdout
    cli(f"{command} --claims", code=3)
    cli(f"{command} --baseline b.json --update", code=3)
    assert "loa.v" not in (folder / "b.json").read_text()
    cli("check exact:add loa.v --baseline b.json --update --estimate")
    stored = (folder / "b.json").read_text()
    cli(f"{command} --baseline b.json --update", code=3)
    assert (folder / "b.json").read_text() == stored


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_resuming_without_estimates_replaces_them(cli, adder, folder, name):
    cli(f"eval exact:add loa.v -o {name} --engine sample --samples 4096")
    estimated = (folder / name).read_text()
    cli(f"eval exact:add loa.v -o {name} --resume --estimate")
    assert (folder / name).read_text() == estimated
    cli(f"eval exact:add loa.v -o {name} --resume")
    assert "sample" not in (folder / name).read_text()


@pytest.mark.parametrize("options", ["--samples 4096", "--seed 1", "--estimate --samples 5", "--estimate --seed -1"])
def test_options_that_make_no_sense(cli, adder, options):
    assert options.split()[-2] in cli(f"wce exact:add loa.v {options}", code=2).stderr


def test_a_distribution(cli, adder):
    exact, estimated = (bddeval.distribution("exact:add", bddeval.load("loa.v"), engine=e) for e in ("sim", "sample"))
    assert [each[:2] for each in estimated] == [each[:2] for each in exact]
    assert all(e.share.low <= true.probability <= e.share.high for e, true in zip(estimated, exact, strict=True))
    command = "dist exact:add loa.v --engine sample --samples 4096 --bins 4"
    record = json.loads(cli(f"{command} --format json").stdout)
    assert "distribution" not in record
    assert sum(each["share"]["estimate"] for each in record["estimated_distribution"]) == 1
    assert all(
        row["count"].startswith("~") for row in csv.DictReader(cli(f"{command} --format csv").stdout.splitlines())
    )
    assert "estimate from 4,096" in cli(command).stderr


def test_a_distribution_leaves_out_the_inputs_with_no_value():
    text = "module m(input [5:0] a, input b, output [6:0] y); assign y = a + a[0]; endmodule"
    bins = bddeval.distribution("exact:a / b", bddeval.loads(text), engine="sample")
    assert [(each.low, 0.48 < each.share.low < 0.5 < each.share.high < 0.52) for each in bins] == [(0, True), (1, True)]
