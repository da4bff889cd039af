"""The SystemVerilog that the built-in reader takes."""

import re
from itertools import product

import pytest
from tools import DATA

import bddeval

ADDERS = DATA / "adders.sv"


def module(body, before=""):
    return bddeval.loads(f"{before}module m(input [3:0] a, b, output logic [7:0] y);\n{body}\nendmodule")


@pytest.mark.parametrize("top", re.findall(r"^module (style_\w+)", ADDERS.read_text(), re.MULTILINE))
def test_every_style_of_adder_adds(top):
    circuit = bddeval.load(ADDERS, top=top)
    assert all(circuit.simulate(a=a, b=b) == {"y": a + b} for a, b in product(range(16), repeat=2))
    assert circuit.warnings == ()


def test_each_element_of_a_top_port_is_a_word():
    circuit = bddeval.loads(
        "module m(input signed [2:0] x [1:0], output d [4]); assign {d[3], d[2], d[1], d[0]} = x[0] - x[1]; endmodule"
    )
    assert [str(word) for word in circuit.inputs + circuit.outputs] == ["x[0][2:0]", "x[1][2:0]", "d[3:0]"]
    for golden in ("exact:sub", r"exact:\x[0]  - \x[1] "):
        assert bddeval.evaluate(golden, circuit, signed=True).metrics["wce"] == 0


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("wire [3:0] w [2]; assign y = w + 1;", "w is not selected as it is declared"),
        ("wire [1:0][3:0] w = 0; assign y = w[0][1][0];", "at most 2 indices"),
        ("wire [3:0] v [2], w [3]; assign v = w;", "array of 2 4-bit words is needed"),
        ("wire [3:0] v [2]; assign v = {a, b} + 1;", "array of 2 4-bit words is needed"),
        ("wire [1023:0][1023:0][1:0] w;", "wider than the limit"),
        ("wire [1023:0] w [1024][2];", "wider than the limit"),
        ("wire [1:0][3:0] w = {a, b}; assign y = w[a[1:0]];", "an x value"),
        ("assign y = $size(a, {100{4'hf}});", "beyond 64 bits"),
        ("union packed { logic f; logic [1:0] g; } u;", "differ in width"),
        ("union packed { logic f, g; } u; assign u = '{0, 1};", "takes no pattern"),
        ("assign y = {<<0{a}};", "slices of 0 bits"),
        ("struct packed { logic f, f; } s;", "two fields of one name"),
        ("word_t w;", "word_t is not a type"),
        ("import absent::*;", "package absent is not defined"),
        ("typedef struct packed { logic f; } t; t s; assign y = s.g;", "s has no field g. It has f"),
        ("localparam int T [2] = '{1, 2, 3}; assign y = T[0];", "3 values to 2 elements"),
        ("localparam int T [2] = '{0: 1}; assign y = T[0];", "leaves out 1"),
        ("assign y = '{1, 0} + 1;", "no width of its own"),
        ("assign y = 0'(a);", "valid number|casts to 0"),
        ("assign y = 2000000'(a);", "wider than the limit"),
        ("typedef t t; t x;", "depends on itself"),
        ("always_comb begin y = 0; break; end", "break has nothing to leave"),
    ],
)
def test_refusals(body, said):
    with pytest.raises(bddeval.InputError, match=said) as caught:
        module(body)
    assert caught.value.line == 2


def test_lines_are_counted_through_a_string():
    with pytest.raises(bddeval.InputError, match=":4: c is not declared"):
        module('initial $display("a \\\nb");\nassign y = c;')


def test_a_name_that_two_packages_offer_must_be_chosen():
    packages = "package p; localparam K = 1; endpackage package q; localparam K = 2; endpackage "
    with pytest.raises(bddeval.InputError, match="K is not declared"):
        module("import p::*, q::*; assign y = K;", packages)
    for imports in ("p::*, q::K", "q::K, p::*", "q::*, q::*"):
        assert module(f"import {imports}; assign y = K;", packages).simulate(a=0, b=0) == {"y": 2}


@pytest.mark.parametrize(("arguments", "value"), [("a", 3), ("a, ", 3), ("a, b", 6)])
def test_macro_parameters_have_defaults(arguments, value):
    circuit = module(f"assign y = `SUM({arguments});", "`define SUM(p, q = (1 + 1)) p + q\n")
    assert circuit.simulate(a=1, b=5) == {"y": value}


def test_parameters_after_imports_in_the_header():
    text = """package p; localparam A = 1; endpackage
    package q; localparam B = 2; endpackage
    module m import p::*; import q::B; #(parameter K = A + B) (input a, output [3:0] y); assign y = K + a; endmodule"""
    assert bddeval.loads(text).simulate(a=1) == {"y": 4}
    assert bddeval.loads(text, parameters={"K": 7}).simulate(a=1) == {"y": 8}


@pytest.mark.parametrize(
    ("body", "use"),
    [
        ("x``_low", "M(in, )"),
        ("x // the macro goes on \\\n + z", "M(0, in_low)"),
        ("in_``x``z", "M(l, ow)"),
        ("(``x`` + ``z``)", "M(in_low, 0)"),
        ("in_low ^ 4'd``x ^ x``'d``z ^ 3", "M(2, 1)"),
        ('/``* not `"x`" *``/ x``_low', "M(in, )"),
        ('in_low + (`"x.z`" != "a.b")', "M(a, b)"),
        (r"\in_low  + x``z", "M(0, 0)"),
    ],
)
def test_macros_paste_and_quote(body, use):
    text = f"`define M(x, z) {body}\nmodule m(input [3:0] in_low, output [3:0] y); assign y = `{use}; endmodule"
    assert bddeval.loads(text).simulate(in_low=9) == {"y": 9}


def test_pasting_has_a_limit():
    with pytest.raises(bddeval.InputError, match="limit of 2,000,000 tokens"):
        module("assign y = `M(a);", "`define M(x) `M(x``x)\n")
