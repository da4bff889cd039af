"""Any of our backends, with variables whose two values are not equally likely."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import Any

from bddeval.backends.protocol import Function


class BiasedManager:
    """`bdd` has `cone`, which lists a function's nodes. `chances` has that of a 1 for each variable."""

    def __init__(self, bdd: Any, chances: Sequence[Fraction], check: Callable[[], None]) -> None:
        self.true, self.false = bdd.true, bdd.false
        self.var, self.pick, self.nodes = bdd.var, bdd.pick, bdd.nodes
        self._cone = bdd.cone
        self._odds = [(chance.numerator, chance.denominator) for chance in chances]
        self._check = check

    def probability(self, function: Function) -> Fraction:
        """Counted in a unit that every denominator divides, so that no step rounds."""
        if function == self.false:
            return Fraction(0)
        nodes = self._cone(function)
        whole = prod(self._odds[variable][1] for variable in {variable for variable, _, _ in nodes})
        masses = [0, whole]
        for index, (variable, low, high) in enumerate(nodes):
            ones, out_of = self._odds[variable]
            masses.append(masses[low] + (masses[high] - masses[low]) // out_of * ones)
            if not index & 0xFFF:
                self._check()
        return Fraction(masses[-1], whole)
