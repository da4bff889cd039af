"""The metrics of a sum graph under a condition and chances of single bits, on integers of any size.

The graph is crossed with the condition's BDD, a layer for each variable. Every input that counts is then a path
whose weights add up to its error. docs/algorithms.md describes the two passes.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import NamedTuple

from bddeval.backends.walking import Cone


class SumGraph(NamedTuple):
    offset: int
    nodes: Sequence[tuple[int, int, int, int]]  # level, low child, high child, weight of a 1; the end follows the last


class _Arc(NamedTuple):
    bit: int
    odds: int
    weight: int
    to: int  # a state of the next layer


class _Layer(NamedTuple):
    level: int
    out_of: int  # the odds of its two values together
    states: list[list[_Arc]]


class _Rest(NamedTuple):
    """Of the paths from a state to the end, each as often as it occurs."""

    mass: int
    total: int
    squares: int
    least: int
    most: int


class Paths:
    """`spend` is told of the work, in states and partial sums, and may raise."""

    def __init__(
        self, graph: SumGraph, condition: Cone, chances: Sequence[Fraction], squared: bool, spend: Callable[[int], None]
    ) -> None:
        """An empty condition always holds."""
        self.offset = graph.offset
        self.spend = spend
        self.layers = self._crossed(graph, condition, chances)
        self.rests = [[_Rest(1, 0, 0, 0, 0)]]  # by layer and state
        for layer in reversed(self.layers):
            self.rests.append([_rest(arcs, self.rests[-1], squared) for arcs in layer.states])
            spend(0)
        self.rests.reverse()
        self.whole = _rest([_Arc(0, 1, graph.offset, 0)], self.rests[0], squared)

    def _crossed(self, graph: SumGraph, condition: Cone, chances: Sequence[Fraction]) -> list[_Layer]:
        """A node of a reduced BDD always has a path to true, so no state is a dead end."""
        layers, states = [], {(0, len(condition) + 1): 0}
        for level in sorted({node[0] for node in graph.nodes} | {node[0] for node in condition}):
            ones, out_of = chances[level].as_integer_ratio()
            following: dict[tuple[int, int], int] = {}
            layer = _Layer(level, out_of, [])
            for node, test in states:
                arcs = []
                for bit, odds in enumerate((out_of - ones, ones)):
                    child, weight = _step(graph, node, level, bit)
                    if next_test := _tested(condition, test, level, bit):
                        arcs.append(_Arc(bit, odds, weight, following.setdefault((child, next_test), len(following))))
                layer.states.append(arcs)
            self.spend(len(following))
            layers.append(layer)
            states = following
        return layers

    @property
    def share(self) -> Fraction:
        """Of all inputs, for which the condition holds."""
        return Fraction(self.whole.mass, prod(layer.out_of for layer in self.layers))

    def worst(self) -> tuple[int, int]:
        """The largest magnitude, and the levels that are 1 in an input that reaches it."""
        is_above = self.whole.most >= -self.whole.least
        state = levels = 0
        for layer, rests in zip(self.layers, self.rests[1:], strict=True):
            reached = [
                a.weight + rests[a.to].most if is_above else -a.weight - rests[a.to].least for a in layer.states[state]
            ]
            arc = layer.states[state][reached.index(max(reached))]
            levels |= arc.bit << layer.level
            state = arc.to
        return max(self.whole.most, -self.whole.least), levels

    def magnitudes_and_zeros(self) -> tuple[int, int]:
        """A partial sum is followed only while the rest of a path may cancel it."""
        magnitudes = 0
        open_sums = {(0, self.offset): 1}  # the mass so far, by state and partial sum
        for depth, rests in enumerate(self.rests):
            following: dict[tuple[int, int], int] = {}
            for (state, partial), mass in open_sums.items():
                rest = rests[state]
                if not rest.least <= -partial <= rest.most:
                    magnitudes += mass * abs(rest.total + partial * rest.mass)
                elif depth == len(self.layers):
                    following[0, 0] = mass
                else:
                    for arc in self.layers[depth].states[state]:
                        key = arc.to, partial + arc.weight
                        following[key] = following.get(key, 0) + mass * arc.odds
            self.spend(len(following))
            open_sums = following
        return magnitudes, sum(open_sums.values())


def _step(graph: SumGraph, node: int, level: int, bit: int) -> tuple[int, int]:
    """Where a value of this level's variable leads, and what it adds."""
    if node == len(graph.nodes) or graph.nodes[node][0] != level:
        return node, 0
    _, low, high, weight = graph.nodes[node]
    return (high, weight) if bit else (low, 0)


def _tested(condition: Cone, node: int, level: int, bit: int) -> int:
    if node <= 1 or condition[node - 2][0] != level:
        return node
    _, low, high = condition[node - 2]
    return high if bit else low


def _rest(arcs: Sequence[_Arc], rests: Sequence[_Rest], squared: bool) -> _Rest:
    mass = total = squares = 0
    for _, odds, weight, to in arcs:
        rest = rests[to]
        moved = rest.total + weight * rest.mass
        mass += odds * rest.mass
        total += odds * moved
        if squared:  # (x + w)^2 = x^2 + w (x + (x + w))
            squares += odds * (rest.squares + weight * (rest.total + moved))
    least = min(arc.weight + rests[arc.to].least for arc in arcs)
    return _Rest(mass, total, squares, least, max(arc.weight + rests[arc.to].most for arc in arcs))
