"""Control ports, ties, words and parameters, against values worked out by hand."""

import json
import pickle
import re
import shlex
from fractions import Fraction

import pytest

import bddeval
from bddeval import PairingError, UsageError

AB = "input [3:0] a, b"


def text(ports, body):
    return f"module m({ports}); assign {body}; endmodule"


def module(ports, body):
    return bddeval.loads(text(ports, body))


ADDER = module(f"{AB}, output [4:0] y", "y = a + b")
ROUGH = "((a + b) & 30)"  # wce 1, mae 1/2


@pytest.mark.parametrize("golden", ["exact:add", "exact:a + b", ADDER, bddeval.loads(bddeval.dumps(ADDER, "blif"))])
@pytest.mark.parametrize(
    ("controls", "body", "note"),
    [
        ("input clk", ROUGH, "clk reaches no output"),
        ("input i_CLK, sysResetN, VDD", ROUGH, "VDD reaches no output"),
        ("input en", f"en ? {ROUGH} : 0", "en is tied to 1"),
        ("input rst", f"rst ? 31 : {ROUGH}", "rst is tied to 0"),
        ("input rst_n, in_valid, clk", f"{ROUGH} & {{5{{rst_n & in_valid}}}}", "in_valid is tied to 1"),
        ("input en, rst", f"(en ^ rst) & en ? {ROUGH} : 0", "rst is tied to 0"),
        ("input [1:0] mode", f"mode == 2 ? {ROUGH} : mode", "mode[1:0] is tied to 2"),
        ("input rst, mode", f"rst ? mode : {ROUGH}", "mode reaches no output"),
    ],
)
def test_controls_are_no_operands(golden, controls, body, note):
    result = bddeval.evaluate(golden, module(f"{controls}, {AB}, output [4:0] y", f"y = {body}"))
    assert (result.metrics, result.inputs, result.warnings) == ({"wce": 1, "mae": Fraction(1, 2)}, 8, [])
    assert result.witness.golden == result.witness.inputs["a"] + result.witness.inputs["b"]
    assert any(note in said for said in result.notes)


def test_each_candidate_s_controls_are_found_anew():
    evaluator = bddeval.Evaluator("exact:add", ["wce"])
    for body in ("en ? a + b : 0", "en ? 0 : a + b", "a + b", "en ? a + b : 0"):
        assert evaluator.evaluate(module(f"input en, {AB}, output [4:0] y", f"y = {body}")).metrics["wce"] == 0


def test_a_carry_in_counts_where_it_is_ignored():
    result = bddeval.evaluate("exact:add", module(f"{AB}, input c_in, output [4:0] y", "y = a + b"))
    assert (result.metrics["wce"], result.warnings) == (1, [])


def test_operands_may_sound_like_controls():
    adder = module("input [3:0] start, op, output [4:0] y", "y = start + op")
    assert bddeval.evaluate("exact:add", adder).metrics["wce"] == 0
    mux = module(f"{AB}, input sel, mode, output [3:0] y", "y = sel ^ mode ? a : b")
    assert bddeval.evaluate("exact:sel ^ mode ? a : b", mux).inputs == 10


MODAL = module(f"{AB}, input mode, output [4:0] y", f"y = mode ? {ROUGH} : a + b")


def test_a_mode_that_both_have_stays_free_with_a_warning():
    golden = module(f"{AB}, input mode, output [4:0] y", "y = a + b")
    mixed, stated = bddeval.evaluate(golden, MODAL), bddeval.evaluate(golden, MODAL, map={"mode": "mode"})
    assert mixed.metrics == stated.metrics == {"wce": 1, "mae": Fraction(1, 4)}
    assert (["--tie mode=0" in warning for warning in mixed.warnings], stated.warnings) == ([True], [])
    assert bddeval.evaluate(golden, MODAL, tie={"mode": 1}).metrics["mae"] == Fraction(1, 2)


@pytest.mark.parametrize("engine", ["bdd", "sim"])
@pytest.mark.parametrize(
    ("golden", "ports", "body", "tie", "mae", "inputs"),
    [
        ("exact:add", f"{AB}, input cin", "a + b", {"cin": 1}, 1, 8),
        ("exact:add", f"{AB}, input approx", "a + b", {"approx": 1}, 0, 8),
        ("exact:add", f"{AB}, x", "a + b", {"x": "0b1"}, 1, 8),
        ("exact:add", AB, "a | b", {"a": 15}, Fraction(15, 2), 4),
        ("exact:add", AB, "a | b", {"a": -1, "b[3:2]": 0}, Fraction(3, 2), 2),
        ("exact:add", AB, "a | b", {"a": 3, "b": 6}, 2, 0),
        (ADDER, "input [3:0] p, q", "p | q", {"a": 1}, Fraction(1, 2), 4),
        (ADDER, "input [3:0] p, q", "p | q", {"q[3]": 0, "p": 9}, Fraction(1, 2), 3),
        (ADDER, f"input x, {AB}", "a + b + x", {"x": 1}, 1, 8),
        (ADDER, "input [5:0] a, b", "a + b", {"a[5:4]": 0, "b[5:4]": 0}, 0, 8),
    ],
)
def test_ties(engine, golden, ports, body, tie, mae, inputs):
    result = bddeval.evaluate(golden, module(f"{ports}, output [4:0] y", f"y = {body}"), tie=tie, engine=engine)
    assert (result.metrics["mae"], result.inputs) == (mae, inputs)
    assert abs(result.witness.golden - result.witness.candidate) == result.metrics["wce"]


