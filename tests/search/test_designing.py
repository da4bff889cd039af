"""approximate from a budget alone, by a library's costs, and under limits on area and delay."""

import csv
import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from importlib import import_module
from itertools import groupby, product
from math import inf
from types import SimpleNamespace

import pytest
from oracle import table
from tools import CIRCUITS, DATA, icarus, needs, needs_backend

import bddeval
from bddeval.circuit.graph import number
from bddeval.cost import mapping
from bddeval.search import annealing, budget, chain, checks, finalists, judge, starts, verification
from bddeval.search.approximate import make_problem, start_budget
from bddeval.search.genome import circuit_costs
from bddeval.search.search import Search

LIBRARY = DATA / "mixed.genlib"
native, abc = needs_backend("native"), needs("berkeley-abc")

# Each output is written as a sum of products with redundant terms, which a clean-up removes.
DECODER = """module decoder(input [5:0] op, input [1:0] mode, output jump, load, store, halt, write, output [1:0] unit);
  assign jump = op[5:3] == 5 || op[5:2] == 10 || op == 7, load = op[5:4] == 1 && mode != 3 || op == 18 && mode == 0;
  assign store = op[5:4] == 1 && mode == 3 || op == 63, halt = op == 0 && mode == 0;
  assign write = !jump && !store && !halt, unit = op[2:0] == 6 && op[5] ? mode : op[4:3] ^ {2{op == 33}};
endmodule"""


def by_brute_force(circuit, bits, operation, signed=False):
    def value(pattern, width):
        return number([pattern >> bit & 1 for bit in range(width)], signed)

    outputs, operands = table(circuit), product(range(1 << bits), repeat=2)
    goldens = [operation(value(a, bits), value(b, bits)) for b, a in operands]
    errors = [value(y, circuit.output_count) - golden for y, golden in zip(outputs, goldens, strict=True)]
    ratios = [Fraction(abs(error), abs(golden)) for error, golden in zip(errors, goldens, strict=True) if golden]
    sums = {
        "mae": sum(map(abs, errors)),
        "er": sum(map(bool, errors)),
        "mse": sum(error * error for error in errors),
        "me": abs(sum(errors)),
    }
    means = {name: Fraction(total, len(errors)) for name, total in sums.items()}
    return means | {"wce": max(map(abs, errors)), "mre": sum(ratios) / len(ratios), "wcre": max(ratios)}


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("limit", ["wce=12", "mae=4", "mse=30", "mre=0.1", "wcre=0.5", "er=0.4", "me=0.5,wce=20"])
@pytest.mark.parametrize("golden", ["add", "mul"])
def test_a_design_from_a_budget_keeps_it(golden, limit, signed):
    found = bddeval.approximate(f"exact:{golden}", limit, bits=5, signed=signed, generations=2000, seed=1, abc=False)
    exact = make_problem(f"exact:{golden}", limit, bits=5, signed=signed).start
    errors = by_brute_force(found.circuit, 5, getattr(int, f"__{golden}__"), signed)
    for name, bound in (text.split("=") for text in limit.split(",")):
        assert errors[name] <= Fraction(bound)
        assert abs(found.metrics[name]) == pytest.approx(errors[name], rel=1e-9)
    assert found.area == circuit_costs(found.circuit)[0] <= circuit_costs(exact)[0]


@pytest.mark.parametrize("signed", [False, True])
def test_with_no_search_it_beats_the_families_that_generate_knows(signed):
    def area_within(kind, **parameters):
        circuit = bddeval.generate(kind, 8, signed=signed, **parameters)
        is_within = bddeval.evaluate("exact:mul", circuit, ["mae"]).metrics["mae"] <= 50
        return circuit_costs(circuit)[0] if is_within else 10**6

    classic = min(area_within(kind, lower=lower) for kind in ("tmul", "cmul", "rmul") for lower in range(10))
    assert bddeval.approximate("exact:mul", "mae=50", bits=8, signed=signed, generations=0).area < 0.85 * classic


def test_a_family_wins_where_trees_cannot():
    """Any partial product may be the whole result, so none can be dropped."""
    found = bddeval.approximate("exact:mul", "wcre=12%", bits=10, generations=0, abc=False)
    assert found.area <= circuit_costs(bddeval.generate("mitchell", 10))[0]
    assert 0 < found.metrics["wcre"] <= Fraction(12, 100)


