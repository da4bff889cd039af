"""All that is set up for the candidates of one pairing."""

from collections.abc import Sequence

from bddeval.analysis.constraints import Limit, tightest_bounds
from bddeval.analysis.counted import CountedInputs
from bddeval.analysis.result import Result, warnings_on
from bddeval.circuit.graph import Circuit
from bddeval.engines.choice import Chooser
from bddeval.engines.protocol import Measurement, Method, Task
from bddeval.engines.settings import Settings
from bddeval.errors import LimitError
from bddeval.metrics import METRICS
from bddeval.question.pairing import Pairing


class Plan:
    def __init__(self, pairing: Pairing, settings: Settings, limits: Sequence[Limit] = ()) -> None:
        """Of a metric with a limit, it is enough to know whether it breaks it."""
        self.pairing = pairing
        self._frame = pairing.candidate_frame
        self._counted = CountedInputs(pairing, settings) if pairing.counted else None
        ceilings = tightest_bounds(limits, pairing.width)
        if self._counted:  # the engines' means are over all inputs
            settings = self._counted.settings
            ceilings = {metric: bound for metric, bound in ceilings.items() if METRICS[metric].is_worst}
        self._engines = Chooser(Task(pairing.reference, pairing.signed, settings, ceilings))

    def evaluate(self, candidate: Circuit, deadline: float) -> Result:
        if self._counted:
            self._counted.count(deadline)
        try:
            method, measurement = self._engines.measure(self._frame.around(candidate), deadline)
        except LimitError as error:
            error.partial = error.partial and self._result(candidate, *error.partial)
            raise
        return self._result(candidate, method, measurement)

    def _result(self, candidate: Circuit, method: Method, measurement: Measurement) -> Result:
        if self._counted:
            measurement = self._counted.restrict(method, measurement)
        return Result(self.pairing, method, candidate, measurement)

    def doubts(self, candidate: Circuit) -> list[str]:
        return warnings_on(self.pairing, candidate)

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> list[int] | None:
        """The bits of an input of the candidate whose error is larger than `wce`."""
        bits = self._engines.input_above(self._frame.around(candidate), wce, deadline)
        return None if bits is None else self._frame.drive(bits, 1)
