"""BDDs of the circuits as they are."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from bddeval import kernel
from bddeval.backends.protocol import Budget
from bddeval.circuit.frame import output_at
from bddeval.engines.bdd.growing import bdd_meter, grow
from bddeval.engines.bdd.ordering import levels_for
from bddeval.errors import NodeLimitError, UsageError
from bddeval.solve import explain, tuning
from bddeval.solve.measurement import Declined
from bddeval.solve.problem import Problem, Stage
from bddeval.solve.protocol import Engine, Meter, Offer, Steps

if TYPE_CHECKING:
    from bddeval.engines.bdd.ratios import RatioMeter
    from bddeval.solve.state import State

_NO_SUM_GRAPH = "the golden has no small sum graph"


def _is_wide_product(problem: Problem) -> bool:
    """A guess from one input, which only saves the time of a trial. Such a golden is large in any order."""
    words, miter = problem.reference.inputs, problem.miter
    if len(words) != 2 or miter.input_count != problem.reference.input_count:
        return False
    bits = min(len(word.positions) for word in words)
    if bits < tuning.HOPELESS_OPERAND_BITS or miter.width < 2 * bits:
        return False
    a, b = (1 << bits - 1) // 3, (1 << bits - 1) // 7  # both are positive, whether signed or not
    ones = [place for word, value in zip(words, (a, b), strict=True) for place in _ones(word.positions, value)]
    return output_at(miter.golden, sum(1 << place for place in ones)) == a * b + (problem.is_offset << miter.width - 1)


def _ones(positions: Sequence[int], value: int) -> list[int]:
    return [position for bit, position in enumerate(positions) if value >> bit & 1]


class PlainBdds(Engine):
    """In the order that the golden suggests: a trial, and then ever more nodes, up to the whole limit."""

    def meter(self, problem: Problem, metrics: Sequence[str]) -> Meter | None:
        if problem.stage is Stage.LISTED:
            return None
        if problem.weighed_for(metrics).weights and not isinstance(self.settings.backend, str):
            raise UsageError("a backend of your own counts every input alike. Leave out --engine and --backend.")
        if self.settings.engine == "auto" and not self.settings.is_prescribed and _is_wide_product(problem):
            return None
        return bdd_meter(problem, metrics, self.settings, levels_for(problem, self.settings.order))

    def run(self, problem: Problem, state: "State") -> Steps:
        yield tuning.BDD_FIRST_NODES // tuning.NODES_PER_WORK
        levels = levels_for(problem, self.settings.order)
        yield from grow(state, problem, levels, tuning.BDD_GROWTH * tuning.BDD_FIRST_NODES, 1)


class CrossedSums(Engine):
    """For wide adders under a condition or chances. It is only a trial, as plain BDDs cover the same ground."""

    def meter(self, problem: Problem, metrics: Sequence[str]) -> Meter | None:
        is_wide = problem.miter.input_count > tuning.MOST_INPUTS_MASKED
        is_free = self.settings.backend == "native" and self.settings.algo == "direct" and kernel.is_built()
        if not (is_wide and is_free and problem.stage is Stage.GIVEN and (problem.condition or problem.weights)):
            return None
        from bddeval.engines.bdd.paths import PathMeter

        return PathMeter(problem, metrics, self.settings)

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        return Declined()

    def run(self, problem: Problem, state: "State") -> Steps:
        return iter(())


class Exponentials(Engine):
    """For mre: a trial, and then ever more nodes, so long as the golden is of a kind that suits it."""

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        if _is_wide_product(problem):
            return Declined(_NO_SUM_GRAPH)
        return Offer() if kernel.is_built() else Declined("mre on BDDs needs the C++ kernel")

    def meter(self, problem: Problem, metrics: Sequence[str]) -> "RatioMeter | None":
        if not kernel.is_built() or problem.stage is Stage.LISTED or self.settings.is_prescribed:
            return None
        if _is_wide_product(problem):
            return None
        from bddeval.engines.bdd.ratios import RatioMeter

        return RatioMeter(problem, metrics, self.settings)

    def run(self, problem: Problem, state: "State") -> Steps:
        meter, budget = self.meter(problem, state.sought()), state.goal.budget
        assert meter
        try:
            meter.load_golden(budget)
        except NodeLimitError:
            is_low = budget.max_nodes < tuning.TRIAL_NODES
            state.give_up(explain.node_limit(self.settings) if is_low else Declined(_NO_SUM_GRAPH))
            return
        nodes: int = tuning.TRIAL_NODES
        while True:
            nodes = min(nodes * tuning.BDD_GROWTH, budget.max_nodes)
            yield nodes // tuning.NODES_PER_WORK // tuning.BDD_GROWTH  # a part is paid first, as it cannot be paused
            with suppress(NodeLimitError):
                state.adopt(meter.measure(problem.miter.candidate, Budget(nodes, budget.deadline)))
                return
            if nodes == budget.max_nodes:
                state.give_up(explain.node_limit(self.settings))
                return
            yield nodes // tuning.NODES_PER_WORK
