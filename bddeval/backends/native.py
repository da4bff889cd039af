"""Managers whose functions the C++ kernel holds: on its own BDDs, or on those of a library."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from bddeval.errors import NodeLimitError, TimeLimitError
from bddeval.kernel import _kernel


class KernelManager:
    def __init__(self, package: _kernel.Package, variables: int) -> None:
        self.true, self.false = package.constant(True), package.constant(False)
        self.var, self.pick, self.nodes = package.variable, package.pick, package.nodes
        self.cone, self.load = package.cone, package.load
        self._package = package
        self._inputs = 1 << variables

    def probability(self, function: _kernel.Function) -> Fraction:
        return Fraction(self._package.count(function), self._inputs)

    def mean(self, word: _kernel.Word) -> Fraction:
        return Fraction(word.total(), self._inputs)


class NativeManager(KernelManager):
    def __init__(self, variables: int) -> None:
        self.kernel = _kernel.Manager(variables)
        super().__init__(self.kernel, variables)


@contextmanager
def kernel_limits() -> Iterator[None]:
    """Turns the kernel's exceptions into ours."""
    try:
        yield
    except (_kernel.NodeLimit, _kernel.OverBudget, MemoryError):
        raise NodeLimitError from None
    except _kernel.TimeLimit:
        raise TimeLimitError from None
