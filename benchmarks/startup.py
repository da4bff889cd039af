"""A whole run on two 16-bit Verilog adders, as a multiple of importing click and rich."""

import os
import pty
import subprocess
import sys
from pathlib import Path
from statistics import median

from benchmarks.harness import PROJECT, Report, best_seconds, run

ROUNDS = 21


def main(report: Report, scratch: Path) -> None:
    """Uses a new install, since an editable one starts differently."""
    run(sys.executable, "-m", "venv", scratch / "venv")
    tools = scratch / "venv/bin"
    run(tools / "pip", "install", PROJECT)
    run("chmod", "-R", "a-w", scratch / "venv")
    reader, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "PYTHONDONTWRITEBYTECODE": "1"}  # root could write all the same

    def seconds(command: list[str | Path], output: int) -> float:
        took = best_seconds(lambda: subprocess.run(command, stdout=output, env=environment, check=True), rounds=1)
        if output == terminal:
            os.read(reader, 1 << 16)
        return took

    imports: list[str | Path] = [tools / "python", "-c", "import click, rich.console, rich.table"]
    ours: list[str | Path] = [tools / "bddeval", "wce", PROJECT / "circuits/rca16u.v", PROJECT / "circuits/loa16u.v"]
    for name, output, rounds in (
        ("first run, piped", subprocess.DEVNULL, 1),
        ("piped", subprocess.DEVNULL, ROUNDS),
        ("on a terminal", terminal, ROUNDS),
    ):
        pairs = [(seconds(ours, output), seconds(imports, subprocess.DEVNULL)) for _ in range(rounds)]
        detail = f"{1000 * median(a for a, _ in pairs):.0f} ms against {1000 * median(b for _, b in pairs):.0f} ms"
        report.target(name, median(a / b for a, b in pairs), "<=", 2, detail)
    run("chmod", "-R", "u+w", scratch / "venv")
