"""The `read_natively` fixture compares each circuit with the general reader's, so these ask what is taken."""

import os
from contextlib import suppress
from random import Random

import pytest
from random_netlists import WRITERS, read_or_refuse, read_with_damaged_copies
from tools import CIRCUITS, needs, needs_backend, run

import bddeval
from bddeval.circuit import netlist
from bddeval.formats.project import outline
from bddeval.formats.verilog.keywords import RESERVED

pytestmark = needs_backend("native")

HEAD = "module m(input [3:0] a, b, output [3:0] y);"


@pytest.mark.parametrize("format", WRITERS)
def test_most_random_netlists_are_taken(format, read_natively):
    for seed in range(100):
        read_or_refuse(WRITERS[format](Random(seed)).encode(), format)
    assert len(read_natively) > 60


@pytest.mark.parametrize("format", WRITERS)
def test_damaged_netlists_are_read_alike_or_handed_over(format, read_natively):
    for seed in range(100, 160):
        read_with_damaged_copies(format, seed)
    assert 60 < len(read_natively) < 400


@needs("yosys", "berkeley-abc")
@pytest.mark.parametrize("writer", ["write_verilog x.v", "write_blif x.blif", "write_aiger -symbols x.aig"])
def test_what_synthesis_writes_is_taken(writer, folder, read_natively):
    gates = "aigmap" if "aiger" in writer else "abc -g cmos"
    run("yosys", "-q", "-p", f"read_verilog {CIRCUITS / 'parametric_loa.v'}; synth -flatten; {gates}; {writer}")
    circuit = bddeval.load(writer.split()[-1])
    assert read_natively == [circuit]


def test_modules_beside_the_file_and_in_a_library_are_linked(folder, read_natively):
    (folder / "half.v").write_text("module half(input [3:0] p, output reg [3:0] q); always @* q = p / 2; endmodule")
    (folder / "x.genlib").write_text("GATE both 1 O=a*b; PIN * NONINV 1 999 1 0 1 0\n")
    body = "wire [3:0] h; half u(a, h); assign y[3:1] = h; both g(.a(a[0]), .b(b[0]), .O(y[0]));"
    (folder / "m.v").write_text(f"{HEAD} {body} endmodule")
    circuit = bddeval.load("m.v", lib="x.genlib")
    assert (read_natively, circuit.notes) == ([circuit], ("takes half from half.v",))
    assert circuit.simulate(a=13, b=1) == {"y": 13}


@pytest.mark.parametrize("value", ["a & b", "a * b"])
def test_a_library_from_a_pipe_serves_both_readers(value):
    reading, writing = os.pipe()
    os.write(writing, b"module flip(input [3:0] p, output [3:0] q); assign q = ~p; endmodule")
    os.close(writing)
    circuit = bddeval.loads(f"{HEAD} flip u({value}, y); endmodule", lib=f"/dev/fd/{reading}")
    os.close(reading)
    assert circuit.simulate(a=3, b=1) == {"y": 14 if "&" in value else 12}


def test_a_part_that_uses_a_module_of_the_file_gets_that_one(folder, read_natively):
    flip = "module flip(input [3:0] p, output [3:0] q); assign q = {}; endmodule\n"
    (folder / "flip.v").write_text(flip.format("p"))
    (folder / "part.v").write_text("module part(input [3:0] p, output [3:0] q); flip f(p, q); endmodule")
    (folder / "m.v").write_text(f"{HEAD} part u(a, y); endmodule\n" + flip.format("~p"))
    assert bddeval.load("m.v").simulate(a=1, b=0) == {"y": 14}
    assert read_natively == []


@pytest.mark.parametrize(
    "body",
    [
        "assign y = a * b;",
        "assign y = a; assign y = a;",
        "// synopsys translate_off\nassign y = b;\n// synopsys translate_on\nassign y = a;",
        "wire [3:0] w = a[0] ? b : w; assign y = a[0] ? w : a;",
    ],
    ids=["product", "two equal drivers", "pragma", "false loop"],
)
def test_the_general_reader_takes_over(body, read_natively):
    assert bddeval.loads(f"{HEAD} {body} endmodule").output_count == 4
    assert read_natively == []


