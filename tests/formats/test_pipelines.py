"""Registers with no feedback are read as the function that they settle to."""

import pickle
import re

import pytest
from tools import DATA, needs, run

import bddeval

PIPELINE = """module m(input clk, rst_n, en, input [3:0] a, b, output reg [7:0] p, output reg valid);
  reg [5:0] low, high;
  always @(posedge clk)
    if (!rst_n) {low, high, p, valid} <= 0;
    else if (en) begin low <= a * b[1:0]; high <= a * b[3:2]; p <= low | high << 2; valid <= 1; end
endmodule"""
PIPELINE_WCE = max(a * b - (a * (b & 3) | a * (b >> 2) << 2) for a in range(16) for b in range(16))
ACCUMULATOR = """module m(input clk, rst, input [3:0] a, b, output reg [11:0] total);
  always @(posedge clk) total <= rst ? 0 : total + (a * b & ~3); endmodule"""

WRITTEN_BY_YOSYS = [
    ("dfflegalize -cell $_DFF_P_ x; write_blif", "out.blif"),
    ("dfflegalize -cell $_DFF_P_ x; abc -lut 4; write_blif", "out.blif"),
    ("dfflegalize -cell $_DFF_P_ x; abc -g cmos4; write_blif", "out.blif"),
    ("dfflegalize -cell $_DFF_P_ x; aigmap; write_aiger -symbols", "out.aig"),
    ("dfflegalize -cell $_DFF_P_ x; aigmap; write_aiger -ascii -symbols", "out.aag"),
]


def wce(circuit, golden="exact:mul", **options):
    return bddeval.evaluate(golden, circuit, ["wce"], **options).metrics["wce"]


def synthesised(text, script, name, folder):
    (folder / "in.v").write_text(text)
    run("yosys", "-q", "-p", f"read_verilog in.v; synth -flatten; {script} {name}")
    return bddeval.load(name)


@needs("yosys")
@pytest.mark.parametrize(("script", "name"), WRITTEN_BY_YOSYS)
def test_a_synthesised_pipeline(script, name, folder):
    circuit = synthesised(PIPELINE, script, name, folder)
    assert wce(circuit) == PIPELINE_WCE
    assert any("a latency of 2 clock cycles;" in note for note in circuit.notes)
    with pytest.raises(bddeval.PairingError, match="can keep an old value"):
        wce(circuit, tie={"en": 0, "rst_n": 1})


@needs("yosys")
@pytest.mark.parametrize(("script", "name"), WRITTEN_BY_YOSYS)
def test_a_synthesised_accumulator(script, name, folder):
    result = bddeval.evaluate("exact:mul", synthesised(ACCUMULATOR, script, name, folder), ["wce"], accumulate=16)
    assert (result.metrics["wce"], result.engine) == (16 * 3, "convolution")


@pytest.mark.parametrize(
    ("latches", "latency"),
    [
        (".latch n y", 1),
        (".latch n y 0", 1),
        (".latch n m re clk 2\n.latch m y fe clk", 2),
        (".clock phi\n.latch n y re phi 1", 1),
        (".latch n y re NIL", 1),
        (".latch n m al clk\n.latch m y ah clk", 0),
    ],
)
def test_blif_latches(latches, latency):
    circuit = bddeval.loads(f".model m\n.inputs clk a b\n.outputs y\n.names a b n\n11 1\n{latches}\n.end")
    assert wce(circuit) == 0
    assert re.search(f"latency of {latency} clock", circuit.notes[0])


def test_an_enable_is_not_lost_in_a_pickle_or_a_simulation():
    circuit = bddeval.loads(".inputs en a b\n.outputs y\n.names en a b y n\n111- 1\n0--1 1\n.latch n y\n.end")
    circuit = pickle.loads(pickle.dumps(circuit))
    assert circuit.simulate(en=1, a=1, b=1) == {"y": 1}
    with pytest.raises(bddeval.UsageError, match="old value"):
        circuit.simulate(en=0, a=1, b=1)
    assert "not loaded counts as 0" in bddeval.dumps(circuit)


