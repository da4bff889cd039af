"""Gives a candidate to the engine that is likely to answer at once, and else has the engines take turns."""

from functools import cached_property
from math import inf
from time import monotonic
from typing import NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.offers import Bid, bid
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError
from bddeval.solve.protocol import Engine, Measurement, Method, Shortcut, Task

# A trial gets about a quarter of the time that the sure way would take. A node costs as much as this many gates.
_GATE_EVALUATIONS_A_NODE = 400_000
_SMALLEST_TRIAL = 1 << 12
_QUICK_SIMULATION = 1 << 40  # gate evaluations: about a quarter of a second, which leaves a contest nothing to gain
TRIAL_NODES, TRIAL_NODES_A_GATE = 1 << 20, 128
_GOLDEN_NODES, _GOLDEN_NODES_A_GATE = 1 << 18, 8
_GATE_BYTES = 8
_SAMPLING_SECONDS = 2.0  # kept back from a time limit, but at most half of it


class Turn(NamedTuple):
    engine: Engine
    max_nodes: int | None  # None for a trial that grows with the candidate


class Chooser:
    """Measures plain candidates against the task's golden."""

    def __init__(self, task: Task) -> None:
        self.task = task

    def measure(self, candidate: Circuit, deadline: float) -> tuple[Method, Measurement]:
        """A LimitError has the same two as its `partial`."""
        exact_deadline, stopped = deadline, None
        if self.task.settings.estimate and deadline < inf:
            exact_deadline -= min(_SAMPLING_SECONDS, (deadline - monotonic()) / 2)
        try:
            for engine, max_nodes in self._turns:
                try:
                    budget = Budget(max_nodes or self._trial_nodes(candidate), exact_deadline)
                    found = engine.measure(candidate, budget)
                    return engine.method, found
                except NodeLimitError:
                    continue
        except TimeLimitError as error:
            stopped = error.with_traceback(None)
        from bddeval.engines.contest.outcome import contend

        return contend(self.task, candidate, exact_deadline, deadline, stopped, self.out_of_reach)

    def shortcut(self) -> Shortcut | None:
        """The first turn alone, on the budget of the smallest candidate."""
        if not self._turns:
            return None
        engine, max_nodes = self._turns[0]
        return engine.shortcut(max_nodes or min(TRIAL_NODES, self.task.settings.max_nodes))

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> list[int] | None:
        """The bits of an input whose error is larger than `wce`."""
        for engine, max_nodes in self._turns:
            try:
                picked = engine.input_above(candidate, wce, Budget(max_nodes or self._trial_nodes(candidate), deadline))
            except NodeLimitError:
                continue
            return None if picked is None else engine.method.input_bits(picked)
        from bddeval.engines.contest.outcome import input_above

        return input_above(self.task, candidate, wce, deadline, self.out_of_reach)

    def out_of_reach(self, metrics: list[str]) -> LimitError:
        """Why no engine finished them."""
        from bddeval.engines.contest.outcome import out_of_reach

        return out_of_reach(self.task, metrics)

    def _trial_nodes(self, candidate: Circuit) -> int:
        nodes = TRIAL_NODES + TRIAL_NODES_A_GATE * len(candidate.code) // _GATE_BYTES
        return min(nodes, self.task.settings.max_nodes)

    @cached_property
    def _turns(self) -> list[Turn]:
        """What is tried on the circuits as they are. Small circuits get no further, so they pay for nothing else."""
        task, settings = self.task, self.task.settings
        if settings.engine not in ("auto", "bdd", "sim"):
            return []
        bdd = bid("bdd", task) if settings.engine != "sim" and "mre" not in settings.request.metrics else None
        sim = bid("sim", task) if settings.engine != "bdd" else None
        if settings.is_prescribed:
            only = bdd or sim
            return [Turn(only.engine_class(task), settings.max_nodes)] if isinstance(only, Bid) else []
        if isinstance(sim, Bid) and (cost := sim.offer.cost or 0) <= _QUICK_SIMULATION:
            turns = [Turn(sim.engine_class(task), settings.max_nodes)]
            if isinstance(bdd, Bid) and bdd.offer.is_quick_to_try:
                nodes = min(max(_SMALLEST_TRIAL, cost // _GATE_EVALUATIONS_A_NODE), settings.max_nodes)
                turns.insert(0, Turn(bdd.engine_class(task), nodes))
            return turns
        if not isinstance(bdd, Bid):
            return []
        engine = bdd.engine_class(task)
        engine.most_golden_nodes = _GOLDEN_NODES + _GOLDEN_NODES_A_GATE * task.golden.gate_count
        engine.least_summary_nodes = settings.max_nodes
        return [Turn(engine, None)]
