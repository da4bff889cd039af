"""The designs that work from leading ones, after ABC has rewritten them: proven, and estimated."""

import json
import subprocess
from pathlib import Path

from benchmarks.harness import BDDEVAL, Report, require, run
from benchmarks.table import golden_of

DESIGNS = ("mitchell", "mitchell --fraction 6", "drum", "roba", "tosam", "ssm", "div")
_MOST_SECONDS = {16: 1, 32: 10, 64: 60}
_EVERY_METRIC = "wce,mae,me,mse,er,wcre,mre"


def _rewritten(design: str, bits: int, scratch: Path) -> Path:
    plain, rewritten = scratch / "plain.blif", scratch / "rewritten.blif"
    run(BDDEVAL, "generate", *design.split(), "--bits", bits, "-o", plain)
    script = f"read {plain}; strash; dc2; write {rewritten}"
    subprocess.run(["berkeley-abc", "-q", script], capture_output=True, check=True)
    return rewritten


def _time(report: Report, design: str, bits: int, scratch: Path) -> None:
    """At 16 bits, each metric must have its value."""
    options = ["-m", "wce,mae,er,mre"] if bits == 16 else ["-m", _EVERY_METRIC, "--digits", "4"]
    options += ["--signed"] * design.endswith("--signed")
    done = run(BDDEVAL, "eval", golden_of(design), _rewritten(design, bits, scratch), *options)
    report.target(
        f"{design}, {bits} bits: seconds", done.seconds, "<=", _MOST_SECONDS[bits], f"{done.megabytes:.0f} MB"
    )


def _estimate(report: Report, design: str, scratch: Path) -> None:
    run(BDDEVAL, "generate", *design.split(), "--bits", 32, "-o", path := scratch / "sampled.blif")
    done = run(BDDEVAL, "eval", golden_of(design), path, "-m", "mre", "--engine", "sample", "--format", "json")
    found = json.loads(done.output)["metrics"]["mre"]
    width = 100 * (found["high"] - found["low"]) / found["estimate"]
    report.target(f"{design}: % width of sampled mre", width, "<=", 5, f"{done.seconds:.1f} s")


def main(report: Report, scratch: Path) -> None:
    require("berkeley-abc")
    for design in DESIGNS:
        for bits in _MOST_SECONDS:
            _time(report, design, bits, scratch)
        _time(report, f"{design} --signed", 32, scratch)
    for design in (*DESIGNS, "cmul --lower 32"):
        _estimate(report, design, scratch)
