"""A file is refused only for what an input shows, and the refusal gives that input."""

import re
from random import Random

import pytest

import bddeval
from bddeval.circuit import impossible

LEADING_ONE = """module m(input [23:0] a, output y);
  reg [6:0] k; integer i;
  always @* begin k = 0; for (i = 0; i < 24; i = i + 1) if (a[i]) k = i; end
  wire [{top}:0] doubled = {{a, 1'b0}};
  assign y = doubled[k];
endmodule"""
COMMUTES = "module m(input [15:0] a, b, output y); assign y = a * b == b * a ? a[0] : 1'bx; endmodule"


def refusal(text):
    with pytest.raises(bddeval.InputError) as caught:
        bddeval.loads(text)
    return caught.value


def test_an_index_that_never_leaves_its_range():
    circuit, random = bddeval.loads(LEADING_ONE.format(top=24)), Random(0)
    for a in (random.getrandbits(width) for width in range(25) for _ in range(4)):
        assert circuit.simulate(a=a) == {"y": 2 * a >> max(a.bit_length() - 1, 0) & 1}


def test_an_index_that_does():
    problem = refusal(LEADING_ONE.format(top=22)).problem
    assert int(re.search(r"can reach output y, as for a=(\d+)$", problem)[1]) >> 23


@pytest.mark.parametrize(
    "body",
    [
        "output [3:0] y); assign y = a == 123456789 ? 4'bx : b;",
        "output reg [3:0] y); always @* if (a != 123456789) y = b;",
        "input clk, output reg [3:0] y); always @(posedge clk) y <= a == 123456789 ? 4'bx : b;",
    ],
)
def test_the_one_input_among_billions(body):
    assert "as for a=123456789" in refusal(f"module m(input [31:0] a, input [3:0] b, {body} endmodule").problem


def test_the_one_input_that_keeps_an_unknown_start():
    body = "input clk, output reg [3:0] y); always @(posedge clk) if (a != 123456789) y <= b;"
    with pytest.raises(bddeval.InputError, match=r"register y starts unknown.*as for a=123456789"):
        bddeval.unroll(bddeval.loads(f"module m(input [31:0] a, input [3:0] b, {body} endmodule"))


def test_a_product_of_few_inputs_is_proven_by_trying_them_all():
    assert bddeval.loads(COMMUTES.replace("15:0", "9:0")).simulate(a=3, b=5) == {"y": 1}
    rare = COMMUTES.replace("15:0", "9:0").replace("a * b == b * a", "20'd1 * a * b != 1019 * 1019")
    assert "as for a=1019, b=1019" in refusal(rare).problem


def test_the_cause_is_one_that_the_input_meets():
    text = """module m(input [3:0] a, b, output y);
      wire never = a > b && b > a, harmless = never & 1'bx;
      wire open;
      assign y = harmless | (a == 5 & open);
    endmodule"""
    error = refusal(text)
    assert (error.line, error.problem.partition(", b=")[0]) == (3, "open is undriven and reaches output y, as for a=5")


def test_a_proof_that_gives_up_claims_nothing(monkeypatch):
    monkeypatch.setattr(impossible, "MOST_CONFLICTS", 100)
    assert refusal(COMMUTES).problem.startswith("the prover gave up, so it cannot be ruled out that an x value")
