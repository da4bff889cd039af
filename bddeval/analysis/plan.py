"""All that is set up for the candidates of one pairing."""

from bddeval.analysis.counted import CountedInputs
from bddeval.analysis.result import Result, warnings_on
from bddeval.circuit.graph import Circuit
from bddeval.engines.choice import Chooser
from bddeval.engines.protocol import Task
from bddeval.engines.settings import Settings
from bddeval.question.pairing import Pairing


class Plan:
    def __init__(self, pairing: Pairing, settings: Settings) -> None:
        self.pairing = pairing
        self._frame = pairing.candidate_frame
        self._counted = CountedInputs(pairing, settings) if pairing.counted else None
        self._engines = Chooser(
            Task(pairing.reference, pairing.signed, self._counted.settings if self._counted else settings)
        )

    def evaluate(self, candidate: Circuit, deadline: float) -> Result:
        method, measurement = self._engines.measure(self._frame.around(candidate), deadline)
        if self._counted:
            measurement = self._counted.restrict(method, measurement, deadline)
        return Result(self.pairing, method, candidate, measurement)

    def doubts(self, candidate: Circuit) -> list[str]:
        return warnings_on(self.pairing, candidate)

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> list[int] | None:
        """The bits of an input of the candidate whose error is larger than `wce`."""
        bits = self._engines.input_above(self._frame.around(candidate), wce, deadline)
        return None if bits is None else self._frame.drive(bits, 1)
