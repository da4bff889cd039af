"""A time limit on plain Python code, such as a reader."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from bddeval.errors import TimeLimitError

_LONGEST = 1e8  # seconds; a timer cannot hold much more
_of_this_thread = threading.local()


class _Rang(BaseException):
    """No reader catches this by mistake."""


def seconds_left(at_most: float) -> float:
    """For a wait in a C library, which only the main thread's alarm can cut short."""
    return min(at_most, max(getattr(_of_this_thread, "deadline", inf) - monotonic(), 0))


@contextmanager
def alarm(seconds: float | None, doing: str) -> Iterator[None]:
    if seconds is None:
        yield
        return
    timer = _signal_timer if threading.current_thread() is threading.main_thread() else _thread_timer
    _of_this_thread.deadline = monotonic() + seconds
    try:
        with timer(min(seconds, _LONGEST)):
            yield
    except (_Rang, TimeLimitError):
        raise TimeLimitError(f"the time limit of {seconds:g} s passed while {doing}. Raise --timeout.") from None
    finally:
        _of_this_thread.deadline = inf


@contextmanager
def _signal_timer(seconds: float) -> Iterator[None]:
    def ring(*_: object) -> None:
        raise _Rang

    previous = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@contextmanager
def _thread_timer(seconds: float) -> Iterator[None]:
    """Only the main thread gets signals, so another thread raises the exception in this one."""
    import ctypes

    thread, raise_in = ctypes.c_ulong(threading.get_ident()), ctypes.pythonapi.PyThreadState_SetAsyncExc
    undecided = threading.Lock()  # whoever takes it first, the timer or the end of the work, wins

    def ring() -> None:
        if undecided.acquire(blocking=False):
            raise_in(thread, ctypes.py_object(_Rang))

    timer = threading.Timer(seconds, ring)
    try:
        timer.start()
        yield
    finally:
        timer.cancel()
        if not undecided.acquire(blocking=False):
            timer.join()  # so that the exception arrives here, and not in later work
