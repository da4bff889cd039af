"""A whole eval --jobs 1 on a folder of different adders, as a multiple of the release's speed."""

import re
from pathlib import Path
from random import Random

import bddeval
from benchmarks.harness import BDDEVAL, Report, path_from
from benchmarks.release import in_turns, released_command
from benchmarks.workload import chromosomes

WIDTHS = (8, 12, 16)
SAMPLES_A_RUN = 40
TARGET = 8


def as_published(chromosome: str, name: str) -> str:
    """In the style of EvoApproxLib's files: a dozen lines of comments, and an assignment for each gate."""
    text = bddeval.dumps(bddeval.loads(chromosome, name=name), header=[f"figure {n} of {name}" for n in range(16)])
    text = re.sub(r"\bn(\d+)\b", r"sig_\1", text)
    return re.sub(r"\b[aby]\b", lambda port: {"a": "A", "b": "B", "y": "O"}[port[0]], text)


def compare(report: Report, name: str, *paths: Path) -> None:
    arguments: list[object] = ["eval", "exact:add", *paths, "--jobs", 1, "--quiet"]
    ours, theirs = in_turns([BDDEVAL, *arguments], [released_command(), *arguments], 5)
    if ours.output != theirs.output:
        raise RuntimeError("the release finds other errors")
    detail = f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s for {len(ours.output.splitlines())} files"
    report.target(name, theirs.seconds / ours.seconds, ">=", TARGET, detail)


def main(report: Report, scratch: Path) -> None:
    mutants = list(dict.fromkeys(line for bits in WIDTHS for line in chromosomes(bits, SAMPLES_A_RUN)[1:]))
    Random(1).shuffle(mutants)
    for index, line in enumerate(mutants):
        (scratch / f"add_{index}.v").write_text(as_published(line, f"add_{index}"))
    compare(report, "evolved adders", scratch)
    if published := path_from("EVOAPPROXLIB"):
        compare(report, "EvoApproxLib's unsigned adders", *sorted(published.glob("add*u")))
