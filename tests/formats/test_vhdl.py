"""VHDL, through GHDL."""

import re
import shutil
from pathlib import Path

import pytest
from tools import DATA, needs, run

import bddeval
from bddeval.circuit.arithmetic import constant
from bddeval.circuit.graph import number
from bddeval.circuit.netlist import UNKNOWN, Netlist, Place
from bddeval.formats.vhdl import ghdl
from bddeval.formats.vhdl.gates import Logic

HEAD = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"
PORTS = "a, b : in unsigned(3 downto 0); y : out unsigned(4 downto 0)"
SUM = "y <= resize(a, 5) + b;"
BENCH = """use std.textio.all; entity bench is end; architecture r of bench is
  signal clk : std_logic := '0'; signal x : std_logic_vector(7 downto 0); signal y : std_logic_vector(199 downto 0);
begin
  u : entity work.operators port map (clk, x(3 downto 0), x(7 downto 4), y);
  process variable text : line; begin
    for i in 0 to 255 loop
      x <= std_logic_vector(to_unsigned(i, 8));
      for edge in 1 to 6 loop wait for 1 ns; clk <= not clk; end loop;
      write(text, "=" & to_hstring(y)); writeline(output, text);
    end loop;
    wait;
  end process;
end;"""

pytestmark = pytest.mark.usefixtures("folder")


def entity(name, body, ports=PORTS, head="", declared="", generics=""):
    interface = f"{generics} port ({ports});"
    return f"{HEAD}{head}entity {name} is {interface} end;\narchitecture r of {name} is {declared} begin\n{body} end;\n"


def write(files):
    for name, text in files.items():
        Path(name).write_text(text)


def wce(circuit, golden="exact:add"):
    return bddeval.evaluate(golden, circuit, ["wce"]).metrics["wce"]


@needs("ghdl")
def test_operators_agree_with_ghdls_simulator():
    write({"bench.vhd": HEAD + BENCH})
    run("ghdl", "-a", "--std=08", DATA / "operators.vhd", "bench.vhd")
    printed = run("ghdl", "--elab-run", "--std=08", "bench", "--ieee-asserts=disable")
    circuit = bddeval.load(DATA / "operators.vhd")
    ours = [f"={circuit.simulate(clk=0, a=x & 15, b=x >> 4)['y']:050X}" for x in range(256)]
    assert ours == [line for line in printed.splitlines() if line.startswith("=")]
    assert "latency of 2" in circuit.notes[0]


@needs("ghdl")
def test_signs_ranges_and_generics_come_from_the_entity():
    ports = "A, b : in word; c : in unsigned(0 to 2); n : in integer range -4 to 3; P : out signed(2 * w - 1 downto 0)"
    package = f"{HEAD}package types is subtype word is signed(3 downto 0); end;\n"
    text = package + entity(
        "m", "p <= resize(a * b, 2 * w);", ports, "use work.types.all;", "", "generic (W : natural := 2);"
    )
    circuit = bddeval.loads(text, parameters={"w": 4})
    words = [(str(word), word.signed) for word in circuit.inputs + circuit.outputs]
    assert words == [("A[3:0]", True), ("b[3:0]", True), ("c[0:2]", False), ("n[2:0]", True), ("P[7:0]", True)]
    assert (wce(circuit, "exact:a * b"), circuit.warnings) == (0, ())
    assert "all values of 3 bits" in bddeval.loads(text.replace("-4 to 3", "0 to 5")).warnings[0]


