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
    offset: int = 0
    # Level, low child, high child and weight of a 1. The end of every path follows the last node.
    nodes: Sequence[tuple[int, int, int, int]] = ()

    def times(self, factor: int) -> "SumGraph":
        return SumGraph(self.offset * factor, [(*node[:3], node[3] * factor) for node in self.nodes])

    def plus(self, other: "SumGraph", spend: Callable[[int], None]) -> "SumGraph":
        nodes: list[tuple[int, int, int, int]] = []
        for layer in crossed(self, other, [], spend):
            below = len(nodes) + len(layer.states)
            nodes += [
                (layer.level, below + low.to, below + high.to, high.weight + high.second_weight)
                for low, high in layer.states
            ]
        return SumGraph(self.offset + other.offset, nodes)


class Arc(NamedTuple):
    bit: int
    weight: int
    second_weight: int
    to: int  # a state of the next layer


class Layer(NamedTuple):
    level: int
    states: list[list[Arc]]


def crossed(first: SumGraph, second: SumGraph, condition: Cone, spend: Callable[[int], None]) -> list[Layer]:
    """The paths through both graphs for which the condition holds. An empty one always does.

    A node of a reduced BDD always has a path to true, so no state is a dead end, and all end in one.
    """
    layers, states = [], {(0, 0, len(condition) + 1): 0}
    for level in sorted({node[0] for nodes in (first.nodes, second.nodes, condition) for node in nodes}):
        following: dict[tuple[int, int, int], int] = {}
        layer = Layer(level, [])
        for node, second_node, test in states:
            low, high, weight = _step(first, node, level)
            second_low, second_high, second_weight = _step(second, second_node, level)
            low_test, high_test = (
                condition[test - 2][1:] if test > 1 and condition[test - 2][0] == level else (test, test)
            )
            arcs = []
            if low_test:
                arcs.append(Arc(0, 0, 0, following.setdefault((low, second_low, low_test), len(following))))
            if high_test:
                to = following.setdefault((high, second_high, high_test), len(following))
                arcs.append(Arc(1, weight, second_weight, to))
            layer.states.append(arcs)
        spend(len(following))
        layers.append(layer)
        states = following
    return layers


def _step(graph: SumGraph, node: int, level: int) -> tuple[int, int, int]:
    """Where the two values of this level's variable lead, and what a 1 adds."""
    if node == len(graph.nodes) or graph.nodes[node][0] != level:
        return node, node, 0
    return graph.nodes[node][1:]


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
        self.offset = graph.offset
        self.spend = spend
        self.layers = crossed(graph, SumGraph(), condition, spend)
        ratios = [chances[layer.level].as_integer_ratio() for layer in self.layers]
        self.odds = [(out_of - ones, ones) for ones, out_of in ratios]  # by layer and bit
        self.total_mass = prod(out_of for _, out_of in ratios)  # of all inputs, whether they count or not
        self.rests = [[_Rest(1, 0, 0, 0, 0)]]  # by layer and state
        for layer, odds in zip(reversed(self.layers), reversed(self.odds), strict=True):
            self.rests.append([_rest(arcs, odds, self.rests[-1], squared) for arcs in layer.states])
            spend(0)
        self.rests.reverse()
        self.whole = _rest([Arc(0, graph.offset, 0, 0)], [1], self.rests[0], squared)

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
                        following[key] = following.get(key, 0) + mass * self.odds[depth][arc.bit]
            self.spend(len(following))
            open_sums = following
        return magnitudes, sum(open_sums.values())


def _rest(arcs: Sequence[Arc], odds_by_bit: Sequence[int], rests: Sequence[_Rest], squared: bool) -> _Rest:
    mass = total = squares = 0
    for bit, weight, _, to in arcs:
        odds = odds_by_bit[bit]
        rest = rests[to]
        moved = rest.total + weight * rest.mass
        mass += odds * rest.mass
        total += odds * moved
        if squared:  # (x + w)^2 = x^2 + w (x + (x + w))
            squares += odds * (rest.squares + weight * (rest.total + moved))
    least = min(arc.weight + rests[arc.to].least for arc in arcs)
    return _Rest(mass, total, squares, least, max(arc.weight + rests[arc.to].most for arc in arcs))
