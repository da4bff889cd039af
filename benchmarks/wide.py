"""Whole commands on multipliers that neither BDDs nor simulation can do."""

from pathlib import Path

import bddeval
from benchmarks.harness import BDDEVAL, Report, run

MULTIPLIERS = (  # kind, bits, whether it is signed, inexact columns
    ("wallace", 32, False, None),
    ("wallace", 64, True, None),
    ("tmul", 32, False, 32),
    ("tmul", 64, False, 48),
    ("cmul", 32, False, 12),
    ("cmul", 32, False, 16),
    ("rmul", 32, False, 12),
    ("booth", 32, True, 12),
)


def main(report: Report, scratch: Path) -> None:
    for kind, bits, signed, lower in MULTIPLIERS:
        circuit = bddeval.generate(kind, bits, signed=signed, **({} if lower is None else {"lower": lower}))
        bddeval.save(circuit, path := scratch / f"{circuit.name}.cgp")
        done = run(BDDEVAL, "eval", "exact:mul", path, "--metrics", "wce,mae,er,mse", "--timeout", 60)
        report.target(f"{circuit.name}: seconds", done.seconds, "<=", 10, f"{done.megabytes:.0f} MB")