@needs("ghdl")
def test_a_project_with_components_packages_and_a_library_of_its_own():
    component = f"component Part port ({PORTS}); end component;"
    write(
        {
            "top.vhd": entity("top", "u : part port map (a, b, y);", declared=component),
            "PART.vhd": entity("part", "u : entity mine.leaf port map (a, b, y);", head="library mine;"),
            "leaves.vhdl": entity("leaf", "y <= plus(a, b);", head="use work.sums.all;"),
            "sums.vhd": HEAD + "package sums is function plus(p, q : unsigned) return unsigned; end;",
            "sums_body.vhd": "package body sums is function plus(p, q : unsigned) return unsigned is begin"
            " return ('0' & p) + q; end; end; -- é",
            "old.vhd": entity("part", "y <= (others => '0');"),
            "broken.vhd": "entity other is port (",
        }
    )
    circuit = bddeval.load("top.vhd")
    assert (wce(circuit), circuit.notes) == (
        0,
        ("takes part from PART.vhd, leaf from leaves.vhdl, sums from sums.vhd",),
    )
    write({"all.f": "top.vhd old.vhd"})
    assert wce(bddeval.load("all.f")) == 30
    write({"more.vhd": entity("leaf", SUM)})
    with pytest.raises(
        bddeval.InputError, match=r"leaves.vhdl:2: leaf is defined here and, differently, at more.vhd:2"
    ):
        bddeval.load("top.vhd")


@needs("ghdl")
def test_xilinx_primitives_and_verilog_parts():
    body = """g : for i in 0 to 3 generate
      l : LUT6_2 generic map (INIT => X"6666666688888888")
        port map (I0 => a(i), I1 => b(i), I2 => '1', I3 => '1', I4 => '1', I5 => '1', O5 => both(i), O6 => one(i));
    end generate;
    c : CARRY4 port map (CO => carry, O => low, CI => '0', DI => both, S => one);
    t : LUT1 generic map (INIT => "01") port map (I0 => carry(3), O => inverse);
    v : flip port map (inverse, y(4)); y(3 downto 0) <= unsigned(low);"""
    declared = "signal both, one, carry, low : std_logic_vector(3 downto 0); signal inverse : std_logic;"
    declared += " component flip port (p : in std_logic; q : out std_logic); end component;"
    write({"m.vhd": entity("m", body, head="library UNISIM; use UNISIM.VComponents.all;", declared=declared)})
    with pytest.raises(bddeval.InputError, match="module flip is not defined"):
        bddeval.load("m.vhd")
    write({"flip.v": "module flip(input P, output Q); assign Q = ~P; endmodule"})
    assert wce(bddeval.load("m.vhd")) == 0


@needs("ghdl")
def test_attributes_count_only_where_they_are_read():
    declared = """type table is array (0 to 15) of unsigned(4 downto 0);
      function counting return table is variable t : table; begin
        for i in t'range loop t(i) := to_unsigned(i, 5); end loop; return t; end;
      signal rom : table := counting; signal s : unsigned(4 downto 0); constant quote : character := '"';
      attribute rom_style : string; attribute rom_style of rom : signal is "a;b"; -- attribute x of y
      attribute keep : boolean; ATTRIBUTE Keep OF s, rom : signal is
        true;
      attribute keep of m : architecture is true;
      attribute bias : integer; attribute bias of s : signal is 3;"""
    circuit = bddeval.loads(entity("m", "s <= rom(to_integer(a)) + b; y <= s + s'bias - 3;", declared=declared))
    assert (wce(circuit), circuit.warnings) == (0, ())


@needs("ghdl")
def test_a_table_in_an_attribute_is_not_taken_for_zero():
    def design(generics):
        body = f"l : LUT1 {generics} port map (I0 => a(0), O => y(0)); y(4 downto 1) <= b;"
        declared = 'attribute INIT : string; attribute INIT of l : label is "1";'
        return entity("m", body, head="library unisim; use unisim.vcomponents.all;", declared=declared)

    with pytest.raises(bddeval.InputError, match=r"(?i)init"):
        bddeval.loads(design(""))
    assert "INIT attribute" in bddeval.loads(design('generic map (INIT => "01")')).warnings[0]


