"""dd's pure-Python BDDs: slow, but they run anywhere."""

from fractions import Fraction

from dd.bdd import BDD

from bddeval.backends.protocol import Budget
from bddeval.backends.walking import Cone, exact_probability, listed_cone, pick_input

_TRUE, _FALSE = 1, -1
_STEPS_A_NODE = 4  # every step leaves a cache entry, which takes memory as a node does


class _LimitedBdd(BDD):  # type: ignore[misc]
    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget, self.steps = budget, 0

    def find_or_add(self, level: int, low: int, high: int) -> int:
        self.steps += 1
        if not self.steps & 255:
            self.budget.check(len(self))
            if len(self._ite_table) > _STEPS_A_NODE * self.budget.max_nodes:
                self._ite_table.clear()
        return int(super().find_or_add(level, low, high))

    def __del__(self) -> None:
        """Nodes are never collected here, so dd's check of the reference counts would only waste time."""


class PythonFunction:
    __slots__ = ("bdd", "node")

    def __init__(self, bdd: _LimitedBdd, node: int) -> None:
        self.bdd, self.node = bdd, node

    def __and__(self, other: "PythonFunction") -> "PythonFunction":
        return PythonFunction(self.bdd, self.bdd.ite(self.node, other.node, _FALSE))

    def __or__(self, other: "PythonFunction") -> "PythonFunction":
        return PythonFunction(self.bdd, self.bdd.ite(self.node, _TRUE, other.node))

    def __xor__(self, other: "PythonFunction") -> "PythonFunction":
        return PythonFunction(self.bdd, self.bdd.ite(self.node, -other.node, other.node))

    def __invert__(self) -> "PythonFunction":
        return PythonFunction(self.bdd, -self.node)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PythonFunction) and self.node == other.node


class PythonManager:
    def __init__(self, variables: int, budget: Budget) -> None:
        self.variables, self.bdd = variables, _LimitedBdd(budget)
        self.bdd.declare(*map(str, range(variables)))
        self.true, self.false = PythonFunction(self.bdd, _TRUE), PythonFunction(self.bdd, _FALSE)

    def var(self, level: int) -> PythonFunction:
        return PythonFunction(self.bdd, self.bdd.var(str(level)))

    def probability(self, function: PythonFunction) -> Fraction:
        return exact_probability(function.node, self.variables, _FALSE, _TRUE, self._children)

    def pick(self, function: PythonFunction) -> int:
        return pick_input(function.node, _FALSE, _TRUE, self._children, lambda node: int(self.bdd.succ(node)[0]))

    def cone(self, function: PythonFunction) -> Cone:
        return listed_cone(function.node, _FALSE, _TRUE, self._children, lambda node: int(self.bdd.succ(node)[0]))

    def nodes(self) -> int:
        return len(self.bdd)

    def _children(self, node: int) -> tuple[int, int]:
        self.bdd.budget.check_time()
        _, low, high = self.bdd.succ(node)
        return (-low, -high) if node < 0 else (low, high)
