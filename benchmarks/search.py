"""Candidates that a 32-bit search by CGP tries, for each one that the paper's noabs evaluates in C."""

from pathlib import Path

import bddeval
from benchmarks.harness import Report
from benchmarks.workload import Peer


def main(report: Report, scratch: Path) -> None:
    peer_seconds = Peer(scratch).run("wce", 32).seconds
    found = bddeval.approximate(bddeval.generate("rca", 32), "wce=65536", time=10, seed=1, method="cgp")
    rate = found.candidates / found.seconds
    report.target("candidates", rate * peer_seconds, ">=", 20, f"{rate:,.0f} against {1 / peer_seconds:.1f} a second")
