"""How a circuit with state is driven and read when no option says."""

import pickle
import re

import pytest
from random_machines import compare
from tools import DATA, needs, with_enough_time

import bddeval
from bddeval.circuit.cycles import unrolling

STATE = DATA / "state.v"
STYLES = re.findall(r"^module ((?:mul|div)_\w+)", STATE.read_text(), re.MULTILINE)
STEP = "(p << 1) + (b[left - 1] ? a : 4'd0)"


def design(body, inputs="clk, rst, start", outputs="output reg done", **options):
    ports = f"input {inputs}, input [3:0] a, b, output reg [7:0] p{outputs and ', '}{outputs}"
    return bddeval.loads(f"module m({ports});\n{body}\nendmodule", **options)


def measured(circuit, golden="exact:mul", **options):
    return bddeval.evaluate(golden, circuit, ["wce"], **options)


def refusal(circuit, golden="exact:mul", **options):
    with pytest.raises(bddeval.InputError) as caught:
        measured(circuit, golden, **options)
    return str(caught.value)


@pytest.mark.parametrize("top", STYLES)
def test_every_style_is_exact(top):
    result = measured(bddeval.load(STATE, top=top), f"exact:{top[:3]}")
    assert (result.metrics["wce"], result.inputs) == (0, 8 if top.startswith("mul") else 9)
    assert [warning for warning in result.warnings if "is an accumulator" not in warning] == []


@pytest.mark.parametrize(
    ("top", "said"),
    [
        ("mul_pulse", "start is high for the first edge.*when done is high, after 5 cycles"),
        ("mul_start_held", "start is held high.*when finish is high, after 4 cycles"),
        ("mul_loads_late", "when done goes high, after 6 cycles"),
        ("mul_load_then_start", "load is high for the idle edge, start is high for the first.*after 2 to 17 cycles"),
        ("mul_reset_low_unmarked", "rst is low for an edge of reset"),
        ("mul_repeated_addition", "when it stands still, after 1 to 15 cycles"),
    ],
)
def test_the_notes_say_what_was_done(top, said):
    assert re.search(said, " ".join(measured(bddeval.load(STATE, top=top)).notes))


@needs("iverilog")
def test_random_machines_agree_with_icarus(folder):
    assert {compare(seed, folder) for seed in range(10, 20)} >= {"done", "still", "none"}


COUNTING = """reg [3:0] left;
always @(posedge clk)
  if (rst) {done, left} <= 0;
  else if (start) {p, left} <= {8'd0, a};
  else if (left < b) done <= 1;
  else {p, left} <= {p + 8'd1, left - b};"""


def test_done_must_come_only_for_the_inputs_that_count():
    circuit, golden = design(COUNTING), "exact:b ? a / b : 0"
    assert re.search(r"<text>:3: done never comes, as for a=\d+, b=0\. .*--where", refusal(circuit, golden))
    trace = {"a": [9, 14], "b": [3, 2]}
    for options, cycles in (
        ({"where": "b > 3"}, "2 to 5"),
        ({"tie": {"b": 8}}, "2 to 3"),
        ({"trace": trace}, "5 to 9"),
    ):
        result = measured(circuit, golden, **options)
        assert (result.metrics["wce"], f"after {cycles} cycles" in str(result.notes)) == (0, True)
    assert measured(circuit, golden, weights={"b": {1: 1, 2: 1}}).metrics["wce"] == 0


def test_the_one_slow_input_among_billions_is_awaited():
    circuit = bddeval.loads("""module m(input clk, rst, input [31:0] a, output reg [31:0] y, output done);
      reg [7:0] n; assign done = n == (a == 123456789 ? 200 : 2);
      always @(posedge clk) if (rst) {n, y} <= 0; else {n, y} <= {n + 8'd1, a + n}; endmodule""")
    result = measured(circuit, "exact:a")
    assert (result.witness.inputs["a"], "after 2 to 200 cycles" in str(result.notes)) == (2**32 - 1, True)
    assert bddeval.unroll(circuit).simulate(a=123456789)["y"] == 123456789 + 199


FREE_RUNNING = f"""reg [2:0] left;
always @(posedge clk) if (rst || left == 0) {{p, left}} <= 4; else if (en) {{p, left}} <= {{{STEP}, left - 3'd1}};"""


def test_what_never_stands_still_is_told_the_cycles_that_fit():
    circuit = design(FREE_RUNNING, "clk, rst, en", "")
    assert re.search(
        r"register p does not come to stand still.*fits the golden best with --cycles 4\.", refusal(circuit)
    )
    errors = [measured(circuit, cycles=cycles).metrics["wce"] for cycles in (3, 4, 5, 9)]
    assert errors == [225 - 15 * 7, 0, 225, 0]
    assert "poorly at every N" in refusal(circuit, "exact:255 - a")


def test_a_golden_keeps_its_own_end():
    circuit = bddeval.load(STATE, top="mul_pulse")
    assert [measured(circuit, circuit, cycles=cycles).metrics["wce"] for cycles in (4, 5)] == [15 * 8, 0]
    assert measured(bddeval.generate("mul", 4), circuit).metrics["wce"] == 0


def test_a_pipeline_can_be_read_early():
    circuit = design("reg [7:0] t; always @(posedge clk) {t, p} <= rst ? 0 : {8'd1 * a * b, t};", "clk, rst", "")
    assert [measured(circuit, cycles=cycles).metrics["wce"] for cycles in (1, 2)] == [225, 0]


