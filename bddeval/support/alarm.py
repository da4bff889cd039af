"""A time limit on plain Python code, such as a reader, and a way for such code to say what it is doing."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic
from types import FrameType, TracebackType
from typing import Any

from bddeval.errors import TimeLimitError

_LONGEST = 1e8  # seconds; a timer cannot hold much more
_SOON = 0.002  # seconds to the next try, where the work could not be stopped
_AGAIN = 1  # seconds to the next ring, since Python drops an exception that lands in a finaliser
_of_this_thread = threading.local()


class _Rang(BaseException):
    """No reader catches this by mistake."""


def seconds_left(at_most: float) -> float:
    """For a wait in a C library, which only the main thread's alarm can cut short."""
    return min(at_most, max(getattr(_of_this_thread, "deadline", inf) - monotonic(), 0))


@contextmanager
def waiting_until(deadline: float) -> Iterator[None]:
    """Sets what `seconds_left` gives in this thread, and interrupts nothing. The deadline is a time of `monotonic`."""
    before = getattr(_of_this_thread, "deadline", inf)
    _of_this_thread.deadline = min(before, deadline)
    try:
        yield
    finally:
        _of_this_thread.deadline = before


@contextmanager
def telling(listener: Callable[[str], str]) -> Iterator[None]:
    """While it lasts, `doing` in this thread gives its text to the listener, which returns the text that it had."""
    before = getattr(_of_this_thread, "listener", None)
    _of_this_thread.listener = listener
    try:
        yield
    finally:
        _of_this_thread.listener = before


class doing:
    """Names the work in the body of a `with`, for the progress bar and for the message of a time limit."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._listener = getattr(_of_this_thread, "listener", None)

    def __enter__(self) -> None:
        self._before = self._listener and self._listener(self._text)

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        if isinstance(error, _Rang) and not error.args:
            error.args = (self._text,)
        if self._listener:
            self._listener(self._before)


class alarm:
    """Ends the body of a `with` by a TimeLimitError once the seconds have passed. None sets no limit."""

    def __init__(self, seconds: float | None, doing: str) -> None:
        self._seconds = seconds
        self._doing = doing
        self._has_rung = False

    def __enter__(self) -> None:
        if self._seconds is None:
            return
        self._caller = sys._getframe(1)
        _of_this_thread.deadline = monotonic() + self._seconds
        is_main = threading.current_thread() is threading.main_thread()
        self._timer = _SignalTimer(self) if is_main else _ThreadTimer(self)
        self._timer.start(min(self._seconds, _LONGEST))

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        if self._seconds is None:
            return
        self._timer.stop()
        del self._timer, self._caller
        _of_this_thread.deadline = inf
        # What stops the work may come back as another exception, as from the body of a class.
        if isinstance(error, TimeLimitError) or (self._has_rung and kind is not KeyboardInterrupt):
            work = error.args[0] if isinstance(error, _Rang) and error.args else self._doing
            late = TimeLimitError(f"the time limit of {self._seconds:g} s passed while {work}. Raise --timeout.")
            late.doing = work
            raise late from None

    def ring(self, frame: FrameType | None) -> bool:
        """Whether the work may be stopped at this frame.

        In this module, nothing would catch the exception. An import that is cut short can leave its module broken.
        """
        self._has_rung = True
        while frame and frame is not self._caller:
            if frame.f_globals is globals() or frame.f_code.co_filename.startswith("<frozen importlib"):
                return False
            frame = frame.f_back
        return True


class _SignalTimer:
    def __init__(self, owner: alarm) -> None:
        self._owner = owner
        self._is_running = True

    def start(self, seconds: float) -> None:
        self._previous: Any = signal.signal(signal.SIGALRM, self._ring)
        signal.setitimer(signal.ITIMER_REAL, seconds)

    def stop(self) -> None:
        self._is_running = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, self._previous)

    def _ring(self, _: int, frame: FrameType | None) -> None:
        if not self._is_running:
            return
        may_stop = self._owner.ring(frame)
        signal.setitimer(signal.ITIMER_REAL, _AGAIN if may_stop else _SOON)
        if may_stop:
            raise _Rang


class _ThreadTimer:
    """Only the main thread gets signals, so another thread raises the exception in this one."""

    def __init__(self, owner: alarm) -> None:
        self._owner = owner
        self._worker = threading.get_ident()
        self._stopped = threading.Event()

    def start(self, seconds: float) -> None:
        self._thread = threading.Thread(target=self._watch, args=[seconds], daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()

    def _watch(self, seconds: float) -> None:
        import ctypes

        raise_in, worker = ctypes.pythonapi.PyThreadState_SetAsyncExc, ctypes.c_ulong(self._worker)
        while not self._stopped.wait(seconds):
            seconds = _SOON
            if self._owner.ring(sys._current_frames().get(self._worker)):
                raise_in(worker, ctypes.py_object(_Rang))
                seconds = _AGAIN
