"""Any of our backends, with variables whose two values are not equally likely."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import Any

from bddeval.backends.protocol import Function
from bddeval.backends.walking import Cone


class BiasedManager:
    """`bdd` has `cone`, which lists a function's nodes. `chances` has that of a 1 for each variable."""

    def __init__(self, bdd: Any, chances: Sequence[Fraction], check: Callable[[], None]) -> None:
        self.true, self.false = bdd.true, bdd.false
        self.var, self.pick, self.nodes = bdd.var, bdd.pick, bdd.nodes
        self._cone = bdd.cone
        self._chances = chances
        self._check = check

    def probability(self, function: Function) -> Fraction:
        if function == self.false:
            return Fraction(0)
        masses = masses_of(self._cone(function), self._chances, self._check)
        return Fraction(masses[-1], masses[1])


def masses_of(cone: Cone, chances: Sequence[Fraction], check: Callable[[], None]) -> list[int]:
    """The chance of each node, in a unit that every denominator divides, so that no step rounds."""
    odds = {variable: chances[variable].as_integer_ratio() for variable in {node[0] for node in cone}}
    masses = [0, prod(out_of for _, out_of in odds.values())]
    for index, (variable, low, high) in enumerate(cone):
        ones, out_of = odds[variable]
        masses.append(masses[low] + (masses[high] - masses[low]) // out_of * ones)
        if not index & 0xFFF:
            check()
    return masses
