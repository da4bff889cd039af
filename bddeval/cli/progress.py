"""The line that a terminal shows during a long run."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from bddeval.cli.missing_kernel import note_missing_kernel
from bddeval.cli.terminal import is_terminal
from bddeval.solve.measurement import Interval
from bddeval.solve.settings import Status
from bddeval.support.alarm import telling
from bddeval.support.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY = 0.4  # seconds; a quick run shows no bar and does not import one
_LONGEST_SILENCE = 0.8  # then a thread shows it, for work that does not report
_PAUSE = 0.05  # between two captions
_LONGEST_NUMBER = 9


class Bar:
    def __init__(self, enabled: bool, caption: str) -> None:
        self.enabled = enabled
        self._start = monotonic()
        self._done: float | None = None
        self._caption = caption
        self._shown: Progress | None = None
        self._next_status = 0.0
        self._lock = threading.Lock()

    def update(self, done: float | None, caption: str) -> None:
        """`done` is a fraction, or None if nobody knows."""
        self._done, self._caption = done, caption
        if self.enabled and monotonic() - self._start > _DELAY:
            self.show()

    def say(self, caption: str) -> str:
        """Gives the caption that it had."""
        before = self._caption
        self.update(self._done, caption)
        return before

    def advance(self, done: float) -> None:
        self.update(done, self._caption)

    def show_status(self, status: Status, done: float | None = None, prefix: str = "") -> None:
        if not self.enabled or (monotonic() < self._next_status and self._caption.startswith(prefix + status.engine)):
            return
        from bddeval.analysis.intervals import ends_text

        self._next_status = monotonic() + _PAUSE
        spans = {metric: ends_text(Interval(*ends), _LONGEST_NUMBER) for metric, ends in status.bounds.items()}
        bounds = ", ".join(f"{metric} from {low} to {high}" for metric, (low, high) in spans.items())
        self.update(done, f"{prefix}{status.engine}{': ' * bool(bounds)}{bounds}")

    def show(self) -> None:
        with self._lock:
            if not self.enabled:
                return
            note_missing_kernel()
            is_new = self._shown is None
            self._shown = self._shown or _new_progress()
            task = self._shown.tasks[0]
            task.total = None if self._done is None else 1
            task.start_time = self._start
            self._shown.update(task.id, completed=self._done or 0, description=printable(self._caption))
            if is_new:
                self._shown.start()

    def close(self) -> None:
        with self._lock:
            self.enabled = False
            if self._shown:
                self._shown.stop()


@contextmanager
def progress_bar(enabled: bool = True, caption: str = "") -> Iterator[Bar]:
    bar = Bar(enabled and is_terminal(sys.stderr), caption)
    timer = threading.Timer(_LONGEST_SILENCE, bar.show)
    try:
        if bar.enabled:
            timer.start()
        with telling(bar.say):
            yield bar
    finally:
        timer.cancel()
        bar.close()


def _new_progress() -> "Progress":
    from rich import get_console, progress
    from rich.console import Console

    caption = progress.TextColumn("{task.description}", markup=False)
    columns = progress.BarColumn(12), progress.TaskProgressColumn(), progress.TimeElapsedColumn(), caption
    # On one terminal, results and the bar must share a console, or they would write over each other.
    console = get_console() if is_terminal(sys.stdout) else Console(stderr=True)
    shown = progress.Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=is_terminal(sys.stdout),
        disable=console.is_dumb_terminal,  # it would leave an empty line
    )
    shown.add_task("", total=1)
    return shown
