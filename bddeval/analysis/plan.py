"""All that is set up for the candidates of one pairing."""

from bddeval.analysis.result import Result
from bddeval.circuit.graph import Circuit
from bddeval.engines.choice import Chooser
from bddeval.engines.protocol import Task
from bddeval.engines.settings import Settings
from bddeval.question.pairing import Pairing


class Plan:
    def __init__(self, pairing: Pairing, settings: Settings) -> None:
        self.pairing = pairing
        self._frame = pairing.candidate_frame
        self._engines = Chooser(Task(pairing.reference, pairing.signed, settings))

    def evaluate(self, candidate: Circuit, deadline: float) -> Result:
        method, measurement = self._engines.measure(self._frame.around(candidate), deadline)
        return Result(self.pairing, method, candidate, measurement)

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> list[int] | None:
        """The bits of an input of the candidate whose error is larger than `wce`."""
        bits = self._engines.input_above(self._frame.around(candidate), wce, deadline)
        return None if bits is None else self._frame.drive(bits, 1)