@pytest.mark.parametrize(
    "module",
    [
        "m(input [7:0] x, z, output [15:0] p); assign p = x * z;",
        "m(output signed [15:0] p, input signed [7:0] x, z); assign p = x * z;",
        "m(input [5:0] x, input [9:0] z, output [15:0] p); assign p = x * z;",
        "m(input [7:0] x, z, input en, output [15:0] p); assign p = en ? x * z : 0;",
        "m(input [15:0] x, z, input cin, output [15:0] s, output cout); assign {cout, s} = x + z + cin;",
    ],
)
def test_a_seed_that_is_a_sum_or_a_product_gets_those_starts(module):
    seed = bddeval.loads(f"module {module} endmodule", "verilog")
    found = bddeval.approximate(seed, "wce=400", generations=0, abc=False)
    assert found.circuit.ports == seed.ports
    assert 100 < bddeval.evaluate(seed, found.circuit, ["wce"]).metrics["wce"] == found.metrics["wce"] <= 400
    assert found.area < 0.8 * circuit_costs(seed)[0]


def test_a_seed_that_only_looks_like_a_product_is_not_taken_for_one():
    """No random input shows the difference, but the proof of each start does."""
    text = "module m(input [9:0] a, b, output [19:0] p); assign p = a == 677 && b == 301 ? 0 : a * b; endmodule"
    found = bddeval.approximate(bddeval.loads(text, "verilog"), "wce=400", generations=0, abc=False)
    assert found.circuit.simulate(a=677, b=301)["p"] <= 400


@native
def test_a_start_that_cannot_be_proven_gives_way_to_one_that_can():
    """The mean of a centred tree is out of reach at this width."""
    found = bddeval.approximate("exact:mul", "mae=1e6", bits=20, generations=0, abc=False)
    assert 500_000 < found.metrics["mae"] <= 1_000_000


def test_a_design_of_floats(cli):
    cli("approximate exact:mul --type e3m2 --max wulp=1 --generations 500 --seed 1 -o out.v")
    assert cli("eval exact:mul out.v --type e3m2 -m wulp -q").stdout.split()[0] in ("0", "1")
    assert circuit_costs(bddeval.load("out.v"))[0] < circuit_costs(bddeval.generate("fmul", type="e3m2"))[0] / 2


