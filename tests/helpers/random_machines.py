"""Random state machines with data paths, compared with Icarus Verilog cycle for cycle.

Run it with a number to try that many.
"""

import re
import sys
import tempfile
from itertools import islice
from random import Random

from tools import icarus

import bddeval
from bddeval.circuit.cycles.design import Design
from bddeval.circuit.cycles.protocol import After, Done, Operands, Still
from bddeval.circuit.cycles.running import Runner
from bddeval.circuit.cycles.unrolling import Feed, NoEndError, Unrolling
from bddeval.circuit.graph import number

CYCLES, TERMS = 14, 3
PAIRS = [(a, b) for a in range(8) for b in range(4)]
EN = 3  # its position
WORDS = ("x", "y", "p")


def _expression(random, depth=2):
    if not depth or random.random() < 0.25:
        return random.choice([*WORDS, "a", "b", "a", "n", f"5'd{random.randrange(32)}"])
    left, right = _expression(random, depth - 1), _expression(random, depth - 1)
    if random.random() < 0.2:
        return f"({_condition(random)} ? {left} : {right})"
    if random.random() < 0.2:
        return f"({left} {random.choice(['<<', '>>'])} {random.choice(['1', 'n[1:0]'])})"
    return f"({left} {random.choice('++-^&|*')} {right})"


def _condition(random):
    word = random.choice(WORDS)
    return random.choice([f"{word}[{random.randrange(5)}]", f"{word} < a", f"n == {random.randrange(4)}", "n < b"])


def _updates(random):
    words = random.sample(WORDS, random.randrange(1, 4))
    guards = [f"if ({_condition(random)}) " if random.random() < 0.3 else "" for _ in words]
    return " ".join(f"{guard}{word} <= {_expression(random)};" for guard, word in zip(guards, words, strict=True))


def _extra_register(random, is_reset):
    """It is clocked in some other way, and feeds the output."""
    step = f"z <= z + {random.choice(WORDS)};"
    return random.choice(
        [
            f"always @(posedge clk) if ({is_reset}) z <= 0; else {step}",
            f"always @(negedge clk) if (state == 1) {step}",
            "always @(posedge n[0]) if (state != 0) z <= z + 1;",
            "reg open = 0; always @* if (!clk) open = state == 1; wire gated = clk & open;"
            " always @(posedge gated) z <= z + a;",
            "always @(posedge clk or posedge n[1]) if (n[1]) z <= 3; else z <= z ^ a;",
            "always @(posedge clk or posedge start) if (start) z <= a; else if (state == 1) z <= z + 1;",
            "reg [4:0] t = 0; always @(posedge clk) if (state == 1) begin t = t + a; z <= t ^ z; end",
        ]
    )


def machine(seed):
    random = Random(seed)
    is_low, is_asynchronous = random.random() < 0.5, random.random() < 0.5
    is_reset = "!rst" if is_low else "rst"
    edge = f" or {'negedge' if is_low else 'posedge'} rst" if is_asynchronous else ""
    has_done = random.random() < 0.6
    timeout = " || n == 3" if random.random() < 0.85 else ""
    return f"""
module m(input clk, rst, start, en, input [2:0] a, input [1:0] b, output [4:0] q{", output done" * has_done});
  reg [4:0] x = 0, y = 0, p = 0, z = 0;
  reg [2:0] n = 0;
  reg [1:0] state = 0;
  assign q = p ^ z;
  {"assign done = state == 3;" * has_done}
  always @(posedge clk{edge})
    if ({is_reset}) begin state <= 0; n <= 0; p <= {random.randrange(32)}; end
    else if (en) case (state)
      0: if (start) begin x <= a; y <= b; state <= 1; end
      1: begin {_updates(random)} n <= n + 1;
        if ({_condition(random)}{timeout}) state <= {random.choice([2, 2, 3])}; end
      2: begin {_updates(random)} state <= {_condition(random)} ? 3 : {random.choice([1, 3, 3, 3, 3])}; end
      3: begin {_updates(random) if random.random() < 0.3 else ""} {"state <= 0;" * (random.random() < 0.3)} end
    endcase
  {_extra_register(random, is_reset)}
endmodule
"""


