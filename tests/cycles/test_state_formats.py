"""Circuits with state from netlists and from VHDL."""

import pytest
from tools import DATA, needs, run

import bddeval

STATE = DATA / "state.v"
PLAIN_FLOPS = "async2sync; dfflegalize -cell $_DFF_P_ x"
FLOWS = {
    "out.blif": f"synth -flatten; {PLAIN_FLOPS}; abc -lut 4; write_blif",
    "out.aig": f"synth -flatten; {PLAIN_FLOPS}; aigmap; write_aiger -symbols",
    "cells.v": "synth -flatten; write_verilog -noexpr",
    "gates.v": "synth -flatten; abc -g cmos4; write_verilog",
    "xilinx.v": "synth_xilinx -nodsp -flatten; write_verilog",
}


@needs("yosys")
@pytest.mark.parametrize(
    ("name", "top", "terms"),
    [
        *((name, "mul_loads_late", None) for name in FLOWS),
        *((name, "mac_pipelined", 16) for name in FLOWS if name != "xilinx.v"),  # which is slow to make
    ],
)
def test_what_yosys_writes(name, top, terms, folder):
    run("yosys", "-q", "-p", f"read_verilog {STATE}; hierarchy -top {top}; {FLOWS[name]} {name}")
    result = bddeval.evaluate("exact:a * b + 1", bddeval.load(name), ["wce", "me"], accumulate=terms)
    assert (result.metrics, result.warnings) == ({"wce": terms or 1, "me": -(terms or 1)}, [])


SERIAL = """library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity m is port(clk, rst_n, start : in std_logic; a, b : in unsigned(3 downto 0);
                 p : out unsigned(7 downto 0); done : out std_logic); end;
architecture r of m is
  type states is (idle, work, give);
  type words is array (0 to 1) of unsigned(7 downto 0);
  signal state : states;
  signal i : integer range 0 to 3;
  signal sums : words;
begin
  process (clk, rst_n) begin
    if rst_n = '0' then state <= idle;
    elsif {edge}_edge(clk) then
      case state is
        when idle => if start = '1' then state <= work; i <= 1; sums <= (others => x"00"); end if;
        when work =>
          for k in 0 to 1 loop
            if k = i mod 2 and b(i) = '1' then sums(k) <= sums(k) + shift_left(resize(a, 8), i); end if;
          end loop;
          if i = 3 then state <= give; else i <= i + 1; end if;
        when give => state <= idle;
      end case;
    end if;
  end process;
  p <= sums(0) + sums(1);
  done <= '1' when state = give else '0';
end;"""


@needs("ghdl")
@pytest.mark.parametrize("edge", ["rising", "falling"])
def test_vhdl_is_run_and_checked_against_its_simulator(edge):
    result = bddeval.evaluate("exact:mul", bddeval.loads(SERIAL.format(edge=edge), name="m.vhd"), ["wce"])
    assert (result.metrics["wce"], result.warnings) == (15, [])
    assert ("after 4 cycles" in str(result.notes), "could not be checked" in str(result.notes)) == (True, False)


@needs("ghdl")
def test_a_fault_of_ghdls_synthesis_is_found_in_a_run_too():
    rotating = SERIAL.replace("shift_left(resize(a, 8), i)", "rotate_left(resize(a, 8), to_integer(b & b))")
    text = rotating.format(edge="rising")
    try:
        circuit = bddeval.unroll(bddeval.loads(text, name="m.vhd"))
    except bddeval.InputError as error:
        assert "GHDL's synthesis is not true" in str(error)
    else:  # a GHDL without that fault
        assert circuit.simulate(a=3, b=2)["p"] == 3 << 2


def test_blif_registers_take_their_edge():
    text = ".inputs clk a\n.outputs y\n.latch n t re clk 0\n.names a t n\n01 1\n10 1\n.latch t y {} clk 0\n.end"
    assert [bddeval.unroll(bddeval.loads(text.format(e)), cycles=1).simulate(a=1)["y"] for e in ("re", "fe")] == [0, 1]


def test_a_liberty_register_is_cleared_at_once(folder):
    (
        folder / "l.lib"
    ).write_text("""library(l) { cell(FF) { ff(IQ, IQN) { next_state: "D"; clocked_on: "C"; clear: "R"; }
      pin(D) {direction: input;} pin(C) {direction: input;} pin(R) {direction: input;}
      pin(Q) {direction: output; function: "IQ";} } }""")
    text = """module m(input clk, a, output y); reg t = 0; always @(posedge clk) t <= t ^ a;
      FF f(.C(clk), .D(1'b1), .R(t), .Q(y)); endmodule"""
    circuit = bddeval.loads(text, lib="l.lib")
    assert [bddeval.unroll(circuit, cycles=cycles).simulate(a=1)["y"] for cycles in (1, 2, 3)] == [0, 0, 0]
    assert bddeval.unroll(circuit, cycles=1).simulate(a=0)["y"] == 1


@pytest.mark.parametrize("update", ["a + b", "y + a + b"])
def test_circuits_are_equal_wherever_their_registers_are_written(update):
    def loaded(start, ahead=""):
        ports = f"input clk, input [1:0] a, b, output reg [2:0] y = {start}"
        return bddeval.loads(f"{ahead}module m({ports}); always @(posedge clk) y <= {update}; endmodule")

    assert {loaded(0)} == {loaded(0, "\n\n")}
    assert loaded(0) != loaded(1)
