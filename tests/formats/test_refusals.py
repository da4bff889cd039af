"""Bad input gets an error of our own, with its file, its line and a remedy."""

import gzip
import re
from random import Random

import pytest
from tools import CIRCUITS, DATA, needs

import bddeval
from bddeval.formats import source
from bddeval.formats.reading import read_options
from bddeval.library.discovery import Choice, Discovery


def refusal(text, name, **options):
    with pytest.raises(bddeval.InputError) as caught:
        bddeval.loads(text, name=name, **options)
    assert caught.value.file == name
    assert caught.value.remedy
    assert caught.value.exit_code == 2
    return caught.value


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("assign y = a +;", "syntax error"),
        ("missing u(a, y);", "module missing is not defined.*--lib"),
        ("reg r; always @(posedge a[0]) r <= b; assign y = r;", "clocked by one bit of a"),
        ("reg r; always #5 r = ~r; assign y = r;", "without @"),
        ("reg r; always @* if (b) r = a; assign y = r;", "r keeps its old value.*latch"),
        ("reg r; always @* case (a) 0: r = 0; 1: r = 1; endcase assign y = r;", "latch"),
        ("wire p, q; assign p = q & b, q = p | a[0], y = q;", "loop runs through (p, q|q, p)"),
        ("assign y = a; assign y = b;", r"y\[0\] has two drivers"),
        ("assign b = 0, y = b;", "input b has a second driver"),
        ("wire w; assign y = w ^ b;", r"w is undriven and reaches output y\[0\].*--undriven"),
        ("assign y = b ? a : 4'bx;", "an x value.*--undriven"),
        ("assign y = a[4];", "an x value"),
        ("assign y = a[a];", "an x value"),
        ("assign y = 4'd7 / a;", "an x value"),
        ("assign y = b ? a : 4'bz;", "a z value"),
        ("assign y = c;", "c is not declared"),
        ("assign y = a[0:3];", "wrong way"),
        ("assign y = `NOTHING;", "`NOTHING is not defined"),
        ("assign y = 4'b12;", "valid number|syntax error"),
        ("assign y = a * 1.5;", "real number depends on a signal"),
        ("assign y = {1.5, a};", "real number has no bits"),
        ("assign y = 1.5 & 1;", "real number has no bits"),
        ("assign y = 1 / 0.0;", "no finite"),
        ("assign y = $ln(0) + $pow(2);", "no finite"),
        ("typedef union tagged { logic q; } t;", "--frontend yosys"),
        ('`include "absent.vh"', "not found.*-I"),
        ("m again(a, b, y);", "contains itself"),
        ("`define LOOP `LOOP\nassign y = `LOOP;", "nests deeper"),
        ("wire [1000000000:0] w; assign y = w;", "wider than the limit"),
        ("assign y = {1000000{{1000000{b}}}};", "wider than the limit"),
        ("assign y = 2000000000'd1;", "wider than the limit"),
        ("wire [9999:0] w = a; assign y = w * {10000{b}} / w;", "limit"),
        ("genvar i; for (i = 0; i < 4; i = i) assign y = 0;", "does not end"),
        ("reg [3:0] i; always @* for (i = 0; i < 16; i = i + 1); assign y = i;", "does not end"),
        ("reg [3:0] x; always @* begin x = a; while (x != 1) x = x >> 1; end assign y = x;", "limit"),
        ("function f(input x); f = f(x); endfunction assign y = f(b);", "nest deeper"),
        ("wire " + "[0:0]" * 65 + " w;", "limit of 64 dimensions"),
        ("typedef logic t" + "[1]" * 40 + "; t w" + "[1]" * 40 + ";", "limit of 64 dimensions"),
        ("parameter P = P; assign y = P;", "depends on itself"),
    ],
)
def test_verilog(body, said):
    error = refusal(f"module m(input [3:0] a, input b, output [3:0] y);\n{body}\nendmodule\n", "bad.v")
    assert re.search(said, str(error))
    assert error.line == 2 + body.count("\n")


