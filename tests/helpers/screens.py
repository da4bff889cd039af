"""What a program shows on a terminal."""

import os
import pty
import re
import subprocess
import termios
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

UNHURRIED = str(Path(__file__).with_name("unhurried"))


class Screen(NamedTuple):
    code: int
    raw: str  # with the codes for colours

    @property
    def lines(self):
        return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", self.raw).splitlines()

    @property
    def prose(self):
        """With wrapped lines joined."""
        return " ".join(" ".join(self.lines).split())


def on_terminal(command, columns=80, cwd=None, **variables):
    """A dumb terminal, which is the default, gets no colours and no progress bar.

    The screen is that of a quick run however long it takes, unless PYTHONPATH is given.
    """
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (50, columns))
    kept = {name: value for name, value in os.environ.items() if "COLOR" not in name}
    usual = {"TERM": "dumb", "COLUMNS": str(columns), "LINES": "50", "PYTHONIOENCODING": "utf-8"}
    usual["PYTHONPATH"] = UNHURRIED
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    child = subprocess.Popen(list(map(str, command)), cwd=cwd, env=kept | usual | variables, **streams)
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # as Linux reports the end
        while data := os.read(ours, 1 << 16):
            shown += data
    os.close(ours)
    return Screen(child.wait(), shown.decode().replace("\r\n", "\n"))
