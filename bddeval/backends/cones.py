"""The BDD of a condition, as a list of nodes."""

from collections.abc import Sequence
from time import monotonic

from bddeval import kernel
from bddeval.backends.loading import load_outputs
from bddeval.backends.protocol import Budget
from bddeval.backends.walking import Cone
from bddeval.circuit.graph import Circuit
from bddeval.errors import NodeLimitError
from bddeval.support.recursion import deep_recursion


def condition_cone(condition: Circuit, levels: Sequence[int], budget: Budget) -> Cone:
    """Raises NodeLimitError if it does not fit, and also if it never holds, which no cone can say."""
    if not kernel.is_built():
        return python_cone(condition, levels, budget)
    from bddeval.backends.native import NativeManager, kernel_limits

    bdd = NativeManager(len(levels))
    with kernel_limits():
        bdd.kernel.begin(budget.max_nodes, budget.deadline - monotonic())
        (holds,) = bdd.kernel.load_golden(condition.code, levels)
        if holds == bdd.false:
            raise NodeLimitError
        return bdd.cone(holds)


def python_cone(condition: Circuit, levels: Sequence[int], budget: Budget) -> Cone:
    """The same, with its nodes in one order whether there is a kernel or not."""
    from bddeval.backends.pure import PythonManager

    bdd = PythonManager(len(levels), budget)
    with deep_recursion():
        (holds,) = load_outputs(bdd, condition, levels, budget.check_time)
    if holds == bdd.false:
        raise NodeLimitError
    return bdd.cone(holds)