@pytest.mark.parametrize(
    "body",
    [
        "reg [3:0] r; always @* if (a < b) r = a; else r = b; assign y = r ^ b;",
        "wire [3:0] w = a + b; reg [3:0] y; integer i; always @(w) for (i = 0; i < 4; i = i + 1) y[i] = w[3 - i];",
        "function [3:0] f(input [3:0] x); f = x / 3; endfunction wire [3:0] w = f(a); assign y = w & b;",
        "genvar i; generate for (i = 0; i < 3; i = i + 1) assign y[i] = a[i]; endgenerate not (y[3], b[0]);",
        "\n`define BOTH(p, q) p & q\n`ifdef BOTH\nassign y = `BOTH(a,\nb);\n`endif\n",
        "assign y = " + "(" * 5000 + "a" + ")" * 5000 + ";",
        "assign y = " + " ^ ".join("ab" * 2500) + ";",
    ],
    ids=["always", "loop", "function", "generate", "macro", "nested", "chained"],
)
def test_the_general_reader_helps_with_a_part(body, read_natively):
    head = "module m(a, b, y); input [3:0] a, b; output [3:0] y;"
    assert [bddeval.loads(f"{head} {body} endmodule")] == read_natively


@pytest.mark.parametrize(
    "body",
    [
        "reg [3:0] r; always @(a) r = a & b; assign y = r;",
        "reg [3:0] r; always @(posedge b[0]) r <= a; assign y = r;",
        "wire [31:0] k; integer k; always @* k = -a; wire [39:0] w = k; assign y = w[39:36];",
        "assign t = a[0]; assign y = t == b[0];",
        "wire [3:0] v = a == b, w = a; assign y = v ^ w;",
        "generate parameter P = 1; endgenerate assign y = a;",
        "\n`define FIRST(p, q) p\nassign y = `FIRST(a /* ) */ ,\nb\n);",
        "assign y = a; endmodule module unused(output z); assign z = 0endmodule < 1;",
    ],
    ids=[
        "note",
        "register",
        "declared twice",
        "implicit net",
        "two wires",
        "parameter",
        "long arguments",
        "hidden word",
    ],
)
def test_a_part_that_bears_on_the_rest_is_handed_over(body, read_natively):
    with suppress(bddeval.InputError):
        bddeval.loads(f"{HEAD} {body} endmodule")
    assert read_natively == []


def test_macros_come_from_options_and_includes_and_reach_other_files(folder, read_natively):
    (folder / "width.vh").write_text("`define TOP 3\n`default_nettype none\n")
    (folder / "part.v").write_text("module part(input [`TOP:0] p, output [3:0] q); assign q = ~p; endmodule")
    (folder / "m.v").write_text(f'`include "width.vh"\n{HEAD}\npart u(`SOURCE, y);\nendmodule')
    circuit = bddeval.load("m.v", defines={"SOURCE": "b"})
    assert (read_natively, circuit.simulate(a=1, b=2)) == ([circuit], {"y": 13})


def test_notes_on_cells_come_in_the_order_in_which_they_are_found(read_natively):
    part = "module part(input p, q, output r); NAND2X1 g(.A(p), .B(q), .Y(r)); endmodule"
    body = "part u(a[0], b[0], y[0]); INV_X1 g(.A(a[1]), .ZN(y[1])); assign y[3:2] = 0;"
    circuit = bddeval.loads(f"{HEAD} {body} endmodule {part}")
    assert read_natively == [circuit]
    assert ["INV_X1" in note for note in circuit.notes] == [True, False]


def test_an_operand_that_is_never_built_must_still_be_declared():
    with pytest.raises(bddeval.InputError, match="n is not declared"):
        bddeval.loads(f"{HEAD} assign y = 1 ? a : b >> n; endmodule")


@pytest.mark.parametrize("format", ["verilog", "blif", "aiger"])
def test_the_limit_on_nodes_holds_to_the_node(format, monkeypatch, read_natively):
    outcomes = set()
    for limit in range(4, 400, 3):
        monkeypatch.setattr(netlist, "MOST_NODES", limit)
        read_natively.clear()
        read_or_refuse(WRITERS[format](Random(7)).encode(), format)
        outcomes.add(bool(read_natively))
    assert outcomes == {False, True}


def test_a_bare_chromosome_is_the_same_with_and_without_options():
    line = WRITERS["cgp"](Random(1))
    quick, general = bddeval.loads(line), bddeval.loads(f"# note\n{line}", "cgp", undriven=0)
    assert quick.__getstate__() == general.__getstate__()


def test_a_plain_file_has_the_outline_that_the_patterns_find():
    texts = [WRITERS["verilog"](Random(seed)) for seed in range(100)]
    found = [(quick, outline._verilog(text, "top.v")) for text in texts if (quick := outline._plain_verilog(text))]
    assert len(found) > 60
    for quick, patterned in found:
        assert quick == patterned._replace(needs=patterned.needs - RESERVED)
