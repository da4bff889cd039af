"""A child process that runs one call at a time, and can be killed in the middle of it.

It is a fresh interpreter: unlike multiprocessing, it neither forks threads nor imports the caller's script.
"""

import fcntl
import os
import pickle
import signal
import subprocess
import sys
import weakref
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

from bddeval.errors import WorkerError

_START = "import sys; sys.path[:] = sys.argv[3:]; from bddeval.support.worker import serve; serve(*sys.argv[1:3])"
_parent: "Connection[Any, Any] | None" = None


class Worker:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        lifeline, their_lifeline = Pipe()
        passed = theirs.fileno(), their_lifeline.fileno()
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, passed), *sys.path],
            pass_fds=passed,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        theirs.close()
        their_lifeline.close()
        self.owner = os.getpid()
        self._latest: tuple[str, Any] = "told", None
        self.kill = weakref.finalize(self, _kill, self.process, [self.connection, lifeline], self.owner)

    @property
    def alive(self) -> bool:
        return self.owner == os.getpid() and self.process.poll() is None

    def submit(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._latest = "told", None
        try:
            _send(self.connection, (function, arguments))
        except OSError:
            raise self._death() from None

    def message(self) -> Any:
        """Waits for what the submitted call tells next. None once it has ended."""
        if self._latest[0] == "told":
            try:
                self._latest = pickle.loads(self.connection.recv_bytes())
            except (EOFError, OSError):
                raise self._death() from None
        return self._latest[1] if self._latest[0] == "told" else None

    def result(self) -> Any:
        """Waits for the submitted call, and returns or raises as it did."""
        while self.message() is not None:
            pass
        outcome, value = self._latest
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


def _send(connection: "Connection[Any, Any]", message: object) -> None:
    """The connection's own `send` sets up a pickler each time, which adds a third to the time of a short call."""
    connection.send_bytes(pickle.dumps(message))


def _kill(process: "subprocess.Popen[bytes]", connections: "list[Connection[Any, Any]]", owner: int) -> None:
    if owner == os.getpid():
        process.kill()
        process.wait()
        for connection in connections:
            connection.close()


def tell(message: object) -> None:
    """To the parent, in the middle of a call. Outside a worker, nobody hears it."""
    if _parent is not None:
        _send(_parent, ("told", message))


def abandon(error: Exception) -> NoReturn:
    """Fails the current call and ends this worker: the way out of a C library that cannot unwind."""
    if _parent is not None:
        _send(_parent, ("abandoned", error))
    os._exit(1)


def _die_with_parent(lifeline: int) -> None:
    """Nothing is ever sent on the lifeline, so its one SIGIO comes when the parent process ends.

    On Linux that kills us, even inside a C library. PR_SET_PDEATHSIG would do so when the parent's thread ends.
    """
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    if wait([lifeline], timeout=0):
        sys.exit()


def serve(descriptor: str, lifeline: str) -> None:
    global _parent
    _die_with_parent(int(lifeline))
    _parent = Connection(int(descriptor))
    while True:
        try:
            function, arguments = pickle.loads(_parent.recv_bytes())
        except EOFError:
            return
        try:
            _send(_parent, ("returned", function(*arguments)))
        except Exception as error:
            _send(_parent, ("raised", error))
