"""The backends that ship with bddeval. Each is imported only when it is chosen."""

from functools import cache

from bddeval import kernel
from bddeval.backends.protocol import Budget, Manager
from bddeval.errors import UnavailableError, UsageError

BACKENDS = ("native", "cudd", "buddy", "python")

# Each is about 2 GB with its tables.
DEFAULT_MAX_NODES = {"native": 64_000_000, "cudd": 32_000_000, "buddy": 32_000_000, "python": 3_000_000}

# These cannot be stopped inside an operation, so they run in a child process, which can.
IN_CHILD_PROCESS = ("cudd", "buddy")

_REMEDIES = {
    "native": kernel.HOW_TO_BUILD,
    "cudd": "dd has it only in its Linux x86-64 wheels; elsewhere, build dd with DD_FETCH=1 DD_CUDD=1.",
    "buddy": "Install the BuDDy library: apt install libbdd-dev on Debian and Ubuntu, dnf install buddy on Fedora.",
}


@cache
def is_available(name: str) -> bool:
    if name == "buddy":
        from bddeval.backends.buddy import find_buddy

        return find_buddy() is not None
    if name == "cudd":
        from bddeval.backends.cudd_library import find_cudd

        return find_cudd() is not None
    return name == "python" or kernel.is_built()


def choose_backend(name: str, reorder: bool) -> str:
    usable = IN_CHILD_PROCESS if reorder else BACKENDS
    if name == "auto":
        name = next(filter(is_available, usable), usable[-1])
    if name not in BACKENDS:
        raise UsageError(f"there is no backend {name!r}. Choose from auto, {', '.join(BACKENDS)}.")
    if name not in usable:
        raise UsageError(f"the {name} backend cannot reorder. Use --backend cudd or buddy with --reorder.")
    if not is_available(name):
        raise UnavailableError(f"the {name} backend is not installed. {_REMEDIES[name]}")
    return name


def open_manager(name: str, variables: int, budget: Budget, reorder: bool) -> Manager:
    """A fresh manager of any backend but the native one."""
    if name == "cudd":
        from bddeval.backends.cudd_library import cudd_in_kernel

        if manager := cudd_in_kernel(variables, budget, reorder):
            return manager
        from bddeval.backends.cudd import CuddManager

        return CuddManager(variables, budget, reorder)
    if name == "buddy":
        from bddeval.backends.buddy import open_buddy

        return open_buddy(variables, budget, reorder)
    from bddeval.backends.pure import PythonManager

    return PythonManager(variables, budget)
