"""Every algorithm, backend and engine against brute force."""

from fractions import Fraction
from random import Random

import pytest
from checking import check, check_counterexample
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import (
    mutated,
    pairs,
    random_network,
    ripple_adder,
)
from tools import EVERY_BACKEND, needs_backend

import bddeval
from bddeval import kernel
from bddeval.metrics import METRICS
from bddeval.solve.settings import ALGORITHMS

EXACT = [metric for metric in METRICS if metric != "mre"]
native = needs_backend("native")


@pytest.mark.parametrize("backend", EVERY_BACKEND)
@pytest.mark.parametrize("algo", ALGORITHMS)
@given(pairs(), st.booleans())
def test_wce_and_mae(algo, backend, pair, signed):
    result = check(*pair, signed, ["wce", "mae"], algo=algo, backend=backend)
    assert (result.engine, result.algo, result.backend) == ("bdd", algo, backend)


@pytest.mark.parametrize("backend", EVERY_BACKEND)
@given(pairs(), st.booleans(), st.integers(2, 40))
def test_every_metric_and_the_distribution(backend, pair, signed, bins):
    check(*pair, signed, EXACT, bins, backend=backend)


@given(pairs(), st.booleans(), st.lists(st.sampled_from(list(METRICS)), min_size=1, max_size=3, unique=True))
def test_any_choice_of_metrics(pair, signed, metrics):
    check(*pair, signed, metrics)


@native
@given(pairs(6, widths=(30, 57, 58, 59, 64, 122, 123, 300, 315, 570, 571, 1082, 1083)), st.booleans())
def test_outputs_at_the_edge_of_each_integer_width(pair, signed):
    check(*pair, signed, ["wce", "mae", "er", "me", "mse"], backend="native")
    check(*pair, signed, ["mae"], backend="native")


@pytest.mark.parametrize("backend", EVERY_BACKEND[1:3])
@settings(max_examples=15)
@given(pairs(), st.booleans())
def test_dynamic_reordering(backend, pair, signed):
    check(*pair, signed, ["wce", "mae"], backend=backend, reorder=True)


@pytest.mark.parametrize("backend", EVERY_BACKEND[1:3])
def test_reordering_rescues_a_bad_order(backend):
    adder, options = bddeval.generate("loa", 20, lower=6), {"order": "declared", "max_nodes": 200_000}
    with pytest.raises(bddeval.NodeLimitError):
        bddeval.evaluate("exact:add", adder, backend=backend, **options)
    result = bddeval.evaluate("exact:add", adder, backend=backend, reorder=True, **options)
    assert result.witness
    assert result.metrics == bddeval.evaluate("exact:add", bddeval.generate("loa", 6, lower=6)).metrics


@given(pairs(), st.booleans(), st.sampled_from(["interleave", "declared"]))
def test_other_orders(pair, signed, order):
    check(*pair, signed, ["wce", "mae"], order=order)


@native
def test_the_simulator_keeps_two_sums_of_squares_for_each_output_bit(monkeypatch):
    from bddeval.kernel import _kernel

    simulate, tallies = _kernel.simulate, []
    monkeypatch.setattr(_kernel, "simulate", lambda *arguments: tallies.extend(simulate(*arguments)) or tallies)
    golden, candidate = (random_network(Random(seed), 4, 30, 600) for seed in (1, 2))
    check(golden, candidate, False, ["mse"], engine="sim")
    assert [len(tally.square_counts) for tally in tallies] == [1200]


def instruction_sets():
    from bddeval.kernel import _kernel

    return _kernel.instruction_sets()


@native
@given(pairs(widths=(1, 3, 6, 31, 32, 33, 53, 62)), st.booleans(), st.integers(2, 40))
def test_simulator_on_every_instruction_set(pair, signed, bins):
    for name in instruction_sets():
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("BDDEVAL_SIMD", name)
            assert check(*pair, signed, list(METRICS), bins, engine="sim").backend == name


@native
@pytest.mark.parametrize("seed", range(4))
def test_simulator_past_one_block(seed):
    random = Random(seed)
    golden = ripple_adder(7) if seed % 2 else random_network(random, 13, 60, 9)
    check(golden, mutated(random, golden, 8), seed < 2, list(METRICS), 16, engine="sim")


@native
@pytest.mark.parametrize("seed", range(6))
def test_machine_code_agrees_with_bdds(seed, monkeypatch):
    """With no ratios to sum, the inputs come in an order of its own."""
    random = Random(seed)
    golden = ripple_adder(10) if seed % 2 else random_network(random, 20, 150, 9)
    pair, metrics = (golden.circuit, mutated(random, golden, 8).circuit), [m for m in EXACT if m != "wcre"]
    expected = bddeval.evaluate(*pair, metrics, engine="bdd", bins=20)
    for name in instruction_sets():
        monkeypatch.setenv("BDDEVAL_SIMD", name)
        result = bddeval.evaluate(*pair, metrics, engine="sim", bins=20)
        assert (result.metrics, result.distribution) == (expected.metrics, expected.distribution)
        assert abs(result.witness.golden - result.witness.candidate) == expected.metrics["wce"]


@native
@pytest.mark.parametrize("seed", range(6))
def test_threads_and_instruction_sets_agree_with_bdds_to_the_digit(seed, monkeypatch):
    adder = ripple_adder(12)
    pair, options = (adder.circuit, mutated(Random(seed), adder, 6).circuit), {"signed": seed < 3, "bins": 50}
    expected, means = bddeval.evaluate(*pair, EXACT, engine="bdd", **options), set()
    for threads, name in enumerate(instruction_sets(), 1):
        monkeypatch.setenv("BDDEVAL_SIMD", name)
        result = bddeval.evaluate(*pair, METRICS, engine="sim", threads=threads, **options)
        means.add((result.metrics.pop("mre"), str(result.witness)))
        assert (result.metrics, result.distribution) == (expected.metrics, expected.distribution)
    assert len(means) == 1