def clocked(body, ports="clk, rst, en"):
    return bddeval.loads(f"module m(input {ports}, input [3:0] a, b, output reg [7:0] p);\n{body}\nendmodule")


GATE = "reg open; always @(clk or en) if (!clk) open <= en; wire gated = clk & open;"
MULTIPLIERS = {
    "plain": (1, "always @(posedge clk) p <= a * b;"),
    "falling edge": (1, "always_ff @(negedge clk) p <= a * b;"),
    "asynchronous reset": (1, "always @(posedge rst, posedge clk) if (rst) p <= 0; else if (en) p <= a * b;"),
    "partly reset": (2, "reg [7:0] t; always @(posedge clk) if (rst) t <= 0; else begin t <= a * b; p <= t; end"),
    "tests its clock": (1, "always @(posedge clk) if (clk == 1) p <= a * b;"),
    "blocking": (1, "reg [7:0] t; always @(posedge clk) begin t = a * b; p = t; end"),
    "blocking, read first": (2, "reg [7:0] t; always @(posedge clk) begin p = t; t = a * b; end"),
    "non-blocking": (2, "reg [7:0] t; always @(posedge clk) begin t <= a; p <= t; t <= a * b; end"),
    "in a block": (2, "always @(posedge clk) begin : x reg [7:0] t; t <= a; p <= t; t <= a * b; end"),
    "both kinds": (1, "always @(posedge clk) begin p = a * b; if (!a) p <= 0; end"),
    "next state": (1, "reg [7:0] n; always @* begin n = p; if (en) n = a * b; end always @(posedge clk) p <= n;"),
    "enable by xor": (1, "always @(posedge clk) p <= p ^ ({8{en}} & (p ^ a * b));"),
    "gated by and": (1, "wire gated = clk & en; always @(posedge gated) p <= a * b;"),
    "gated by or": (1, "always @(posedge (clk | !en)) p <= a * b;"),
    "gated by a latch": (1, GATE + "always @(posedge gated) p <= a * b;"),
    "gated by a register": (1, "reg e; always @(negedge clk) e <= en; always @(posedge (clk & e)) p <= a * b;"),
    "valid bits": (
        2,
        "reg v; reg [7:0] t; always @(posedge clk) begin v <= en & !rst; if (en) t <= a * b; if (v) p <= t; end",
    ),
    "shift register": (
        4,
        "reg [7:0] s [0:2]; integer i; always @(posedge clk) begin s[0] <= a * b;"
        " for (i = 1; i < 3; i = i + 1) s[i] <= s[i - 1]; p <= s[2]; end",
    ),
    "idle for zero": (1, "reg [7:0] t; always @(posedge clk) if (a) t <= a * b; always @* p = a ? t : 0;"),
    "full case": (1, "reg [7:0] t; always @* case (en) 0: t = 0; 1: t = a * b; endcase always @(posedge clk) p <= t;"),
    "unused counter": (1, "reg [3:0] n; always @(posedge clk) begin n <= n + 1; p <= a * b; end"),
    "x that is masked": (1, "reg [7:0] t; always @(posedge clk) t <= a ? a * b : 'bx; always @* p = a ? t : 0;"),
    "latch": (0, "always_latch if (en) p = a * b;"),
}


@pytest.mark.parametrize("style", MULTIPLIERS)
def test_every_style_of_register_multiplies(style):
    latency, body = MULTIPLIERS[style]
    circuit = clocked(body)
    assert wce(circuit) == 0
    assert re.search(f"latency of {latency} clock", circuit.notes[-1])


def test_controls_are_tied_and_paths_are_counted():
    result = bddeval.evaluate("exact:mul", bddeval.loads(PIPELINE), ["wce"])
    assert result.metrics["wce"] == PIPELINE_WCE
    assert [said for said in ("rst_n is tied to 1", "en is tied to 1") if said not in str(result.notes)] == []
    uneven = clocked("reg [3:0] t; always @(posedge clk) begin t <= a; p <= t * b; end")
    assert "latency of 2 clock cycles (its shortest path has 1)" in uneven.notes[0]