def _bits(a, b):
    return [0, 0, 0, 0, *(a >> bit & 1 for bit in range(3)), *(b >> bit & 1 for bit in range(2))]


def _simulated(text, protocol, runs, folder):
    """For each run, the outputs after 0, 1, ... edges. Each run has an instance of its own."""
    lead = protocol.reset_edges + protocol.idle_edges
    ports = ", .done(out[5])" if "output done" in text else ""
    blocks = []
    for index, operands in enumerate(runs):
        steps = []
        for levels, bits in islice(protocol.edges(operands), lead + CYCLES + 1):
            inputs = number([dict(levels).get(position, bit) for position, bit in enumerate(bits)])
            steps.append(f'#1 in = {inputs}; #1 $display("{index} %b", out); #1 clk = 1; #1 clk = 0;')
        idle = number([dict(protocol.levels("idle")).get(position, 0) for position in range(4)])
        blocks.append(
            f"if (1) begin : run{index} reg clk = 0; reg [8:0] in = {idle & 2}; wire [5:0] out;"
            f" m part(.clk(clk), .rst(in[1]), .start(in[2]), .en(in[3]), .a(in[6:4]), .b(in[8:7]),"
            f" .q(out[4:0]){ports});"
            f" initial begin {' '.join(steps)} end end"
        )
    printed = icarus(f"{text}\nmodule bench;\n" + "\n".join(blocks) + "\nendmodule", folder, "-g2012")
    traces = [[] for _ in runs]
    for index, value in map(str.split, printed):
        traces[int(index)].append(int(value.replace("z", "0"), 2))
    return [trace[lead:] for trace in traces]


def compare(seed, folder):
    """Gives the kind of end that the run has."""
    text = machine(seed)
    circuit = bddeval.loads(text)
    design = Design(circuit, {EN: 1})
    runner = Runner(design, cycles=1)
    protocol, random = runner.protocol, Random(seed)
    sequences = [[_bits(*random.choice(PAIRS)) for _ in range(TERMS)] for _ in range(8)]
    runs = [Operands.held(_bits(*pair)) for pair in PAIRS]
    runs += [Operands(_bits(0, 0), terms, _bits(0, 0)) for terms in sequences]
    traces = _simulated(text, protocol, runs, folder)
    for cycles in range(1, CYCLES + 1):
        held = Unrolling(design, protocol, After(cycles), 0).logic()
        fed = Unrolling(design, protocol, After(cycles), 0, Feed(TERMS)).logic()
        ours = [number(held.run(_bits(*pair), 0, 1)) for pair in PAIRS]
        ours += [number(fed.run([bit for term in terms for bit in term], 0, 1)) for terms in sequences]
        assert ours == [trace[cycles] for trace in traces], f"seed {seed}, cycle {cycles}:{text}"
    end = Done(5, 1) if circuit.output_count > 5 else Still()
    return _compare_end(Unrolling(design, protocol, end, 1), traces, f"seed {seed}:{text}")


def _compare_end(unrolling, traces, context):
    is_done = isinstance(unrolling.end, Done)
    try:
        span = unrolling.prove(None, range(5))
    except NoEndError as error:
        if is_done and "never" in error.problem:
            shown = {"a": 0, "b": 0} | {name: int(n) for name, n in re.findall(r"\b([ab])=(\d)", error.problem)}
            assert max(traces[PAIRS.index((shown["a"], shown["b"]))][1:]) < 32, context
        return "none"
    if span.most > CYCLES:
        return "late"
    logic, taken = unrolling.logic(), []
    for pair, trace in zip(PAIRS, traces, strict=False):
        result = number(logic.run(_bits(*pair), 0, 1)[:5])
        if is_done:
            taken.append(next(edge for edge in range(1, CYCLES + 1) if trace[edge] >= 32))
            assert result == trace[taken[-1]] - 32, context
        else:
            assert set(trace[span.most :]) == {result}, context
    assert not is_done or span == (min(taken), max(taken)), context
    return "done" if is_done else "still"


if __name__ == "__main__":
    from collections import Counter

    with tempfile.TemporaryDirectory() as scratch:
        print(Counter(compare(seed, scratch) for seed in range(int(sys.argv[1]))))
