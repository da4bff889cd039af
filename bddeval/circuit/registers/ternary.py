"""Logic on values that may be unknown, with the condition for that as logic too."""

from collections.abc import Sequence
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE


class Latency(NamedTuple):
    """The fewest and the most registers on a path from an operand."""

    least: int
    most: int


class Level(NamedTuple):
    value: int
    unknown: int = FALSE
    latency: Latency | None = None  # None if no operand leads here

    def inverted(self, flip: int = 1) -> "Level":
        return Level(self.value ^ 1, self.unknown, self.latency) if flip else self


UNKNOWN = Level(FALSE, TRUE)


def joined_latency(levels: Sequence[Level]) -> Latency | None:
    known = {level.latency for level in levels if level.latency}
    if len(known) < 2:
        return known.pop() if known else None
    return Latency(min(latency.least for latency in known), max(latency.most for latency in known))


class Ternary:
    """Where both operands are unknown under one condition, the result is too, which keeps data out of conditions."""

    def __init__(self, gates: Builder) -> None:
        self.gates = gates

    def and_(self, a: Level, b: Level) -> Level:
        gates, unknown = self.gates, a.unknown
        if a.unknown != b.unknown:
            unknown = gates.or_(gates.and_(a.unknown, gates.or_(b.unknown, b.value)), gates.and_(b.unknown, a.value))
        return Level(gates.and_(a.value, b.value), unknown, joined_latency((a, b)))

    def xor(self, a: Level, b: Level) -> Level:
        return Level(self.gates.xor(a.value, b.value), self.gates.or_(a.unknown, b.unknown), joined_latency((a, b)))

    def mux(self, select: Level, one: Level, zero: Level) -> Level:
        gates = self.gates
        if select.value <= TRUE and select.unknown == FALSE:
            return one if select.value else zero
        unknown = gates.or_(select.unknown, gates.mux(select.value, one.unknown, zero.unknown))
        return Level(gates.mux(select.value, one.value, zero.value), unknown, joined_latency((select, one, zero)))