def test_a_counterexample_has_the_held_bits():
    assert bddeval.Evaluator("exact:add", ["wce"], tie={"mode": 1}).counterexample(MODAL, 0)[8] == 1


@pytest.mark.parametrize(
    ("tie", "said"),
    [
        ({"mod": 0}, "names no input"),
        ({"mode": 2}, "from 0 to 1"),
        ({"a": 0, "a[1]": 1}, "twice"),
        ({"a": "x"}, "whole"),
    ],
)
def test_bad_ties(tie, said):
    with pytest.raises((PairingError, UsageError), match=said):
        bddeval.evaluate("exact:add", MODAL, tie=tie)


FLY = text(f"{AB}, output [4:0] sum, gap", "sum = a + b, gap = a > b ? a - b : b - a")
ROUGH_FLY = text(f"{AB}, output [4:0] gap, sum", f"sum = {ROUGH}, gap = a ^ b")
PAIRS = [(a, b) for a in range(16) for b in range(16)]


def test_bit_metrics_take_any_outputs():
    wrong = [(a + b) % 2 + (abs(a - b) ^ a ^ b).bit_count() for a, b in PAIRS]
    expected = {"er": Fraction(sum(map(bool, wrong)), 256), "whd": max(wrong), "mhd": Fraction(sum(wrong), 256)}
    assert bddeval.evaluate(bddeval.loads(FLY), bddeval.loads(ROUGH_FLY), list(expected)).metrics == expected


def test_each_word_in_every_command(cli, folder):
    (folder / "g.v").write_text(FLY)
    (folder / "c.v").write_text(ROUGH_FLY)
    gap = max(abs(abs(a - b) - (a ^ b)) for a, b in PAIRS)
    results = bddeval.evaluate(bddeval.load("g.v"), bddeval.load("c.v"), each_word=True)
    assert [(result.word, result.metrics["wce"]) for result in results] == [("sum", 1), ("gap", gap)]
    assert cli("wce g.v c.v --each-word -q").stdout.split() == ["1", str(gap)]
    for command in ("eval", "mae", "dist", "inspect", "check --max wce=20"):
        rows = map(json.loads, cli(f"{command} g.v c.v --each-word --format json").stdout.splitlines())
        assert [row["word"] for row in rows] == ["sum", "gap"]
    assert "c.v#gap" in cli("check g.v c.v --each-word --max wce=1 -q", code=1).stdout
    cli("bench g.v c.v --each-word --backends python")
    cli("approximate g.v --each-word --max wce=2 --generations 3000 --seed 1 -o out.v")
    found = bddeval.load("out.v")
    assert found.gate_count < bddeval.load("g.v").gate_count
    for a, b in PAIRS:
        outputs = found.simulate(a=a, b=b)
        assert max(abs(outputs["sum"] - a - b), abs(outputs["gap"] - abs(a - b))) <= 2
    cli("check g.v out.v --each-word --claims")


def test_a_percentage_holds_for_the_narrowest_word():
    seed = module(f"{AB}, output [7:0] p, output [2:0] s", "p = a * b, s = a + b")
    found = bddeval.approximate(seed, "wce=12.5%", each_word=True, generations=2000, seed=1).circuit
    assert max(abs(found.simulate(a=a, b=b)["s"] - (a + b) % 8) for a, b in PAIRS) <= 1


def test_a_search_keeps_the_controls_of_its_seed():
    ports = f"input clk, en, in_valid, {AB}, output [4:0] y, output out_valid"
    seed = module(ports, "y = en ? a + b : 0, out_valid = in_valid & en")
    found = bddeval.approximate(seed, "wce=3", golden="exact:add", generations=5000, seed=1).circuit
    assert found.gate_count < seed.gate_count
    for (a, b), clk, en, valid in zip(
        PAIRS * 8, [0, 1, 1] * 700, [1, 0, 1, 1, 0] * 500, [0] * 999 + [1] * 2000, strict=False
    ):
        outputs = found.simulate(a=a, b=b, clk=clk, en=en, in_valid=valid)
        assert outputs["out_valid"] == valid & en
        assert abs(outputs["y"] - en * (a + b)) <= 3 * en


PARAMETRIC = (
    "module m #(parameter K = 0, W = 4)(input [W-1:0] a, b, output [W:0] y); assign y = (a >> K << K) + b; endmodule"
)


