"""The circuits that no other beats in both cost and error."""

from collections.abc import Iterable
from typing import NamedTuple

from bddeval.support.numbers import Number


class Point(NamedTuple):
    cost: float
    error: Number
    name: str


def pareto_front(points: Iterable[Point]) -> list[Point]:
    front: list[Point] = []
    for point in sorted(points):
        if not front or point.error < front[-1].error:
            front.append(point)
    return front
