"""A wrong pairing gives a plausible wrong number, so each rule is tried on a circuit whose operands differ."""

from dataclasses import replace
from random import Random

import pytest

import bddeval
from bddeval import PairingError
from bddeval.circuit.frame import Frame
from bddeval.circuit.ports import Declared, form_words
from bddeval.question.pairing.netlists import pair_netlists
from bddeval.question.pairing.twins import pair_twins
from bddeval.question.question import make_question


def module(ports, body):
    return bddeval.loads(f"module m({ports}); assign {body}; endmodule")


GOLDEN = module("input [2:0] a, b, output [3:0] y", "y = a - b")


def result(ports, body, golden=GOLDEN, **options):
    return bddeval.evaluate(golden, module(ports, body), ["wce"], **options)


@pytest.mark.parametrize("spelling", ["a[{}]", "a[00{}]", "a_{}", "a_{}_", "a{}", "a0{}"])
def test_bits_form_words(spelling):
    (word,) = form_words(Declared(spelling.format(index)) for index in (2, 0, 1))
    assert (word.name, word.positions) == ("a", (1, 2, 0))


def test_a_vector_is_its_own_word():
    assert [w.name for w in module("input [1:0] in1, in2, output y", "y = 0").inputs] == ["in1", "in2"]


@pytest.mark.parametrize(
    ("ports", "body", "options", "note"),
    [
        ("input [2:0] B, A, output [3:0] Y", "Y = A - B", {}, None),
        ("input b2, a0, b1, a2, b0, a1, output [3:0] y", "y = {a2, a1, a0} - {b2, b1, b0}", {}, None),
        ("input [2:0] p, q, output [3:0] r", "r = p - q", {}, "declared order: a[2:0]=p[2:0]"),
        ("input [2:0] q, p, output [3:0] r", "r = p - q", {"map": {"a": "p", "b": "q"}}, None),
        ("input [5:0] x, output [3:0] y", "y = x[2:0] - x[5:3]", {}, "bit by bit"),
        ("input [0:2] a, b, output [0:3] y", "y = a - b", {}, "opposite directions"),
        ("input [2:0] a, b, output c, output [2:0] s", "{c, s} = a - b", {}, "c is the bit above"),
        ("input [2:0] a, b, output p, q, r, s", "{s, r, q, p} = a - b", {}, "lowest first"),
        ("input [2:0] a, b, output [1:0] lo, hi", "{hi, lo} = a - b", {"outputs": ["hi", "lo"]}, None),
        ("input [2:0] a, b, output [5:0] y", "y = {{a - 4'd0 - b}}", {}, "zero-extended"),
        ("input [2:0] a, b, output signed [5:0] y", "y = a - b", {"signed": True}, "sign-extended"),
        ("input [2:0] a, b, output signed [5:0] y", "y = {a - 4'd0 - b}", {}, "golden one is zero-extended"),
        ("input [2:0] a, b, output signed [3:0] y", "y = a - b", {}, "both outputs are read as signed"),
        ("input [2:0] a, b, output borrow, q, r, s", "{borrow, s, r, q} = a - b", {}, "carry on top"),
        ("input [2:0] a, b, output [3:1] y, output y0", "{y, y0} = a - b", {}, "y0 is the bit below"),
        ("input [2:0] a, b, output [3:0] y, output done", "y = a - b, done = 1", {}, "outputs done are left out"),
        ("input [2:0] a, b, output [1:0] lo, hi", "{hi, lo} = a - b", {"value": "hi * 4 + lo"}, None),
        ("input [5:0] x, output [3:0] y", "y = x[5:3] - x[2:0]", {"map": {"a": "x[5:3]", "b": "x[2:0]"}}, None),
        (
            "input [0:2] p, q, output [3:0] y",
            "y = {p[2], p[1], p[0]} - q",
            {"map": {"a": "reverse(p)", "b": "{q}"}},
            None,
        ),
    ],
)
def test_rules(ports, body, options, note):
    found = result(ports, body, **options)
    assert found.metrics["wce"] == 0
    assert any(note in text for text in found.notes) if note else found.notes == []


@pytest.mark.parametrize(
    ("ports", "options", "said"),
    [
        ("input [1:0] p, input [3:0] q, output [3:0] y", {}, r"golden has a\[2:0\], b\[2:0\]; candidate has p.*--map"),
        ("input [2:0] b, c, output [3:0] y", {}, "--map"),
        ("input [2:0] a, b, input c, output [3:0] y", {}, "not 6 and 7"),
        ("input [2:0] a, b, output [1:0] y, z", {}, "--outputs"),
        ("input [2:0] a, b, output [3:0] y", {"map": {"a": "nothing"}}, "names no two"),
        ("input [2:0] a, b, output [3:0] y", {"map": {"a": "a", "b": "a"}}, "twice"),
        ("input [2:0] a, b, output [3:0] y", {"outputs": "z"}, "not there"),
    ],
)
def test_ambiguity_is_refused(ports, options, said):
    with pytest.raises(PairingError, match=said):
        bddeval.evaluate(GOLDEN, bddeval.loads(f"module m({ports}); endmodule", undriven=0), **options)


