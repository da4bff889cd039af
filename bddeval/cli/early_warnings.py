"""Shows a warning before long work, and not after it."""

import threading
from collections.abc import Iterable

from bddeval.cli.console import say

LONG_WORK = 0.8  # seconds


class EarlyWarnings:
    """A candidate that is finished sooner gets its warnings in their usual place, beside its notes."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: dict[str, list[str]] = {}  # by candidate
        self._shown: set[tuple[str, str]] = set()
        self._timer: threading.Timer | None = None

    def add(self, candidate: str, warning: str) -> None:
        """`candidate` is empty where there is only one."""
        with self._lock:
            self._waiting.setdefault(candidate, []).append(warning)
            if self._timer is None:
                self._timer = threading.Timer(LONG_WORK, self._show)
                self._timer.daemon = True
                self._timer.start()

    def unshown(self, candidate: str, warnings: Iterable[str]) -> list[str]:
        """Of the warnings of a candidate that is now finished."""
        with self._lock:
            self._waiting.pop(candidate, None)
            if not self._waiting:
                self._stop()
            return [warning for warning in warnings if (candidate, warning) not in self._shown]

    def close(self) -> None:
        with self._lock:
            self._waiting.clear()
            self._stop()

    def _stop(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def _show(self) -> None:
        with self._lock:
            for candidate, warnings in self._waiting.items():
                for warning in warnings:
                    if (candidate, warning) not in self._shown:
                        self._shown.add((candidate, warning))
                        say(f"warning: {candidate}: {warning}" if candidate else f"warning: {warning}")
            self._waiting.clear()
            self._stop()
