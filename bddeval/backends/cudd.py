"""CUDD through dd, with a call from Python for each operation. It serves where the kernel cannot call CUDD."""

import warnings
from contextlib import suppress
from fractions import Fraction
from typing import Any

from dd import cudd

from bddeval.backends.cudd_library import cudd_memory
from bddeval.backends.protocol import Budget
from bddeval.backends.walking import LARGEST_EXACT_DOUBLE, Cone, exact_probability, listed_cone, pick_input
from bddeval.errors import NodeLimitError


class CuddFunction:
    """dd's own functions have no ^, and report a full table as ValueError or RuntimeError."""

    __slots__ = ("node",)

    def __init__(self, node: Any) -> None:
        self.node = node

    def _apply(self, operation: str, other: "CuddFunction") -> "CuddFunction":
        try:
            return CuddFunction(self.node.bdd.apply(operation, self.node, other.node))
        except (ValueError, RuntimeError):
            raise NodeLimitError from None

    def __and__(self, other: "CuddFunction") -> "CuddFunction":
        return self._apply("and", other)

    def __or__(self, other: "CuddFunction") -> "CuddFunction":
        return self._apply("or", other)

    def __xor__(self, other: "CuddFunction") -> "CuddFunction":
        return self._apply("xor", other)

    def __invert__(self) -> "CuddFunction":
        return CuddFunction(~self.node)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CuddFunction) and bool(self.node == other.node)


class CuddManager:
    def __init__(self, variables: int, budget: Budget, reorder: bool) -> None:
        expected, memory = cudd_memory(variables, budget)
        self.variables = variables
        self.bdd = cudd.BDD(memory_estimate=expected, initial_cache_size=1 << 12)
        self.bdd.configure(reordering=False, max_memory=memory)
        self.bdd.declare(*map(str, range(variables)))
        self.bdd.configure(reordering=reorder)
        self.true, self.false = CuddFunction(self.bdd.true), CuddFunction(self.bdd.false)

    def var(self, level: int) -> CuddFunction:
        return CuddFunction(self.bdd.var(str(level)))

    def probability(self, function: CuddFunction) -> Fraction:
        if self.variables <= LARGEST_EXACT_DOUBLE:
            with suppress(RuntimeError):  # no room for its table
                return Fraction(int(self.bdd.count(function.node, self.variables)), 1 << self.variables)
        return exact_probability(function.node, self.variables, self.false.node, self.true.node, _children)

    def pick(self, function: CuddFunction) -> int:
        return pick_input(function.node, self.false.node, self.true.node, _children, lambda node: int(node.var))

    def cone(self, function: CuddFunction) -> Cone:
        return listed_cone(function.node, self.false.node, self.true.node, _children, lambda node: int(node.var))

    def nodes(self) -> int:
        with warnings.catch_warnings(action="ignore"):  # about a unit that changed in another field
            return int(self.bdd.statistics()["peak_live_nodes"])


def _children(node: Any) -> tuple[Any, Any]:
    return (~node.low, ~node.high) if node.negated else (node.low, node.high)
