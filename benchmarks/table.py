"""The table of docs/designs.md: every approximate design of `generate`, by the command that the page gives."""

import json
import subprocess
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from bddeval.generators.kinds import KINDS
from bddeval.support.numbers import round_down, round_up
from benchmarks.harness import BDDEVAL, PROJECT, Report

DESIGNS = (
    *"mitchell,mitchell --fraction 6,drum,roba,tosam,ssm,div".split(","),
    *"tmul,cmul,rmul,booth --signed --lower 8,trunc,loa,eta2,aca,gear --block 2 --predict 4".split(","),
)
METRICS = ("er", "nmed", "mre", "wce", "wcre")
DIGITS = 4


def golden_of(design: str) -> str:
    return f"exact:{KINDS[design.split()[0]].golden}"


def _candidate(design: str) -> str:
    """The `gen:` name for arguments of `generate`."""
    kind, *options = design.replace("--signed", "--signed 1").split(" --")
    setting = ",".join(option.replace(" ", "=") for option in options)
    return f"gen:{kind}@{setting}" if setting else f"gen:{kind}"


def _shown(value: Fraction, digits: int = DIGITS) -> str:
    return f"{Decimal(value.numerator) / value.denominator:.{digits}g}"


def _cell(metric: str, record: dict[str, Any]) -> str:
    found = {**record.get("metrics", {}), **record.get("bounds", {})}[metric]
    if "low" not in found:
        value = Fraction(found.get("exact", found["value"]))
        return str(value) if metric == "wce" else _shown(value)
    low, high = Fraction(found["low"]), Fraction(found["high"])
    if (high - low) * 10**DIGITS <= low:
        return f"{_shown((low + high) / 2)} †"
    return f"**{_shown(round_down(low, 2), 2)} to {_shown(round_up(high, 2), 2)}**"


def row(design: str, bits: int) -> str:
    options = ["--bits", str(bits), "--metrics", "standard", "--format", "json"]
    done = subprocess.run([BDDEVAL, "eval", golden_of(design), _candidate(design), *options], capture_output=True)
    record = json.loads(done.stdout)
    return f"| `{design}` | {bits} | {' | '.join(_cell(metric, record) for metric in METRICS)} |"


def main(report: Report, scratch: Path) -> None:
    page, unlike = (PROJECT / "docs/designs.md").read_text().splitlines(), 0
    for design in DESIGNS:
        for bits in (8, 16, 32):
            print(line := row(design, bits), flush=True)
            unlike += line not in page
    report.target("rows that the manual does not have", unlike, "<=", 0)
