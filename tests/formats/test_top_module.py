"""Which module is the top, and whether its ports show all of it."""

import re

import pytest
from tools import needs

import bddeval

CORE = "module core(input [7:0] a, b, output [15:0] p); assign p = a * b; endmodule\n"
WRAPPER = "module {} #({}) (input [{}-1:0] x, y, output [{}-1:0] z); {} endmodule\n"


def wrapper(declared, operand, result, body="core u(x, y, z);", others="", **options):
    return bddeval.loads(WRAPPER.format("top", declared, operand, result, body) + CORE + others, top="top", **options)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (("ID = 1, IN = 32'd1, OUT = 32'd1", "IN", "OUT"), {"IN": "8", "OUT": "16"}),
        (("N = 4", "N", "2 * N"), {"N": "8"}),
        (("OUT = 12", "8", "OUT"), {"OUT": "16"}),
        (
            (
                "N = 2",
                "N",
                "2 * N",
                "inner #(N) u(x, y, z);",
                WRAPPER.format("inner", "N = 1", "N", "2 * N", "core u(x, y, z);"),
            ),
            {"N": "8"},
        ),
    ],
)
def test_narrow_ports_get_the_parameters_that_widen_them(arguments, advice):
    (warning,) = wrapper(*arguments).warnings
    assert dict(re.findall(r"-P (\w+)=(\d+)", warning)) == advice
    widened = wrapper(*arguments, parameters=advice)
    assert (widened.warnings, widened.simulate(x=255, y=255)) == ((), {"z": 255 * 255})


def test_widths_that_were_chosen_get_no_warning():
    assert wrapper("N = 8", "N", "2 * N", parameters={"N": 4}).warnings == ()
    assert wrapper("K = 1", "4", "8").warnings == ()
    adder = "module add #(N = 1) (input [N-1:0] a, b, output [N:0] s); assign s = a + b; endmodule"
    assert wrapper("N = 4", "N", "N", "add #(N) u(x, y, z);", adder).warnings == ()


def test_operands_of_one_bit_by_default_get_a_warning():
    (warning,) = wrapper("IN = 1, OUT = 1", "IN", "OUT", "assign z = x * y;").warnings
    assert "one bit in each of x, y. Set their widths with -P" in warning


def test_top_may_name_a_module_beside_the_file(folder):
    (folder / "core.v").write_text(CORE)
    (folder / "middle.v").write_text(WRAPPER.format("middle", "N = 8", "N", "16", "core u(x, y, z);"))
    (folder / "top.v").write_text("module top(input [7:0] x, output [15:0] z); middle u(x, x, z); endmodule")
    (folder / "other.v").write_text("module other(input x, output z); assign z = x; endmodule")
    used = bddeval.load("top.v", top="core")
    assert (used.name, used.notes, used.warnings) == ("core", ("takes core from core.v",), ())
    assert "other.v does not use it" in bddeval.load("other.v", top="core").warnings[0]
    with pytest.raises(bddeval.InputError, match="has no module absent"):
        bddeval.load("top.v", top="absent")


@needs("ghdl")
def test_top_may_name_an_entity_beside_the_file(folder):
    text = "entity {0} is port (a : in bit; y : out bit); end; architecture r of {0} is begin {1} end;"
    (folder / "part.vhd").write_text(text.format("part", "y <= not a;"))
    (folder / "top.vhd").write_text(text.format("top", "u : entity work.part port map (a, y);"))
    (folder / "other.vhd").write_text(text.format("other", "y <= a;"))
    used = bddeval.load("top.vhd", top="Part")
    assert (used.name, used.simulate(a=0), used.warnings) == ("part", {"y": 1}, ())
    assert "does not use it" in bddeval.load("other.vhd", top="part").warnings[0]
