"""Expressions against Python's integers."""

import operator
from fractions import Fraction
from itertools import product
from math import isqrt
from random import Random

import pytest
from oracle import bins_of, metrics_of
from tools import EVERY_BACKEND, icarus, needs, needs_backend

import bddeval
from bddeval import UsageError, kernel
from bddeval.metrics import METRICS, MRE_TOLERANCE

PORTS = "input [2:0] a, input signed [2:0] b, input [1:0] c"
CANDIDATE = bddeval.loads(f"module m({PORTS}, output signed [4:0] y); assign y = b + $signed({{a, c}}); endmodule")
INPUTS = [{"a": a, "b": b, "c": c} for a, b, c in product(range(8), range(-4, 4), range(4))]


def signed(value, bits):
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def candidate(v):
    return signed(v["b"] + 4 * v["a"] + v["c"], 5)


def divide(x, y):
    return int(Fraction(x, y))


BINARY = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide, "%": lambda x, y: x - y * divide(x, y),
    "<<": operator.lshift, ">>": operator.rshift, "&": operator.and_, "|": operator.or_, "^": operator.xor,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
UNARY = {"-": operator.neg, "!": operator.not_, "abs": abs, "isqrt": isqrt}
LEAVES = {
    "a": lambda v: v["a"],
    "b": lambda v: v["b"],
    "c": lambda v: v["c"],
    "a[2:1]": lambda v: v["a"] >> 1,
    "b[2]": lambda v: int(v["b"] < 0),
    "signed(a)": lambda v: signed(v["a"], 3),
    "unsigned(b)": lambda v: v["b"] % 8,
    "{c, b}": lambda v: 8 * v["c"] + v["b"] % 8,
    "signed({b[1:0], 0b01})": lambda v: signed(4 * v["b"] + 1, 4),
    "{2{c}}": lambda v: 5 * v["c"],
    "reverse(c)": lambda v: [0, 2, 1, 3][v["c"]],
    "0": lambda v: 0,
    "3": lambda v: 3,
    "0xa": lambda v: 10,
    "(-5)": lambda v: -5,
}


def expression(random, depth):
    """Its text, and the same in Python, which raises where it has no value."""
    if depth == 0 or random.random() < 0.1:
        return random.choice([*LEAVES.items(), *list(LEAVES.items())[:3] * 2])
    (x, f), (y, g), (z, h) = (expression(random, depth - 1) for _ in range(3))
    kind = random.choice([*BINARY, "+", "-", "*", "/", "%", "unary", "unary", "&&", "||", "?", "min", "max", "slice"])
    if kind == "<<":
        y, g = expression(random, 0)
    if kind in BINARY:
        return f"({x} {kind} {y})", lambda v: int(BINARY[kind](f(v), g(v)))
    name = random.choice(list(UNARY))
    return {
        "unary": (f"{name}({x})", lambda v: int(UNARY[name](f(v)))),
        "&&": (f"({x} && {y})", lambda v: int(bool(f(v) and g(v)))),
        "||": (f"({x} || {y})", lambda v: int(bool(f(v) or g(v)))),
        "?": (f"({x} ? {y} : {z})", lambda v: g(v) if f(v) else h(v)),
        "min": (f"min({x}, {y})", lambda v: min(f(v), g(v))),
        "max": (f"max({x}, {y}, {z})", lambda v: max(f(v), g(v), h(v))),
        "slice": (f"({x} + 0)[4:1]", lambda v: f(v) >> 1 & 15),
    }[kind]


def check(seed, metrics, **options):
    random = Random(seed)
    text, function = expression(random, random.randint(1, 3))
    values = {}
    for index, vector in enumerate(INPUTS):
        try:
            values[index] = function(vector), candidate(vector)
        except (ZeroDivisionError, ValueError):
            continue
    if not values:
        with pytest.raises(UsageError, match="no value for any input"):
            bddeval.evaluate(f"exact:{text}", CANDIDATE, metrics, **options)
        return
    result = bddeval.evaluate(f"exact:{text}", CANDIDATE, metrics, bins=6, **options)
    expected = metrics_of(list(values.values()), result.outputs)
    for metric, value in result.metrics.items():
        assert abs(Fraction(value) - expected[metric]) <= (metric == "mre") * expected[metric] * MRE_TOLERANCE, text
    assert result.distribution == bins_of(list(values.values()), 6), text
    assert result.counted_inputs == len(values)
    assert values[INPUTS.index(result.witness.inputs)] == (result.witness.golden, result.witness.candidate)
    assert len(values) == len(INPUTS) or any("left out" in note for note in result.notes)


ON_BDDS = [metric for metric in METRICS if metric != "mre"]


@pytest.mark.parametrize("backend", EVERY_BACKEND)
def test_random_expressions_on_bdds(backend):
    for seed in range(400 if backend == "native" else 40):
        check(seed, ON_BDDS, backend=backend, algo=("direct", "noabs", "direct", "ones", "baseline")[seed % 5])