@needs("ghdl")
def test_the_top_entity():
    text = entity("first", SUM) + entity("second", "y <= '0' & a;")
    assert wce(bddeval.loads(text, name="first.vhd")) == 0
    assert wce(bddeval.loads(text, top="SECOND")) == 15
    with pytest.raises(bddeval.InputError, match="any of first, second"):
        bddeval.loads(text)


ROUGH = "architecture rough of {} is begin y <= '0' & a; end;\n"
COMPONENT = f"component part port ({PORTS}); end component;"


@needs("ghdl")
def test_the_last_architecture_of_the_top_is_the_default():
    text = entity("m", SUM) + ROUGH.format("m")
    assert [wce(bddeval.loads(text, top=top)) for top in (None, "M(R)", "m(rough)")] == [15, 0, 15]
    assert "--top 'm(r)'" in bddeval.loads(text).notes[0]
    with pytest.raises(bddeval.InputError, match="Choose from r, rough"):
        bddeval.loads(text, top="m(other)")


@needs("ghdl")
@pytest.mark.parametrize(
    ("instance", "declared", "error", "notes"),
    [
        ("entity work.part", "", 15, 1),
        ("part", COMPONENT, 15, 1),
        ("entity work.part(r)", "", 0, 0),
        ("entity work.part(rough)", "", 15, 0),
        ("part", COMPONENT + "for all : part use entity work.part(r);", 0, 0),
    ],
)
def test_the_architecture_of_a_part(instance, declared, error, notes):
    user = entity("m", f"u : {instance} port map (a, b, y);", declared=declared)
    circuit = bddeval.loads(entity("part", SUM) + ROUGH.format("part") + user)
    assert (wce(circuit), len(circuit.notes), circuit.warnings) == (error, notes, ())


@needs("ghdl")
def test_a_default_architecture_beside_a_named_one_has_a_warning():
    both = "u : entity work.part port map (a, b, y); v : entity work.part(r) port map (a, b, open);"
    assert "may take any" in bddeval.loads(entity("part", SUM) + ROUGH.format("part") + entity("m", both)).warnings[0]


@needs("ghdl")
def test_an_inout_port_is_an_output():
    ports = PORTS.replace("out", "INOUT")
    bump = "procedure bump(v : inout unsigned) is begin v := v + b; end;"
    body = f"process (a, b) variable v : unsigned(4 downto 0); {bump} begin v := '0' & a; bump(v); y <= v; end process;"
    user = entity("m", "u : part port map (a, b, y);", ports, declared=f"component part port ({ports}); end component;")
    assert wce(bddeval.loads(entity("part", body, ports) + user)) == 0


@needs("ghdl")
@pytest.mark.parametrize("is_clocked", [False, True])
@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("rotate_left('0' & a, to_integer(b))", lambda a, b: (a << b % 5 | a >> 5 - b % 5) % 32),
        ("'0' & a when b < 16 else '0' & b", lambda a, b: a),
    ],
)
def test_a_fault_of_ghdls_synthesis_gives_no_wrong_number(value, expected, is_clocked):
    """GHDL 2.0 has both. A later one may have neither."""
    body = f"s <= {value}; " + ("y <= s when rising_edge(clk);" if is_clocked else "y <= s;")
    try:
        circuit = bddeval.loads(
            entity("m", body, "clk : in std_logic; " + PORTS, "", "signal s : unsigned(4 downto 0);")
        )
    except bddeval.InputError as error:
        a, b, simulated = (
            int(bits, 2) for bits in re.search(r"a=(\d+) b=(\d+).*simulator y=(\d+)", str(error)).groups()
        )
        assert simulated == expected(a, b)
    else:
        assert all(circuit.simulate(clk=0, a=a, b=b) == {"y": expected(a, b)} for a in range(16) for b in range(16))


