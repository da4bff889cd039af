"""How our power ranks EvoApproxLib's circuits beside their PDK45_PWR headers. EVOAPPROXLIB names its folder."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import correlation

import bddeval
from benchmarks.harness import MissingError, Report, path_from


def ranks(values: Sequence[float]) -> list[float]:
    """Equal values share the mean of their ranks."""
    ordered = sorted(values)
    return [ordered.index(value) + (ordered.count(value) - 1) / 2 for value in values]


def main(report: Report, scratch: Path) -> None:
    library = path_from("EVOAPPROXLIB")
    if not library:
        raise MissingError("EVOAPPROXLIB is not set")
    families = defaultdict(list)
    for path in sorted(library.rglob("*.v")):
        if header := re.search(r"PDK45_PWR = ([\d.]+)", path.read_text()):
            power = bddeval.hardware_cost(bddeval.load(path)).power
            families[path.name.partition("_")[0]].append((power or 0, float(header[1])))
    for family, pairs in families.items():
        ours, theirs = map(ranks, zip(*pairs, strict=True))
        report.target(
            f"rank correlation, {family}",
            correlation(ours, theirs),
            ">=",
            0.93,
            f"{len(pairs)} circuits, {correlation(ours, theirs):.4f}",
        )
