"""How a 32x32 multiplier stops: at the default node limit, at a time limit, and on Ctrl-C."""

import signal
import subprocess
from pathlib import Path
from time import perf_counter, sleep

import bddeval
from bddeval.backends.registry import BACKENDS, is_available
from benchmarks.harness import BDDEVAL, Report, run

WAIT_SECONDS = 3


def main(report: Report, scratch: Path) -> None:
    bddeval.save(bddeval.generate("mul", 32), path := scratch / "mul32.cgp")
    stopped = run(BDDEVAL, "wce", "exact:mul", path, code=3)
    report.target("default limit: peak GB", stopped.megabytes / 1024, "<=", 3, f"after {stopped.seconds:.0f} s")
    for backend in filter(is_available, BACKENDS):
        command = [BDDEVAL, "wce", "exact:mul", str(path), "--backend", backend]
        late = run(*command, "--timeout", WAIT_SECONDS, code=3).seconds - WAIT_SECONDS
        report.target(f"{backend}: seconds past --timeout", late, "<=", 1, "with the start-up")
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            sleep(WAIT_SECONDS)
            process.send_signal(signal.SIGINT)
            start = perf_counter()
            if process.wait() != 130:
                raise RuntimeError(f"Ctrl-C on {backend} gave the exit code {process.returncode}")
        report.target(f"{backend}: seconds past Ctrl-C", perf_counter() - start, "<=", 1)
