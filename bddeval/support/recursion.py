"""Room for deep recursion. Calls between Python functions use no C stack, so only the limit is in the way."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

DEEPEST = 400_000

_lock = threading.Lock()
_limits_to_restore: list[int] = []


@contextmanager
def deep_recursion() -> Iterator[None]:
    with _lock:
        _limits_to_restore.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(DEEPEST, sys.getrecursionlimit()))
    try:
        yield
    finally:
        with _lock:  # the last thread to leave pops the original limit
            sys.setrecursionlimit(_limits_to_restore.pop())