@given(pairs(), st.booleans(), st.integers(2, 40))
def test_truth_tables_without_the_extension(pair, signed, bins):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "is_built", lambda: False)
        assert check(*pair, signed, list(METRICS), bins, engine="sim").backend == "python"


@native
@pytest.mark.parametrize("seed", range(40))
def test_direct_agrees_with_the_paper_on_wide_adders_with_long_wires(seed):
    adder = ripple_adder(12 + seed % 5)
    pair = adder.circuit, mutated(Random(seed), adder, 1 + seed % 8).circuit
    direct, paper = (bddeval.evaluate(*pair, ["wce", "mae", "er"], algo=a, signed=seed < 9) for a in ("direct", "ones"))
    assert direct.metrics == paper.metrics
    assert direct.witness


@pytest.mark.parametrize("backend", EVERY_BACKEND)
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_counts_far_past_a_double(algo, backend):
    """Truncation drops two uniform numbers of 60 bits, so its errors have a closed form."""
    result = bddeval.evaluate(
        "exact:add", bddeval.generate("trunc", 64, lower=60), ["wce", "mae", "er", "me"], algo=algo, backend=backend
    )
    largest = 2**60 - 1
    assert result.metrics == {"wce": 2 * largest, "mae": largest, "er": 1 - Fraction(1, 4**60), "me": -largest}


@pytest.mark.parametrize("bits", [100, 300, 1100])
def test_counts_past_the_largest_double(bits):
    lower = bits - 3
    result = bddeval.evaluate("exact:add", bddeval.generate("trunc", bits, lower=lower), ["wce", "mae", "er"])
    assert result.metrics == {"wce": 2 ** (lower + 1) - 2, "mae": 2**lower - 1, "er": 1 - Fraction(1, 4**lower)}


@given(pairs(), st.booleans(), st.integers(0, 20), st.sampled_from(["bdd", "sim"]))
def test_counterexample(pair, signed, limit, engine):
    check_counterexample(*pair, signed, limit, engine)


@native
@pytest.mark.parametrize("seed", range(12))
def test_outputs_wired_straight_to_far_inputs(seed):
    """Such errors are subset sums with wide gaps, which the native MAE covers with spans."""
    random, adder = Random(seed), ripple_adder(11)
    outputs = [random.choice([wire, random.randrange(24), random.randrange(24)]) for wire in adder.outputs]
    pair = adder.circuit, mutated(random, adder._replace(outputs=outputs), 2).circuit
    bdd, sim = (bddeval.evaluate(*pair, EXACT[:5], engine=engine, signed=seed < 4) for engine in ("bdd", "sim"))
    assert bdd.metrics == sim.metrics


@native
@pytest.mark.parametrize(("bits", "lower"), [(56, 50), (32, 30), (120, 118), (300, 290)])
@pytest.mark.parametrize("metric", ["mae", "me", "er", "mse"])
def test_totals_have_room_for_every_input(bits, lower, metric):
    """A truncated adder loses the sum of two uniform numbers below 2^lower."""
    mean, variance = (1 << lower) - 1, Fraction((1 << 2 * lower) - 1, 6)
    expected = {"mae": mean, "me": -mean, "er": 1 - Fraction(1, 4**lower), "mse": variance + mean * mean}
    result = bddeval.evaluate("exact:add", bddeval.generate("trunc", bits, lower=lower), [metric, "mae"])
    assert result.metrics[metric] == expected[metric]


@pytest.mark.parametrize("backend", EVERY_BACKEND)
@pytest.mark.parametrize("bits", [26, 27, 32, 60])
def test_counts_that_a_double_cannot_hold(backend, bits):
    result = bddeval.evaluate("exact:add", bddeval.generate("trunc", bits, lower=bits), ["er"], backend=backend)
    assert result.metrics["er"] == 1 - Fraction(1, 4**bits)


@native
@pytest.mark.parametrize("bits", [31, 50, 60])
def test_relative_errors_that_round_to_one_double(bits):
    """Error over golden is 1 - 1/golden, and the largest golden comes last."""
    ports = f"input [12:0] x, output [{bits}:0] y"
    golden = bddeval.loads(f"module m({ports}); assign y = {bits + 1}'d{(1 << bits) - 8192} + x; endmodule")
    one = bddeval.loads(f"module m({ports}); assign y = 1; endmodule")
    for name in instruction_sets():
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("BDDEVAL_SIMD", name)
            assert bddeval.evaluate(golden, one, ["wcre"], engine="sim").metrics["wcre"] == 1 - Fraction(1, 2**bits - 1)


@native
@pytest.mark.parametrize("inputs", [63, 64, 65])
def test_counts_at_the_edge_of_a_word(inputs):
    """One input in all is wrong, so the count of the others nearly fills as many bits as there are inputs."""
    head = f"module m(input [{inputs - 1}:0] a, output [1:0] y); assign y ="
    golden, candidate = (bddeval.loads(f"{head} {value}; endmodule") for value in ("0", "{&a, 1'b0}"))
    result = bddeval.evaluate(golden, candidate, ["mae", "er"], engine="bdd")
    assert result.metrics == {"mae": Fraction(2, 1 << inputs), "er": Fraction(1, 1 << inputs)}
