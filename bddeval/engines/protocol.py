"""What engines are asked, and what they answer."""

from typing import NamedTuple

from bddeval.algorithms.distribution import Bin
from bddeval.support.numbers import Number


class Request(NamedTuple):
    metrics: tuple[str, ...]
    algo: str = "direct"
    bins: int | None = None


class Measurement(NamedTuple):
    metrics: dict[str, Number]
    picked: int | None  # an input that reaches the WCE
    costs: tuple[float, int, float, int, float, int]  # the seconds and the nodes of each phase
    distribution: list[Bin] | None = None
