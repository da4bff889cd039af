"""The BDD engine on CUDD, BuDDy, dd's Python BDDs, or a backend of the user's. Each candidate gets a fresh manager."""

import threading
from collections.abc import Sequence
from time import monotonic
from typing import Any

from bddeval.backends.protocol import Backend, Budget
from bddeval.backends.registry import IN_CHILD_PROCESS, open_manager
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import checker, measure_fresh
from bddeval.engines.protocol import Measurement, Request
from bddeval.errors import NodeLimitError
from bddeval.question.pairing import Pairing
from bddeval.support.recursion import deep_recursion
from bddeval.support.worker import Worker

_COARSEST_LIMIT = 1_000_000
_of_this_thread = threading.local()


class PackageEngine:
    def __init__(
        self, pairing: Pairing, levels: Sequence[int], request: Request, backend: str | Backend, reorder: bool
    ) -> None:
        self.pairing, self.levels, self.request, self.backend, self.reorder = pairing, levels, request, backend, reorder

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        if self.backend not in IN_CHILD_PROCESS:
            return self.measure_here(candidate, budget)
        worker: Worker | None = getattr(_of_this_thread, "worker", None)
        if worker is None or not worker.alive:
            worker = _of_this_thread.worker = Worker()
        try:
            worker.submit(self.measure_here, candidate, budget)
            while not worker.connection.poll(min(max(budget.deadline - monotonic(), 0), 60)):
                budget.check_time()
            measurement: Measurement = worker.result()
        except BaseException:
            worker.kill()
            raise
        return measurement

    def measure_here(self, candidate: Circuit, budget: Budget) -> Measurement:
        variables = len(self.levels)
        bdd: Any
        if isinstance(self.backend, str):  # these watch their own nodes, but not finely enough for a small limit
            bdd, check = open_manager(self.backend, variables, budget, self.reorder), budget.check_time
        else:
            bdd = self.backend(variables)
            check = checker(bdd, budget)
        with deep_recursion():
            measurement = measure_fresh(bdd, self.pairing, self.levels, candidate, self.request, check)
        if budget.max_nodes < _COARSEST_LIMIT and bdd.nodes() > budget.max_nodes:
            raise NodeLimitError
        return measurement
