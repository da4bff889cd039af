"""Registers with no feedback are read as the function that they settle to."""

import pickle
import re

import pytest
from tools import needs, run

import bddeval

PIPELINE = """module m(input clk, rst_n, en, input [3:0] a, b, output reg [7:0] p, output reg valid);
  reg [5:0] low, high;
  always @(posedge clk)
    if (!rst_n) {low, high, p, valid} <= 0;
    else if (en) begin low <= a * b[1:0]; high <= a * b[3:2]; p <= low | high << 2; valid <= 1; end
endmodule"""
PIPELINE_WCE = max(a * b - (a * (b & 3) | a * (b >> 2) << 2) for a in range(16) for b in range(16))
ACCUMULATOR = """module m(input clk, rst, input [3:0] a, b, output reg [7:0] total);
  always @(posedge clk) total <= rst ? 0 : total + a * b; endmodule"""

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
    with pytest.raises(bddeval.InputError, match=r"register \S+ feeds itself"):
        synthesised(ACCUMULATOR, script, name, folder)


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
