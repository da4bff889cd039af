"""What a BDD package must offer. Every algorithm is written on this alone."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from time import monotonic
from typing import Any, Protocol

from bddeval.errors import NodeLimitError, TimeLimitError

Function = Any  # has & | ^ ~, and == that holds exactly for the same Boolean function


class Manager(Protocol):
    @property
    def true(self) -> Function: ...

    @property
    def false(self) -> Function: ...

    def var(self, level: int) -> Function:
        """Level 0 is the top."""

    def probability(self, function: Function) -> Fraction:
        """The exact share of all inputs for which the function is true."""

    def pick(self, function: Function) -> int:
        """One input for which it is true: bit i is the value of var(i)."""

    def nodes(self) -> int:
        """A count that grows with the nodes made."""


Backend = Callable[[int], Manager]  # from the number of variables


@dataclass(slots=True)
class Budget:
    max_nodes: int
    deadline: float  # on the clock of time.monotonic, which all processes share

    def check_time(self) -> None:
        if monotonic() > self.deadline:
            raise TimeLimitError

    def check(self, nodes: int) -> None:
        self.check_time()
        if nodes > self.max_nodes:
            raise NodeLimitError
