"""bddeval eval on a folder of 5,000 Verilog adders."""

from itertools import cycle, islice
from pathlib import Path

import bddeval
from benchmarks.harness import BDDEVAL, Finished, Report, run
from benchmarks.workload import chromosomes


def main(report: Report, scratch: Path) -> None:
    texts = [bddeval.dumps(bddeval.loads(text, "cgp"), "verilog") for text in chromosomes(16)]
    for index, text in enumerate(islice(cycle(texts), 5000)):
        (folder := scratch / f"part{index // 500}").mkdir(exist_ok=True)
        (folder / f"adder{index}.v").write_text(text)

    def evaluate(path: Path, jobs: int) -> Finished:
        return run(BDDEVAL, "eval", "exact:add", path, "--quiet", "--jobs", jobs)

    rounds = [(evaluate(scratch, 1), evaluate(scratch, 2)) for _ in range(2)]
    one, two = (min(runs) for runs in zip(*rounds, strict=True))
    if one.output != two.output:
        raise RuntimeError("two jobs gave other rows than one")
    few = evaluate(scratch / "part0", 2)
    report.target(
        "two jobs against one", one.seconds / two.seconds, ">=", 1.7, f"{one.seconds:.1f} and {two.seconds:.1f} s"
    )
    report.target("memory against 500 circuits", two.megabytes / few.megabytes, "<=", 1.2, f"{two.megabytes:.0f} MB")
