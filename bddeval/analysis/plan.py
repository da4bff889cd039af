"""All that is set up for the candidates of one pairing."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from bddeval import kernel
from bddeval.analysis.constraints import Limit, tightest_bounds
from bddeval.analysis.counted import CountedInputs
from bddeval.analysis.normalised import as_asked, measured_bounds
from bddeval.analysis.result import Result, quick_results, warnings_on
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.bdd.ordering import variable_levels
from bddeval.engines.choosers import chooser_for
from bddeval.errors import LimitError
from bddeval.metrics import METRICS, measured
from bddeval.question.pairing import Pairing
from bddeval.solve.protocol import Engine, Measurement, Method, Task
from bddeval.solve.settings import Settings

_MOST_INPUTS_MASKED = 128  # with no more, the kernel on masked words is faster than Python on plain ones


def _measured_ceilings(ceilings: Mapping[str, Fraction], asked: Sequence[str], width: int) -> dict[str, Fraction]:
    """A metric that serves another, which has no ceiling, needs its value."""
    needed = {measured(metric) for metric in asked if metric not in ceilings}
    return {metric: bound for metric, bound in measured_bounds(ceilings, width).items() if metric not in needed}


def _conditioned_engine(pairing: Pairing, settings: Settings) -> Engine | None:
    if pairing.input_count <= _MOST_INPUTS_MASKED or not (pairing.counted or pairing.weights) or not kernel.is_built():
        return None
    from bddeval.engines.bdd.paths import ConditionedEngine, suits

    task = Task((pairing.unmasked or pairing).reference, pairing.signed, settings, weights=pairing.weights)
    return ConditionedEngine(task, pairing.counted) if suits(task) else None


class Plan:
    def __init__(self, pairing: Pairing, settings: Settings, limits: Sequence[Limit] = ()) -> None:
        """Of a metric with a limit, it is enough to know whether it breaks it."""
        self.pairing = pairing
        self._frame = pairing.candidate_frame
        self._asked = settings.request.metrics
        self._is_normalised = any(METRICS[metric].normalises for metric in self._asked)
        ceilings = tightest_bounds(limits, pairing.width)
        if self._is_normalised:
            ceilings = _measured_ceilings(ceilings, self._asked, pairing.width)
            metrics = tuple(dict.fromkeys(map(measured, self._asked)))
            settings = replace(settings, request=settings.request._replace(metrics=metrics))
        self._conditioned = _conditioned_engine(pairing, settings)
        self._counted = CountedInputs(pairing, settings) if pairing.counted else None
        if self._counted:  # the engines' means are over all inputs
            settings = self._counted.settings
            ceilings = {metric: bound for metric, bound in ceilings.items() if METRICS[metric].is_worst}
        task = Task(pairing.reference, pairing.signed, settings, ceilings, weights=pairing.weights)
        if pairing.unmasked and pairing.question.where:  # the condition's logic would scatter an adder's operands
            task = task._replace(levels=variable_levels(pairing.unmasked.reference, settings.order))
        self._engines = chooser_for(task)

    def evaluate(self, candidate: Circuit, deadline: float) -> Result:
        if engine := self._conditioned:
            framed = (self.pairing.unmasked or self.pairing).candidate_frame.around(candidate)
            with suppress(LimitError):
                found = engine.measure(framed, Budget(engine.task.settings.max_nodes, deadline))
                return self._as_asked(candidate, engine.method, found)
        if self._counted:
            self._counted.count(deadline)
        try:
            method, measurement = self._engines.measure(self._frame.around(candidate), deadline)
        except LimitError as error:
            error.partial = error.partial and self._result(candidate, *error.partial)
            raise
        return self._result(candidate, method, measurement)

    def shortcut(self) -> Callable[[Circuit], Result | None] | None:
        """For the next candidates, if the last one was quick. Where it gives None, `evaluate` must take over."""
        if self._conditioned or self._counted or self._is_normalised or not (shortcut := self._engines.shortcut()):
            return None
        return quick_results(self.pairing, shortcut)

    def _result(self, candidate: Circuit, method: Method, measurement: Measurement) -> Result:
        if self._counted:
            measurement = self._counted.restrict(method, measurement)
        return self._as_asked(candidate, method, measurement)

    def _as_asked(self, candidate: Circuit, method: Method, measurement: Measurement) -> Result:
        if self._is_normalised:
            measurement = as_asked(measurement, self._asked, self.pairing.width)
        return Result(self.pairing, method, candidate, measurement)

    def doubts(self, candidate: Circuit) -> list[str]:
        return warnings_on(self.pairing, candidate)

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> list[int] | None:
        """The bits of an input of the candidate whose error is larger than `wce`."""
        bits = self._engines.input_above(self._frame.around(candidate), wce, deadline)
        return None if bits is None else self._frame.drive(bits, 1)
