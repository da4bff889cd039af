"""genlib and Liberty."""

from itertools import product

import pytest
from oracle import table
from tools import DATA, needs, run

import bddeval

USER = ".model m\n.inputs a b c d\n.outputs y\n.gate g a=a b=b c=c d=d O=y\n.end\n"
BASIC_GATES = {"zero": "CONST0", "one": "CONST1", "buf": "a", "inv": "!a", "nand": "!(a*b)"}


@needs("berkeley-abc")
@pytest.mark.parametrize("formula", ["a*b^c*d", "a^b*c+d", "a+b^c^d", "!a^b*(c^d)", "a*b*c^!d"])
def test_genlib_operators_bind_as_in_abc(formula, folder):
    gates = BASIC_GATES | {"g": formula}
    pins = {name: "" if "CONST" in text else "PIN * UNKNOWN 1 999 1 0 1 0" for name, text in gates.items()}
    (folder / "x.genlib").write_text("".join(f"GATE {n} 1 O={text}; {pins[n]}\n" for n, text in gates.items()))
    (folder / "m.blif").write_text(USER)
    run("berkeley-abc", "-q", "read_library x.genlib; read_blif m.blif; strash; write_blif flat.blif")
    assert table(bddeval.load("m.blif", lib="x.genlib")) == table(bddeval.load("flat.blif"))


def test_liberty_binds_xor_tighter_than_and(folder):
    pins = 'pin(a, b, c, d) { direction: input; } pin(O) { direction: output; function: "a*b^c*d"; }'
    (folder / "x.lib").write_text(f"library(x) {{ cell(g) {{ {pins} }} }}")
    ones = [vector for vector, value in enumerate(table(bddeval.loads(USER, lib="x.lib"))) if value]
    assert ones == [0b1011, 0b1101]


def instance(cell, ports, pins, **options):
    return bddeval.loads(f"module m({ports}); {cell} u({pins}); endmodule", lib=DATA / "buses.lib", **options)


def test_buses_work_bit_by_bit():
    circuit = instance("MASK", "input [1:0] a, b, input s, output [1:0] y, z", ".A(a), .B(b), .S(s), .Y(y), .Z(z)")
    for a, b, s in product(range(4), range(4), range(2)):
        turned = b >> 1 | (b & 1) << 1
        assert circuit.simulate(a=a, b=b, s=s) == {"y": a & b if s else 0, "z": (a ^ turned) & 2 | (a >> 1 ^ 1)}


def test_a_bundle_of_flip_flops():
    pins = ".CK(clk), .RN(rst_n), .SN(1), .D0(a), .D1(b), .Q0(y[0]), .Q1(y[1]), .N1(y[2]), .VDD(1)"
    circuit = instance("TWO_FLOPS", "input clk, rst_n, a, b, output [2:0] y", pins)
    assert table(circuit)[::2] == [4, 4, 4, 5, 4, 2, 4, 3]


@pytest.mark.parametrize(("pin", "value"), [("Q0", 0), ("N0", 0)])
def test_clear_and_preset_together(pin, value):
    pins = f".CK(clk), .RN(0), .SN(0), .D0(a), .D1(a), .{pin}(y)"
    assert instance("TWO_FLOPS", "input clk, a, output y", pins).simulate(clk=0, a=1) == {"y": value}


def test_a_latch_that_gates_a_clock():
    text = "module m(input clk, en, a, b, output reg y); GATE g(.CK(clk), .E(en), .G(c));"
    circuit = bddeval.loads(text + " always @(posedge c) y <= a & b; endmodule", lib=DATA / "buses.lib")
    assert bddeval.evaluate("exact:mul", circuit).metrics["wce"] == 0


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("TABLE", "stores a value by a table"),
        ("HUGE", "wider than the limit"),
        ("HIDDEN", "module HIDDEN is not defined"),
        ("BROKEN", r"buses.lib:\d+: 'oops' is not valid Liberty"),
        ("CUT", "truncated"),
    ],
)
def test_a_faulty_cell_matters_only_when_it_is_used(cell, said):
    with pytest.raises(bddeval.InputError, match=said):
        instance(cell, "input a, output y", ".A(a), .Y(y)")


@pytest.mark.parametrize(
    ("name", "data", "said"),
    [("x.db", b"\0\1\2", "binary"), ("x.lib", b"hello", "defines no cells"), ("absent.v", None, "cannot be read")],
)
def test_a_useless_library_is_refused_though_built_in_cells_would_do(name, data, said, folder):
    if data:
        (folder / name).write_bytes(data)
    with pytest.raises(bddeval.InputError, match=f"{name}:.*{said}"):
        bddeval.loads(".inputs a\n.outputs y\n.gate inv1 a=a O=y\n.end", lib=name)
