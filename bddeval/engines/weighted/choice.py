"""Chooses between trying every input that occurs, and taking the listed values one by one."""

from functools import cached_property

from bddeval.engines.choice import Chooser, Turn
from bddeval.engines.offers import Bid, bid
from bddeval.engines.weighted.cases import MOST_CASES, CaseEngine, listed_tables, needs_biases
from bddeval.errors import LimitError, NodeLimitError, UsageError
from bddeval.solve.protocol import Declined

# In gate evaluations.
_QUICK_SIMULATION = 1 << 35  # about 20 ms
_LONGEST_BEFORE_ESTIMATING = 1 << 46
_A_CASE, _A_NODE = 1 << 31, 1 << 25
_SMALLEST_TRIAL = 1 << 12
_MOST_CASES_BEFORE_ESTIMATING = 1 << 13


class WeightedChooser(Chooser):
    @cached_property
    def _turns(self) -> list[Turn]:
        task, settings = self.task, self.task.settings
        simulation = bid("listing", task) if settings.engine in ("auto", "sim") else None
        simulating, cost = [], 0
        if isinstance(simulation, Bid) and self._may_simulate(simulation):
            simulating, cost = [Turn(simulation.engine_class(task), settings.max_nodes)], simulation.offer.cost or 0
            if cost <= _QUICK_SIMULATION or not (task.weights and task.weights.chances):
                return simulating
        if settings.engine in ("sim", "sample"):
            return simulating
        if isinstance(offer := CaseEngine.offer(task), Declined):
            if settings.engine != "auto" and not settings.estimate:
                raise UsageError(f"{offer.reason}. Leave out --engine and --backend.")
            return simulating
        return [*self._by_cases(cost if simulating else None), *simulating]

    def _may_simulate(self, simulation: Bid) -> bool:
        settings = self.task.settings
        if settings.engine == "sim":
            return True
        if settings.estimate:
            return (simulation.offer.cost or 0) <= _LONGEST_BEFORE_ESTIMATING
        return not simulation.offer.is_slow or "mre" in settings.request.metrics

    def _by_cases(self, sure_cost: int | None) -> list[Turn]:
        """Where simulation is sure to end, BDDs get a trial of a part of its time."""
        task, settings = self.task, self.task.settings
        assert task.weights
        if (tables := listed_tables(task.weights)) is None:
            return []
        engine = CaseEngine(task, tables, sure_cost is not None or settings.is_prescribed or needs_biases(task))
        if sure_cost is None:
            is_long = settings.estimate and engine.cases > _MOST_CASES_BEFORE_ESTIMATING
            return [] if is_long else [Turn(engine, settings.max_nodes // (8 if settings.estimate else 1) + 1)]
        nodes = max(sure_cost // engine.cases // _A_NODE, _SMALLEST_TRIAL)
        return [Turn(engine, min(nodes, settings.max_nodes))] if engine.cases * _A_CASE < sure_cost else []

    def out_of_reach(self, metrics: list[str]) -> LimitError:
        task, settings = self.task, self.task.settings
        simulation = bid("listing", task)
        if isinstance(simulation, Bid):
            why, remedy = "simulation was not tried", "Try --engine sim, which tries every input that occurs"
        else:
            why, remedy = simulation.reason, "Give the weights fewer values, or give samples of the inputs to --trace"
        if settings.engine == "sim" or "mre" in metrics:
            return LimitError(f"{'mre needs simulation, and ' * ('mre' in metrics)}{why}. {remedy}.")
        if not self._turns:
            return LimitError(f"the weights have over {MOST_CASES:,} values together, and {why}. {remedy}.")
        problem = f"the BDDs passed the limit of {settings.max_nodes:,} nodes"
        return NodeLimitError(f"{problem}, and {why}. {remedy}, or raise --max-nodes.")
