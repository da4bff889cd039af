"""Runs another program within the time limit."""

import subprocess
from collections.abc import Sequence
from typing import NamedTuple

from bddeval.errors import InputError, TimeLimitError
from bddeval.support.alarm import seconds_left

LONGEST_RUN = 600


class Outcome(NamedTuple):
    failed: bool
    output: str
    messages: str


def run_program(name: str, command: Sequence[str], folder: str, path: str) -> Outcome:
    """`name` and the `path` of the user's file are for messages."""
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=seconds_left(LONGEST_RUN), input=b"")
    except subprocess.TimeoutExpired:
        if not seconds_left(1):
            raise TimeLimitError from None
        problem = f"{name} passed the limit of {LONGEST_RUN} s"
        raise InputError(problem, path, remedy="Look for an endless loop.") from None
    return Outcome(bool(done.returncode), done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace"))
