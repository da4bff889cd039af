"""The ISCAS .bench format."""

import pytest
from tools import CIRCUITS, needs, run

import bddeval

HEAD = "# a comment\nINPUT(a)\ninput( b )\nOUTPUT(y)\n"


@needs("berkeley-abc")
@pytest.mark.parametrize("steps", ["strash; write_bench -l", "strash; if -K 4; write_bench"])
def test_what_abc_writes(steps, folder):
    run("berkeley-abc", "-q", f"read {CIRCUITS / 'loa8u.blif'}; {steps} out.bench")
    assert bddeval.evaluate(bddeval.load(CIRCUITS / "loa8u.blif"), bddeval.load("out.bench"), ["er"]).metrics["er"] == 0


@pytest.mark.parametrize(
    ("body", "table"),
    [
        ("y = NAND(a, b, 1gat)\n1gat = vdd", "1110"),
        ("y = xnor(a, b)  # equal", "1001"),
        ("y = BUFF(n)\nn = NOR(a, b)", "1000"),
        ("y = DFF(n)\nn = OR(a, m)\nm = NOT(b)", "1101"),
        ("y = LUT 0x2 ( a, b )", "0100"),
    ],
)
def test_gates(body, table):
    circuit = bddeval.loads(HEAD + body)
    assert "".join(str(circuit.simulate(a=x & 1, b=x >> 1)["y"]) for x in range(4)) == table


def test_an_input_may_be_an_output():
    assert bddeval.loads("INPUT(a)\nOUTPUT(a)").simulate(a=1) == {"a": 1}


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("y = MUX(a, b, a)", "no gate MUX"),
        ("y = NOT(a, b)", "no gate NOT"),
        ("y = LUT 0x12 (a, b)", "no gate LUT"),
        ("y = AND(a, b", "syntax error"),
        ("y = AND(a, c)", "c is undriven"),
        ("a = NOT(b)", "input a has a second driver"),
        ("OUTPUT(y)", "listed twice"),
    ],
)
def test_refusals(body, said):
    with pytest.raises(bddeval.InputError, match=said) as caught:
        bddeval.loads(HEAD + body)
    assert caught.value.line == 5
