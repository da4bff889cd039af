"""Weights and traces on every engine that takes them, against brute force."""

import math
import pickle
from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from checking import network
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import as_signed, bins_of, metrics_of, mutated
from tools import EVERY_BACKEND, needs_backend

import bddeval
from bddeval import kernel
from bddeval.metrics import METRICS, MRE_TOLERANCE

ON_BDDS = [metric for metric in METRICS if metric != "mre"]
BY_ENGINE = {
    "auto": list(METRICS),
    "sim": list(METRICS),
    "bdd": list(METRICS) if kernel.is_built() else ON_BDDS,
    "sat": ["wce", "whd"],
    "algebra": ["wce", "mae", "me", "mse", "mre"],
}


def random_spread(random, bits, signed, kinds):
    """What --weights takes, and the weight of each bit pattern."""
    kind, patterns = random.choice(kinds), range(1 << bits)
    if kind == "uniform":
        return None, dict.fromkeys(patterns, 1)
    if kind == "bits":
        chance = random.choice([Fraction(1, 10), Fraction(3, 4), Fraction(1, 3), Fraction(1, 10**25), 0, 1])
        weights = {v: chance ** v.bit_count() * (1 - chance) ** (bits - v.bit_count()) for v in patterns}
        return f"bits:{chance}", {v: weight for v, weight in weights.items() if weight}
    if kind == "normal":
        mean, deviation = random.randint(0, 3), random.choice([0.25, 1.5, 4])
        curve = {
            v: round(2**24 * math.exp(-(((as_signed(v, bits, signed) - mean) / deviation) ** 2) / 2)) for v in patterns
        }
        return f"normal:{mean},{deviation}", {v: count for v, count in curve.items() if count}
    largest = random.choice([3, 1000, 10**40])
    counts = {v: random.randint(1, largest) for v in random.sample(patterns, random.randint(1, min(9, 1 << bits)))}
    return {as_signed(v, bits, signed): count for v, count in counts.items()}, counts


def check(random, metrics, bins=None, bits=4, kinds=("uniform", "bits", "normal", "counts", "counts"), **options):
    golden, signed = network(random.choice(["rca", "mul"]), bits), random.random() < 0.5
    candidate = mutated(random, golden, 3)
    (a, of_a), (b, of_b) = (random_spread(random, bits, signed, kinds) for _ in "ab")
    weights, trace = {"a": a, "b": b}, None
    weighed = {(x, y): of_a[x] * of_b[y] for x, y in product(of_a, of_b)}
    if (roll := random.random()) < 0.15:
        trace, weights = [(random.getrandbits(bits), random.getrandbits(bits)) for _ in range(20)], {}
        weighed = Counter(trace)
    elif roll < 0.3 and b:
        trace, weights = {"a": [random.getrandbits(bits) for _ in range(7)]}, {"b": b}
        weighed = {(x, y): count * of_b[y] for x, count in Counter(trace["a"]).items() for y in of_b}
    kept = {(x, y): weight for (x, y), weight in weighed.items() if (x ^ y) & 3}
    where = "(a ^ b) & 3" if kept and random.random() < 0.3 else None
    weighed = kept if where else weighed
    weights = {name: spread for name, spread in weights.items() if spread}
    options |= {"weights": weights, "trace": trace, "where": where, "signed": signed, "bins": bins}
    result = bddeval.evaluate(golden.circuit, candidate.circuit, metrics, **options)
    values = [(golden.value(x | y << bits, signed), candidate.value(x | y << bits, signed)) for x, y in weighed]
    expected = metrics_of(values, result.outputs, list(weighed.values()))
    assert list(result.metrics) == metrics
    for metric, value in result.metrics.items():
        slack = expected[metric] * MRE_TOLERANCE if metric == "mre" else 0
        assert abs(Fraction(value) - expected[metric]) <= slack, metric
    assert tuple(value % (1 << bits) for value in result.witness.inputs.values()) in weighed
    assert not bins or result.distribution == bins_of(values, bins, list(weighed.values()))
    return result