def test_controls_of_any_name_are_no_carry():
    circuit = clocked("always @(posedge c) if (r) p <= 0; else if (ld) p <= a + b + cin;", "c, r, ld, cin")
    result = bddeval.evaluate("exact:add", circuit, ["wce"])
    assert (result.metrics["wce"], result.inputs, result.warnings) == (0, 9, [])


def test_each_operand_has_its_enable():
    body = "reg [3:0] x, y; always @(posedge clk) begin if (en_a) x <= a; if (en_b) y <= b; p <= x + y; end"
    assert wce(clocked(body, "clk, en_a, en_b"), "exact:add") == 0


def test_a_mode_chooses_the_register_that_is_loaded():
    circuit = clocked(
        "reg [7:0] x, y; always @(posedge clk) begin if (mode) x <= a * b; else y <= a * b | 1; p <= mode ? x : y; end",
        "clk, mode",
    )
    assert [wce(circuit, tie={"mode": mode}) for mode in (0, 1)] == [1, 0]


@pytest.mark.parametrize(
    ("body", "low_bits"),
    [
        ("always @(posedge clk) if (rst) p <= 1; else if (en) p[7:2] <= a * b >> 2;", 1),
        ("reg [1:0] t = 2; always @(posedge clk) begin if (en) t <= 2; p <= a * b & ~3 | t; end", 2),
    ],
)
def test_bits_that_have_only_one_value(body, low_bits):
    assert clocked(body).simulate(clk=0, rst=0, en=1, a=3, b=5) == {"p": 12 + low_bits}


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("always @* if (a) p = b;", "so it is a latch"),
        ("reg [3:0] t; always @(posedge clk) t <= a; always @* p = clk ? t : b;", "follows the clock"),
        ("wire w; always @(posedge clk) p <= a + w;", r"w is undriven and reaches register p\[0\]"),
        ("wire w; always @(posedge w) p <= a;", "w is undriven"),
        ("always @(posedge clk) p <= a / b;", "an x value"),
        ("always @(posedge clk) p <= a; always @(posedge clk) p <= b;", "two drivers"),
        ("always @(posedge (rst ^ en)) p <= a;", "any of rst, en could be the clock"),
    ],
)
def test_what_does_not_settle_is_refused(body, said):
    with pytest.raises(bddeval.InputError, match=said):
        clocked(body)


@pytest.mark.parametrize(
    "body",
    [
        "always @(posedge clk) p <= p + a * b;",
        "always @(posedge clk) if (rst) p <= 0; else if (en) p <= p + a; else p <= b;",
        "reg [7:0] t; always @(posedge clk) begin t <= p ^ a; p <= t; end",
        "always @(posedge clk) if (a > p) p <= a;",
        "reg half; always @(posedge clk) half <= ~half; always @(posedge half) p <= a;",
        "always @(posedge clk) if (rst) p <= 0; else p <= p | a;",
        "always @(posedge clk) if (a > b) p <= a;",
        "wire stopped = 0; always @(posedge stopped) p <= a;",
    ],
)
def test_what_has_state_is_no_function(body):
    circuit = clocked(body)
    assert circuit.has_state
    for use in (circuit.simulate, circuit.apply, lambda: bddeval.dumps(circuit), lambda: circuit.run([0] * 11, 0, 1)):
        with pytest.raises(bddeval.UsageError, match=r"has state.*bddeval\.unroll"):
            use()


SKEWED = "reg [3:0] t; always @(posedge clk) begin t <= a; p <= t * b; end"


@pytest.mark.parametrize(
    ("body", "is_doubted"),
    [
        (SKEWED, True),
        ("reg [7:0] t; always @(posedge clk) begin t <= a * b; p <= a ? t : 0; end", True),
        ("reg [7:0] t; always @(posedge clk) begin t <= a * b; p <= {t[7:1], a[0] & b[0]}; end", True),
        ("reg [7:0] t; always @(posedge clk) begin t <= a * b; p <= mode ? t : a * b; end", False),
        ("reg [3:0] s, t; always @(posedge clk) begin {s, t} <= {a, b}; p <= s * t; end", False),
    ],
)
def test_operands_that_meet_a_cycle_apart_get_a_warning(body, is_doubted):
    result = bddeval.evaluate("exact:mul", clocked(body, "clk, mode"), ["wce"], tie={"mode": 1})
    assert result.metrics["wce"] == 0
    assert ["with new operands in every cycle" in warning for warning in result.warnings] == [True] * is_doubted