@pytest.mark.parametrize("is_native", [pytest.param(True, marks=needs_backend("native")), False])
def test_random_expressions_on_the_simulators(is_native, monkeypatch):
    monkeypatch.setattr(kernel, "is_built", lambda: is_native)
    for seed in range(1000, 1300 if is_native else 1100):
        check(seed, list(METRICS), engine="sim")


def test_random_values_of_outputs():
    outputs = PORTS.replace("input", "output")
    wires = bddeval.loads(f"module m(input [7:0] x, {outputs}); assign {{a, b, c}} = x; endmodule")
    for seed in range(150):
        (ours, f), (theirs, g) = (expression(Random(2 * seed + side), 2) for side in (0, 1))
        try:
            result = bddeval.evaluate(wires, wires, ["wce", "me", "wcre"], golden_value=ours, value=theirs)
        except UsageError as error:
            assert "give no value" in str(error) and any(mark in ours + theirs for mark in "/%<>q")
            continue
        expected = metrics_of([(f(vector), g(vector)) for vector in INPUTS], result.outputs)
        assert result.metrics == {metric: expected[metric] for metric in result.metrics}


@needs("iverilog")
def test_precedence_is_that_of_icarus(tmp_path):
    random, texts = Random(1), []
    for _ in range(150):
        marks = random.sample([*BINARY, "&&", "||"], 4)
        texts.append(str(random.randint(1, 9)) + "".join(f" {mark} {random.randint(1, 3)}" for mark in marks))
    # A negative number turns unsigned in Verilog, where it meets a comparison.
    texts = [text for text in texts if "-" not in text] + ["1 ? 2 : 0 ? 3 : 4", "9 - 3 - 2", "- 2 * 3 + 7", "!0 + 1"]
    lines = "".join(f'r = {text}; $display("%0d", r);' for text in texts)
    printed = icarus(f"module t; reg [255:0] r; initial begin {lines} end endmodule", tmp_path)
    zero = bddeval.loads("module m(input x, output y); assign y = 0; endmodule")
    assert [str(bddeval.evaluate(f"exact:{text}", zero).metrics["wce"]) for text in texts] == printed


@pytest.mark.parametrize(
    ("text", "column", "said"),
    [
        ("a * q", 5, "no port q"),
        ("a +", 4, "not the end"),
        ("(a + b", 7, "')' should come"),
        ("a b", 3, "an operator should come"),
        ("~a", 1, "no ~"),
        ("a ** 2", 3, "no **"),
        ("a * 0.5", 5, "whole"),
        ("a[5]", 2, "no bit 5"),
        ("a[0:2]", 2, "direction"),
        ("a[c]", 3, "a constant must come"),
        ("{a, 3}", 5, "no width"),
        ("signed(a + c)", 10, "no width"),
        ("sqrt(a)", 1, "no function sqrt"),
        ("min(a)", 1, "two or more"),
        ("2'd7", 1, "does not fit"),
        ("0xg", 1, "no number"),
        ("__import__('os')", 12, "a port or a number"),
        ("divide", 1, "exact:div"),
        ("1 << 99999999999", 3, "16,384 bits"),
        ("{999999999{a}}", 1, "16,384 bits"),
        ("{4000{a}} * {1000{c}}", 11, "1,000,000 gates"),
        pytest.param("(" * 500 + "a" + ")" * 500, 102, "nested deeper", id="deep"),
        pytest.param("-" * 500 + "a", 102, "nested deeper", id="signs"),
        pytest.param("a+" * 5000 + "a", 10_001, "10,000 characters", id="long"),
    ],
)
def test_a_bad_expression_gets_its_column_and_the_ports(text, column, said):
    with pytest.raises(UsageError) as caught:
        bddeval.evaluate(f"exact:{text}", CANDIDATE)
    assert all(part in str(caught.value) for part in (f"column {column},", said, "a[2:0], b[2:0], c[1:0]"))


def test_the_longest_expression_works():
    assert bddeval.evaluate("exact:" + "c+" * 4999 + "c", CANDIDATE, value="y*0").metrics["wce"] == 15_000


def test_slices_use_the_declared_indices_and_names_can_be_escaped():
    text = r"module m(input [0:3] u, input [7:4] \v.w , output [3:0] y); assign y = {u[0:1], \v.w [5:4]}; endmodule"
    assert bddeval.evaluate(r"exact:{u[0:1], \v.w [5:4]}", bddeval.loads(text)).metrics["wce"] == 0


def test_a_carry_stays_unsigned_under_signed():
    ports = "input [2:0] a, b, input cin, output [3:0] y"
    adder = bddeval.loads(f"module m({ports}); assign y = {{a[2], a}} + {{b[2], b}} + cin; endmodule")
    assert bddeval.evaluate("exact:a + b + cin", adder, signed=True).metrics["wce"] == 0