@abc
@needs("iverilog")
@pytest.mark.parametrize("objective", ["area", "adp", "delay", "energy"])
def test_the_summary_is_by_the_library(cli, folder, objective):
    cli("generate mul --bits 5 -o seed.v")
    options = f"--max wce=20 --objective {objective} --generations 3000 --seed 1 -o out.v --cost-lib"
    shown = cli(f"approximate seed.v {options}", LIBRARY)
    before, after = (bddeval.hardware_cost(bddeval.load(name), LIBRARY) for name in ("seed.v", "out.v"))
    assert re.match(
        rf"out.v: area {before.area:g} -> {after.area:g} .*delay {before.delay:g} -> {after.delay:g}", shown.stdout
    )
    assert f"Area {after.area:g}, delay {after.delay:g}, by {after.model}." in (folder / "out.v").read_text()
    figure = {"adp": lambda cost: cost.area * cost.delay}.get(objective, lambda cost: getattr(cost, objective))
    assert figure(after) < 0.85 * figure(before)
    assert f"({100 * (figure(after) / figure(before) - 1):+.1f}%)" in shown.stdout
    bench = """module bench; reg [4:0] a, b; wire [9:0] y; integer i; out circuit(.a(a), .b(b), .y(y));
        initial for (i = 0; i < 1024; i = i + 1) begin {b, a} = i; #1 $display("%0d", y); end endmodule"""
    outputs = icarus((folder / "out.v").read_text() + bench, folder)
    assert max(abs(int(y) - i % 32 * (i // 32)) for i, y in enumerate(outputs)) <= 20


@abc
@pytest.mark.parametrize("method", ["annealing", "cgp"])
@pytest.mark.parametrize("seed", range(4))
def test_it_never_costs_more_than_its_seed(folder, method, seed):
    """CGP goes by the built-in gates, and this library has other cells."""
    decoder = bddeval.loads(DECODER, "verilog")
    options = {"cost_lib": LIBRARY, "generations": 60, "seed": seed, "method": method, "abc": False}
    found = bddeval.approximate(decoder, "er=0", **options)
    found.save("out.v")
    written = decoder if found.circuit is decoder else bddeval.load("out.v")
    before, after = (bddeval.hardware_cost(each, LIBRARY).area for each in (decoder, written))
    assert found.area == after <= before


@native
@abc
def test_logic_gives_up_its_rare_cases(cli, folder):
    (folder / "decoder.v").write_text(DECODER)
    exact, rough = (
        bddeval.approximate(bddeval.load("decoder.v"), limit, cost_lib=LIBRARY, generations=20_000, seed=1)
        for limit in ("er=0", "er=6%")
    )
    wrong = sum(map(int.__ne__, table(rough.circuit), table(bddeval.load("decoder.v"))))
    assert 0 < Fraction(wrong, 256) == rough.metrics["er"] <= Fraction(6, 100)
    assert rough.area < 0.8 * exact.area
    said = cli("approximate decoder.v --max er=6% --generations 0 -o out.v").stderr
    assert "with no error at all, cleaning up the seed gives area" in said
    assert "cleaning" not in cli("approximate decoder.v --max er=6% --generations 0 --no-abc -o out.v").stderr


@pytest.mark.parametrize("library", [None, pytest.param(LIBRARY, marks=abc)])
@pytest.mark.parametrize("limit", ["delay=45%", "delay=60%,area=110%"])
def test_a_limit_on_delay(library, limit):
    options = {"bits": 16, "cost_lib": library, "generations": 3000, "seed": 1}
    seed = bddeval.hardware_cost(make_problem("exact:add", "wce=0", bits=16).start, library)
    free, fast = (bddeval.approximate("exact:add", each, **options) for each in ("wce=8", f"wce=8,{limit}"))
    assert fast.delay <= int(limit[6:8]) / 100 * seed.delay
    assert fast.delay < free.delay
    assert fast.area <= 1.1 * seed.area or "area" not in limit
    assert fast.metrics["wce"] <= 8


@pytest.mark.parametrize("objective", [None, "wce", "mre"])
def test_given_an_area_it_makes_the_error_small(objective):
    options, metric = {"bits": 6, "generations": 4000, "seed": 1, "abc": False}, objective or "mae"
    tight, loose = (
        bddeval.approximate("exact:mul", f"area={area}", objective=objective, **options) for area in (450, 800)
    )
    assert (tight.area <= 450, loose.area <= 800) == (True, True)
    assert 0 < loose.metrics[metric] < tight.metrics[metric] / 2
    assert loose.metrics[metric] == pytest.approx(by_brute_force(loose.circuit, 6, int.__mul__)[metric])


@native
def test_given_an_area_logic_keeps_most_of_its_results():
    decoder = bddeval.loads(DECODER, "verilog")
    found = bddeval.approximate(decoder, "area=30%", generations=20_000, seed=1, abc=False)
    assert found.area <= 0.3 * circuit_costs(decoder)[0]
    assert 0 < found.metrics["er"] < 0.2


def test_a_limit_that_cannot_be_met_writes_nothing(cli, folder):
    said = cli("approximate exact:add --bits 16 --max wce=2,delay=5 --generations 200 -o out.v", code=3).stderr
    assert re.search(r"no circuit was found within delay=5. The nearest has area \d+, delay \d+", said)
    assert not list(folder.iterdir())


def test_adp_says_what_more_area_would_buy(cli):
    command = "approximate exact:add --bits 32 --max wce=0 --objective adp --generations 0 -o out.v"
    area, delay = re.search(r"With --max area=(\d+), delay (\d+) is in reach", cli(command).stderr).groups()
    assert circuit_costs(bddeval.load("out.v"))[0] <= circuit_costs(bddeval.generate("rca", 32))[0]
    cli(f"{command} --max area={area}")
    assert circuit_costs(bddeval.load("out.v")) == (int(area), int(delay))


@native
def test_adp_weighs_area_more_past_the_least_that_it_has_found():
    problem = make_problem("exact:add", "mre=1%", bits=8, objective="adp", seed=1, abc=False)
    opened, searched = (Search(problem, start_budget(generations, None)) for generations in (0, 200_000))
    opened.run()
    searched.run()
    finalists, least = searched.finalists, searched.finalists.favoured_area
    assert least == circuit_costs(finalists.smallest)[0] < opened.finalists.favoured_area
    ranks = [
        finalists.rank(finalists.best.cost._replace(area=area * least, delay=delay))
        for area, delay in ((1.02, 50), (0.9, 110), (1, 100), (1.2, 50))
    ]
    assert ranks == sorted(ranks)
    assert finalists.best_objective == finalists.best.cost.area * finalists.best.cost.delay


@pytest.mark.parametrize(("limit", "is_noted"), [("mae=3", True), ("er=50%", True), ("mae=3,wce=9", False)])
def test_under_a_mean_alone_it_tells_the_worst_case(cli, limit, is_noted):
    said = cli(f"approximate exact:add --bits 8 --max {limit} --generations 500 --seed 1 -o out.v").stderr
    worst = by_brute_force(bddeval.load("out.v"), 8, int.__add__)["wce"]
    assert (f"the worst case has no limit, and is now wce = {worst}." in said) == is_noted


def test_without_abc_the_built_in_gates_stand_in(cli, monkeypatch):
    monkeypatch.setattr(mapping, "_PROGRAMS", ())
    command = "approximate exact:add --bits 8 --generations 100 -o out.v --max"
    shown = cli(f"{command} wce=8 --cost-lib", LIBRARY)
    assert "all costs are those of the built-in gates" in shown.stderr
    assert "area 240 -> 128" in shown.stdout
    assert "--strict allows no warning" in cli(f"{command} wce=8 --strict --cost-lib", LIBRARY, code=2).stderr
    assert "needs ABC" in cli(f"{command} area=80 --cost-lib", LIBRARY, code=2).stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("exact:mul --max wce=8", "needs the width of its operands"),
        ("exact:mul --bits 129 --max wce=8", "from 1 to 128"),
        ("exact:sub --bits 8 --max wce=8", "Give exact:add, exact:mul, or a netlist"),
        ("seed.v --bits 8 --max wce=8", "A netlist has its own width"),
        ("seed.v --max area=100 --objective delay", "needs a limit on an error"),
        ("seed.v --max wce=8 --objective mae", "Add a limit such as --max area=50%"),
        ("seed.v --max wce=8 --objective speed", "there is no objective 'speed'"),
        ("seed.v --max wce=8 --method annealing --offspring 2", "are for CGP"),
        pytest.param("seed.v --max wce=8 --cost-lib cells.v", "is the library of cells", marks=abc),
    ],
)
def test_refusals(cli, arguments, said):
    shutil.copy(CIRCUITS / "rca8u.v", "seed.v")
    shutil.copy(LIBRARY, "cells.v")
    assert said in cli(f"approximate {arguments} -o cells.v", code=2).stderr


@abc
def test_a_sweep_over_areas(cli, folder):
    cli(
        "approximate exact:mul --bits 5 --max area=120,240 --generations 500 --seed 1 --jobs 2 -o front --cost-lib",
        LIBRARY,
    )
    small, large = csv.DictReader((folder / "front/pareto.csv").read_text().splitlines())
    for row, limit in ((small, 120), (large, 240)):
        assert (
            float(row["area"])
            == bddeval.hardware_cost(bddeval.load(folder / "front" / row["file"]), LIBRARY).area
            <= limit
        )
    assert float(large["mae"]) < float(small["mae"])


@abc
def test_a_checkpoint_holds_its_library(cli, folder):
    command = "approximate exact:add --bits 6 --max wce=4 --checkpoint run.json --resume -o out.v --generations"
    first, second = (cli(f"{command} {count} --cost-lib", LIBRARY).stdout for count in (300, 600))
    assert "600 generations" in second
    assert float(second.split()[4]) <= float(first.split()[4])
    assert "cost model mixed.genlib" in cli(command, 900, code=2).stderr
    assert json.loads((folder / "run.json").read_text())["generation"] == 600


@native
def test_the_last_proofs_get_the_time_that_is_left(monkeypatch):
    """On a clock that stands still, so that the machine's speed decides nothing."""
    deadlines = []
    measure, confirm = verification._measure, verification._confirm
    monkeypatch.setattr(verification, "monotonic", lambda: 100.0)
    monkeypatch.setattr(
        verification, "_measure", lambda *given: deadlines.append(given[-1]) or measure(*given[:-1], 1e18)
    )
    monkeypatch.setattr(
        verification, "_confirm", lambda *given: deadlines.append(given[-1]) or confirm(*given[:-1], 1e18)
    )
    adder = bddeval.generate("loa", 8, lower=4)
    verification.verify(make_problem(adder, "mae=99", golden="exact:add"), adder, end=108)
    limited, *others = deadlines
    assert limited == float("inf")
    assert len(others) == 7
    assert all(100 < deadline <= 108 for deadline in others)


def test_a_second_proof_that_runs_out_of_time_is_reported(monkeypatch):
    def late(*arguments):
        raise bddeval.TimeLimitError

    adder, confirm = bddeval.generate("loa", 8, lower=4), verification._confirm

    def confirm_late(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(verification, "plan_for", late)
            return confirm(*arguments)

    monkeypatch.setattr(verification, "_confirm", confirm_late)
    found = verification.verify(make_problem(adder, "wce=8", golden="exact:add"), adder)
    assert found.metrics["wce"] == by_brute_force(adder, 8, int.__add__)["wce"]
    assert "one algorithm only for wce" in found.checked_by


def test_the_search_leaves_time_for_slow_proofs():
    quick, slow, endless = (budget.Budget(None, 30, 0) for _ in range(3))
    slow.note_proof(3)
    endless.note_proof(1000)
    assert 15 == endless.search_seconds < slow.search_seconds <= 30 - 2 * 3 < quick.search_seconds < 30


@pytest.fixture
def slow_proofs(monkeypatch):
    """A clock that moves only with annealing, and by a second for each proof of an annealed circuit."""
    run = SimpleNamespace(now=1e12, steps=[])
    advance, verdict = chain.Chain.advance, judge.Judge.verdict

    def timed_advance(self, leg, cooled):
        run.now += min(leg.seconds + 0.001, 1) / annealing.CHAINS
        run.steps.append("leg")
        return advance(self, leg._replace(seconds=inf, moves=300), cooled)

    def timed_verdict(self, circuit, deadline):
        run.now += "leg" in run.steps
        if run.now > deadline:
            raise bddeval.TimeLimitError
        run.steps.append("proof")
        return verdict(self, circuit, inf)

    for module in (annealing, budget, checks, finalists, verification, import_module("bddeval.search.approximate")):
        monkeypatch.setattr(module, "monotonic", lambda: run.now)
    monkeypatch.setattr(chain.Chain, "advance", timed_advance)
    monkeypatch.setattr(judge.Judge, "verdict", timed_verdict)
    monkeypatch.setattr(annealing, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    return run


@native
def test_a_round_ends_in_time_for_proofs_that_have_turned_out_slow(slow_proofs):
    bddeval.approximate("exact:mul", "mre=2%", bits=10, time=10, seed=1, abc=False)
    runs = [step for step, _ in groupby(slow_proofs.steps)]
    assert runs[:5] == ["proof", "leg", "proof", "leg", "proof"]  # the start, the first check, and the round's best


def test_no_start_is_built_once_the_time_is_over(monkeypatch):
    """On a clock that moves only with each design that is built."""
    built, summed = [], starts.Arithmetic.summed
    monkeypatch.setattr(starts.Arithmetic, "summed", lambda *given: built.append(given) or summed(*given))
    monkeypatch.setattr(budget.Budget, "spent", property(lambda _: 1000.0 * len(built)))
    found = bddeval.approximate("exact:mul", "wce=100", bits=8, time=4000, abc=False)
    assert len(built) == 4
    assert found.metrics["wce"] == 0


def test_an_adder_too_wide_for_a_sample_gets_its_starts():
    found = bddeval.approximate("exact:add", {"wce": 1 << 300}, bits=500, generations=0, abc=False)
    assert found.metrics["wce"] == 1 << 300
    assert found.area <= circuit_costs(bddeval.generate("rca", 200))[0]
