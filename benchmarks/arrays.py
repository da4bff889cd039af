"""A trace of ten million rows, and Circuit.apply."""

from pathlib import Path

import numpy

import bddeval
from benchmarks.harness import BDDEVAL, Report, best_seconds, run

ROWS = 10_000_000


def main(report: Report, scratch: Path) -> None:
    rows = numpy.random.default_rng(0).integers(0, 1 << 16, (ROWS, 2), numpy.uint16)
    bddeval.save(bddeval.generate("tmul", 16), scratch / "m.v")
    for kind in ("npy", "csv"):
        runs = []
        for count in (ROWS // 10, ROWS):
            path = scratch / f"trace.{kind}"
            numpy.save(path, rows[:count]) if kind == "npy" else numpy.savetxt(path, rows[:count], "%d", ",")
            runs.append(run(BDDEVAL, "eval", "exact:mul", scratch / "m.v", "--trace", path))
        detail = f"{runs[1].seconds:.1f} s, {runs[1].megabytes:.0f} MB"
        report.target(
            f"memory for ten times the rows, {kind}", runs[1].megabytes / runs[0].megabytes, "<=", 1.1, detail
        )
    a, b = numpy.ascontiguousarray(rows.T).astype(numpy.uint8)
    circuit = bddeval.generate("tmul", 8)
    table = circuit.apply(*numpy.ix_(range(256), range(256)))
    ours, lookup = best_seconds(lambda: circuit.apply(a, b)), best_seconds(lambda: table[a, b])
    report.target(
        "apply, over a look-up in its 8x8 table", ours / lookup, "<=", 2, f"{1e9 * ours / ROWS:.1f} ns an element"
    )
