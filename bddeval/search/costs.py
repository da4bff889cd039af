"""What a search makes small, and its limits on area and delay, by the model that the user asked for."""

from dataclasses import replace
from math import inf
from operator import eq
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.cost.estimate import cost_under
from bddeval.cost.figures import HardwareCost
from bddeval.cost.gates import GateModel
from bddeval.errors import UsageError
from bddeval.formats.reading import loads
from bddeval.formats.writing import dumps
from bddeval.question.pairing import Pairing
from bddeval.search.problem import LIMITED_COSTS, Problem
from bddeval.support.numbers import as_float


class Objective(NamedTuple):
    """A product of figures."""

    title: str
    figures: tuple[str, ...]

    def of(self, cost: HardwareCost) -> float:
        product = 1
        for figure in self.figures:
            product *= getattr(cost, figure)
        return product


OBJECTIVES = {
    "area": Objective("area", ("area",)),
    "adp": Objective("area times delay", ("area", "delay")),
    "energy": Objective("estimated energy", ("energy",)),
    "delay": Objective("delay", ("delay",)),
}


def excess_over(figure: float, most: float) -> float:
    """The share of it that is past the limit."""
    return 1 - most / figure if figure > most else 0


def figure_text(figure: float) -> str:
    return f"{figure:.0f}" if figure >= 100_000 else f"{figure:.6g}"


def cost_as_written(problem: Problem, pairing: Pairing, circuit: Circuit) -> HardwareCost:
    """What a mapper makes of a circuit depends on the order of its gates, so it gets them as a reader would."""
    if not isinstance(problem.model, GateModel):
        circuit = as_written(circuit, problem.format)
    return cost_under(pairing, circuit, problem.model)


def as_written(circuit: Circuit, format: str) -> Circuit:
    """With its own ports, where the file has the bits in their order. BLIF cannot say which words are signed."""
    written = loads(dumps(circuit, format), format)
    positions = ([word.positions for word in each.inputs + each.outputs] for each in (written, circuit))
    return replace(written, ports=circuit.ports) if eq(*positions) else written


class Pricing:
    """`most` has the limit on each of LIMITED_COSTS. A percentage is of the seed's."""

    def __init__(self, problem: Problem, pairing: Pairing) -> None:
        self.objective = OBJECTIVES.get(problem.objective)  # None if it is an error
        self._problem, self._pairing = problem, pairing
        self.of_seed = cost_under(pairing, problem.start, problem.model)
        self._known = {problem.start.code: self.of_seed}
        limits = problem.cost_limits
        needed = [*(self.objective.figures if self.objective else ()), *(limit.metric for limit in limits), "area"]
        if missing := [figure for figure in needed if getattr(self.of_seed, figure) is None]:
            remedy = "Give another --cost-lib, or leave it out"
            raise UsageError(f"the library of cells gives no {missing[0]}. {remedy}.")
        self.most = dict.fromkeys(LIMITED_COSTS, inf)
        for figure, amount, is_percent in limits:
            bound = as_float(amount) * (getattr(self.of_seed, figure) / 100 if is_percent else 1)
            self.most[figure] = min(self.most[figure], bound)

    def known_cost(self, circuit: Circuit) -> HardwareCost | None:
        return self._known.get(circuit.code)

    def cost(self, circuit: Circuit) -> HardwareCost:
        if circuit.code not in self._known:
            self._known[circuit.code] = cost_as_written(self._problem, self._pairing, circuit)
        return self._known[circuit.code]

    def excess(self, cost: HardwareCost, saving: float = 0) -> float:
        """0 within the limits, and else the shares by which it breaks them. That share of each figure is let off."""
        return sum(excess_over((1 - saving) * (getattr(cost, name) or 0), most) for name, most in self.most.items())