@settings(max_examples=150)
@given(st.randoms(use_true_random=True), st.sampled_from(list(BY_ENGINE)), st.sampled_from([2, 7, 64]))
def test_every_engine(random, engine, bins):
    check(random, BY_ENGINE[engine], bins if engine in ("auto", "sim", "bdd") else None, engine=engine)


@pytest.mark.parametrize("backend", EVERY_BACKEND)
@pytest.mark.parametrize("algo", ["direct", "baseline", "ones", "noabs"])
def test_every_backend(backend, algo):
    for seed in range(4):
        check(Random(f"{backend}{algo}{seed}"), ON_BDDS, 5, 3, ("bits", "bits", "counts"), backend=backend, algo=algo)


@needs_backend("native")
def test_every_instruction_set_with_held_inputs(monkeypatch):
    from bddeval.kernel import _kernel

    for name in _kernel.instruction_sets():
        monkeypatch.setenv("BDDEVAL_SIMD", name)
        assert check(Random(name), list(METRICS), 9, 7, ("bits", "uniform"), engine="sim").backend == name


@given(st.randoms(use_true_random=True))
def test_without_the_extension(random):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "is_built", lambda: False)
        assert check(random, list(METRICS), 6, engine="sim").backend == "python"


@pytest.mark.parametrize("has_kernel", [True, False])
def test_large_counts_on_both_sides(monkeypatch, has_kernel):
    if not has_kernel:
        monkeypatch.setattr(kernel, "is_built", lambda: False)
    random = Random(1)
    a, b = ({random.getrandbits(16): random.getrandbits(150) + 1 for _ in range(300)} for _ in "ab")
    values = [(x + y, (x >> 5 << 5) + (y >> 5 << 5)) for x in a for y in b]
    candidate, metrics = bddeval.generate("trunc", 16, lower=5), ["wce", "mae", "mse"]
    result = bddeval.evaluate("exact:add", candidate, metrics, weights={"a": a, "b": b}, engine="sim")
    errors, weights = [f - g for f, g in values], [m * n for m in a.values() for n in b.values()]
    moments = [
        Fraction(sum(e**power * w for e, w in zip(errors, weights, strict=True)), sum(weights)) for power in (1, 2)
    ]
    assert list(result.metrics.values()) == [max(errors), *moments]


@pytest.mark.parametrize("bits", [32, 100])
def test_wide_adders(bits):
    """The error is the sum of the operands' low bytes."""
    candidate, few = bddeval.generate("trunc", bits, lower=8), {3: 1, (1 << bits) - 2: 3}

    def measured(**options):
        return bddeval.evaluate("exact:add", candidate, **options).metrics

    assert measured(weights={"a": "bits:0.1", "b": "bits:1/3"}) == {"wce": 510, "mae": Fraction(255 * 13, 30)}
    assert measured(weights={"a": few}) == {"wce": 509, "mae": Fraction(765, 4) + Fraction(255, 2)}
    assert measured(weights={"a": few, "b": "bits:0.2"}) == {"wce": 509, "mae": Fraction(765, 4) + 51}
    assert measured(trace=[(value, 1) for value in few]) == {"wce": 255, "mae": Fraction(259, 2)}
    wide = bddeval.evaluate("exact:add", candidate, ["wcre", "mre"], trace=[(3, 1), (256, 256)])
    assert wide.metrics == {"wcre": 1, "mre": 0.5}


def test_a_trace_of_many_pages_travels_and_keeps_every_row(folder):
    random = Random(2)
    rows = [(random.getrandbits(32), random.getrandbits(32)) for _ in range(140_000)]
    (folder / "t.csv").write_text("".join(f"{a},{b}\n" for a, b in rows))
    errors = [a % 256 + b % 256 for a, b in rows]
    candidate = bddeval.generate("trunc", 32, lower=8)
    trace = bddeval.Evaluator("exact:add", trace="t.csv").question.trace
    assert len(pickle.dumps(trace)) < 10_000
    result = bddeval.evaluate("exact:add", candidate, trace=pickle.loads(pickle.dumps(trace)))
    assert result.metrics == {"wce": max(errors), "mae": Fraction(sum(errors), len(rows))}
    assert result.counted_inputs == len(rows)
    assert tuple(result.witness.inputs.values()) in rows
    stale = pickle.loads(pickle.dumps(trace))
    trace.is_sent_whole = True
    whole = pickle.loads(pickle.dumps(trace))
    (folder / "t.csv").write_text("1,2\n")
    assert bddeval.evaluate("exact:add", candidate, trace=whole).metrics == result.metrics
    with pytest.raises(bddeval.InputError, match="changed during the run"):
        bddeval.evaluate("exact:add", candidate, trace=stale)


