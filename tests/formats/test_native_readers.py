"""The `read_natively` fixture compares each circuit with the general reader's, so these ask what is taken."""

import os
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
        "assign y = " + "(" * 5000 + "a" + ")" * 5000 + ";",
        "assign y = " + " ^ ".join("ab" * 2500) + ";",
        "wire [3:0] w = a[0] ? b : w; assign y = a[0] ? w : a;",
    ],
    ids=["product", "two equal drivers", "pragma", "nested", "chained", "false loop"],
)
def test_the_general_reader_takes_over(body, read_natively):
    assert bddeval.loads(f"{HEAD} {body} endmodule").output_count == 4
    assert read_natively == []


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
