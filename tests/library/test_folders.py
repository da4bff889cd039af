"""Which files of a project's folder are measured."""

import json
import shutil
from pathlib import Path

import pytest
from tools import needs

import bddeval


def adder(name, body="assign y = a + b;"):
    return f"module {name}(input [1:0] a, b, output [2:0] y); {body} endmodule\n"


def cell(name):
    return f"module {name}(input A, B, output Y); assign Y = A ^ B; endmodule\n"


PROJECT = {
    "rtl/top.v": adder("top", "core #(1) u(a, b, y); /* lone v(a, b, y); */"),
    "rtl/core.v": adder("core #(parameter N = 0)", "bit0 u(a[0], b[0], y[0]); assign y[2:1] = a[1] + b[1];"),
    "rtl/bits.v": cell("bit0") + cell("spare"),
    "rtl/lone.v": adder("lone", "lent u(a[0], b[0], unused); assign y = a + b;"),
    "rtl/lender.v": adder("lender", "lent u(a[0], b[0], unused); assign y = a | b;") + cell("lent"),
    "rtl/cells.v": cell("X1") + cell("X2") + cell("X3"),
    "rtl/defines.v": "`define WIDTH 2",
    "rtl/types.sv": "package types; typedef logic t; endpackage",
    "sim/tb.v": '`include "../rtl/lone.v"\nmodule tb(); lone u(); top v(); endmodule',
    "sim/top_test.sv": "module top_test(output done); lender u(); initial $finish; endmodule",
}
DESIGNS = ["rtl/lender.v", "rtl/lone.v", "rtl/top.v"]


def write(files):
    for name, text in files.items():
        Path("p", name).parent.mkdir(parents=True, exist_ok=True)
        Path("p", name).write_text(text)


@pytest.fixture(autouse=True)
def project(folder):
    write(PROJECT)


@pytest.fixture
def measured(cli):
    def run(arguments, code=0):
        rows = cli(f"eval exact:add --format json {arguments}", code=code).stdout.splitlines()
        return [json.loads(row)["candidate"].removeprefix("p/") for row in rows]

    return run


def test_only_designs_are_measured_and_one_line_says_so(cli, measured):
    assert measured("p") == DESIGNS
    lines = [line for line in cli("check exact:add p --max wce=9").stderr.splitlines() if "skipped" in line]
    assert lines == [
        "note: skipped in p: 2 testbenches (sim/tb.v, sim/top_test.sv), 2 headers (rtl/defines.v, rtl/types.sv),"
        " 1 cell library (rtl/cells.v), 2 parts (rtl/bits.v, rtl/core.v); --all measures the parts too"
    ]


def test_a_part_is_measured_when_it_is_named_or_with_all(measured):
    assert measured("p/rtl/core.v p") == ["rtl/core.v", *DESIGNS]
    assert measured("p --all --exclude bits.v") == ["rtl/core.v", *DESIGNS]


def test_exclude(cli, measured):
    assert measured("p --exclude l*.v") == ["rtl/top.v"]
    assert measured("p --exclude rtl/top.v --exclude sim/") == DESIGNS[:2]
    assert measured("p/rtl/top.v p/sim/tb.v --exclude tb.*") == ["rtl/top.v"]
    assert "holds no designs" in cli("eval exact:add p --exclude rtl", code=2).stderr
    assert "leaves no candidates" in cli("eval exact:add p --exclude p", code=2).stderr


def test_a_folder_may_be_its_own_library(measured):
    assert measured("p/rtl --lib p/rtl") == measured("p/rtl --lib ./p/rtl/") == DESIGNS


@pytest.mark.parametrize("text", ["", "garbage", "module cut;", "module m(input a); endmodule", "// module m;"])
def test_a_broken_file_is_never_skipped(text, measured):
    write({"rtl/x.v": text})
    assert measured("p", code=2) == [*DESIGNS, "rtl/x.v"]


def test_a_file_that_sets_up_and_includes_a_design_is_one(measured):
    write({"rtl/x.v": '`define OP |\n`include "z.v"', "rtl/z.v": adder("z", "assign y = a `OP b;")})
    assert measured("p") == [*DESIGNS, "rtl/x.v"]


def test_what_a_baseline_lists_is_still_measured(cli):
    stored = {"format": "bddeval-baseline", "version": 1, "circuits": {"p/rtl/core.v": {"wce": "0"}}}
    Path("b.json").write_text(json.dumps(stored))
    assert "FAIL  p/rtl/core.v\n      worse" in cli("check exact:add p --baseline b.json", code=1).stdout
    assert "core.v" not in cli("check exact:add p --baseline b.json --exclude core.v").stdout


def test_the_api_chooses_alike():
    said = []
    rows = bddeval.evaluate_files("exact:add", "p", all=True, exclude=["bits.v", "l*"], on_skip=said.append)
    assert [row.candidate for row in rows] == ["p/rtl/core.v", "p/rtl/top.v"]
    assert [line.partition(" (")[0] for line in said] == ["skipped in p: 2 testbenches"]


@needs("ghdl")
def test_vhdl(cli, measured, monkeypatch):
    def entity(name, body):
        return (
            f"entity {name} is port (a, b : in bit; y : out bit_vector(1 downto 0)); end;"
            f" architecture r of {name} is begin {body} end;"
        )

    write({"v/a.vhd": entity("top", "u : entity work.Half port map (a, b, y);")})
    write({"v/half.vhd": entity("half", "y <= (a and b) & (a xor b);"), "v/k.vhd": "package k is end;"})
    write({"v/tb.vhd": "entity tb is end; architecture r of tb is begin u : entity work.top; end;"})
    assert measured("p") == [*DESIGNS, "v/a.vhd"]
    monkeypatch.setattr(shutil, "which", lambda program: None)
    assert "1 VHDL file (v/a.vhd)" in cli("eval exact:add p").stderr
    assert "apt install ghdl" in cli("eval exact:add p/v", code=2).stderr


def test_a_file_that_many_take_from_is_noted_once(cli):
    write({f"rtl/user{n}.v": adder("m", f"X{n} u(a[0], b[0], unused); assign y = a + b;") for n in (1, 2)})
    assert cli("eval exact:add p").stderr.count("from p/rtl/cells.v") == 1


def test_a_blif_beside_its_cells_is_a_design_and_may_be_replaced(cli, measured):
    write({"m/x.genlib": "GATE g 1 O=a;", "m/x.blif": bddeval.dumps(bddeval.generate("rca", 2), "blif")})
    assert measured("p --lib p/m") == ["m/x.blif", *DESIGNS]
    assert "m/x.blif" in cli("approximate p/rtl/top.v --lib p/m --max wce=1 --generations 1 -o p/m/x.blif").output
