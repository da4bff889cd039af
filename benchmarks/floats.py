"""Whole commands on floating-point multipliers and adders."""

import json
from fractions import Fraction
from pathlib import Path

from bddeval import generate, save
from bddeval.metrics import METRICS
from benchmarks.harness import BDDEVAL, Finished, Report, run

ROUNDS = 3
LAYOUTS = {"bf16": (8, 7), "fp16": (5, 10)}  # the bits of the exponent and of the fraction
TARGETS = {"mul": 2, "add": 10}  # seconds

# Written by hand, so that nothing in them is built as the golden is.
CHOPPING = {
    "mul": """module chopping #(parameter E = {}, F = {}) (input [E+F:0] a, b, output [E+F:0] y);
  wire [2*F+1:0] p = {{|a[E+F-1:F], a[F-1:0]}} * {{|b[E+F-1:F], b[F-1:0]}};
  wire [E+1:0] e = a[E+F-1:F] + b[E+F-1:F] + p[2*F+1] - (1 << E-1) + 1;
  wire [F-1:0] f = p[2*F+1] ? p[2*F:F+1] : p[2*F-1:F];
  assign y[E+F] = a[E+F] ^ b[E+F];
  assign y[E+F-1:0] = e[E+1] || e == 0 ? 0 : e[E] ? {{E{{1'b1}}}} << F : {{e[E-1:0], f}};
endmodule""",
    "add": """module chopping #(parameter E = {}, F = {}) (input [E+F:0] a, b, output reg [E+F:0] y);
  wire swap = a[E+F-1:0] < b[E+F-1:0];
  wire [E+F:0] big = swap ? b : a, little = swap ? a : b;
  wire [F:0] aligned = {{1'b1, little[F-1:0]}} >> big[E+F-1:F] - little[E+F-1:F];
  reg [F+1:0] sum; reg [E-1:0] e; integer i;
  always @* begin
    sum = big[E+F] == little[E+F] ? {{2'b01, big[F-1:0]}} + aligned : {{2'b01, big[F-1:0]}} - aligned;
    e = big[E+F-1:F];
    if (sum[F+1]) begin sum = sum >> 1; e = e + 1; end
    for (i = 0; i < F; i = i + 1) if (!sum[F]) begin sum = sum << 1; e = e - 1; end
    y = sum == 0 ? 0 : {{big[E+F], e, sum[F-1:0]}};
  end
endmodule""",
}
GENERATED = {"mul": ("fmul", "flog", "ftmul"), "add": ("fadd",)}


def evaluated(operation: str, path: Path, format: str, *options: object) -> Finished:
    command = BDDEVAL, "eval", f"exact:{operation}", path, "--type", format, "--format", "json", *options
    return min((run(*command) for _ in range(ROUNDS)), key=lambda each: each.seconds)


def main(report: Report, scratch: Path) -> None:
    for operation, most_seconds in TARGETS.items():
        for format, layout in LAYOUTS.items():
            (scratch / "chopping.v").write_text(CHOPPING[operation].format(*layout))
            for kind in GENERATED[operation]:
                save(generate(kind, type=format), scratch / f"{kind}.v")
            for design in (*GENERATED[operation], "chopping"):
                done = evaluated(operation, scratch / f"{design}.v", format, "--metrics", ",".join(METRICS))
                detail = f"wulp {json.loads(done.output)['metrics']['wulp']['exact']}; {done.megabytes:.0f} MB"
                report.target(
                    f"s for every metric, {format} {operation}, {design}", done.seconds, "<=", most_seconds, detail
                )
    save(generate("flog", type="fp32"), scratch / "flog.v")
    done = evaluated("mul", scratch / "flog.v", "fp32", "--metrics", "mre", "--digits", 4)
    low, high = (float(Fraction(json.loads(done.output)["metrics"]["mre"][end])) for end in ("low", "high"))
    report.target("s for mre to 4 digits, fp32 mul, flog", done.seconds, "<=", 10, f"{low:.7f}..{high:.7f}")