@pytest.mark.parametrize("back_end", [pytest.param(name, marks=needs(f"ghdl-{name}")) for name in ("mcode", "llvm")])
def test_every_back_end_runs_the_simulator(back_end, monkeypatch):
    """Debian's ghdl is a script that chooses by this variable."""
    monkeypatch.setenv("GHDL_BACKEND", back_end)
    assert back_end in run("ghdl", "--version").lower()
    exact = bddeval.loads(entity("m", SUM))
    assert (wce(exact), exact.notes, exact.warnings) == (0, (), ())
    saturating = entity(
        "m", 's <= resize(a, 5) + b; y <= "11111" when s >= 62 else s;', declared="signal s : unsigned(4 downto 0);"
    )
    try:
        assert wce(bddeval.loads(saturating)) == 0
    except bddeval.InputError as error:
        assert "synthesis is not true to this design" in str(error)


@needs("ghdl")
def test_a_ghdl_that_cannot_simulate_is_a_warning(monkeypatch):
    monkeypatch.setattr(ghdl, "_run_bench", lambda *arguments: "")
    assert "cannot run any design" in bddeval.loads(entity("m", SUM)).warnings[0]


def test_bmux_picks_a_word_from_the_low_end():
    logic, words = Logic(Netlist(), Place("", 0)), [5, 2, 7]
    table = [bit for word in words for bit in constant(word, 3)]
    picked = [logic.value("bmux", [], [table, constant(index, 2)], 3) for index in range(4)]
    assert [number(bits) for bits in picked[:3]] == words
    assert {logic.netlist.kind(bit) for bit in picked[3]} == {UNKNOWN}


@needs("ghdl")
def test_an_incomplete_sensitivity_list_is_no_fault():
    body = "process (a) begin s <= resize(a, 5); y <= s + b; end process;"
    circuit = bddeval.loads(entity("m", body, declared="signal s : unsigned(4 downto 0);"))
    assert (wce(circuit), circuit.notes) == (0, ())


@needs("ghdl")
def test_a_design_that_cannot_be_simulated_has_a_note():
    circuit = bddeval.loads(
        entity("m", "y <= a + b;", "a, b : in integer range 0 to 15; y : out integer range 0 to 31")
    )
    assert wce(circuit) == 0
    assert "could not be checked" in circuit.notes[0]


@needs("ghdl")
def test_a_narrowed_signed_value_keeps_its_sign():
    circuit = bddeval.loads(entity("m", "y <= unsigned(RESIZE (signed(a), 3)) & resize(b, 2);"))
    assert all(circuit.simulate(a=a, b=6) == {"y": (a >> 3) << 4 | (a & 3) << 2 | 2} for a in range(16))
    assert circuit.notes == ()


@needs("ghdl")
def test_a_no_break_space_is_a_space():
    assert wce(bddeval.loads(entity("m", SUM).replace(" ", "\N{NO-BREAK SPACE}"))) == 0


@needs("ghdl")
def test_older_files_are_read_by_the_older_standard():
    head = "library ieee; use ieee.std_logic_1164.all; use ieee.std_logic_unsigned.all;\n"
    ports = PORTS.replace("unsigned", "std_logic_vector")
    text = entity("m", "force <= ('0' & a) + b; y <= force;", ports, "", "signal force : std_logic_vector(4 downto 0);")
    assert wce(bddeval.loads(text.replace(HEAD, head))) == 0


@needs("ghdl")
@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("y <= a +;", "x.vhd:4: GHDL says"),
        ("process (a) begin if a = 0 then y <= '0' & b; end if; end process;", "x.vhd:4: .*latch.*every path"),
        ("u : entity work.absent port map (a, b, y);", "absent.*--lib"),
        ("y <= '0' & (a / b);", "an x value"),
    ],
)
def test_refusals(body, said):
    with pytest.raises(bddeval.InputError, match=said):
        bddeval.loads(entity("m", body, "clk : in std_logic; " + PORTS), name="x.vhd")


def test_without_ghdl_the_error_names_the_language_and_the_package(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda program: None)
    with pytest.raises(bddeval.UnavailableError, match=r"is VHDL.*apt install ghdl"):
        bddeval.loads(entity("m", SUM))
