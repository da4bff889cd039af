"""--accumulate, against sums of formulas."""

import re
from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from tools import DATA

import bddeval
from bddeval.algorithms import convolution
from bddeval.solve import tuning

STATE = DATA / "state.v"
STYLES = re.findall(r"^module (mac_\w+)", STATE.read_text(), re.MULTILINE)
SUMMED = ["wce", "me", "mse", "mae", "er"]
PAIRS = list(product(range(8), repeat=2))


def mac(update, start=0, bits=3, width=12, sign="", more=""):
    return bddeval.loads(f"""module m(input clk, rst, input {sign} [{bits - 1}:0] a, b,
      output reg {sign} [{width - 1}:0] acc);
      {more} always @(posedge clk) if (rst) acc <= {start}; else acc <= {update}; endmodule""")


def metrics_of(errors):
    """From how often each occurs."""
    total = sum(errors.values())

    def mean(function):
        return Fraction(sum(function(error) * count for error, count in errors.items()), total)

    return {
        "wce": max(map(abs, errors)),
        "me": mean(int),
        "mse": mean(lambda error: error * error),
        "mae": mean(abs),
        "er": mean(bool),
    }


def summed(errors, terms, start=0):
    sums = Counter({start: 1})
    for _ in range(terms):
        longer = Counter()
        for (old, count), (error, more) in product(sums.items(), Counter(errors).items()):
            longer[old + error] += count * more
        sums = longer
    return sums


@pytest.mark.parametrize("top", STYLES)
def test_every_style_sums_exactly(top):
    result = bddeval.evaluate("exact:mul", bddeval.load(STATE, top=top), ["wce"], accumulate=12)
    assert (result.metrics["wce"], result.engine, result.inputs, result.warnings) == (0, "convolution", 72, [])


@pytest.mark.parametrize("top", ["mac_pipelined", "mac_valid", "mac_clear_loads", "mac_saturating", "mac_serial"])
def test_with_no_option_it_is_one_term_and_a_warning(top):
    result = bddeval.evaluate("exact:mul", bddeval.load(STATE, top=top), ["wce"])
    assert (result.metrics["wce"], result.inputs) == (0, 6)
    assert re.fullmatch(r"register acc, at .*state.v:\d+, is an accumulator.*--accumulate N", *result.warnings)


PRODUCTS = {
    "(a * b & ~3) + 2": lambda a, b: (a * b & ~3) + 2,
    "a * b & ~3": lambda a, b: a * b & ~3,
    "(a | 1) * (b & ~1)": lambda a, b: (a | 1) * (b & ~1),
}


@pytest.mark.parametrize("start", [0, 5])
@pytest.mark.parametrize("text", PRODUCTS)
def test_a_long_sum_is_a_convolution(text, start):
    circuit, function = mac(f"acc + ({text})", start), PRODUCTS[text]
    errors = summed([function(a, b) - a * b for a, b in PAIRS], 20, start)
    result = bddeval.evaluate("exact:mul", circuit, SUMMED, accumulate=20, bins=1000)
    assert (result.metrics, result.engine, result.counted_inputs) == (metrics_of(errors), "convolution", 64**20)
    assert {each.low: each.probability * 64**20 for each in result.distribution} == errors
    operands = [[result.witness.inputs[f"{name}@{term}"] for name in "ab"] for term in range(1, 21)]
    assert result.witness.candidate == start + sum(function(a, b) for a, b in operands)


def test_signed_terms_and_the_inputs_that_count():
    circuit, values = mac("acc + (a | 1) * b", sign="signed"), range(-4, 4)
    weights = {-4: 1, -2: 3, 3: 2}
    terms = [b * ((a | 1) - a) for a, count in weights.items() for b in values for _ in range(count) if a != b]
    result = bddeval.evaluate("exact:mul", circuit, SUMMED, accumulate=9, weights={"a": weights}, where="a != b")
    assert (result.metrics, result.counted_inputs) == (metrics_of(summed(terms, 9)), len(terms) ** 9)
    unrolled = bddeval.evaluate(
        "exact:mul", circuit, SUMMED, accumulate=3, weights={"a": weights}, where="a != b", engine="sim"
    )
    assert unrolled.metrics == metrics_of(summed(terms, 3))