def test_one_sided_parameters(cli, folder):
    (folder / "p.v").write_text(PARAMETRIC)
    circuit = pickle.loads(pickle.dumps(bddeval.load("p.v")))
    assert bddeval.evaluate(circuit, circuit, ["me"], candidate_param={"K": 2}).metrics["me"] == Fraction(-3, 2)
    assert bddeval.evaluate(circuit, circuit, ["me"], golden_param={"K": 2}).metrics["me"] == Fraction(3, 2)
    (row,) = bddeval.evaluate_files(circuit, "p.v", ["wce"], golden_param={"K": 1}, candidate_param={"K": 3})
    assert row.metrics == {"wce": 6}
    assert cli("wce p.v p.v -q --strict -P W=6 -P K=1 --candidate-param K=5").stdout == "30\n"
    assert "no parameter Q" in cli("wce p.v p.v --golden-param Q=1", code=2).stderr
    assert "no parameter Q" in cli("eval p.v p.v --candidate-param Q=1", code=2).stderr
    assert "needs a netlist" in cli("wce exact:add p.v --golden-param K=1", code=2).stderr


def test_a_parameter_that_changed_both_sides(cli, folder):
    (folder / "p.v").write_text(PARAMETRIC)
    (folder / "q.v").write_text(PARAMETRIC.replace("+ b", "+ b + 0"))
    assert "use --candidate-param K=2" in cli("wce p.v q.v -P W=5 -P K=2").stderr
    cli("wce p.v q.v -P W=5 -P K=0 --strict")
    cli("wce p.v q.v --golden-param K=2 --candidate-param K=2 --strict")


Y = "output [4:0] y"


@pytest.mark.parametrize(
    ("golden", "candidate", "options"),
    [
        ("exact:add", f"{AB}, input [1:0] mode, {Y}", ""),
        ("exact:mul", f"{AB}, c, {Y}", ""),
        ("exact:mul", f"{AB}, input approx, {Y}", ""),
        ("exact:sub", f"{AB}, c, {Y}", ""),
        ("exact:mul", f"input [4:0] x, {Y}", ""),
        ("exact:add", f"{AB}, output [2:0] hi, lo", ""),
        ("exact:add", f"{AB}, output [3:0] s, output cout, zero", ""),
        ("exact:add", f"{AB}, output \\y[0] , \\y[1] , \\y[4] ", ""),
        ("exact:add", f"input \\a[0] , \\a[3] , input [3:0] b, {Y}", ""),
        (f"{AB}, input cin, {Y}", f"{AB}, {Y}", ""),
        (f"{AB}, {Y}", f"input [3:0] p, q, input x, z, {Y}", ""),
        (f"{AB}, {Y}", f"input [7:0] a, b, {Y}", ""),
        (f"{AB}, {Y}", f"input [8:0] x, {Y}", ""),
        (f"{AB}, {Y}", f"input [3:0] b, c, {Y}", ""),
        (f"{AB}, {Y}", f"input [1:0] p, input [5:0] q, {Y}", ""),
        (f"{AB}, {Y}", f"{AB}, input mode, cin, output [2:0] hi, lo", ""),
        (f"{AB}, output [2:0] p, q", f"{AB}, output [2:0] r, s", ""),
        (f"{AB}, {Y}", f"{AB}, output y0, y1, y3", ""),
        (f"{AB}, output [3:0] s, output t", f"{AB}, output [3:0] u, output v", "--map s[0]=v"),
        (f"{AB}, output [2:0] p, q", f"{AB}, output [2:0] r, s", "--each-word"),
        (f"{AB}, output [2:0] p, q", f"{AB}, output [5:0] y", "--each-word"),
        (f"{AB}, output [2:0] p, q", f"{AB}, output [2:0] p, q, r", "-m er"),
    ],
)
def test_the_advice_of_a_refusal_gets_through(cli, folder, golden, candidate, options, monkeypatch):
    monkeypatch.setattr("bddeval.question.pairing.advice.Advice.fits", True)  # these circuits have only ports
    for name, ports in (("g.v", golden), ("c.v", candidate)):
        inputs = re.findall(r"\b(?:a|b|mode)\b(?!\[)", ports)
        body = f"assign y = {' + '.join(inputs)};" if "mode" in ports and Y in ports else ""
        (folder / name).write_text(f"module m({ports}); {body} endmodule")
    golden = golden if golden.startswith("exact:") else "g.v"
    advice = cli(f"eval --undriven 0 {options}", golden, "c.v", code=2).stderr.partition("For example, use ")[2]
    words = [word for word in shlex.split(advice.splitlines()[0]) if word != "and"]
    if words[:2] == ["the", "golden"]:
        golden, words = words[2], words[3:]
    cli(f"eval --undriven 0 {options}", golden, "c.v", *words)


def test_a_seed_may_equal_its_golden(cli, folder):
    (folder / "p.v").write_text(PARAMETRIC)
    cli("approximate p.v -P W=5 -P K=1 --max wce=2 --generations 10 --strict -o out.v")
    cli("approximate p.v --candidate-param K=1 --max wce=2 --generations 500 --strict -o out.v")
    assert cli("wce p.v out.v -q").stdout in ("1\n", "2\n")
