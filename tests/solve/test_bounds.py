"""Wherever the solver stops, and however it is tuned, its bounds hold the values of brute force."""

from fractions import Fraction
from itertools import count, product
from math import inf

import pytest
from checking import network
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import bins_of, metrics_of, mutated, random_network, table
from tools import needs_backend

import bddeval
from bddeval.analysis.options import make_settings
from bddeval.analysis.plan import Plan
from bddeval.circuit.fixed_inputs import fixed_inputs
from bddeval.engines.table import ENGINES
from bddeval.metrics import METRICS, MRE_TOLERANCE
from bddeval.question.pairing import pair
from bddeval.question.question import make_question
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds

BITS, BINS = 5, 6
CONDITIONS = {
    None: lambda a, b: True,
    "a[4] && !b[0]": lambda a, b: a >> 4 and not b & 1,
    "a[4:0] > b[4:0]": lambda a, b: a > b,
    "!a[3] && (a ^ b) & 3": lambda a, b: not a & 8 and (a ^ b) & 3,
}
# It errs only where the operands are the two prime factors of a number.
HARD = f"""module m(input [31:0] a, b, output [63:0] y);
  wire [63:0] p = a * b; assign y = p + (p == 64'd{2860486313 * 3367900313});
endmodule"""


def random_case(random):
    """A question, a candidate, the weight of each input that counts, and the true metrics."""
    kind, signed = random.choice(["rca", "mul", "tmul", "cmul"]), random.random() < 0.3
    golden = network("rca" if kind == "rca" else "mul", BITS, signed=signed)
    candidate = network(kind, BITS, signed=signed, **({"lower": random.randint(2, 5)} if "mul" in kind[1:] else {}))
    candidate = mutated(random, candidate, random.randint(0, 2))
    listed = {value: random.randint(1, 50) for value in [17, *random.sample(range(32), 4)]}
    spreads = [(None, dict.fromkeys(range(32), 1)), ("bits:1/4", {v: 3 ** (5 - v.bit_count()) for v in range(32)})]
    (a, of_a), (b, of_b) = random.choice([*spreads, (listed, listed)]), random.choice(spreads)
    where = random.choice(list(CONDITIONS))
    counted = {(x, y): of_a[x] * of_b[y] for x, y in product(of_a, of_b) if CONDITIONS[where](x, y)}
    values = [(golden.value(x | y << BITS, signed), candidate.value(x | y << BITS, signed)) for x, y in counted]
    weights = {name: spread for name, spread in {"a": a, "b": b}.items() if spread}
    question = make_question(golden.circuit, signed=signed, where=where, weights=weights)
    true = metrics_of(values, len(golden.outputs), list(counted.values()))
    return question, candidate.circuit, counted, true | {"bins": bins_of(values, BINS, list(counted.values()))}


def solved(question, candidate, chosen):
    (pairing,) = pair(question, candidate)
    try:
        return Plan(pairing, chosen).evaluate(candidate, inf)
    except bddeval.LimitError as error:
        return error.partial


def check(result, counted, true):
    for metric, value in result.metrics.items():
        assert abs(Fraction(value) - true[metric]) <= (metric == "mre") * true[metric] * MRE_TOLERANCE, metric
    for metric, found in result.intervals.items():
        assert found.low <= true[metric] <= found.high, metric
    if result.witness:
        assert tuple(value % 32 for value in result.witness.inputs.values()) in counted


@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
def test_after_any_amount_of_work(random):
    question, candidate, counted, true = random_case(random)
    slices, last = count(), int(2 ** random.uniform(0, 8))

    def stop_at_last(status):
        assert all(low <= true[metric] <= high for metric, (low, high) in status.bounds.items())
        if next(slices) == last:
            raise bddeval.TimeLimitError

    metrics = random.sample(list(METRICS), random.choice([1, 3, len(METRICS)]))
    chosen = make_settings(metrics, status=stop_at_last, digits=random.choice([None, None, 1]))
    has_trials = random.random() < 0.2
    rows = [row._replace(has_meter=row.has_meter and has_trials) for row in ENGINES]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bddeval.engines.table.ENGINES", [row for row in rows if row.name != "sim" or last % 3 == 0])
        patch.setattr(tuning, "PART_PATIENCE", random.choice([0, 1000]))
        patch.setattr(tuning, "PARTS_PER_SLICE", 1)
        result = solved(question, candidate, chosen)
    assert list(result.engines) == metrics
    check(result, counted, true)


