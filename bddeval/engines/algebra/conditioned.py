"""Sums of a polynomial over the inputs for which a condition holds."""

from collections import Counter
from collections.abc import Generator, Sequence
from fractions import Fraction
from math import prod

from bddeval.backends.biased import masses_of
from bddeval.backends.cones import condition_cone
from bddeval.backends.protocol import Budget
from bddeval.backends.walking import Cone
from bddeval.circuit.graph import Circuit
from bddeval.engines.algebra.polynomial import Polynomial, bits_of
from bddeval.engines.bdd.ordering import variable_levels
from bddeval.errors import NodeLimitError
from bddeval.solve import tuning


def cone_of(condition: Circuit, deadline: float) -> Cone | None:
    """Its BDD, with each node's input in place of its level. None if that is large, or never holds."""
    levels = variable_levels(condition, "auto")
    try:
        cone = condition_cone(condition, levels, Budget(tuning.CONDITION_NODES, deadline))
    except NodeLimitError:
        return None
    input_at = {level: position for position, level in enumerate(levels)}
    return [(input_at[level], low, high) for level, low, high in cone]


def sum_where(polynomial: Polynomial, cone: Cone, chances: Sequence[Fraction]) -> Generator[int, None, Fraction]:
    """Each term counts as often as its inputs are 1, and the condition then holds."""
    total = Fraction(0)
    for mask, factor in polynomial.items():
        ones = [bit.bit_length() - 1 for bit in bits_of(mask)]
        given = list(chances)
        for position in ones:
            given[position] = Fraction(1)
        masses = masses_of(cone, given, lambda: None)
        total += Fraction(factor * masses[-1], masses[1]) * prod(chances[position] for position in ones)
        yield 10 + len(cone) // 2
    return total


def squared(polynomial: Polynomial) -> Generator[int, None, Polynomial]:
    """An input is its own square."""
    square = Counter[int]()
    for mask, factor in polynomial.items():
        for other, other_factor in polynomial.items():
            square[mask | other] += factor * other_factor
        yield len(polynomial) // 2
    return square
