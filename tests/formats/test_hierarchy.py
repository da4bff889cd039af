"""What crosses the border of a module by other ways than a connected port."""

from itertools import product

import pytest

import bddeval

TOP = "module top(input [3:0] a, b, output [7:0] y);\n{}\nendmodule\n"


def load(body, others="", **options):
    return bddeval.loads(TOP.format(body) + others, top="top", name="top.sv", **options)


def assert_computes(circuit, function):
    pairs = list(product(range(16), repeat=2))
    assert [circuit.simulate(a=a, b=b)["y"] for a, b in pairs] == [function(a, b) for a, b in pairs]


WITH_DEFAULT = """module add #(W = 4) (input [3:0] a, b, output [7:0] y, input logic [3:0] c = W + 1, input d = 1);
assign y = a + b + c + d; endmodule"""


@pytest.mark.parametrize(
    ("instance", "extra"),
    [
        ("add u(a, b, y);", 6),
        ("add u(a, b, y, , 1'b0);", 5),
        ("add #(7) u(.a, .b, .y);", 9),
        ("add u(.*);", 6),
        ("wire [3:0] c = 2; add u(.*);", 3),
    ],
)
def test_default_port_values(instance, extra):
    assert_computes(load(instance, WITH_DEFAULT), lambda a, b: a + b + extra)


def test_a_port_that_is_named_and_left_open_takes_no_default():
    with pytest.raises(bddeval.InputError, match=r"u\.d is undriven"):
        load("add u(.a, .b, .y, .d());", WITH_DEFAULT)


def test_a_default_leaves_an_input_of_the_top_free():
    assert bddeval.loads(WITH_DEFAULT).simulate(a=1, b=2, c=0, d=0) == {"y": 3}


def test_a_plain_netlist_gets_the_defaults_of_another_file(folder):
    (folder / "add.sv").write_text(WITH_DEFAULT)
    (folder / "top.v").write_text(TOP.format("add u(.a(a), .b(b), .y(y));"))
    assert_computes(bddeval.load("top.v"), lambda a, b: a + b + 6)