def test_a_dropped_output_bit_is_refused():
    with pytest.raises(PairingError, match="missing"):
        result("input [2:0] a, b, output y0, y1, y3", "{y3, y1, y0} = a")


@pytest.mark.parametrize(
    ("golden", "ports", "body", "signed"),
    [
        ("exact:add", "input [2:0] a, b, input cin, output [3:0] y", "y = a + b + cin", None),
        (
            "exact:add",
            "input [2:0] a, b, input c, output [3:0] y",
            "y = $signed(a) + $signed(b) + $signed({1'b0, c})",
            True,
        ),
        ("exact:add", "input [5:0] x, output [3:0] y", "y = x[5:3] + x[2:0]", None),
        ("exact:add", "input signed [2:0] a, input signed [1:0] b, output signed [6:0] y", "y = a + b", None),
        ("exact:sub", "input [2:0] a, b, output signed [3:0] y", "y = a - b", None),
        ("exact:sub", "input signed [2:0] a, b, output signed [3:0] y", "y = a - b", None),
        ("exact:mul", "input [2:0] a, input [3:0] b, output [6:0] y", "y = a * b", None),
        ("exact:mul", "input [2:0] a, b, output [5:0] y", "y = $signed(a) * $signed(b)", True),
    ],
)
def test_exact_goldens(golden, ports, body, signed):
    assert result(ports, body, golden, signed=signed).metrics["wce"] == 0


def test_an_exact_result_keeps_its_own_sign_in_an_expression():
    ports, body = "input [2:0] a, b, output [2:0] y", "y = a > b ? a - b : b - a"
    assert result(ports, body, "exact:sub", signed=False, golden_value="abs(exact)").metrics["wce"] == 0


def test_a_file_that_cannot_declare_a_sign_follows_the_other():
    golden = module("input signed [2:0] a, b, output signed [5:0] y", "y = a + b")
    narrow = module("input signed [2:0] a, b, output signed [3:0] y", "y = a + b")
    for kind in ("blif", "cgp"):
        candidate = bddeval.loads(bddeval.dumps(narrow, kind))
        assert bddeval.evaluate(golden, candidate).metrics["wce"] == 0


def test_exact_result_wraps_with_a_note():
    found = result("input [2:0] a, b, output [2:0] y", "y = a + b", "exact:add")
    assert (found.metrics["wce"], "wraps" in found.notes[0]) == (0, True)


def test_order_comes_from_structure_not_names():
    bits = 96
    names = [f"p{letter}{chr(97 + i // 26)}{chr(97 + i % 26)}" for letter in "xy" for i in range(bits)]
    Random(1).shuffle(names)
    a, b = ", ".join(names[:bits]), ", ".join(names[bits:])
    ports = f"input {', '.join(sorted(names))}, output [{bits}:0] y"
    golden = module(ports, f"y = {{{a}}} + {{{b}}}")
    assert result(ports, f"y = ({{{a}}} | 1'b1) + {{{b}}}", golden, max_nodes=200_000).metrics["wce"] == 1


@pytest.mark.parametrize("needs_number", [True, False])
@pytest.mark.parametrize(
    ("ports", "body", "options", "is_taken"),
    [
        ("input [2:0] a, b, output [3:0] y", "y = a + b", {}, True),
        ("input [2:0] a, b, input sel, op, output y2, y0, y1", "{y2, y1, y0} = sel ? a : b", {}, True),
        ("input signed [0:2] a, input b0, b5, output y", "y = a < b0", {}, True),
        ("input [2:0] a, b, output [3:0] y", "y = a + b", {"signed": True}, False),
        ("input [2:0] a, b, output [3:0] y", "y = a + b", {"tie": {"b": 1}}, False),
        ("input [2:0] a, b, output signed [3:0] y", "y = a + b", {}, False),
        ("input [2:0] a, b, input clk, output [3:0] y", "y = a + b", {}, False),
        ("input [2:0] a, b, output [2:0] y, output c", "{c, y} = a + b", {}, False),
        ("input [2:0] a, b, output y0, y2", "{y2, y0} = a + b", {}, False),
    ],
)
def test_the_short_cut_for_mutants_equals_the_rules(ports, body, options, is_taken, needs_number):
    def parts(pairing):
        return {name: vars(part) if isinstance(part, Frame) else part for name, part in vars(pairing).items()}

    golden = module(ports, body)
    arguments = make_question(golden, **options), golden, replace(golden, name="mutant"), needs_number
    short = pair_twins(*arguments)
    assert (short is not None) == is_taken
    if is_taken:
        assert [parts(short)] == [parts(pairing) for pairing in pair_netlists(*arguments)]
