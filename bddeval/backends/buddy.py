"""The system's BuDDy library. It has one global manager, so it runs in a process of its own."""

import ctypes
import ctypes.util
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any, ClassVar

from bddeval import kernel
from bddeval.backends.protocol import Budget, Manager
from bddeval.backends.walking import LARGEST_EXACT_DOUBLE, Cone, exact_probability, listed_cone, pick_input
from bddeval.errors import NodeLimitError, WorkerError
from bddeval.support.worker import abandon

_AND, _XOR, _OR = range(3)
_SIFT = 3
_REFERENCES_A_LEVEL = 2
_OUT_OF_ROOM = (-1, -11, -17)  # BDD_MEMORY, BDD_NODES, BDD_NODENUM
_FIRST_TABLE, _NODES_A_CACHE_ENTRY, _MOST_NODES = 10_000, 8, 1 << 30
_packages: list[Any] = []  # the kernel's hold on the running manager, if it has one


class _Statistics(ctypes.Structure):
    _fields_ = (("produced", ctypes.c_long), ("rest", ctypes.c_int * 7))


@ctypes.CFUNCTYPE(None, ctypes.c_int)  # type: ignore[untyped-decorator]
def _on_error(code: int) -> None:
    """BuDDy would go on with wrong results if this returned."""
    abandon(NodeLimitError() if code in _OUT_OF_ROOM else WorkerError(f"BuDDy failed with error {code}."))


@cache
def find_buddy() -> ctypes.PyDLL | None:
    for name in ("libbdd.so.0", None):
        try:
            library = ctypes.PyDLL(name or ctypes.util.find_library("bdd") or "libbdd")
        except OSError:
            continue
        library.bdd_satcount.restype = ctypes.c_double
        return library
    return None


def _clear_reference_stack(library: ctypes.PyDLL, variables: int) -> None:
    """BuDDy reserves a slot before it has a node for it, and a collection in between follows what malloc left there."""
    with suppress(ValueError):  # a build that hides the symbol
        stack = ctypes.c_void_p.in_dll(library, "bddrefstack")
        ctypes.memset(stack, 0, _REFERENCES_A_LEVEL * variables * ctypes.sizeof(ctypes.c_int))


class BuddyFunction:
    __slots__ = ("generation", "node")
    library: ClassVar[ctypes.PyDLL]
    current_generation: ClassVar[int] = 0  # a function may outlive the manager that made it

    def __init__(self, node: int) -> None:
        self.node, self.generation = self.library.bdd_addref(node), self.current_generation

    def __del__(self) -> None:
        if self.generation == self.current_generation:
            self.library.bdd_delref(self.node)

    def __and__(self, other: "BuddyFunction") -> "BuddyFunction":
        return BuddyFunction(self.library.bdd_apply(self.node, other.node, _AND))

    def __or__(self, other: "BuddyFunction") -> "BuddyFunction":
        return BuddyFunction(self.library.bdd_apply(self.node, other.node, _OR))

    def __xor__(self, other: "BuddyFunction") -> "BuddyFunction":
        return BuddyFunction(self.library.bdd_apply(self.node, other.node, _XOR))

    def __invert__(self) -> "BuddyFunction":
        return BuddyFunction(self.library.bdd_not(self.node))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BuddyFunction) and self.node == other.node


def _start(variables: int, budget: Budget, reorder: bool) -> ctypes.PyDLL:
    """Ends the manager that was running, if any."""
    library = find_buddy()
    assert library is not None
    if library.bdd_isrunning():
        library.bdd_done()
    table = _FIRST_TABLE + 4 * variables
    library.bdd_init(table, table // _NODES_A_CACHE_ENTRY)
    library.bdd_error_hook(_on_error)
    library.bdd_gbc_hook(None)
    most_nodes = max(min(budget.max_nodes, _MOST_NODES), 2 * table)
    library.bdd_setmaxnodenum(most_nodes)
    library.bdd_setmaxincrease(most_nodes // 4)  # sifting moves nothing unless one more increase would fit
    library.bdd_setcacheratio(_NODES_A_CACHE_ENTRY)
    library.bdd_setvarnum(variables)
    _clear_reference_stack(library, variables)
    if reorder:
        library.bdd_varblockall()
        library.bdd_autoreorder(_SIFT)
    return library


def open_buddy(variables: int, budget: Budget, reorder: bool) -> Manager:
    """The kernel calls the library, if it is built."""
    while _packages:
        _packages.pop().disown()
    if not kernel.is_built():
        return BuddyManager(variables, budget, reorder)
    from bddeval.backends.native import KernelManager
    from bddeval.kernel import _kernel

    variables = max(variables, 1)
    _packages.append(_kernel.buddy(_start(variables, budget, reorder)._name, variables))
    return KernelManager(_packages[0], variables)


class BuddyManager:
    """With a call from Python for each operation."""

    def __init__(self, variables: int, budget: Budget, reorder: bool) -> None:
        self.variables = max(variables, 1)
        BuddyFunction.current_generation += 1
        self.library = BuddyFunction.library = _start(self.variables, budget, reorder)
        self.true, self.false = BuddyFunction(1), BuddyFunction(0)

    def var(self, level: int) -> BuddyFunction:
        return BuddyFunction(self.library.bdd_ithvar(level))

    def probability(self, function: BuddyFunction) -> Fraction:
        if self.variables <= LARGEST_EXACT_DOUBLE:
            return Fraction(int(self.library.bdd_satcount(function.node)), 1 << self.variables)
        return exact_probability(function.node, self.variables, 0, 1, self._children)

    def pick(self, function: BuddyFunction) -> int:
        return pick_input(function.node, 0, 1, self._children, self.library.bdd_var)

    def cone(self, function: BuddyFunction) -> Cone:
        return listed_cone(function.node, 0, 1, self._children, self.library.bdd_var)

    def nodes(self) -> int:
        statistics = _Statistics()
        self.library.bdd_stats(ctypes.byref(statistics))
        return int(statistics.produced)

    def _children(self, node: int) -> tuple[int, int]:
        return self.library.bdd_low(node), self.library.bdd_high(node)