def serial(step=STEP, start="{p, left} <= 4;", **options):
    body = f"""reg [2:0] left;
    always @(posedge clk) if (rst) {{left, done}} <= 0; else if (start) {start}
    else if (left) {{p, left, done}} <= {{{step}, left - 3'd1, left == 1}};"""
    return design(body, **options)


def test_an_unknown_start_is_refused_only_if_it_reaches_the_result():
    adding = {"step": "p + (b[left - 1] ? {4'd0, a} << left - 1 : 8'd0)", "start": "left <= 4;"}
    assert re.search(r"<text>:3: register p starts unknown.*--undriven 0", refusal(serial(**adding)))
    assert measured(serial(**adding, undriven=0)).metrics["wce"] == 0
    assert measured(serial(start="{p[3:0], left} <= 4;")).metrics["wce"] == 0  # its top bits are shifted out


def test_an_unknown_start_is_not_hidden_by_holding_the_reset():
    body = "reg [1:0] n; always @(posedge clk) if (rst) p <= a; else if (n) {p, n} <= {p + b, n - 2'd1};"
    assert "register n starts unknown" in refusal(design(body, "clk, rst", ""))


def test_an_x_is_refused_only_if_it_reaches_the_result():
    assert re.search(r"an x value.*the result can be x, as for a=9", refusal(serial(f"a == 9 ? 8'bx : {STEP}")))
    assert measured(serial(f"a == 9 ? 8'bx : {STEP}"), where="a != 9").metrics["wce"] == 0
    assert measured(serial(start="{p, left} <= {4'bx, 7'd4};")).metrics["wce"] == 0


def test_an_enable_that_is_a_mode_is_not_chosen_silently():
    circuit = serial(f"({STEP}) | approx_en", inputs="clk, rst, start, approx_en")
    assert "--tie approx_en=0" in refusal(circuit)
    assert [measured(circuit, tie={"approx_en": level}).metrics["wce"] for level in (0, 1)] == [0, 15]


def test_a_tied_reset_still_resets_first():
    assert measured(serial(), tie={"rst": 0}).metrics["wce"] == 0


def test_a_register_that_a_start_clocks_is_refused():
    body = "reg [3:0] x; always @(posedge start) x <= a; always @(posedge clk) p <= rst ? 0 : p + x;"
    assert "input start clocks some registers" in refusal(design(body, outputs=""))


@pytest.mark.parametrize(("count", "is_race"), [("n = n + 1", True), ("n <= n + 1", False)])
def test_a_race_between_blocks_gets_a_warning(count, is_race):
    circuit = design(
        f"""reg [3:0] n; reg [7:0] t; always @(posedge clk) if (rst) n {count[2:4]} 0; else if (n < b) {count};
      always @(posedge clk) begin t = p + a; if (rst) p <= 0; else if (n < b) p <= t; end""",
        "clk, rst",
        "",
    )
    result = measured(circuit)
    assert (result.metrics["wce"], ["is a race" in warning for warning in result.warnings]) == (0, [True] * is_race)


def test_limits_name_the_register(monkeypatch):
    assert "unroll register p past the limit of 4,096 cycles" in refusal(serial(), cycles=5000)
    slow = "reg [15:0] n; always @(posedge clk) {n, p, done} <= rst ? 0 : {n + 16'd1, p + a * n[3:0], n == 5000};"
    assert re.search(r"register \w+ passes the limit of 4,096 cycles.*done", refusal(design(slow, "clk, rst")))
    monkeypatch.setattr(unrolling, "MOST_GATES", 50)
    assert "unrolling register p passes the limit of 50 gates" in refusal(serial())


def test_a_time_limit_says_what_was_under_way(monkeypatch):
    def forever(*_):
        while True:
            pass

    monkeypatch.setattr(unrolling, "_reads_inputs_from", forever)
    circuit = serial()

    def check(seconds):
        with pytest.raises(bddeval.TimeLimitError) as caught:
            measured(circuit, timeout=seconds)
        assert "passed while proving that no unknown value reaches the result" in str(caught.value)

    with_enough_time(check)


def test_an_evaluator_runs_each_candidate_and_its_results_travel():
    evaluator = bddeval.Evaluator("exact:mul", ["wce"])
    results = [evaluator.evaluate(circuit) for circuit in (serial(), serial(f"({STEP}) & ~1"), serial())]
    assert [pickle.loads(pickle.dumps(result)).metrics["wce"] for result in results] == [0, 15, 0]
    assert len({result.as_dict()["digest"] for result in results}) == 2


@pytest.mark.parametrize("top", ["mul_pulse", "mul_loads_in_reset"])
def test_unroll_gives_a_circuit_of_the_operands(top):
    circuit = bddeval.loads(bddeval.dumps(bddeval.unroll(bddeval.load(STATE, top=top))))
    assert [circuit.simulate(a=a, b=13)["p"] for a in range(16)] == [13 * a for a in range(16)]


@pytest.mark.parametrize("step", ["if (y[0]) p <= p + x;", "if (!y[0]) p <= p; else p <= x + p;"])
def test_a_wide_multiplier_that_adds_conditionally_is_answered_by_algebra(step):
    circuit = bddeval.loads(f"""module m(input clk, start, input [19:0] a, b, output reg [39:0] p, output done);
      reg [39:0] x; reg [19:0] y; reg [4:0] left; assign done = left == 0;
      always @(posedge clk) if (start) begin p <= 0; x <= a & ~1; y <= b; left <= 20; end
      else begin {step} x <= x << 1; y <= y >> 1; left <= left - 1; end endmodule""")
    assert measured(circuit, engine="algebra").metrics["wce"] == 2**20 - 1
