"""Runs the benchmarks named, or all of them. Exits 1 if one missed its target or could not run."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.harness import MissingError, Report

NAMES = [
    *"race paper library startup width endurance reading limits jobs simulation sixteen state floats".split(),
    *"wide relative coverage leading_ones table search quality weighted power arrays page".split(),
]


def main(names: list[str]) -> str | None:
    if unknown := set(names) - set(NAMES):
        return f"there is no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}."
    report = Report()
    for name in names or NAMES:
        module = import_module(f"benchmarks.{name}")
        print(f"\n== {name}: {module.__doc__}", flush=True)
        try:
            with tempfile.TemporaryDirectory() as scratch:
                module.main(report, Path(scratch))
        except MissingError as error:
            print(f"not run: {error}")
            report.missed.append(f"{name} (not run)")
    return f"\nmissed: {'; '.join(report.missed)}" if report.missed else None


sys.exit(main(sys.argv[1:]))
