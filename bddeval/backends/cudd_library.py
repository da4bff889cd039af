"""The CUDD that is linked into dd's extension, called by the kernel."""

from importlib.util import find_spec

from bddeval import kernel
from bddeval.backends.protocol import Budget, Manager

_BYTES_A_NODE = 56  # with its share of the unique table and the cache
_FIXED_BYTES, _BYTES_A_VARIABLE = 16 << 20, 4096
_MOST_EXPECTED_BYTES = 1 << 29


def find_cudd() -> str | None:
    """The extension's path. Importing dd would take a quarter of a second."""
    from importlib.machinery import PathFinder

    package = find_spec("dd")
    extension = package and PathFinder.find_spec("cudd", package.submodule_search_locations)
    return extension.origin if extension else None


def cudd_memory(variables: int, budget: Budget) -> tuple[int, int]:
    """In bytes: what CUDD should expect, and the most that it may take."""
    most = _FIXED_BYTES + _BYTES_A_VARIABLE * variables + _BYTES_A_NODE * budget.max_nodes
    return min(most, _MOST_EXPECTED_BYTES), most


def cudd_in_kernel(variables: int, budget: Budget, reorder: bool) -> Manager | None:
    """None without the kernel, or if this build of dd hides CUDD's functions."""
    if not kernel.is_built():
        return None
    from bddeval.backends.native import KernelManager
    from bddeval.kernel import _kernel

    expected, most = cudd_memory(variables, budget)
    try:
        return KernelManager(
            _kernel.cudd(find_cudd() or "", variables, expected, min(most, 1 << 62), reorder), variables
        )
    except _kernel.MissingSymbol:
        return None