@pytest.mark.parametrize(
    ("name", "text", "line", "said"),
    [
        ("x.v", "", 1, "empty"),
        ("x.aig", b"", 1, "empty"),
        ("x.v", "// only a comment", 1, "no module"),
        ("x.v", "\nmodule m(input a, output y);\nassign y", 2, "truncated"),
        ("x.v", "\n/* module", 2, "truncated"),
        ("x.v", b"\x7fELF\x02\x01\x01\0\0\0\0", 1, "binary"),
        ("x.blif", b"\x1b[32m.model x\x1b[0m", 1, "colour codes"),
        ("x.txt", "hello", 1, "no netlist"),
        ("x.v", "module a(input x, output y); endmodule\nmodule b(input x, output y); endmodule", 2, "--top"),
        ("x.v", "module m(input [99999:0] a, output y); assign y = 0; endmodule", 1, "limit"),
        ("x.blif", ".model m\n.inputs a\n.outputs y\n.latch a y as a\n.end", 4, ".latch line"),
        ("x.blif", ".model m\n.inputs a\n.outputs y\n.names a y\n11 1\n.end", 5, "does not fit"),
        ("x.blif", ".model m\n.inputs a\n.outputs y\n.names a y\n1 1\n0 0\n.end", 6, "mixes"),
        ("x.blif", ".model m\n.inputs a\n.outputs y\n.names a n y\n11 1\n.end", 4, "n is undriven"),
        ("x.blif", ".model m\n.inputs a\n.outputs y\n.names a y y\n11 1\n.end", 3, "loop"),
        ("x.blif", ".model m\n.inputs a\n.outputs y\n.subckt m a=a y=y\n.end", 4, "contains itself"),
        ("x.blif", ".model m\n.inputs a\n.outputs y\n.gate odd a=a O=y\n.end", 4, "--lib"),
        ("x.aag", "aag 1 1 0 0 0 1\n2\n2\n", 1, "properties"),
        ("x.aag", "aag 3 2 0 1 1\n2\n4\n6\n", 5, "truncated"),
        ("x.aag", "aag 999999999 2 0 1 999999997\n", 1, "limit"),
        ("x.cgp", "\n{2,1,1,1,2,1,0}([4]2,3,2)", 2, "truncated"),
        ("x.cgp", "{2,1,1,1,2,1,0}([4]2,4,2)(4)", 1, "does not come before"),
        ("x.cgp", "{2,1,1,1,2,1,0}([4]2,3,12)(4)", 1, "unknown function"),
        ("x.chr", "{2,1, 1,1, 2,5,1}([2]0,1,1)(2)", 1, "older .chr dialect"),
        ("x.cgp", "{2,1,1,0,2,1,0}(2)\n{2,1,1,0,2,1,0}(3)", 2, "several"),
    ],
)
def test_files(name, text, line, said):
    error = refusal(text, name)
    assert (error.line, said in str(error)) == (line, True), str(error)


def test_macros_that_multiply():
    macros = "".join(f"`define M{i + 1} `M{i} `M{i} `M{i} `M{i}\n" for i in range(40))
    assert "limit" in str(refusal(f"`define M0 ;\n{macros}module m; `M40 endmodule", "x.v"))


def test_hierarchy_that_multiplies():
    level = "module m{}(input a, output y); m{inner} u(a, w), v(w, y); endmodule\n"
    text = (
        "".join(level.format(i + 1, inner=i) for i in range(60)) + "module m0(input a, output y); not (y, a); endmodule"
    )
    assert "limit" in str(refusal(text, "x.v"))


def test_file_that_includes_itself(folder):
    (folder / "x.v").write_text('`include "x.v"\n')
    with pytest.raises(bddeval.InputError, match=r"x\.v:1: `include nests deeper"):
        bddeval.load("x.v")


def test_misspelt_parameter():
    with pytest.raises(bddeval.InputError, match=r"no parameter WIDHT. It has WIDTH, LOWER"):
        bddeval.load(CIRCUITS / "parametric_loa.v", parameters={"WIDHT": 4})


def test_compressed_files_are_bounded_and_checked(folder, monkeypatch):
    monkeypatch.setattr(source, "LARGEST_FILE", 1 << 20)
    data = gzip.compress(b" " * (2 << 20))
    for content, said in ((data, "larger than the limit"), (data[:50], "truncated gzip")):
        (folder / "x.v.gz").write_bytes(content)
        with pytest.raises(bddeval.InputError, match=said):
            bddeval.load("x.v.gz")


def mutants(data, seed, count):
    random, pieces = Random(seed), re.findall(rb"\w+|\s+|.", data, re.DOTALL)
    odd = [b"0", b"99999999999", b"-1", b"\n", b"\\", b"'", b"\xff", b"(", b"[", b"`", b"\xc2\xb2", b"9" * 5000]
    for _ in range(count):
        parts = pieces.copy()
        for _ in range(random.choice([1, 1, 2, 4])):
            at = random.randrange(len(parts) + 1)
            new = random.choice([[], [random.choice(pieces)], [random.choice(odd)], parts[at : at + 9]])
            parts[at : at + random.choice([0, 1, 1, 1, 3, 3, 10**6])] = new
        yield b"".join(parts)


def survives(read, samples):
    outcomes = set()
    for sample in samples:
        try:
            circuit = read(sample)
            bddeval.evaluate(circuit, circuit, ["wce"], max_nodes=20_000, engine="bdd")
            outcomes.add("read")
        except bddeval.BddevalError:
            outcomes.add("refused")
    return outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    "path", [CIRCUITS / "parametric_loa.v", CIRCUITS / "gear16u.cgp", DATA / "adder.blif", DATA / "adder.aag"], ids=str
)
def test_mutated_files(path):
    assert survives(lambda data: bddeval.loads(data, name=path.name), mutants(path.read_bytes(), 1, 400))


