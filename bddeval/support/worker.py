"""A child process that runs one call at a time, and can be killed in the middle of it.

It is a fresh interpreter: unlike multiprocessing, it neither forks threads nor imports the caller's script.
"""

import ctypes
import os
import signal
import subprocess
import sys
import weakref
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from bddeval.errors import WorkerError

_START = "import sys; sys.path[:] = sys.argv[2:]; from bddeval.support.worker import serve; serve(int(sys.argv[1]))"
_PR_SET_PDEATHSIG = 1
_parent: "Connection[Any, Any] | None" = None


class Worker:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, str(theirs.fileno()), *sys.path],
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        theirs.close()
        self.owner = os.getpid()
        self.kill = weakref.finalize(self, _kill, self.process, self.connection, self.owner)

    @property
    def alive(self) -> bool:
        return self.owner == os.getpid() and self.process.poll() is None

    def submit(self, function: Callable[..., Any], *arguments: Any) -> None:
        try:
            self.connection.send((function, arguments))
        except OSError:
            raise self._death() from None

    def result(self) -> Any:
        """Waits for the submitted call, and returns or raises as it did."""
        try:
            outcome, value = self.connection.recv()
        except (EOFError, OSError):
            raise self._death() from None
        if outcome == "abandoned":
            self.kill()
        if outcome != "returned":
            raise value
        return value

    def _death(self) -> WorkerError:
        self.kill()
        code = self.process.returncode
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return WorkerError(f"the worker process died ({cause}). If memory ran out, lower --max-nodes or --jobs.")


def _kill(process: "subprocess.Popen[bytes]", connection: "Connection[Any, Any]", owner: int) -> None:
    if owner == os.getpid():
        process.kill()
        process.wait()
        connection.close()


def abandon(error: Exception) -> NoReturn:
    """Fails the current call and ends this worker: the way out of a C library that cannot unwind."""
    if _parent is not None:
        _parent.send(("abandoned", error))
    os._exit(1)


def serve(descriptor: int) -> None:
    global _parent
    if sys.platform == "linux":  # do not outlive a killed parent
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    _parent = Connection(descriptor)
    while True:
        try:
            function, arguments = _parent.recv()
        except EOFError:
            return
        try:
            _parent.send(("returned", function(*arguments)))
        except Exception as error:
            _parent.send(("raised", error))
