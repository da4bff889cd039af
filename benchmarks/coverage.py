"""How often the 99% intervals of --estimate miss the exact value, over 1,000 seeds."""

from pathlib import Path

import bddeval
from bddeval.metrics import METRICS
from benchmarks.harness import Report

SEEDS, SAMPLES = 1000, 2048
MEANS = [name for name, metric in METRICS.items() if not metric.is_worst]
RARE = "module m(input [9:0] a, b, output [10:0] y); assign y = a + b ^ {{&a[{top}:0] & &b[1:0], 10'd0}}; endmodule"


def main(report: Report, scratch: Path) -> None:
    """The rare errors are as large as the output allows. A run sees 2 of them on average, or half of one."""
    circuits = {
        "common errors": ("exact:mul", bddeval.generate("cmul", 8, lower=8)),
        "signed DRUM": ("exact:mul", bddeval.generate("drum", 10, signed=True, segment=4)),
        "a divider": ("exact:a / b", bddeval.generate("div", 12, segment=2)),
        "errors on 2^-10": ("exact:add", bddeval.loads(RARE.format(top=7))),
        "errors on 2^-12": ("exact:add", bddeval.loads(RARE.format(top=9))),
    }
    for name, (golden, candidate) in circuits.items():
        exact = bddeval.evaluate(golden, candidate, MEANS, engine="sim").metrics
        misses = dict.fromkeys(MEANS, 0)
        for seed in range(SEEDS):
            found = bddeval.evaluate(golden, candidate, MEANS, engine="sample", samples=SAMPLES, seed=seed).intervals
            for metric, interval in found.items():
                misses[metric] += not interval.low <= exact[metric] <= interval.high
        detail = ", ".join(f"{metric} {count}" for metric, count in misses.items())
        report.target(f"{name}: most misses of a mean", max(misses.values()), "<=", SEEDS // 100, detail)