def lower_or(total, term):
    return (total >> 2) + (term >> 2) << 2 | (total | term) & 3


LOWER_OR = {"update": "{acc[11:2] + p[11:2], acc[1:0] | p[1:0]}", "more": "wire [11:0] p = a * b;"}


def test_an_approximate_accumulator_is_unrolled():
    terms = Counter(a * b for a, b in PAIRS)
    errors = Counter()
    for x, y, z in product(terms, repeat=3):
        errors[lower_or(lower_or(x, y), z) - x - y - z] += terms[x] * terms[y] * terms[z]
    result = bddeval.evaluate("exact:mul", mac(**LOWER_OR), SUMMED, accumulate=3)
    assert (result.metrics, list(result.witness.inputs)[:3]) == (metrics_of(errors), ["a@1", "b@1", "a@2"])
    exact = mac("acc + a * b")
    assert bddeval.evaluate(exact, mac(**LOWER_OR), SUMMED, accumulate=3).metrics == metrics_of(errors)


@pytest.mark.parametrize("effort", [0, tuning.EFFORT_ON_ADDER])
def test_a_rare_fault_of_the_adder_is_not_taken_for_exact(effort, monkeypatch):
    monkeypatch.setattr(tuning, "EFFORT_ON_ADDER", effort)
    assert (
        bddeval.evaluate("exact:mul", bddeval.load(STATE, top="mac_carry_save"), accumulate=9).engine == "convolution"
    )
    circuit = mac("acc + a * b + (acc == 98 && a == 5 && b == 3)")
    assert bddeval.evaluate("exact:mul", circuit, ["er"], accumulate=3).metrics["er"] == Fraction(1, 64**3)


def test_a_carry_on_top_of_the_sum_counts_only_while_it_stays_low():
    """The carry is not fed back, so it is lost at the next term."""
    circuit = mac("acc[8:0] + p", width=10, more="wire [5:0] p = a * b | 1;")
    errors = [(a * b | 1) - a * b for a, b in PAIRS]
    result = bddeval.evaluate("exact:mul", circuit, SUMMED, accumulate=9)
    assert (result.metrics, result.engine) == (metrics_of(summed(errors, 9)), "convolution")
    long = bddeval.evaluate("exact:mul", circuit, ["wce"], accumulate=12, tie={"b": 7}, where="a == 7")
    assert long.metrics["wce"] == 512


def test_a_sum_that_can_overflow_wraps_and_is_warned_of():
    circuit = mac("acc + (a * b | 1)", width=6)
    errors = Counter(((a * b | 1) + (c * d | 1)) % 64 - (a * b + c * d) % 64 for a, b in PAIRS for c, d in PAIRS)
    result = bddeval.evaluate("exact:mul", circuit, SUMMED, accumulate=2)
    assert result.metrics == metrics_of(errors)
    assert re.search("can pass the range of register acc.*Up to --accumulate 1,", result.warnings[0])
    small = bddeval.evaluate("exact:mul", circuit, ["wce"], accumulate=6, where="a < 4 && b < 4")
    assert (small.metrics["wce"], small.engine, small.warnings) == (6, "convolution", [])


@pytest.mark.parametrize("where", [None, "a != b"])
def test_overflow_is_warned_of_once_for_a_word(where):
    golden = bddeval.loads("module g(input [2:0] a, b, output [5:0] acc); assign acc = a * b; endmodule")
    (result,) = bddeval.evaluate(golden, mac("acc + a * b", width=6), ["er"], accumulate=2, where=where, each_word=True)
    (warning,) = (warning for warning in result.warnings if "can pass" in warning)
    assert warning.startswith("for acc, ")


