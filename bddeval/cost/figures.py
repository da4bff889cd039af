"""What a cost model is given, and what it gives."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from bddeval.circuit.graph import Circuit
from bddeval.cost.cells import CellLibrary

COSTS = ("area", "delay", "power", "energy")


class Activity(NamedTuple):
    """An integer for each input of a circuit. Neighbouring lanes are inputs that follow each other."""

    columns: Sequence[int]
    lanes: int

    @property
    def ones(self) -> int:
        return (1 << self.lanes) - 1

    def toggles(self, signal: int) -> int:
        return ((signal ^ signal >> 1) & self.ones >> 1).bit_count()


def _rounded(figure: float | None) -> float | None:
    """Six digits are more than any model is good for."""
    return float(f"{figure:.6g}") if isinstance(figure, float) else figure


class HardwareCost(NamedTuple):
    """Estimates. Energy is power times delay. A figure is None if the library says nothing of it."""

    area: float | None
    delay: float | None
    power: float | None
    energy: float | None
    units: dict[str, str]
    model: str

    @classmethod
    def of(
        cls, area: float | None, delay: float | None, power: float | None, units: Sequence[str], model: str
    ) -> "HardwareCost":
        energy = None if delay is None or power is None else power * delay
        area, delay, power, energy = map(_rounded, (area, delay, power, energy))
        return cls(area, delay, power, energy, dict(zip(COSTS, units, strict=True)), model)

    def as_dict(self) -> dict[str, Any]:
        known = {name: getattr(self, name) for name in COSTS if getattr(self, name) is not None}
        return {name: {"estimate": x, "unit": self.units[name]} for name, x in known.items()} | {"model": self.model}

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> "HardwareCost":
        area, delay, power, energy = (record[name]["estimate"] if name in record else None for name in COSTS)
        units = {name: record[name]["unit"] for name in COSTS if name in record}
        return cls(area, delay, power, energy, units, record["model"])


class CostModel(Protocol):
    name: str  # it changes whenever the figures would
    path: str  # for messages
    library: CellLibrary

    def cost(self, circuit: Circuit, activity: Activity) -> HardwareCost: ...
