"""The releases that speed is measured against, installed from this repository's history."""

import subprocess
import sys
from pathlib import Path

from benchmarks.harness import PROJECT, Finished, MissingError, require, run

FIRST, SECOND = "130fc9d", "7c17ca8"


def released_command(commit: str = FIRST) -> Path:
    home = PROJECT / "build" / f"release-{commit}"
    command = home / "bin" / "bddeval"
    if not command.exists():
        require("git")
        run(sys.executable, "-m", "venv", home)
        archive = home / "source.tar.gz"
        if subprocess.run(["git", "-C", PROJECT, "archive", "--prefix=source/", "-o", archive, commit]).returncode:
            raise MissingError(f"this clone lacks commit {commit}")
        run(home / "bin" / "pip", "install", archive)
    return command


def in_turns(ours: list[object], theirs: list[object], rounds: int) -> tuple[Finished, Finished]:
    """The quickest run of each command. They alternate, so that a slow spell of the machine meets both."""
    runs = [(run(*ours), run(*theirs)) for _ in range(rounds)]
    return min(first for first, _ in runs), min(second for _, second in runs)
