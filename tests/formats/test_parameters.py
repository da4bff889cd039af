"""A parameter's override is worked out as an assignment to that parameter."""

import pytest
from random_constants import AGREES, verdicts

import bddeval

PART = "module part #(parameter {} P = 0) (input a, output [15:0] y); assign y = P; endmodule\n"
OVERRIDES = [
    ("[7:0]", "1'b1 << 3", 8),
    ("[7:0]", "'1", 255),
    ("[7:0]", "4'd15 + 4'd1", 16),
    ("[7:0]", "~1'b0", 255),
    ("[7:0]", "(4'd15 + 4'd1) >> 1", 8),
    ("integer", "2'd2 * 2'd2", 4),
    ("signed [7:0]", "-4'sd1", 0xFFFF),
    ("logic [1:0][3:0]", "'{4'd1, 4'd2}", 0x12),
    ("", "1'b1 << 3", 0),
    ("", "4'd15 + 4'd1", 0),
]


@pytest.mark.parametrize("first", [0, 100])
def test_random_overrides_agree_with_pyslang(first):
    assert verdicts(range(first, first + 100)) == {AGREES: 100}


@pytest.mark.parametrize(("kind", "value", "expected"), OVERRIDES)
@pytest.mark.parametrize("way", ["#(.P(VALUE)) u(a, y);", "#(VALUE) u(a, y);", "u(a, y); defparam u.P = VALUE;"])
def test_override_in_an_instance(kind, value, expected, way):
    top = f"module top(input a, output [15:0] y); part {way.replace('VALUE', value)} endmodule"
    assert bddeval.loads(PART.format(kind) + top).simulate(a=0) == {"y": expected}


@pytest.mark.parametrize(("kind", "value", "expected"), OVERRIDES)
def test_override_from_outside(kind, value, expected):
    assert bddeval.loads(PART.format(kind), parameters={"P": value}).simulate(a=0) == {"y": expected}


def test_one_text_gives_each_instance_its_own_value():
    text = """module part #(parameter W = 1, parameter [W-1:0] P = 0) (output [7:0] y); assign y = P; endmodule
    module top(input a, output [7:0] y, z); part #(3, '1) u(y); part #(5, '1) v(z); endmodule"""
    assert bddeval.loads(text).simulate(a=0) == {"y": 7, "z": 31}