def test_a_skewed_golden_gets_the_warning_too():
    (warning,) = bddeval.evaluate(clocked(SKEWED), clocked("always @* p = a * b;"), ["wce"]).warnings
    assert "have 1 to 2 registers" in warning


def test_an_enable_that_stays_free_is_refused_with_a_tie_that_works():
    circuit = clocked("always @(posedge clk) if (en) p <= a * b;")
    with pytest.raises(bddeval.PairingError, match=r"register p, at <text>:2, can keep .* use --tie en=1"):
        wce(circuit, "exact:en ? a * b : 0")
    assert wce(circuit, "exact:en ? a * b : 0", tie={"en": 1}) == 0
    with pytest.raises(bddeval.PairingError, match="old value"):
        wce(clocked("always @* p = a * b;"), circuit, tie={"en": 0})


def test_an_evaluator_checks_each_candidate():
    evaluator = bddeval.Evaluator("exact:mul", ["wce"], tie={"en": 0})
    assert evaluator.evaluate(clocked("always @(posedge clk) p <= en ? a * b : 0;")).metrics["wce"] == 225
    with pytest.raises(bddeval.PairingError, match="old value"):
        evaluator.evaluate(clocked("always @(posedge clk) if (en) p <= a * b;"))


def test_a_done_flag_may_come_from_a_counter():
    circuit = bddeval.loads(
        "module m(input clk, input [3:0] a, b, output reg [7:0] p, output done); reg [1:0] n;"
        " always @(posedge clk) begin n <= n + 1; p <= a * b; end assign done = &n; endmodule"
    )
    assert (wce(circuit), circuit.simulate(clk=0, a=2, b=3)) == (0, {"p": 6})
    assert wce(circuit, value="p + done") == 1  # it is run, and read when done is high


@pytest.mark.parametrize("top", re.findall(r"^module (style_\w+)", (DATA / "clocked.v").read_text(), re.MULTILINE))
def test_every_style_of_adder_adds(top):
    assert wce(bddeval.load(DATA / "clocked.v", top=top), "exact:add") == 0


BIASED = """module m(input clk, rst, input [3:0] a, b, output [7:0] y);
  {}
  assign y = a * b + bias;
endmodule"""


@pytest.mark.parametrize(
    ("registers", "error"),
    [
        ("reg up, bias; always @(posedge clk) begin up <= rst; if (rst) bias <= 0; else if (up) bias <= 1; end", 1),
        ("reg first = 1, bias = 0; always @(posedge clk) begin first <= 0; if (first) bias <= 1; end", 1),
        ("reg last = 0, bias = 0; always @(posedge clk) begin last <= a[0]; if (last != a[0]) bias <= b[0]; end", 1),
        ("reg late = 0, bias = 0; always @(posedge clk) late <= 1; always @(posedge late) bias <= 1;", 1),
        ("reg [2:0] n = 0; reg bias = 1; always @(posedge clk) begin n <= {n, 1'b1}; if (n == 3) bias <= 0; end", 0),
    ],
)
def test_a_register_that_is_loaded_in_passing_is_run(registers, error):
    assert wce(bddeval.loads(BIASED.format(registers))) == error


@pytest.mark.parametrize(
    "registers",
    [
        "reg bias; always @(posedge clk) if (rst) bias <= 1;",
        "reg late, bias; always @(posedge clk) begin late <= rst; if (late) bias <= 1; end",
        "reg off = 0, bias = 1; always @(posedge clk) begin off <= 0; if (off) bias <= a[0]; end",
        "reg off, bias; always @(posedge clk) if (rst) {off, bias} <= 1; else if (off) bias <= a[0];",
        "reg bias = 1; wire never = 0; always @(posedge never) bias <= 0;",
    ],
)
def test_a_register_that_never_leaves_its_value(registers):
    assert wce(bddeval.loads(BIASED.format(registers))) == 1
