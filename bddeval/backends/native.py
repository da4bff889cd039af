"""The C++ kernel as a Manager."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from bddeval.errors import NodeLimitError, TimeLimitError
from bddeval.kernel import _kernel


class NativeManager:
    def __init__(self, variables: int) -> None:
        self.kernel = _kernel.Manager(variables)
        self.true, self.false = self.kernel.constant(True), self.kernel.constant(False)
        self._inputs = 1 << variables

    def var(self, level: int) -> _kernel.Function:
        return self.kernel.variable(level)

    def probability(self, function: _kernel.Function) -> Fraction:
        return Fraction(self.kernel.count(function), self._inputs)

    def pick(self, function: _kernel.Function) -> int:
        return self.kernel.pick(function)

    def cone(self, function: _kernel.Function) -> list[tuple[int, int, int]]:
        return self.kernel.cone(function)

    def nodes(self) -> int:
        return self.kernel.nodes()


@contextmanager
def kernel_limits() -> Iterator[None]:
    """Turns the kernel's exceptions into ours."""
    try:
        yield
    except (_kernel.NodeLimit, _kernel.OverBudget, MemoryError):
        raise NodeLimitError from None
    except _kernel.TimeLimit:
        raise TimeLimitError from None
