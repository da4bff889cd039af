"""The paper's speed-ups on BuDDy, from `bddeval bench`, and its baseline beside the release's."""

import csv
from pathlib import Path
from statistics import geometric_mean

from benchmarks.harness import BDDEVAL, Report, run
from benchmarks.release import SECOND, released_command

PROPOSALS = ("ones", "noabs")


def milliseconds(program: object, folder: Path) -> list[dict[str, float]]:
    """Of each algorithm, for each metric and width. No candidate is dropped, so both programs time the same ones."""
    algos = "baseline", *PROPOSALS
    run(program, "bench", "--backends", "buddy", "--algos", ",".join(algos), "--timeout", 60, "-o", folder)
    with open(folder / "times.csv") as file:
        return [{algo: float(row[algo]) for algo in algos} for row in csv.DictReader(file)]


def speed_up(cells: list[dict[str, float]]) -> float:
    return geometric_mean(cell["baseline"] / cell[algo] for cell in cells for algo in PROPOSALS)


def main(report: Report, scratch: Path) -> None:
    ours, theirs = milliseconds(BDDEVAL, scratch / "ours"), milliseconds(released_command(SECOND), scratch / "theirs")
    report.target("ones and noabs over baseline", speed_up(ours), ">=", 2.5, f"the release has {speed_up(theirs):.2f}")
    gains = [old["baseline"] / new["baseline"] for new, old in zip(ours, theirs, strict=True)]
    report.target("baseline: the release over ours", geometric_mean(gains), ">=", 1, f"at least {min(gains):.2f}")
