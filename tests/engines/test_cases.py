"""The two engines that split on leading ones."""

from fractions import Fraction
from random import Random

import numpy
import pytest
from by_cases import (
    CONDITIONS,
    GOLDENS,
    SERVED,
    brute_force,
    by_rounds,
    check_holds,
    check_random,
    metrics_of,
    outcome,
    with_a_gate_changed,
)
from designs import BY_LEADING_ONES
from tools import needs, needs_backend, run

import bddeval
from bddeval import kernel
from bddeval.solve import tuning

pytestmark = needs_backend("native")
ENGINES = ("classes", "linear")


def golden_of(kind):
    return "a / b" if kind == "div" else "a * b"


def check_exact(golden, circuit, engine, **options):
    result = bddeval.evaluate(f"exact:{golden}", circuit, SERVED, engine=engine, **options)
    assert (list(result.metrics), set(result.engines.values())) == (list(SERVED), {engine})
    check_holds(result, brute_force(golden, circuit, options.get("where")))
    assert abs(result.witness.golden - result.witness.candidate) == result.metrics["wce"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", BY_LEADING_ONES)
@pytest.mark.parametrize(("bits", "signed"), [(6, False), (7, True), (10, False)])
def test_every_design_against_brute_force(engine, kind, bits, signed):
    shorter = {"drum": {"segment": 4}, "tosam": {"rounded": 2, "fraction": 4}, "div": {"segment": 3}}
    check_exact(golden_of(kind), bddeval.generate(kind, bits, signed=signed, **shorter.get(kind, {})), engine)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", BY_LEADING_ONES)
def test_a_changed_gate_makes_no_bound_false(engine, kind):
    for seed in range(3):
        circuit = with_a_gate_changed(Random(seed), bddeval.generate(kind, 6 + seed, signed=seed == 1))
        with by_rounds():
            result = outcome(f"exact:{golden_of(kind)}", circuit, engine=engine)
        check_holds(result, brute_force(golden_of(kind), circuit))
        assert not result.intervals


@pytest.mark.parametrize("golden", GOLDENS)
def test_other_goldens(golden):
    with by_rounds():
        check_exact(golden, bddeval.generate("mitchell", 6, signed=True, fraction=3), "linear")


@pytest.mark.parametrize("where", CONDITIONS)
@pytest.mark.parametrize("kind", ["mitchell", "drum", "div"])
def test_conditions(kind, where):
    with by_rounds():
        check_exact(golden_of(kind), bddeval.generate(kind, 7), "linear", where=where)


@pytest.mark.parametrize("seed", range(20))
def test_random_designs_goldens_and_limits(seed):
    """`python tests/helpers/by_cases.py 5000` tries more."""
    check_random(seed, widths=(6, 7))


def design(body, bits=8, outputs=None):
    """`x` and `y` are the operands' fractions, and `ka` and `kb` their exponents."""
    return bddeval.loads(f"""
        module m #(parameter N = {bits}) (input [N-1:0] a, b, output [{outputs or 2 * bits}-1:0] p);
          function [6:0] lead(input [N-1:0] v); integer i; begin
            lead = 0; for (i = 0; i < N; i = i + 1) if (v[i]) lead = i;
          end endfunction
          wire [6:0] ka = lead(a), kb = lead(b);
          wire [N-2:0] x = a << N - 1 - ka, y = b << N - 1 - kb;
          wire [4*N:0] one = 1 << N - 1, wide = {body};
          assign p = a && b ? wide : 0;
        endmodule""")


CORRECTED = "(x + y < one ? one + x + y + (one >> 4) : 2 * (x + y) + (one >> 5)) << ka + kb >> N"
LOG_DIVIDER = "(x >= y ? 2 * (one + x - y) : 2 * one + x - y) << ka >> kb + N"


@pytest.mark.parametrize(("golden", "body"), [("a * b >> 3", CORRECTED + " >> 2"), ("a / b", LOG_DIVIDER)])
def test_corrected_and_rounded_planes(golden, body):
    with by_rounds():
        check_exact(golden, design(body), "linear")


@pytest.mark.parametrize(("golden", "body"), [("a * b", CORRECTED + " << 1"), ("a / b", LOG_DIVIDER)])
def test_the_same_at_32_bits_agree_with_sampling(golden, body):
    circuit = design(body, 32, outputs=65)
    proven = bddeval.evaluate(f"exact:{golden}", circuit, ["mae"], engine="linear", digits=2).intervals["mae"]
    drawn = bddeval.evaluate(f"exact:{golden}", circuit, ["mae"], engine="sample", samples=1 << 20).intervals["mae"]
    assert drawn.low <= proven.low <= proven.high <= drawn.high


@pytest.fixture
def small_bdds(monkeypatch):
    """So that small multipliers need a fitted polynomial, as wide ones do."""
    for name, value in (("CASE_BDD_NODES", 1000), ("CASE_BDD_GROWTH", 1), ("MOST_CLASS_BITS", 8)):
        monkeypatch.setattr(tuning, name, value)


@pytest.mark.parametrize(("kind", "signed"), [("ssm", False), ("ssm", True), ("drum", False), ("drum", True)])
def test_a_fitted_polynomial(small_bdds, kind, signed):
    check_exact("a * b", bddeval.generate(kind, 9, signed=signed, segment=7), "linear")


def test_rounding_widens_the_bounds_of_a_fitted_polynomial(small_bdds):
    circuit = bddeval.loads("""
        module m(input [9:0] a, b, output [19:0] y);
          wire [19:0] p = a[9:2] * b[9:2];
          assign y = {p[15:1], 5'd0};
        endmodule""")
    result, true = outcome("exact:mul", circuit, ["mae"], engine="linear"), brute_force("a * b", circuit)
    check_holds(result, true)
    assert true["mae"] * 0.9 < result.intervals["mae"].low < result.intervals["mae"].high < true["mae"] * 1.1


def test_a_rare_fault_in_a_fitted_polynomial_is_not_missed(small_bdds):
    circuit = bddeval.loads("""
        module m(input [9:0] a, b, output [19:0] y);
          wire [19:0] p = a[9:1] * b[9:1];
          assign y = p << 2 ^ (a == 777 && b == 600) << 18;
        endmodule""")
    check_holds(outcome("exact:mul", circuit, engine="linear"), brute_force("a * b", circuit))


def test_a_root_and_a_sum():
    text = """module m(input [13:0] a, output [6:0] y);
      assign y = a[13] ? 64 + a[13:8] : a[12:9] ? 16 + a[12:7] : a[8:4];
    endmodule"""
    root, a = bddeval.loads(text), numpy.arange(1 << 14)
    result = bddeval.evaluate("exact:isqrt(a)", root, SERVED, engine="linear")
    check_holds(result, metrics_of(numpy.sqrt(a).astype(int), root.apply(a).astype(int)))
    check_exact("a + b", bddeval.generate("loa", 8), "linear")


def test_mitchells_known_errors_at_32_bits():
    """Where both fractions are a half, it gives 8/9 of the product. It is exact where either fraction is 0."""
    result = bddeval.evaluate("exact:mul", bddeval.generate("mitchell", 32), ["wce", "wcre", "er", "mre"], digits=5)
    assert result.metrics == {"wce": 1 << 60, "wcre": Fraction(1, 9), "er": (1 - Fraction(33, 1 << 32)) ** 2}
    assert result.intervals["mre"].low < 0.038488 < result.intervals["mre"].high * (1 + 1e-6)
    assert result.engine == "linear"


@pytest.mark.parametrize("kind", BY_LEADING_ONES)
def test_wide_designs_agree_with_simulation(kind):
    """At this width, cases borrow from those that they are shifted from, and most cells are bounded."""
    shorter = {"drum": {"segment": 3}, "tosam": {"rounded": 1, "fraction": 3}}
    circuit = bddeval.generate(
        kind, 18 if kind == "div" else 13, signed=kind in ("drum", "div"), **shorter.get(kind, {})
    )
    golden = f"exact:{golden_of(kind)}"
    true = bddeval.evaluate(golden, circuit, SERVED, engine="sim").metrics
    for digits in (1, 3):
        with by_rounds():
            result = bddeval.evaluate(golden, circuit, SERVED, engine="linear", digits=digits)
        check_holds(result, {metric: Fraction(value) for metric, value in true.items()})


@needs("berkeley-abc")
@pytest.mark.parametrize("kind", BY_LEADING_ONES)
def test_a_rewritten_netlist_does_as_well(folder, kind):
    circuit = bddeval.generate(
        kind, 40 if kind == "div" else 32, **{"rounded": 1, "fraction": 3} if kind == "tosam" else {}
    )
    bddeval.save(circuit, "plain.blif")
    run("berkeley-abc", "-q", "read plain.blif; strash; dc2; write rewritten.blif")
    first, second = (
        bddeval.evaluate(f"exact:{golden_of(kind)}", each, ["wce", "mae", "mre"], digits=2)
        for each in (circuit, bddeval.load("rewritten.blif"))
    )
    assert (first.metrics["wce"], second.engine in ENGINES) == (second.metrics["wce"], True)
    assert all(
        first.intervals[m].low <= i.high and i.low <= first.intervals[m].high
        for m, i in second.intervals.items()
        if m in first.intervals
    )


def test_a_golden_netlist_is_proven_and_not_guessed():
    candidate = bddeval.generate("roba", 20)
    true = bddeval.evaluate("exact:mul", candidate, ["mae"]).metrics
    assert bddeval.evaluate(bddeval.generate("wallace", 20), candidate, ["mae"], engine="linear").metrics == true
    nearly = bddeval.loads("module m(input [19:0] a, b, output [39:0] y); assign y = a * b ^ (&a[19:2]); endmodule")
    with pytest.raises(bddeval.LimitError, match="the golden was not shown to be arithmetic"):
        bddeval.evaluate(nearly, candidate, ["mae"], engine="linear")


def test_a_bilinear_candidate_with_no_leading_one_is_found():
    """Its error is b times a number from -2^15 to 2^15, whose mean magnitude is 2^14."""
    text = "module m(input [23:0] a, b, output [47:0] y); assign y = {a[23:16], 16'h8000} * b; endmodule"
    result = bddeval.evaluate("exact:mul", bddeval.loads(text), ["mae", "wcre"])
    assert result.metrics == {"mae": Fraction((1 << 14) * ((1 << 24) - 1), 2), "wcre": (1 << 15) - 1}


def test_ties():
    circuit, a = bddeval.generate("mitchell", 14), numpy.arange(1 << 14)
    result = bddeval.evaluate("exact:mul", circuit, SERVED, tie={"b": 1234}, engine="linear")
    check_holds(result, metrics_of(a * 1234, circuit.apply(a, 1234).astype(int)))


def test_the_threads_change_nothing():
    circuit = bddeval.generate("drum", 24, signed=True)
    found = [bddeval.evaluate("exact:mul", circuit, ["wce", "mae", "mre"], digits=3, threads=n) for n in (1, 5)]
    assert len({str((each.metrics, each.intervals, each.witness)) for each in found}) == 1


def test_other_metrics_still_get_their_engines():
    circuit = bddeval.generate("roba", 14)
    result = bddeval.evaluate("exact:mul", circuit, ["mae", "mhd"])
    assert result.metrics == bddeval.evaluate("exact:mul", circuit, ["mae", "mhd"], engine="sim").metrics


def test_an_exact_sum_that_is_out_of_reach_is_refused_with_its_bounds(cli):
    cli("generate drum --bits 32 -o drum.blif")
    said = cli("mae exact:mul drum.blif", code=3).stderr
    assert "an exact sum for mae would take about" in " ".join(said.split())
    digits = said.split("With --digits ")[1].split(",")[0]
    assert "These bounds are proven" in cli(f"mae exact:mul drum.blif --digits {digits}").stdout
    cli("check exact:mul drum.blif --max mae=6.505e16")
    cli("check exact:mul drum.blif --max mae=6.504e16", code=1)


def test_the_only_engine_that_can_answer_gets_more_effort(monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_EFFORT", 1 << 19)
    circuit, options = bddeval.generate("mitchell", 32), {"max_nodes": 1 << 19, "digits": 4}
    assert bddeval.evaluate("exact:mul", circuit, ["wcre"], **options).metrics == {"wcre": Fraction(1, 9)}
    monkeypatch.setattr(tuning, "SOLE_PATIENCE", 1)
    with pytest.raises(bddeval.NodeLimitError, match="used up the work"):
        bddeval.evaluate("exact:mul", circuit, ["wcre"], **options)


def test_the_last_metric_is_not_left_to_simulation_just_before_its_end(monkeypatch):
    """The work for all four is a little over a simulation's."""
    monkeypatch.setattr(tuning, "PLANNING_SPEEDUP", 5)
    result = bddeval.evaluate("exact:mul", bddeval.generate("tosam", 16), ["wce", "mae", "er", "mre"])
    assert set(result.engines.values()) == {"classes"}


def test_cases_that_would_take_longer_than_a_simulation_give_way_after_the_first(monkeypatch):
    from bddeval.engines.cases.rounds import SumRounds

    def record(rounds, batch):
        batches.append((rounds.metric, *batch[:2]))
        return refine(rounds, batch)

    refine, batches = SumRounds._refine, []
    monkeypatch.setattr(SumRounds, "_refine", record)
    circuit = bddeval.generate("tosam", 16, rounded=5, fraction=9)
    result = bddeval.evaluate("exact:mul", circuit, ["mae", "er"])
    assert (set(result.engines.values()), batches) == ({"sim"}, [("mae", 0, 1)])


def test_a_time_limit_keeps_the_bounds():
    with pytest.raises(bddeval.TimeLimitError) as stopped:
        bddeval.evaluate("exact:mul", bddeval.generate("drum", 32), ["mae"], digits=30, timeout=0.5)
    found = stopped.value.partial.intervals["mae"]
    assert found.low <= 6.504789873084e16 <= found.high


@pytest.mark.parametrize(
    ("golden", "kind", "options", "said"),
    [
        ("exact:mul", "mitchell", {"engine": "classes"}, "sees 30 bits below the leading ones, over 24"),
        ("exact:a & b", "roba", {"engine": "linear"}, "not shown to be arithmetic on one or two operands"),
        ("exact:mul", "roba", {"engine": "linear", "weights": {"a": "bits:0.25"}}, "takes no weights"),
        ("exact:mul", "roba", {"engine": "linear", "where": "(a * b)[17]"}, "the condition has no small BDD"),
    ],
)
def test_a_named_engine_says_why_it_declines(monkeypatch, golden, kind, options, said):
    monkeypatch.setattr(tuning, "CASE_BDD_NODES", 2000)
    with pytest.raises(bddeval.LimitError, match=said):
        bddeval.evaluate(golden, bddeval.generate(kind, 12 if "where" in options else 16), ["mae"], **options)


def test_without_the_kernel(monkeypatch):
    monkeypatch.setattr(kernel, "is_built", lambda: False)
    with pytest.raises(bddeval.LimitError, match="needs the C\\+\\+ kernel"):
        bddeval.evaluate("exact:mul", bddeval.generate("roba", 6), ["mae"], engine="linear")
