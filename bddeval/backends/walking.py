"""Counts and picks inputs on any BDD whose nodes can be walked. The libraries' own counts are floating point."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)
# Each node's variable, low child and high child, children first. 0 and 1 are the constants, and item n is node n + 2.
Cone = list[tuple[int, int, int]]

LARGEST_EXACT_DOUBLE = 52  # variables


def exact_probability(
    root: Node, variables: int, false: Node, true: Node, children: Callable[[Node], tuple[Node, Node]]
) -> Fraction:
    counts = {false: 0, true: 1 << variables}

    def count(node: Node) -> int:
        if node not in counts:
            low, high = children(node)
            counts[node] = count(low) + count(high) >> 1
        return counts[node]

    result = Fraction(count(root), 1 << variables)
    counts.clear()  # the closure refers to itself, and would hold the nodes until a collection
    return result


def pick_input(
    node: Node, false: Node, true: Node, children: Callable[[Node], tuple[Node, Node]], variable: Callable[[Node], int]
) -> int:
    chosen = 0
    while node not in (false, true):
        low, high = children(node)
        chosen |= (low == false) << variable(node)
        node = high if low == false else low
    return chosen


def listed_cone(
    root: Node, false: Node, true: Node, children: Callable[[Node], tuple[Node, Node]], variable: Callable[[Node], int]
) -> Cone:
    numbers, nodes, waiting = {false: 0, true: 1}, Cone(), [root]
    while waiting:
        if (node := waiting[-1]) in numbers:
            waiting.pop()
        elif unlisted := [child for child in children(node) if child not in numbers]:
            waiting += unlisted
        else:
            low, high = children(node)
            nodes.append((variable(node), numbers[low], numbers[high]))
            numbers[node] = len(nodes) + 1
    return nodes
