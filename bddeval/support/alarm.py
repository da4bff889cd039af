"""A time limit on plain Python code, such as a reader."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from bddeval.errors import TimeLimitError

_LONGEST = 1e8  # seconds; a timer cannot hold much more


@contextmanager
def alarm(seconds: float | None, doing: str) -> Iterator[None]:
    """Has no effect outside the main thread, which alone gets signals."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return

    def ring(*_: object) -> None:
        raise TimeLimitError(f"the time limit of {seconds:g} s passed while {doing}. Raise --timeout.")

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
