"""The two simulators as engines. Their work is known beforehand, and they are sure to finish."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from math import inf, prod
from typing import TYPE_CHECKING

from bddeval import kernel
from bddeval.backends.protocol import Budget
from bddeval.circuit.arithmetic import distance
from bddeval.circuit.graph import Circuit
from bddeval.metrics import DISTRIBUTION, definition
from bddeval.solve import tuning
from bddeval.solve.measurement import Declined, Measurement
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Engine, Meter, Offer, Steps
from bddeval.solve.settings import Settings
from bddeval.solve.steps import LateError, paced

if TYPE_CHECKING:  # the fast path needs no state, and starts sooner without it
    from bddeval.solve.state import State

MOST_INPUTS = 40
_WIDEST_MACHINE_WORD = 62  # for the C++ simulator's ratios and bins
_MOST_QUICK_TABLE_ROWS = 1 << 20
_CIRCUITS_WORTH = 3  # the golden, a candidate of its size, and the error between them
_GATES_PER_ERROR_BIT = 4


def _rows(problem: Problem) -> int:
    return problem.weights.rows if problem.weights else 1 << problem.miter.input_count


class _Deferred(Meter):
    """A simulator that is imported only when it is needed, since a trial of BDDs mostly answers before."""

    def __init__(
        self, problem: Problem, metrics: Sequence[str], settings: Settings, work: float, make: Callable[..., Meter]
    ) -> None:
        super().__init__(problem, metrics, settings)
        self.work = work
        self._make = make

    @cached_property
    def _meter(self) -> Meter:
        return self._make(self.problem, self.gives, self.settings)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        return self._meter.measure(candidate, budget)

    def input_above(self, candidate: Circuit, wce: int, budget: Budget) -> int | None:
        return self._meter.input_above(candidate, wce, budget)


class _Simulation(Engine):
    slowdown = 1
    overhead = 0  # as gates

    @abstractmethod
    def _make_meter(self, problem: Problem, metrics: Sequence[str], settings: Settings) -> Meter: ...

    @abstractmethod
    def _own(self, problem: Problem, metrics: Sequence[str]) -> list[str]:
        """Those that this simulator gives, and not the other."""

    def _suits_vectors(self, problem: Problem, metric: str) -> bool:
        """The C++ simulator squares one word, and divides one, and does so in machine words."""
        row = definition(metric)
        is_too_wide = (row.is_relative or metric == DISTRIBUTION) and problem.miter.width > _WIDEST_MACHINE_WORD
        is_other_word = (row.is_relative or row.is_squared) and row.error is not distance
        return kernel.is_built() and self.settings.algo == "direct" and not (is_too_wide or is_other_word)

    def _work(self, problem: Problem, metrics: Sequence[str], gates: int) -> float:
        """The rows must be few enough for a float."""
        gates = (max(gates, 1) + self.overhead) * (tuning.LISTING_SLOWDOWN if problem.weights else 1)
        gates += tuning.RATIO_EVALUATIONS if any(definition(metric).is_relative for metric in metrics) else 0
        return gates * self.slowdown * _rows(problem) / tuning.EVALUATIONS_PER_WORK

    def _most_quick_work(self, problem: Problem) -> int:
        """Listed values that each leave much to simulate are better taken one by one."""
        if not (problem.weights and problem.weights.listed and problem.weights.chances):
            return tuning.QUICK_WORK
        by_cases = prod(factor.rows for factor in problem.weights.listed) * tuning.PART_WORK
        return min(max(by_cases, tuning.QUICK_LISTING_WORK), tuning.QUICK_WORK)

    def meter(self, problem: Problem, metrics: Sequence[str]) -> Meter | None:
        own = self._own(problem, metrics)
        problem = problem.weighed_for(own)
        if not own or _rows(problem) > 1 << MOST_INPUTS:
            return None
        work = self._work(problem, own, _CIRCUITS_WORTH * problem.miter.golden.gate_count)
        allowed = self.settings.effort if self.settings.is_prescribed else None  # nothing follows a prescribed meter
        if work > (allowed or self._most_quick_work(problem)):
            return None
        return _Deferred(problem, own, self.settings, work, self._make_meter)

    def _is_slow(self, problem: Problem, metrics: Sequence[str], work: float) -> bool:
        """Whether it runs only if the user names it. Nothing else may give mre, so that gets more."""
        has_no_other_way = "mre" in metrics and not (self.settings.estimate or self.settings.digits)
        return _rows(problem) > 1 << tuning.MOST_INPUTS_UNASKED and not has_no_other_way

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        if not (own := self._own(problem, metrics)):
            return Declined()
        problem = problem.weighed_for(own)
        rows = _rows(problem)
        inputs = f"{'over ' if rows.bit_count() > 1 else ''}2^{rows.bit_length() - 1} inputs"
        is_one_list = bool(problem.weights and any(factor.rows == rows for factor in problem.weights.listed))
        if rows > 1 << MOST_INPUTS and not is_one_list:
            return Declined(f"{inputs} are too many to simulate")
        work = self._work(problem, own, problem.miter.joint.gate_count + _GATES_PER_ERROR_BIT * problem.miter.width)
        if self._is_slow(problem, own, work) and not is_one_list and self.settings.engine != "sim":
            return Declined("simulation would take minutes or more", f"Try --engine sim, which tries all {inputs}")
        self._planned_work = self._offered_work(problem, work)
        return Offer(self._planned_work)

    def _offered_work(self, problem: Problem, work: float) -> float:
        return work

    def run(self, problem: Problem, state: "State") -> Steps:
        """It cannot be paused. If it will not end in time, it leaves out the ratios, and then lets the others go on."""
        deadline = state.goal.budget.deadline
        if deadline < inf:
            metrics = self._own(problem, state.sought())
            cheap = [metric for metric in metrics if not definition(metric).is_relative]
            tries = [(metrics, 0.8), (cheap, 1.5)] if 0 < len(cheap) < len(metrics) else [(metrics, 1.5)]
            for group, slack in tries:
                progress = paced(self.settings.progress, deadline, slack)
                with suppress(LateError):
                    self._simulate(state, group, self.settings._replace(progress=progress))
                    break
            yield int(self._planned_work)
        self._simulate(state, self._own(problem, state.sought()), self.settings)

    def _simulate(self, state: "State", metrics: Sequence[str], settings: Settings) -> None:
        if metrics:
            meter = self._meter_in(state, metrics, settings)
            state.adopt(meter.measure(meter.problem.miter.candidate, state.goal.budget))

    def _meter_in(self, state: "State", metrics: Sequence[str], settings: Settings) -> Meter:
        return self._make_meter(state.problem, metrics, settings)


class Vectors(_Simulation):
    """The C++ simulator."""

    def _own(self, problem: Problem, metrics: Sequence[str]) -> list[str]:
        return [metric for metric in metrics if self._suits_vectors(problem, metric)]

    def _make_meter(self, problem: Problem, metrics: Sequence[str], settings: Settings) -> Meter:
        from bddeval.engines.simulation.vectors import VectorMeter

        return VectorMeter(problem, metrics, settings)

    def _meter_in(self, state: "State", metrics: Sequence[str], settings: Settings) -> Meter:
        """It leaves out the bits above any proven bound on the error. It goes back before sweeping, if a product is
        to be found there: sweeping hides that, and gains more only where the two circuits share much.
        """
        from bddeval.engines.simulation.product import product_of
        from bddeval.engines.simulation.vectors import VectorMeter

        problem = state.problem
        if state.branch and state.branch.split.is_rewriting:
            given = state.branch.parent.problem.weighed_for(metrics)
            has_ratios = any(definition(metric).is_relative for metric in metrics)
            is_no_smaller = problem.miter.input_count == given.miter.input_count
            if is_no_smaller and (has_ratios or not problem.miter.is_shared) and product_of(given, has_ratios):
                problem = given
        return VectorMeter(problem, metrics, settings, int(state.bounds("wce").high))

    def _offered_work(self, problem: Problem, work: float) -> float:
        return work if problem.weights else work / tuning.PLANNING_SPEEDUP


class Tables(_Simulation):
    """Python integers as truth tables, for all that the C++ simulator cannot do."""

    slowdown = tuning.PYTHON_SLOWDOWN
    overhead = tuning.PYTHON_OVERHEAD

    def _own(self, problem: Problem, metrics: Sequence[str]) -> list[str]:
        return [metric for metric in metrics if not self._suits_vectors(problem, metric)]

    def _most_quick_work(self, problem: Problem) -> int:
        """A page takes milliseconds, so with many of them BDDs do better on an adder."""
        is_listed = problem.weights and problem.weights.listed
        return super()._most_quick_work(problem) if is_listed or _rows(problem) <= _MOST_QUICK_TABLE_ROWS else 0

    def _is_slow(self, problem: Problem, metrics: Sequence[str], work: float) -> bool:
        return work > tuning.MOST_PYTHON_WORK_UNASKED

    def _make_meter(self, problem: Problem, metrics: Sequence[str], settings: Settings) -> Meter:
        from bddeval.engines.simulation.tables import TableMeter

        return TableMeter(problem, metrics, settings)
