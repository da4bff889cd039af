"""What the Verilog reader accepts."""

import json
import re
from itertools import product
from math import isqrt
from pathlib import Path

import pytest
import random_projects
from oracle import table
from random_verilog import AGREES, verdicts
from tools import CIRCUITS, DATA, icarus, needs, run

import bddeval
from bddeval.formats.verilog import parse_table

ADDERS = DATA / "adders.v"
ADDER = "module {}(input [3:0] a, b, output [4:0] y); assign y = a + b; endmodule\n"
TESTBENCH = """module tb; reg [3:0] a, b; wire [4:0] y; integer i; real r; {} dut(a, b, y);
always #5 a = ~a; initial begin forever @(posedge a) $display("%d", y); end endmodule\n"""


def wce(circuit, **options):
    return bddeval.evaluate("exact:add", circuit, ["wce"], **options).metrics["wce"]


@pytest.mark.parametrize("top", re.findall(r"^module (style_\w+)", ADDERS.read_text(), re.MULTILINE))
def test_every_style_of_adder_adds(top):
    circuit = bddeval.load(ADDERS, top=top)
    assert (circuit.input_count, circuit.output_count) == (8, 5)
    for a, b in product(range(16), repeat=2):
        outputs = circuit.simulate(a=a, b=b)
        assert outputs in ({"y": a + b}, {"s": a + b}, {"sum": (a + b) % 16, "cout": (a + b) // 16})
    assert wce(circuit) == 0


@needs("iverilog", "yosys")
@pytest.mark.parametrize("first", [0, 50, 100, 150, 200])
def test_random_modules_agree_with_icarus(first, tmp_path):
    assert verdicts(range(first, first + 50), tmp_path) == {AGREES: 50}


@needs("iverilog")
@pytest.mark.parametrize("first", [0, 40])
def test_random_projects_agree_with_icarus(first, tmp_path):
    assert random_projects.verdicts(range(first, first + 40), tmp_path) == {AGREES: 40}


def test_parameters_from_outside():
    circuit = bddeval.load(CIRCUITS / "parametric_loa.v", parameters={"WIDTH": 40, "LOWER": "5'd20"})
    assert (circuit.input_count, wce(circuit)) == (80, 2**19)


@pytest.mark.parametrize(
    "text",
    [
        ADDER.format("top") + TESTBENCH.format("top"),
        TESTBENCH.format("top") + ADDER.format("top"),
        ADDER.format("other") + ADDER.format("top") + TESTBENCH.format("top"),
        "module spare(input a, output y); assign y = a; endmodule\n" + ADDER.format("top"),
        ADDER.format("part") + "module top(input [3:0] a, b, output [4:0] y); part p(a, b, y); endmodule",
        "module top(input [3:0] a, b, output [4:0] y); part p(a, b, y); endmodule\n" + ADDER.format("part"),
    ],
)
def test_top_module_is_found(text):
    assert bddeval.loads(text).name == "top"


def test_file_name_chooses_among_equals(folder):
    (folder / "second.v").write_text(ADDER.format("first") + ADDER.format("second"))
    circuit = bddeval.load("second.v")
    assert circuit.name == "second"
    assert "not used: first" in circuit.notes[0]


def test_modules_of_one_name_stay_apart():
    text = "module m(input [1:0] a, b, output [2:0] y); op o(a, b, y); endmodule\n"
    text += "module op(input [1:0] a, b, output [2:0] y); assign y = a {} b; endmodule"
    assert bddeval.evaluate(*(bddeval.loads(text.format(op)) for op in "+|")).metrics["wce"] == 3


def test_includes_and_defines(folder):
    for name in ("rtl", "headers"):
        (folder / name).mkdir()
    (folder / "rtl/top.v").write_text(
        '`include "near.vh"\nmodule m(input [`TOP:0] a, b, output `OUT y); `BODY endmodule'
    )
    (folder / "rtl/near.vh").write_text('`ifndef NEAR\n`define NEAR\n`include "near.vh"\n`include "far.vh"\n`endif')
    (folder / "headers/far.vh").write_text("`define OUT [`TOP+1:0]\n`define BODY assign y = a + b;")
    circuit = bddeval.load("rtl/top.v", include=["headers"], defines={"TOP": "5"})
    assert (circuit.input_count, wce(circuit)) == (12, 0)


def test_incomplete_sensitivity_list_gets_a_note():
    circuit = bddeval.loads("module m(input [1:0] a, b, output reg [2:0] y); always @(a) y = a + b; endmodule")
    assert wce(circuit) == 0
    assert "lacks b" in circuit.notes[0]


@pytest.mark.parametrize("value", [0, 1])
def test_undriven_bits_can_be_tied(value):
    circuit = bddeval.loads("module m(input a, output [2:0] y); assign y[1:0] = {1'bx, a}; endmodule", undriven=value)
    assert circuit.simulate(a=1) == {"y": 1 + 6 * value}


def test_long_chains_and_expressions_overflow_no_stack():
    chain = "".join(f"xor (w{i + 1}, w{i}, a[{i % 3}]);\n" for i in reversed(range(10_000)))
    terms = " ^ ".join(f"a[{i % 3}]" for i in range(10_000))
    nested = "(" * 3000 + "a[1]" + ")" * 3000
    text = f"module m(input [2:0] a, output [2:0] y); wire w0 = 0; {chain} assign y = {{w10000, {terms}, {nested}}};"
    circuit = bddeval.loads(text + " endmodule")
    assert [circuit.simulate(a=a)["y"] for a in (0, 1, 2, 4)] == [0, 0, 7, 6]
    assert bddeval.evaluate(circuit, circuit).metrics["wce"] == 0


def test_a_long_chain_of_constants_overflows_no_stack():
    names = ", ".join(f"E{i}" for i in range(30_000))
    circuit = bddeval.loads(f"module m(input a, output [15:0] y); enum {{{names}}} e; assign y = E29999; endmodule")
    assert circuit.simulate(a=0) == {"y": 29_999}


def test_a_chain_of_packages_has_a_limit():
    def design(count):
        chain = "".join(f"package k{i + 1}; localparam P = k{i}::P + 1; endpackage\n" for i in range(count - 1))
        top = f"module m(input a, output [15:0] y); assign y = k{count - 1}::P; endmodule"
        return f"package k0; localparam P = 1; endpackage\n{chain}{top}"

    assert bddeval.loads(design(1000)).simulate(a=0) == {"y": 1000}
    with pytest.raises(bddeval.InputError, match="limit of 1,000 packages"):
        bddeval.loads(design(1001))


def test_shipped_parse_table_is_current():
    assert json.loads(Path(parse_table.PATH).read_text()) == parse_table.build(), "run make parse-table"


@needs("iverilog")
def test_real_constants_are_as_icarus_works_them_out(tmp_path):
    values = (
        "F * 8, -F * 5, U * 3, 0.49999999999999994, 1 / 2 + F, K, $rtoi(-2.7), $ceil($ln(100) / $ln(2)), 2 ** F * 100,"
        " F > 0.4 ? 7 / 2 : 1e1, F && !0.0, $floor($sqrt(1_0.0)), log2(12) * 16, $itor(3) / 2, scaled"
    ).split(", ")
    text = f"""module part #(parameter G = 1, parameter integer N = 0) (output [15:0] r);
      assign r = G * 10 + N; endmodule
    module m(input a, output [{16 * len(values) - 1}:0] y);
      parameter real F = 0.5; parameter U = 1.5; localparam integer K = U; wire [15:0] scaled;
      function real log2(input integer x); real t; begin t = $ln(x); log2 = t / $ln(2.0); end endfunction
      part #(.G(F / 2), .N(2.5)) u(scaled);
      {" ".join(f"assign y[{16 * i} +: 16] = {value};" for i, value in enumerate(values))}
    endmodule"""
    bench = """module b; m u(1'b0, ); initial #1 $display("%0d", u.y); endmodule"""
    assert [str(bddeval.loads(text).simulate(a=0)["y"])] == icarus(text + "\n" + bench, tmp_path)


@pytest.mark.parametrize("use", ["assign w = a;", "buf (w, a);"])
def test_default_nettype_none_forbids_implicit_nets(use):
    text = f"module m(input a, output y); {use} assign y = w; endmodule\n"
    with pytest.raises(bddeval.InputError, match=":2: w is not declared, which `default_nettype none"):
        bddeval.loads("`default_nettype none\n" + text)
    for undone in ("`default_nettype wire", "`resetall"):
        assert bddeval.loads(f"`default_nettype none\n{undone}\n{text}").simulate(a=1) == {"y": 1}
    assert bddeval.loads(text + "`default_nettype none").simulate(a=1) == {"y": 1}


@needs("iverilog")
@pytest.mark.parametrize("pin", [".c()", ".c(a)", ".c(w)", ".c(r)", ".c(1'bz)", ".c(1'bx)", ".c(1'b1)"])
def test_tests_for_z_and_x_see_through_ports(pin, tmp_path):
    text = f"""module part(input c, output [3:0] t); reg chosen;
      always @* case (c) 1'bz: chosen = 1; default: chosen = 0; endcase
      assign t = {{c === 1'bz, 1'bx !== c, {{c, 1'b1}} === 2'bz1, chosen}}; endmodule
    module m(input a, output [2:0] y, output z); wire w; reg r; part u({pin}, .t({{y, z}})); endmodule\n"""
    bench = """module b; reg a; m u(a, , ); initial begin #1 a = 1; #1 $display("%0d", u.y); end endmodule"""
    values = bddeval.loads(text).simulate(a=1)
    assert [str(values["y"])] == icarus(text + bench, tmp_path)
    assert values["z"] == values["y"] >> 2


def test_an_inverter_turns_z_into_x():
    circuit = bddeval.loads(
        "module m(input a, output [1:0] y); wire w; assign y = {~w === 1'bx, ~w === 1'bz}; endmodule"
    )
    assert circuit.simulate(a=0) == {"y": 2}


@pytest.mark.parametrize(
    ("width", "body", "function"),
    [
        (8, "while (x >= 7) begin x = x - 7; y = y + 1; end", lambda a: a // 7),
        (32, "if (x != 0) while (!x[31]) begin x = x << 1; y = y + 1; end", lambda a: a and 32 - a.bit_length()),
        (24, "while (x) begin x = x & x - 1; y = y + 1; end", int.bit_count),
        (8, "while (y * y < a) y = y + 1;", lambda a: a and isqrt(a - 1) + 1),
        (
            4,
            "for (i = 0; i < 100000 && i < a; i = i + 1) y = y + a[i % 4];",
            lambda a: sum(a >> i % 4 & 1 for i in range(a)),
        ),
    ],
)
def test_loops_that_provably_end(width, body, function):
    circuit = bddeval.loads(
        f"module m(input [{width - 1}:0] a, output reg [15:0] y); reg [{width - 1}:0] x; integer i;"
        f" always @* begin x = a; y = 0; {body} end endmodule"
    )
    values = {(value << shift) % 2**width for value in range(256) for shift in (0, width - 4)}
    assert {a: circuit.simulate(a=a)["y"] for a in values} == {a: function(a) for a in values}


@needs("yosys")
@pytest.mark.parametrize("sign", ["", "signed"])
@pytest.mark.parametrize(
    "expression",
    ["a + b", "~a", "(a + b) >> 1", "a >> 1", "a[0] ? -b : a", "a & b", "{1'b0, a + b}", "a + b + 0", "2'd1 + 2'd1"],
)
def test_a_wider_port_gets_a_warning_where_yosys_differs(sign, expression, folder):
    text = f"""module pass(input [3:0] p, output [3:0] r); assign r = p; endmodule
    module m(input {sign} [1:0] a, b, output [3:0] y); pass u(.p({expression}), .r(y)); endmodule\n"""
    (folder / "m.v").write_text(text)
    run("yosys", "-q", "-p", "read_verilog m.v; synth -flatten -top m; write_blif m.blif")
    circuit = bddeval.loads(text)
    differs = table(circuit) != table(bddeval.load("m.blif"))
    assert differs == any("port p, at <text>:2" in warning for warning in circuit.warnings)


@needs("iverilog")
@pytest.mark.parametrize(
    "part",
    [
        "input [1:0] p, q, input [2:0] r); assign r = p + q;",
        "input [1:0] p, output [1:0] q, output [2:0] r); assign r = p + q;",
        "input [1:0] p, q, input [2:0] r); wire c = p[0] & q[0]; xor (r[0], p[0], q[0]);"
        " assign r[2:1] = p[1] + q[1] + c;",
    ],
)
def test_coerced_ports(part, tmp_path):
    text = f"module part({part} endmodule module m(input [1:0] a, b, output [2:0] y); part u(a, b, y); endmodule\n"
    bench = """module b; integer i; wire [3:0] w = i; wire [2:0] y; m u(w[1:0], w[3:2], y);
    initial for (i = 0; i < 16; i = i + 1) #1 $display("%0d", y); endmodule"""
    circuit = bddeval.loads(text)
    assert table(circuit) == list(map(int, icarus(text + bench, tmp_path)))
    assert "read as a simulator reads it" in circuit.notes[0]


@pytest.mark.parametrize(
    ("connected", "said"),
    [("a", "input a has a second driver"), ("w", "w has two drivers"), ("~a", "input p has a second")],
)
def test_an_input_that_both_sides_drive(connected, said):
    part = "module part(input p, output r); assign p = 1, r = p; endmodule "
    with pytest.raises(bddeval.InputError, match=said):
        bddeval.loads(part + f"module m(input a, output y); wire w = a; part u({connected}, y); endmodule")
