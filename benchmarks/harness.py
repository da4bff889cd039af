"""What the benchmarks share: processes, clocks and the report."""

import operator
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

PROJECT = Path(__file__).parent.parent
BDDEVAL = str(Path(sys.executable).with_name("bddeval"))

_RELATIONS = {">=": operator.ge, "<=": operator.le}

# A child starts with its parent's peak memory, so a small process stands between this one and the command.
_METER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\\n{time.perf_counter() - start} {usage.ru_maxrss} {os.waitstatus_to_exitcode(status)}", file=sys.stderr)
"""


class MissingError(Exception):
    """Something that a benchmark needs is not on this machine."""


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        raise MissingError(f"{', '.join(missing)} is not installed")


class Report:
    def __init__(self) -> None:
        self.missed: list[str] = []

    def target(self, name: str, value: float, relation: str, goal: float, detail: str = "") -> None:
        met = _RELATIONS[relation](value, goal)
        self.missed += [name] * (not met)
        print(f"{name:44} {value:9.2f}  {relation} {goal:<5g} {'ok' if met else 'MISSED':6}  {detail}", flush=True)


class Finished(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process
    output: str


def run(*command: object, code: int = 0) -> Finished:
    words = [sys.executable, "-S", "-c", _METER, *map(str, command)]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    seconds, peak, found = done.stderr.splitlines()[-1].split()
    if int(found) != code:
        raise RuntimeError(f"{command} ended with {found}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return Finished(float(seconds), int(peak) / (1 << 20 if sys.platform == "darwin" else 1 << 10), done.stdout)


def best_seconds(action: Callable[[], object], rounds: int = 3) -> float:
    times = []
    for _ in range(rounds):
        start = perf_counter()
        action()
        times.append(perf_counter() - start)
    return min(times)


def path_from(variable: str) -> Path | None:
    return Path(os.environ[variable]) if os.environ.get(variable) else None
