"""Exported tables and models, against Icarus Verilog and plain arithmetic."""

import ctypes
from random import Random

import numpy
import pytest
from tools import icarus, needs, run

import bddeval

# Neither is symmetric, so the order of the operands shows.
MULTIPLIER = """module mul(input {sign} [7:0] a, b, output {sign} [15:0] p);
  wire {sign} [7:0] cut = {{a[7:2], 1'b0, a[1] | b[0]}};
  assign p = cut * b;
endmodule
"""
BENCH = """module bench; reg [7:0] a, b; wire {sign} [15:0] p; integer i; mul m(a, b, p);
  initial for (i = 0; i < 65536; i = i + 1) begin {{a, b}} = i; #1 $display("%0d", p); end
endmodule
"""
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]


def compiled(*sources):
    run("cc", *STRICT, "-shared", "-fPIC", "-o", "model.so", *sources)
    return ctypes.CDLL(run("realpath", "model.so").strip())


@needs("iverilog", "cc")
@pytest.mark.parametrize("sign", ["", "signed"])
def test_every_kind_equals_icarus(cli, folder, sign):
    (folder / "mul.v").write_text(MULTIPLIER.format(sign=sign))
    expected = list(map(int, icarus(MULTIPLIER.format(sign=sign) + BENCH.format(sign=sign), folder)))
    values = [pattern - (256 * (pattern > 127) if sign else 0) for pattern in range(256)]
    for name in ("mul.c", "mul.py", "mul.npy"):
        assert cli("export mul.v --strict -o", name).output == ""
    cli("export mul.v --strict -o mul.bin", code=2 if sign else 0)
    assert (folder / "mul.bin").exists() != bool(sign)
    assert ("TFApprox reads" in cli("export mul.v -o mul.bin").stderr) == bool(sign)
    (folder / "all.c").write_text(
        '#include "mul.c"\nlong at(int a, int b) { return mul(a, b); }\n'
        + '#include "lut.h"\nlong looked_up(int a, int b) { return lut[a & 255][b & 255]; }\n' * bool(sign)
    )
    cli("export mul.v --to adapt -o lut.h", code=0 if sign else 2)
    library, scope = compiled("all.c"), {}
    exec((folder / "mul.py").read_text(), scope)
    for function in (library.at, scope["mul"], *([library.looked_up] if sign else [])):
        assert [function(a, b) for a in values for b in values] == expected
    table = numpy.load("mul.npy")
    assert (table.dtype, table.shape, table.ravel().tolist()) == (numpy.int32, (256, 256), expected)
    assert numpy.fromfile("mul.bin", "<i2" if sign else "<u2").tolist() == expected


@needs("cc")
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("bits", [5, 63, 64, 130])
def test_any_width(folder, bits, signed):
    adder, random, scope = bddeval.generate("rca", bits, signed=signed), Random(0), {}
    bddeval.export(adder, "c", "add.c", name="add")
    exec(bddeval.export(adder, "python", name="add").content, scope)
    add, limbs = compiled("add.c").add, bits // 64 + 1
    add.restype = getattr(ctypes, f"c_{'u' * (not signed)}int{64 if bits > 8 else 8}")

    def passed(value):
        words = [value >> 64 * limb & (1 << 64) - 1 for limb in range(limbs)]
        return (ctypes.c_uint64 * limbs)(*words) if bits > 64 else ctypes.c_uint64(words[0])

    for _ in range(50):
        a, b = (random.getrandbits(bits) - (signed << bits - 1) for _ in "ab")
        y = (ctypes.c_uint64 * limbs)()
        returned = add(passed(a), passed(b), y)
        assert (
            (int.from_bytes(bytes(y), "little", signed=signed) if bits >= 64 else returned)
            == scope["add"](a, b)
            == a + b
        )


@needs("cc", "c++")
def test_names_stay_harmless(folder):
    text = r"""module \sqrt (input [1:0] \a*/b , input \class , \y , \lambda , \7 , unused, output [2:0] q);
      assign q = \a*/b + (\class ^ \y ^ \lambda ^ \7 ); endmodule"""
    circuit, scope = bddeval.loads(text), {}
    bddeval.export(circuit, "c", "m.c")
    run("c++", *STRICT, "-x", "c++", "-c", "m.c")
    exec(bddeval.export(circuit, "python").content, scope)
    assert compiled("m.c").sqrt_(3, 1, 0, 0, 0, 0) == scope["sqrt"](numpy.uint8(3), 1, 0, 0, 0, 0) == 4


def test_controls_ties_and_values(cli, folder):
    text = """module m(input clk, en, input [1:0] mode, input [2:0] a, input [1:0] b, input cin, output reg [3:0] s);
      always @(posedge clk) if (en) s <= mode[0] ? a + b + cin : a - b; endmodule"""
    (folder / "m.v").write_text(text)
    assert "--tie" in cli("export m.v -o m.npy", code=2).stderr
    assert "en is tied to 1" in cli("export m.v -o m.npy --tie mode=1 --tie b[0]=0 --value s<<40").stderr
    expected = [[[a + (b & 2) + c << 40 for c in range(2)] for b in range(4)] for a in range(8)]
    assert numpy.load("m.npy").tolist() == expected


def test_a_sign_that_the_file_cannot_declare(cli):
    cli("generate mul --bits 8 --signed -o signed.blif")
    assert "looks signed" in cli("export signed.blif -o t.npy").stderr
    assert "add --signed" in cli("export signed.blif -o t.h", code=2).stderr
    assert cli("export signed.blif -o t.npy --signed").stderr == ""
    assert numpy.load("t.npy")[255, 3] == -3
    cli("generate tmul --bits 8 -o unsigned.blif")
    assert cli("export unsigned.blif -o t.npy").stderr == ""


def test_flat_inputs_are_halved():
    flat = bddeval.loads("module m(input [15:0] x, output [7:0] y); assign y = x[7:0]; endmodule")
    assert numpy.frombuffer(bddeval.export(flat, "tfapprox").content, "<u2")[3 * 256 + 7] == 3


@pytest.mark.parametrize(
    ("bits", "options", "problem"),
    [
        (16, "-o t.npy", "at most 26 input bits"),
        (4, "-o t.bin", "two operands of 8 bits"),
        (8, "-o t.bin --value y<<1", "holds 16 bits"),
        (4, "-o t.txt", "--to"),
        (4, "-o m.v --to c", "is the circuit"),
        (4, "-o t.c --tie a=1,b=1", "no input"),
    ],
)
def test_refusals(cli, folder, bits, options, problem):
    cli(f"generate mul --bits {bits} -o m.v")
    assert problem in cli(f"export m.v {options}", code=2).stderr
    assert [path.name for path in folder.iterdir()] == ["m.v"]
