"""Writes a file whole or not at all."""

import fcntl
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from bddeval.errors import UsageError


def cannot_write(path: str | os.PathLike[str], error: OSError) -> UsageError:
    return UsageError(f"{os.fspath(path)}: cannot be written ({error.strerror}). Choose another path.")


def require_writable(path: str | os.PathLike[str]) -> None:
    """Fails before long work whose result could not be saved."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise UsageError(f"{os.fspath(path)}: is a folder. Name a file.")
    if not os.path.isdir(folder) or not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise UsageError(f"{os.fspath(path)}: cannot be written. Create its folder, or choose another path.")


def write_atomically(path: str | os.PathLike[str], content: str | bytes | Iterable[bytes]) -> None:
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    parts = [data] if isinstance(data, bytes) else data
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".bddeval-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device must not be replaced
            with open(path, "wb") as stream:
                stream.writelines(parts)
            return
        with open(temporary, "xb") as stream:
            stream.writelines(parts)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(temporary, target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)


@contextmanager
def taking_turns(path: str) -> Iterator[None]:
    """For reading a file, changing it and writing it back. It locks the folder, since writing replaces the file."""
    try:
        folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
    except OSError as error:
        raise cannot_write(path, error) from None
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)
