"""Traces as simulators write and read them."""

import json
import pickle
from fractions import Fraction

import pytest
from tools import icarus, needs

import bddeval
from bddeval.weights.dumps import read_trace

DESIGN = """
module part(input [3:0] a, b, output [4:0] y); assign y = a + b; endmodule
module m(input clk, input [7:0] a, b, output [8:0] y);
  part high(a[7:4], b[7:4], y[8:4]);
  assign y[3:0] = b[3:0];
endmodule
"""
ROWS = [(0x1B, 0x07), (0x2C, 0x10), (0x1B, 0x07), (0xC8, 0x09), (0x0F, 0xFF)]
MAE = Fraction(sum(a & 15 for a, _ in ROWS), len(ROWS))


def measured(trace, **options):
    return bddeval.evaluate("exact:add", bddeval.loads(DESIGN), trace=trace, **options)


def bench(start, each=""):
    """Its clock runs, its vectors last for different times, and the operands pass through values within a time."""
    steps = "".join(f"a = 8'hFF; #0 a = {a}; b = {b}; #{3 + 4 * n} {each};\n" for n, (a, b) in enumerate(ROWS))
    return f"""{DESIGN}
module tb;
  reg clk = 0; reg [7:0] b, a; wire [8:0] y; real r = 0.5;
  m dut(clk, a, b, y);
  always #1 clk = !clk;
  initial begin {start}; #5 {steps} $finish; end
endmodule"""


@needs("iverilog")
@pytest.mark.parametrize("dumped", ["0, tb", "1, tb", "0, dut"])
def test_a_waveform_has_a_vector_for_each_change(folder, dumped):
    icarus(bench(f'$dumpfile("wave.vcd"); $dumpvars({dumped})'), folder, "-g2012")
    result = measured("wave.vcd")
    assert (result.metrics["mae"], list(result.warnings)) == (MAE, [])


@needs("iverilog")
@pytest.mark.parametrize(
    "printed",
    [
        '"a=%d b=%d y=%d", a, b, y',
        '"t=%0t: b = %h, a = %h", $time, b, a',
        '"# [%0t] check: A=%b B=%b -> %b", $time, a, b, y',
        '"dut.a: 0x%h | dut.b: 0x%h", a, b',
    ],
)
def test_logs(folder, printed):
    lines = icarus(
        bench(f'$display("Starting 5 tests"); $display({printed})', f"$display({printed})"), folder, "-g2012"
    )
    (folder / "run.log").write_text("\n".join(lines).replace("0xxx", "xx"))
    result = measured("run.log")
    assert (result.metrics["mae"], list(result.warnings)) == (MAE, [])
    assert any("1 line of run.log with an x" in note for note in result.notes)


def test_a_log_line_with_only_some_inputs_is_a_warning(folder):
    (folder / "run.log").write_text("a=3 b=4\na=9\n")
    result = measured("run.log")
    assert result.metrics["mae"] == 3
    assert any("only some of the inputs, from line 2" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("v.mem", "{a:02x}{b:02x}"),
        ("v.hex", "{a:02X}_{b:02X}_000 // the last field is the result"),
        ("v.txt", "@{n:x} {a:02x}{b:02x}"),
        ("v.mem", "{a:08b}{b:08b}"),
        ("v.dat", "{a:08b}_{b:08b}"),
    ],
)
def test_packed_memory_files(folder, name, row):
    rows = [row.format(a=a, b=b, n=n) for n, (a, b) in enumerate(ROWS)]
    (folder / name).write_text("\n".join(["// vectors", *rows]))
    result = measured(name)
    assert result.metrics["mae"] == MAE
    assert any("taken as {a, b}" in note for note in result.notes)


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("v.hex", "1b0722\n2c103c\n", "one column of 24 bits"),
        ("w.vcd", "$scope module tb $end $var wire 8 ! a [7:0] $end", "truncated"),
        ("w.vcd", "$var wire 8 ! k $end $enddefinitions $end #0 b1 !", "names no input.*It has k"),
        ("w.vcd", "$var wire 8 ! a $end $enddefinitions $end #0 b1 !", "no column for b"),
        ("run.log", "x=1 w=2\n", "names no input.*It has x"),
        ("run.log", "a=1 b=2\na=1 b=256\n", r"run\.log:2: 256 is out of range"),
    ],
)
def test_refusals(folder, name, content, problem):
    (folder / name).write_text(content)
    with pytest.raises(bddeval.InputError, match=problem):
        measured(name)


def test_a_log_reaches_workers_that_lack_the_file(cli, folder):
    (folder / "run.log").write_text("".join(f"a={a} b={b}\n" for a, b in ROWS))
    for name in ("one.v", "two.v"):
        (folder / name).write_text(DESIGN)
    rows = cli("eval exact:add one.v two.v --jobs 2 --format json --trace run.log").stdout.splitlines()
    assert [Fraction(json.loads(row)["metrics"]["mae"]["exact"]) for row in rows] == [MAE, MAE]
    dump = read_trace("run.log")
    dump.is_sent_whole = True
    sent = pickle.dumps(dump)
    (folder / "run.log").unlink()
    assert measured(pickle.loads(sent)).metrics["mae"] == MAE