@settings(max_examples=40)
@given(st.randoms(use_true_random=True))
def test_no_tuning_value_changes_a_result(random):
    question, candidate, counted, true = random_case(random)
    knobs = {name: knob for name, knob in vars(tuning).items() if isinstance(knob, tuning.Knob)}
    assert all(knob.least <= knob <= knob.most for knob in knobs.values())
    with pytest.MonkeyPatch.context() as patch:
        for name, knob in knobs.items():
            patch.setattr(tuning, name, random.choice([knob.least, knob, knob.most]))
        result = solved(
            question, candidate, make_settings(METRICS, bins=BINS, engine=random.choice(["auto", "algebra", "sim"]))
        )
    assert (list(result.metrics), result.distribution) == (list(METRICS), true["bins"])
    check(result, counted, true)


@settings(max_examples=25)
@given(st.randoms(use_true_random=True))
def test_estimates_under_conditions_and_weights(random):
    question, candidate, counted, true = random_case(random)
    result = solved(question, candidate, make_settings(METRICS, engine="sample", samples=1 << 15))
    check(result, counted, true)
    assert result.intervals["er"].high - result.intervals["er"].low < 0.2


def test_the_heaviest_cases_are_taken_first():
    candidate, counts = bddeval.generate("trunc", 40, lower=8), dict.fromkeys(range(4000), 1) | {2**39 + 200: 10**9}
    result = bddeval.evaluate("exact:add", candidate, ["mae"], weights={"a": counts}, digits=4)
    true = Fraction(sum(a % 256 * weight for a, weight in counts.items()), sum(counts.values())) + Fraction(255, 2)
    low, high = result.intervals["mae"][:2]
    assert low < true < high <= low * Fraction(10001, 10000)


@given(st.randoms(use_true_random=True))
def test_fixed_inputs_are_so_wherever_the_condition_holds(random):
    condition = random_network(random, 5, 8, 1).circuit
    holding = [vector for vector, holds in enumerate(table(condition)) if holds]
    assert all(vector >> at & 1 == bit for at, bit in fixed_inputs(condition).items() for vector in holding)


@given(st.fractions(-10, 10**9), st.fractions(0, 1).filter(bool), st.integers(1, 30))
def test_digits_and_rounding(low, gap, scale):
    bounds = Bounds(low, low + gap / 10**scale)
    short = bounds.shortened()
    assert short.low <= bounds.low < bounds.high <= short.high
    assert not bounds.agree_to(bounds.digits + 1)
    assert not bounds.digits or (bounds.agree_to(bounds.digits) and short.digits >= bounds.digits - 1)


@pytest.mark.parametrize("options", [{}, {"weights": {"a": "bits:0.3"}}, {"where": "a[31] && a != b"}])
def test_an_estimate_ends_any_time_limit(options):
    result = bddeval.evaluate("exact:mul", bddeval.loads(HARD), ["er", "mre"], estimate=True, timeout=1e-6, **options)
    assert [(found.low, found.samples) for found in result.intervals.values()] == [(0, 2048)] * 2


def test_an_estimate_needs_no_count_of_the_condition():
    text = "module m(input [31:0] a, b, output [32:0] y); assign y = a + b + a[0]; endmodule"
    options = {"where": "a * b >> 31 & 1", "estimate": True, "max_nodes": 10_000, "samples": 1 << 16}
    result = bddeval.evaluate("exact:add", bddeval.loads(text), ["wce", "er"], **options)
    assert result.metrics == {"wce": 1}
    assert 0.45 < result.intervals["er"].low < 0.5 < result.intervals["er"].high < 0.55
    with pytest.raises(bddeval.LimitError, match="could not be counted"):
        _ = result.counted_inputs


@needs_backend("native")
def test_a_trial_keeps_the_metrics_that_it_finished():
    candidate = bddeval.generate("trunc", 64, lower=32)
    with pytest.raises(bddeval.NodeLimitError) as caught:
        bddeval.evaluate("exact:add", candidate, ["wcre", "mae"], backend="native", max_nodes=3000)
    assert caught.value.partial.metrics["mae"] == 2**32 - 1


@needs_backend("native")
def test_a_simulation_that_would_be_late_leaves_out_the_ratios(monkeypatch):
    from bddeval.engines.simulation.vectors import VectorMeter
    from bddeval.solve.steps import LateError

    def measure(self, *given, usual=VectorMeter.measure, tries=[]):  # noqa: B006
        tries.append(self.metrics)
        if "mre" in self.metrics:
            raise bddeval.TimeLimitError if len(tries) > 1 else LateError(0.5)
        return usual(self, *given)

    monkeypatch.setattr(VectorMeter, "measure", measure)
    monkeypatch.setattr(tuning, "QUICK_WORK", 0)
    with pytest.raises(bddeval.TimeLimitError) as caught:
        bddeval.evaluate("exact:mul", bddeval.generate("tmul", 6, lower=6), ["mre", "mae"], engine="sim", timeout=3600)
    assert caught.value.partial.metrics == {"mae": Fraction(321, 4)}
