"""What the kernel's annealer takes and gives."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from bddeval.search.cells import Network


class Snapshot(NamedTuple):
    """A circuit, with its figures as the annealer sees them."""

    network: Network
    objective: float
    area: float
    delay: float
    levels: Sequence[float]  # by gauge

    @classmethod
    def of(cls, found: Any) -> "Snapshot":
        instances, outputs, *figures = found
        return cls(Network(instances, outputs), *figures)


class Aim(NamedTuple):
    """This and `Leg` are the kernel's, whose annealer.hpp explains each field."""

    delay_exponent: float
    is_error: bool
    most_area: float
    most_delay: float
    activity: bytes


class Leg(NamedTuple):
    seconds: float
    first_temperature: float
    last_temperature: float
    inexact_share: float = 0
    inexact_fee: float = 0
    price_change: float = 0
    moves: int = 0
    seed: int = 0
