"""Variables of blocks, tasks and functions live as long as a simulator lets them."""

from itertools import product

import pytest
from tools import icarus, needs

import bddeval

HEAD = "module m(input clk, input [3:0] a, b, output reg [7:0] y);\n"
BENCH = """module tb; reg clk = 0; reg [3:0] a, b; wire [7:0] y; m dut(clk, a, b, y);
initial for (integer i = 0; i < 256; i++) begin #1 {a, b} = i; repeat (8) #1 clk = ~clk; $display("%0d", y); end
endmodule"""

READ = {
    "non-blocking lands late": "always @(a or b) begin : s reg [4:0] t; t = a + b; t <= 0; y = t; end",
    "non-blocking settles": "always @* begin : s reg [4:0] t; t <= a + b; y = t; end",
    "non-blocking in a task": """task put(input [4:0] v); reg [4:0] t; begin t = v; t <= 0; y = t; end endtask
        always @(a or b) put(a + b);""",
    "never assigned": "always @* begin : s reg [3:0] k = 3; y = a * k; end",
    "assigned in part": "always @* begin : s reg [7:0] t = 8'h50; t[3:0] = a; y = t; end",
    "assigned before it is read": "always @* begin : s reg [7:0] t = 9; t = a; t = t + b; y = t; end",
    "kept from round to round": """integer i;
        always @* for (i = 0; i < 3; i++) begin : s reg [7:0] t; if (i == 0) t = a; else t = t + b; y = t; end""",
    "a register's first value": "always @(posedge clk) begin : s reg [7:0] t = 5; y <= t + a; if (0) t = 0; end",
    "a stage of a pipeline": "always @(posedge clk) begin : s reg [7:0] t = 0; y <= t; t = a * b; end",
    "part of a function's variable": """function [7:0] f(input [3:0] v); reg [7:0] t = 8'h30; t[3:0] = v; f = t;
        endfunction always @* y = f(a) + b;""",
    "an automatic function": """function automatic [7:0] f(input [3:0] v); reg [7:0] t = 1; t = t + v; f = t;
        endfunction always @* y = f(a) + f(b);""",
    "an initial block": """reg [7:0] rom [0:15]; integer i;
        initial for (i = 0; i < 16; i++) begin : s reg [7:0] t = 1; t = t + i; rom[i] = t; end always @* y = rom[a];""",
    "a scan that runs off the word": """integer k;
        always @* begin k = 3; while (a[k] != 1'b1) k = k - 1; y = b + k; end""",
    "a scan with two tests": """integer k;
        always @* begin k = 0; while (a[k] == 0 && !b[k]) k = k + 1; y = k; end""",
}


def load(body):
    return bddeval.loads(f"{HEAD}{body}\nendmodule\n", name="m.sv")


@needs("iverilog")
@pytest.mark.parametrize("body", READ.values(), ids=READ)
def test_agrees_with_icarus(body, tmp_path):
    circuit = load(body)
    printed = icarus(f"{HEAD}{body}\nendmodule\n{BENCH}", tmp_path, "-g2012")
    found = [circuit.simulate(clk=0, a=a, b=b)["y"] for a, b in product(range(16), repeat=2)]
    assert found == list(map(int, printed))
    assert not circuit.warnings


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("always_comb begin int sum = 0; sum += a; y = sum; end", "sum is static.*automatic"),
        ("function [7:0] f(input [3:0] v); int t = 0; t += v; f = t; endfunction assign y = f(a);", "t is static"),
        ("function automatic int f(int v); static int t = 0; t += v; f = t; endfunction assign y = f(a);", "static"),
        ("task add; int t = 0; t += a; y = t; endtask always @* add;", "t is static"),
        ("function [7:0] f(input [3:0] v); f <= v; endfunction assign y = f(a);", "non-blocking"),
        ("always @* begin automatic int t; t <= a; y = t; end", "non-blocking"),
        ("integer k = 3; always @(a) while (a[k] != 1) k = k - 1; assign y = k;", "starts from the k that the last"),
        ("reg [7:0] t; always @* begin t = a; while (t != 0) t = t + 2 * b; y = t; end", "does not end for all"),
        ("reg [7:0] t; always @* begin t = a; do t = t + 2 * b; while (t != 0); y = t; end", "does not end for all"),
    ],
)
def test_state_is_refused_with_its_line(body, said):
    with pytest.raises(bddeval.InputError, match=said) as caught:
        load(body)
    assert caught.value.line == 2


def test_a_static_variable_of_a_clocked_block_is_a_register():
    circuit = load("always @(posedge clk) begin : s reg [7:0] sum = 2; sum = sum + a; y <= sum; end")
    assert bddeval.unroll(circuit, cycles=3).simulate(a=5, b=0) == {"y": 17}


@pytest.mark.parametrize("clock", ["always_comb", "always @(posedge clk)"])
def test_automatic_variable_starts_afresh(clock):
    circuit = load(f"{clock} begin automatic int sum = 1; sum += a; y = sum; end")
    assert circuit.simulate(clk=0, a=6, b=0) == {"y": 7}
    assert not circuit.warnings


def test_call_on_constants_starts_afresh():
    circuit = load(
        "function int f(int v); int t = 1; t += v; f = t; endfunction localparam K = f(2); assign y = K * a;"
    )
    assert circuit.simulate(clk=0, a=5, b=0) == {"y": 15}


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("always_comb begin logic [4:0] t = a + b; y = t; end", "t, at m.sv:2, is a variable"),
        ("reg [4:0] t; always @* begin y = t; t = a + b; end", "reads t before it assigns"),
    ],
)
def test_what_only_synthesis_makes_of_it_is_a_warning(body, said):
    circuit = load(body)
    assert circuit.simulate(clk=0, a=9, b=8) == {"y": 17}
    assert said in circuit.warnings[0]
