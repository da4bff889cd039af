"""How a run that no engine can finish stops: at the default node limit, at a time limit, and on Ctrl-C."""

import signal
import subprocess
from pathlib import Path
from time import perf_counter, sleep

import bddeval
from bddeval.backends.registry import BACKENDS, is_available
from benchmarks.harness import BDDEVAL, Report, run

WAIT_SECONDS = 3
# Its one error is at the two prime factors of a number, so even its WCE is out of reach.
FACTORING = f"""module m(input [31:0] a, b, output [63:0] y);
  wire [63:0] p = a * b; assign y = p + (p == 64'd{2860486313 * 3367900313});
endmodule"""


def main(report: Report, scratch: Path) -> None:
    bddeval.save(bddeval.generate("cmul", 32, lower=40), path := scratch / "hard.cgp")
    stopped = run(BDDEVAL, "eval", "exact:mul", path, code=3)
    report.target("default limit: peak GB", stopped.megabytes / 1024, "<=", 3)
    report.target("default limit: seconds", stopped.seconds, "<=", 60)
    bddeval.save(bddeval.loads(FACTORING), path)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # the children would inherit an ignored one
    bddeval.save(bddeval.generate("tosam", 32), slow := scratch / "slow.blif")
    choices = [("--engine", engine) for engine in ("auto", "sat", "algebra")]
    choices += [("--backend", backend) for backend in filter(is_available, BACKENDS)]
    commands = {name: [BDDEVAL, "wce", "exact:mul", str(path), option, name] for option, name in choices}
    commands["classes"] = [BDDEVAL, "mae", "exact:mul", str(slow), "--digits", "12"]
    for name, command in commands.items():
        late = run(*command, "--timeout", WAIT_SECONDS, code=3).seconds - WAIT_SECONDS
        report.target(f"{name}: seconds past --timeout", late, "<=", 1, "with the start-up")
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            sleep(WAIT_SECONDS)
            process.send_signal(signal.SIGINT)
            start = perf_counter()
            if process.wait() != 130:
                raise RuntimeError(f"Ctrl-C on {name} gave the exit code {process.returncode}")
        report.target(f"{name}: seconds past Ctrl-C", perf_counter() - start, "<=", 1)
