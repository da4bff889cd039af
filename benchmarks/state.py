"""Whole commands on circuits with state: serial multipliers beside their combinational twins, and long sums."""

import json
from pathlib import Path

from benchmarks.harness import BDDEVAL, Finished, Report, run

ROUNDS = 3
TERMS = 256
SUMMED = "wce,me,mse,mae,er"

# One step of each multiplier, on the product p, the multiplicand x and the multiplier y. Both drop six columns.
STEPS = {
    "adds a row or 0": "p = p + (y[0] ? x & ~63 : 0); x = x << 1; y = y >> 1;",
    "adds a row or nothing": "if (y[0]) p = p + (x & ~63); x = x << 1; y = y >> 1;",
}
SERIAL = """module serial(input clk, rst, start, input [15:0] a, b, output reg [31:0] p, output reg done);
  reg [31:0] x; reg [15:0] y; reg [4:0] left;
  always @(posedge clk)
    if (rst) {{done, left}} <= 0;
    else if (start) begin p = 0; x = a; y = b; left <= 16; done <= 0; end
    else if (left != 0) begin {step} left <= left - 1; done <= left == 1; end
endmodule"""
TWIN = """module twin(input [15:0] a, b, output reg [31:0] p);
  reg [31:0] x; reg [15:0] y; integer i;
  always @* begin p = 0; x = a; y = b; for (i = 0; i < 16; i = i + 1) begin {step} end end
endmodule"""

# The error of a product has 16 values, some hundreds, or some thousands.
PRODUCTS = {
    "rounded low bits": "(a * b & ~15) + 8",
    "one operand up, one down": "(a | 1) * (b & ~1)",
    "four leading bits": "leading(a) * leading(b)",
}
MAC = """module mac(input clk, rst, en, input [7:0] a, b, output reg [31:0] acc);
  function [7:0] leading(input [7:0] v);
    leading = v[7] ? v & 240 | 16 : v[6] ? v & 248 | 8 : v[5] ? v & 252 | 4 : v[4] ? v & 254 | 2 : v;
  endfunction
  reg [15:0] p;
  always @(posedge clk)
    if (rst) {{acc, p}} <= 0;
    else if (en) begin p <= {product}; acc <= acc + p; end
endmodule"""


def evaluated(path: Path, *options: object) -> Finished:
    runs = (run(BDDEVAL, "eval", "exact:mul", path, "--format", "json", *options) for _ in range(ROUNDS))
    return min(runs, key=lambda each: each.seconds)


def main(report: Report, scratch: Path) -> None:
    for name, step in STEPS.items():
        (scratch / "serial.v").write_text(SERIAL.format(step=step))
        (scratch / "twin.v").write_text(TWIN.format(step=step))
        serial, twin = (evaluated(scratch / file) for file in ("serial.v", "twin.v"))
        if json.loads(serial.output)["metrics"] != json.loads(twin.output)["metrics"]:
            raise RuntimeError(f"the serial multiplier that {name} differs from its twin")
        times = f"{serial.seconds:.2f} s and {twin.seconds:.2f} s"
        report.target(f"serial over twin, {name}", serial.seconds / twin.seconds, "<=", 3, times)
    for name, product in PRODUCTS.items():
        (scratch / "mac.v").write_text(MAC.format(product=product))
        summed = evaluated(scratch / "mac.v", "--accumulate", TERMS, "--metrics", SUMMED)
        is_exact = "exact" in json.loads(summed.output)["metrics"]["mae"]
        detail = f"mae is {'exact' if is_exact else 'bounded'}; {summed.megabytes:.0f} MB"
        report.target(f"s for {TERMS} terms, {name}", summed.seconds, "<=", 5, detail)
