"""Candidates from CGP runs, and the paper's algorithms in C to time beside them."""

import subprocess
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import bddeval
from bddeval.study.workload import candidates, trials
from benchmarks.harness import MissingError, require, run

RUNS, GENERATIONS, SAMPLES = 5, 30_000, 20
PEER_ALGORITHM = {"wce": "noabs", "mae": "ones"}


@cache
def chromosomes(bits: int, samples: int = SAMPLES) -> list[str]:
    """An exact adder, and then mutants from runs with several seed adders and WCE limits."""
    mutants = [c for trial in trials(bits, False, RUNS, seed=1) for c in candidates(trial, GENERATIONS, samples)]
    return [bddeval.dumps(c, "cgp").splitlines()[-1] for c in (bddeval.generate("rca", bits), *mutants)]


class PeerRun(NamedTuple):
    seconds: float  # a candidate
    table_size: int
    values: tuple[float, ...]


class Peer:
    def __init__(self, scratch: Path) -> None:
        require("cc")
        self.binary, self.workload = scratch / "paper_buddy", scratch / "workload.cgp"
        source = Path(__file__).with_name("paper_buddy.c")
        if subprocess.run(["cc", "-O3", "-o", self.binary, source, "-lbdd", "-lm"]).returncode:
            raise MissingError("BuDDy is not installed (Debian: libbdd-dev)")

    def run(self, metric: str, bits: int, table_size: int = 1_000_000) -> PeerRun:
        self.workload.write_text("\n".join(chromosomes(bits)) + "\n")
        lines = run(self.binary, metric, PEER_ALGORITHM[metric], table_size, self.workload).output.splitlines()
        values, seconds = zip(*(map(float, line.split()) for line in lines), strict=True)
        return PeerRun(fmean(seconds), table_size, values)
