"""Random parameters and overrides, against pyslang. For a long run: python tests/helpers/random_constants.py 5000"""

from collections import Counter

from pyslang import LiteralBase
from pyslang.ast import Compilation
from pyslang.syntax import SyntaxTree
from random_verilog import Writer, report

import bddeval

AGREES = "pyslang agrees"
TYPES = ("", "signed", "integer", "int unsigned", "byte", "longint", "logic", "bit", "time", "logic [1:0][4:0]")
WIDE = 160  # bits, past any value's own


def design(seed):
    """Its top module shows the value of u.P, extended by its sign, and its width."""
    writer = Writer(seed)
    random, writer.functions = writer.random, []
    nets = [writer.net() for _ in range(3)]
    constants = [f"localparam {net.declaration} = {writer.expression(nets[:at], 1)};" for at, net in enumerate(nets)]
    value = random.choice(
        [writer.expression(nets, random.randint(0, 3))] * 8 + ["'1", f"'1 >> {nets[0].name}[{nets[0].low}]"]
    )
    kind = random.choice([random.choice(TYPES), "[W-1:0]", "signed [0:W]"])
    if kind == "signed" and value.startswith("'"):  # it takes the width of '1, on which tools differ
        kind = "signed [4:0]"
    width = random.choice([f".W({random.randint(1, 40)})", ".W(2'd3 + 2'd2)"])
    way = random.choice([f"#({width}, .P({value})) u(y, n);", f"#({width}) u(y, n); defparam u.P = {value};"])
    ports = f"(output [{WIDE - 1}:0] y, output [15:0] n);"
    return f"""module part #(parameter [7:0] W = 1, parameter {kind} P = 0) {ports}
  assign y = P;
  assign n = $bits(P);
endmodule
module top {ports}
  {" ".join(constants)}
  part {way}
endmodule
"""


def verdict(seed):
    text = design(seed)
    compilation = Compilation()
    compilation.addSyntaxTree(SyntaxTree.fromText(text))
    value = compilation.getRoot().lookupName("top.u.P").value.value
    expected = {"y": int(value.toString(LiteralBase.Decimal, False)) % (1 << WIDE), "n": value.bitWidth}
    found = bddeval.loads(text, "verilog").simulate()
    return AGREES if found == expected else f"WRONG: {text}gives {found}, and {expected} in pyslang"


def verdicts(seeds, _folder=None):
    return Counter(map(verdict, seeds))


if __name__ == "__main__":
    report(verdicts)