def test_mutated_binary_aiger():
    data = b"aig 5 2 0 2 3\n10\n6\n\x02\x02\x03\x02\x01\x02i0 a\ni1 b\no0 s\no1 c\nc\nhalf adder\n"
    assert survives(lambda data: bddeval.loads(data, "aiger"), mutants(data, 2, 1000))


def verilog_mutants(name, seed, count):
    """Each has the file's parts, and one of its styles."""
    parts = re.split(rb"(?m)^(?=module style_)|(?<=^endmodule\n)", (DATA / name).read_bytes())
    styles = [part.removeprefix(b"module style_") for part in parts if part.startswith(b"module style_")]
    head = b"".join(part for part in parts if not part.startswith(b"module style_"))
    for style in styles:
        yield from (head + b"\nmodule top_" + text for text in mutants(style, seed, count))
    yield from (text + b"\nmodule top_" + Random(text).choice(styles) for text in mutants(head, seed, count * 3))


def read_top(data):
    return bddeval.loads(data, "verilog", top=b"".join(re.findall(rb"top_\w*", data, re.ASCII)[:1]).decode())


@pytest.mark.parametrize(("name", "count"), [("adders.v", 12), ("adders.sv", 25), ("clocked.v", 40)])
def test_mutated_verilog_styles(name, count):
    assert survives(read_top, verilog_mutants(name, 3, count))


PROJECT = {
    "top.v": b"""module top(input clk, input [1:0] a, output [3:0] y); part #(`K) u(clk, a, y); endmodule""",
    "parts.v": b"""module part #(parameter N = 0) (input clk, input [1:0] a, output reg [3:0] y); reg [3:0] t [0:3];
    initial $readmemh("t.hex", t, 0, 3); always @(posedge clk) y <= t[a] + N + p::ONE; endmodule""",
    "p.sv": b"`define K 2\npackage p; localparam ONE = 1; endpackage",
    "t.hex": b"// words\n1 2 @3 a\n@2 /* last */ f",
    "all.f": b"+define+K=1 +incdir+. // list\n-v parts.v -top top\np.sv top.v",
    "top.blif": b".search l.blif\n.model m\n.inputs clk a\n.outputs y\n.subckt l c=clk d=a q=y\n.end",
    "l.blif": b".model l\n.inputs c d\n.outputs q\n.latch d n re c 0\n.subckt LUT1 I0=n O=q\n.param INIT 01\n.end",
    "l.aag": b"aag 4 2 1 1 1\n2\n4\n6 8 1\n6\n8 2 4\ni0 a\ni1 b\nl0 r\no0 y\n",
}


@pytest.mark.parametrize(
    ("mutated", "top"),
    [
        *((name, "top.v") for name in ("parts.v", "p.sv", "t.hex")),
        *((name, name) for name in ("all.f", "top.blif", "l.aag")),
        ("l.blif", "top.blif"),
    ],
)
def test_mutated_projects(mutated, top, folder):
    def read(data):
        (folder / mutated).write_bytes(data)
        list(Discovery(["."], read_options(), Choice()))
        return bddeval.load(top)

    for name, data in PROJECT.items():
        (folder / name).write_bytes(data)
    assert survives(read, mutants(PROJECT[mutated], 5, 120))


@needs("ghdl")
def test_mutated_vhdl():
    data = b"""package p is subtype t is bit_vector(1 downto 0); end; use work.p.all;
    entity m is generic (n : integer := 1); port (clk : in bit; a : in t; k : in integer range 0 to 3; y : out t); end;
    architecture r of m is begin -- a register
    process (clk) begin if clk'event and clk = '1' then y <= a(n) & a(k / 2); end if; end process; end;"""
    assert survives(lambda text: bddeval.loads(text, "vhdl"), mutants(data, 6, 80))


@pytest.mark.parametrize(
    ("name", "gate"),
    [
        ("cells.genlib", "ND2 A=a B=b Y=y"),
        ("cells.lib", "ND2 A=a B=b Y=y"),
        ("buses.lib", "MASK A[0]=a B[0]=b S=a Y[0]=y"),
        ("buses.lib", "TWO_FLOPS CK=a D0=b RN=$true SN=$true N0=y"),
    ],
)
def test_mutated_cell_libraries(name, gate, folder):
    def read(data):
        (folder / name).write_bytes(data)
        return bddeval.loads(f".model m\n.inputs a b\n.outputs y\n.gate {gate}\n.end", lib=[name])

    assert survives(read, mutants((DATA / name).read_bytes(), 4, 200))


@pytest.mark.parametrize(
    ("ports", "said"),
    [
        ("(.p({a, y}))", "not clear"),
        ("(.p(a[2]), y)", "not clear"),
        ("(.p(a[y]), y)", "not clear"),
        ("(.p(a), .q(a[0]), y)", "two drivers"),
        ("(.y(a), y)", "listed twice"),
        ("#(.p(a)) (a, y)", "only a module's port"),
    ],
)
def test_port_expressions_in_doubt(ports, said):
    with pytest.raises(bddeval.InputError, match=said):
        bddeval.loads(f"module m {ports}; input [1:0] a; output y; assign y = ^a; endmodule")
