"""Peak memory after a million evaluations on one Evaluator, as a multiple of that after ten thousand."""

import sys
from pathlib import Path

from benchmarks.harness import Report, run
from benchmarks.workload import chromosomes

LOOP = """
import itertools, sys, bddeval
golden, *candidates = bddeval.load_all(sys.argv[1])
evaluator = bddeval.Evaluator(golden, ["wce", "mae"])
for candidate in itertools.islice(itertools.cycle(candidates), int(sys.argv[2])):
    evaluator.evaluate(candidate)
"""


def main(report: Report, scratch: Path) -> None:
    (path := scratch / "mutants.cgp").write_text("\n".join(chromosomes(16)))
    few, many = (run(sys.executable, "-c", LOOP, path, count) for count in (10_000, 1_000_000))
    detail = f"{few.megabytes:.0f} and {many.megabytes:.0f} MB; the million took {many.seconds:.0f} s"
    report.target("memory", many.megabytes / few.megabytes, "<=", 1.1, detail)