def test_a_backend_of_the_users_cannot_weigh():
    candidate = bddeval.generate("loa", 4)
    with pytest.raises(bddeval.UsageError, match="a backend of your own"):
        bddeval.evaluate("exact:add", candidate, weights={"a": "bits:0.1"}, backend=lambda variables: None)


def test_too_many_values_get_bounds_or_an_estimate():
    candidate, weights = bddeval.generate("trunc", 48, lower=8), {"a": "normal:1e6,10000"}
    with pytest.raises(bddeval.LimitError, match="over 65,536 values together") as caught:
        bddeval.evaluate("exact:add", candidate, weights=weights)
    assert caught.value.partial.intervals["mae"].high == 510
    found = bddeval.evaluate("exact:add", candidate, ["mae"], weights=weights, estimate=True, samples=4096).intervals
    assert 200 < found["mae"].low < 255 < found["mae"].high < 310


@pytest.mark.parametrize(
    "options",
    [{"weights": {"a": "bits:0.1", "b": {1: 9, 14: 1}}}, {"trace": [(1, 1), (1, 1), (15, 3)], "where": "a < 9 || b"}],
)
def test_estimates_follow_the_weights(options):
    candidate, metrics = bddeval.generate("trunc", 4, lower=3), ["wce", "mae", "er", "mse"]
    exact = bddeval.evaluate("exact:add", candidate, metrics, **options).metrics
    found = bddeval.evaluate("exact:add", candidate, metrics, engine="sample", samples=1 << 15, **options).intervals
    assert found["wce"].low == exact["wce"]
    for metric in metrics[1:]:
        assert found[metric].low <= exact[metric] <= found[metric].high < 1.3 * exact[metric]


@needs_backend("native")
@settings(max_examples=120)
@given(st.randoms(use_true_random=True))
def test_the_way_of_very_wide_adders(random):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bddeval.solve.tuning.MOST_INPUTS_MASKED", 0)
        check(random, ["wce", "mae", "er", "me", "mse", "nmed"], kinds=("uniform", "bits"))


@needs_backend("native")
def test_a_thousand_bits():
    options = {"where": "a >> 8 > b >> 8", "weights": {"a": "bits:0.1", "b": "bits:0.25"}}
    result = bddeval.evaluate("exact:add", bddeval.generate("trunc", 1000, lower=8), **options)
    assert result.metrics == {"wce": 510, "mae": Fraction(255 * 35, 100)}
    assert result.witness.inputs["a"] > result.witness.inputs["b"]


def test_the_algebra_takes_a_chance_for_each_bit():
    """The error is minus the sum of 2^(i + j) a_i b_j over the dropped columns."""
    lost = {(i, j): 1 << i + j for i in range(24) for j in range(24) if i + j < 20}
    square = sum(
        Fraction(v * w, 8 * 4 ** (i != k) << (j != m)) for (i, j), v in lost.items() for (k, m), w in lost.items()
    )
    candidate, total = bddeval.generate("tmul", 24, lower=20), sum(lost.values())
    result = bddeval.evaluate("exact:mul", candidate, ["wce", "mae", "mse"], weights={"a": "bits:0.25"})
    assert result.metrics == {"wce": total, "mae": Fraction(total, 8), "mse": square}


def test_the_algebra_takes_listed_values_one_by_one():
    candidate, counts = bddeval.generate("tmul", 48, lower=6), {2**47 + 12345: 3, 2**48 - 1: 1}
    lost = {a: sum(1 << i + j for i in range(6) for j in range(6 - i) if a >> i & 1) for a in counts}
    result = bddeval.evaluate("exact:mul", candidate, weights={"a": counts})
    assert result.metrics == {"wce": max(lost.values()), "mae": Fraction(sum(lost[a] * counts[a] for a in counts), 8)}