def test_a_loop_of_two_registers_is_no_accumulator():
    """It sums every second term."""
    circuit = mac("late", more="reg [11:0] late; always @(posedge clk) late <= rst ? 0 : acc + a * b;")
    with pytest.raises(bddeval.InputError, match=r"No register was seen to sum.*in place of.*best with --cycles 2\.$"):
        bddeval.evaluate("exact:mul", circuit, accumulate=4)
    assert bddeval.evaluate("exact:mul", circuit, cycles=2).metrics["wce"] == 0


def test_no_idle_edge_is_added_to_a_run_that_works():
    """One would take this sum past its wrap, after which the order of the terms matters less."""
    circuit = mac("acc[6:0] + p + 1", start=119, bits=2, width=8, more="wire [3:0] p = a * b | 1;")
    result = bddeval.evaluate("exact:mul", circuit, ["wce"], accumulate=5)
    assert (result.metrics["wce"], "idle" in str(result.notes)) == (129, False)


def test_other_metrics_join_those_of_the_convolution():
    result = bddeval.evaluate("exact:mul", mac("acc + (a * b | 1)"), ["whd", "wce", "nmed"], accumulate=2)
    sums = [(a * b + c * d, (a * b | 1) + (c * d | 1)) for a, b in PAIRS for c, d in PAIRS]
    assert result.metrics == {"whd": max((x ^ y).bit_count() for x, y in sums), "wce": 2, "nmed": Fraction(3, 2 * 4095)}
    assert [engine == "convolution" for engine in result.engines.values()] == [False, True, True]


def test_a_trace_is_cut_into_runs():
    random = Random(0)
    rows = [random.choice(PAIRS) for _ in range(43)]
    errors = Counter()
    for start in range(0, 40, 5):
        total = 0
        for a, b in rows[start : start + 5]:
            total = lower_or(total, a * b)
        errors[total - sum(a * b for a, b in rows[start : start + 5])] += 1
    trace = {"a": [a for a, _ in rows], "b": [b for _, b in rows]}
    result = bddeval.evaluate("exact:mul", mac(**LOWER_OR), SUMMED, accumulate=5, trace=trace)
    assert (result.metrics, result.counted_inputs) == (metrics_of(errors), 8)
    assert "8 runs of 5 rows; the last 3 rows" in str(result.notes)
    with pytest.raises(bddeval.InputError, match="43 rows, too few for --accumulate 50"):
        bddeval.evaluate("exact:mul", mac(**LOWER_OR), accumulate=50, trace=trace)


def test_the_idle_rows_of_a_trace_are_no_terms():
    trace = {"a": [1, 7, 2], "b": [1, 7, 2], "en": [1, 0, 1], "clear": [0, 0, 0]}
    result = bddeval.evaluate("exact:0", bddeval.load(STATE, top="mac_clear"), ["wce"], accumulate=2, trace=trace)
    assert result.metrics["wce"] == 5


def test_what_has_no_accumulator_is_added_exactly():
    plain = bddeval.loads("module m(input [2:0] a, b, output [5:0] p); assign p = a * b | 1; endmodule")
    result = bddeval.evaluate("exact:mul", plain, SUMMED, accumulate=100)
    assert (result.metrics, result.outputs) == (metrics_of(summed([1, 1, 1, 0], 100)), 13)
    serial = bddeval.evaluate("exact:mul", bddeval.load(STATE, top="mul_pulse"), ["wce"], accumulate=4)
    assert (serial.metrics["wce"], "results are added exactly" in serial.warnings[0]) == (0, True)


def test_a_unit_that_shows_only_the_sum_of_four():
    circuit = bddeval.loads("""module m(input clk, rst, valid, input [2:0] a, b, output reg [7:0] y);
      reg [7:0] acc; reg [1:0] n;
      always @(posedge clk) if (rst) {acc, n, y} <= 0; else if (valid) begin
        n <= n + 1; acc <= n == 3 ? 0 : acc + (a * b | 1); if (n == 3) y <= acc + (a * b | 1); end endmodule""")
    result = bddeval.evaluate("exact:mul", circuit, SUMMED, accumulate=4)
    assert (result.metrics, result.warnings) == (metrics_of(summed([1, 1, 1, 0], 4)), [])


