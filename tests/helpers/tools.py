"""Outside programs, and bddeval as a process of its own."""

import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from bddeval import TimeLimitError
from bddeval.backends.registry import BACKENDS, is_available

PROJECT = Path(__file__).parent.parent.parent
CIRCUITS = PROJECT / "circuits"
DATA = PROJECT / "tests" / "data"
COMMAND = [sys.executable, "-m", "bddeval"]


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"{', '.join(missing)} is not installed")


def needs_backend(name):
    return pytest.mark.skipif(not is_available(name), reason=f"the {name} backend is not installed")


EVERY_BACKEND = [pytest.param(name, marks=needs_backend(name)) for name in BACKENDS]


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def start(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, **pipes, text=True, preexec_fn=heed_interrupts)


def heed_interrupts():
    """A shell starts a background job with SIGINT ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_until(condition):
    """The deadline is only there to end a test that hangs."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def with_enough_time(check):
    """Gives `check` ever longer time limits until it passes, since a loaded machine gets less done within one."""
    for seconds in (1, 4, 16):
        with suppress(AssertionError, TimeLimitError):
            return check(seconds)
    return check(64)


def icarus(text, folder, *flags):
    (Path(folder) / "bench.v").write_text(text)
    run("iverilog", *flags, "-o", "bench.out", "bench.v", cwd=folder)
    return run("vvp", "-n", "bench.out", cwd=folder).splitlines()
