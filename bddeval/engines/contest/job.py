"""What a contender is given, and what it gives back."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.solve.problem import Pair
from bddeval.solve.protocol import Measurement, Method, Task
from bddeval.solve.settings import DISTRIBUTION, Request
from bddeval.solve.state import Findings

# A contender yields the work that it has done or is about to do, as in steps.py, and the smaller pairs that it makes.
Steps = Iterator[int | Pair]


@dataclass
class Job:
    pair: Pair
    findings: Findings
    budget: Budget
    sought: Callable[[], list[str]]  # the metrics that it can still help with

    def task(self, golden: Circuit, metrics: Iterable[str]) -> Task:
        """For an engine that answers in one go."""
        whole, listed = self.findings.task, list(metrics)
        bins = whole.settings.request.bins if DISTRIBUTION in listed else None
        request = Request(tuple(metric for metric in listed if metric != DISTRIBUTION), bins=bins)
        return Task(golden, whole.is_offset, replace(whole.settings, request=request))

    def credited(self, method: Method) -> Method:
        """What is found on a remainder counts for the engine that made it."""
        return method._replace(engine=self.pair.made_by, algo=method.engine) if self.pair.made_by else method

    def report(self, method: Method, found: Measurement) -> None:
        witness = None
        if found.picked is not None:
            witness = self.pair.widened(sum(bit << i for i, bit in enumerate(method.input_bits(found.picked))))
        self.findings.adopt(found, self.credited(method), witness)