def test_a_unit_that_stops_taking_terms_says_how_many_it_takes():
    circuit = mac("n < 5 ? acc + a * b : acc", more="reg [2:0] n; always @(posedge clk) n <= rst ? 0 : n + (n < 5);")
    with pytest.raises(bddeval.InputError, match=r"sums 5 terms, but not all of 9.*Use --accumulate 5\."):
        bddeval.evaluate("exact:mul", circuit, ["wce"], accumulate=9)
    assert bddeval.evaluate("exact:mul", circuit, ["wce"], accumulate=5).metrics["wce"] == 0


def test_stages_with_no_reset_get_a_longer_one():
    more = "reg [2:0] x, y; reg [5:0] p; always @(posedge clk) begin {x, y} <= {a, b}; p <= x * y; end"
    result = bddeval.evaluate("exact:mul", mac("acc + p", more=more), ["wce"], accumulate=5)
    assert result.metrics["wce"] == 0
    assert re.search("leaves register p .* lasts for 8 edges", *result.warnings)


@pytest.mark.parametrize("shortest_in_floats", [1, 10**9])
def test_where_exact_values_are_too_long_the_digits_are_proven(shortest_in_floats, monkeypatch):
    circuit = mac("acc + (a | 1) * (b & ~1)", bits=4, width=16)
    exact = bddeval.evaluate("exact:mul", circuit, SUMMED, accumulate=60, bins=4000)
    monkeypatch.setattr(tuning, "MOST_EXACT_DIGITS", 0)
    monkeypatch.setattr(convolution, "_SHORTEST_IN_FLOATS", shortest_in_floats)
    for digits in (None, 30):
        result = bddeval.evaluate("exact:mul", circuit, SUMMED, accumulate=60, bins=8, digits=digits)
        assert list(result.intervals) == ["mae", "er"]
        for metric, interval in result.intervals.items():
            assert interval.low < exact.metrics[metric] < interval.high
            assert interval.bounds.agree_to(digits or 6)
        for low, high, share in result.bounded_distribution:
            assert share.low <= sum(b.probability for b in exact.distribution if low <= b.low <= high) <= share.high


def test_floats_stay_far_within_their_allowance():
    random = Random(0)
    term = convolution.Masses.of({value: random.choice([1, 1000, 10**6]) for value in range(3000)})
    exact = convolution.sum_of(term, 2, None, lambda: None)
    quick = convolution.sum_of(term, 2, convolution.Rounding(18, 1e-9), lambda: None)
    shortfalls = [
        Fraction(exact.masses[value], exact.total) - Fraction(mass, quick.total)
        for value, mass in zip(quick.values, quick.masses, strict=True)
        if mass
    ]
    assert 0 < 0.9 * max(shortfalls) < min(shortfalls)


def test_errors_of_too_many_values_still_give_bounds(monkeypatch):
    circuit = mac("acc + (a | 1) * (b & ~1)", bits=6, width=18)
    exact = bddeval.evaluate("exact:mul", circuit, ["mae"], accumulate=8).metrics["mae"]
    monkeypatch.setattr(tuning, "MOST_ROUNDED_DIGITS", 10_000)
    with pytest.raises(bddeval.LimitError, match="too many values") as caught:
        bddeval.evaluate("exact:mul", circuit, ["wce", "mae"], accumulate=8)
    bounds = caught.value.partial.intervals["mae"]
    assert (caught.value.partial.metrics, bounds.low < exact < bounds.high < 2 * exact) == ({"wce": 8 * 63}, True)


def test_a_limit_says_why_the_terms_could_not_be_taken_apart():
    with pytest.raises(bddeval.InputError, match=r"register acc for 4,000 terms passes the limit.*not proven to add"):
        bddeval.evaluate("exact:mul", mac(**LOWER_OR), accumulate=4000)


@pytest.mark.parametrize("options", [{"accumulate": 0}, {"cycles": 1.5}, {"cycles": 2, "accumulate": 2}])
def test_options_that_make_no_sense(options):
    with pytest.raises(bddeval.UsageError, match=r"whole number|Keep one"):
        bddeval.Evaluator("exact:mul", **options)
