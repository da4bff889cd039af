"""The BDD engine on CUDD, BuDDy, dd's Python BDDs, or a backend of the user's. Each candidate gets a fresh manager."""

import threading
from dataclasses import replace
from time import monotonic, perf_counter

from bddeval.backends.protocol import Budget, Manager
from bddeval.backends.registry import IN_CHILD_PROCESS, open_manager
from bddeval.circuit.graph import Circuit
from bddeval.engines.bdd.ordering import levels_for
from bddeval.engines.on_protocol import as_weighted, load_both, measure
from bddeval.errors import NodeLimitError
from bddeval.solve.protocol import Declined, Engine, Measurement, Method, Offer, Spent, Task
from bddeval.support.recursion import deep_recursion
from bddeval.support.worker import Worker

_COARSEST_LIMIT = 1_000_000
_of_this_thread = threading.local()


class PackageEngine(Engine):
    def __init__(self, task: Task) -> None:
        settings = replace(task.settings, progress=None, status=None)  # the task travels to a child
        super().__init__(task._replace(settings=settings))
        self.method = Method("bdd", self.request.algo, settings.backend_name, levels_for(task))

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        if task.weights and not isinstance(task.settings.backend, str):
            return Declined("a backend of your own counts every input alike")
        return Offer()

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        if self.task.settings.backend not in IN_CHILD_PROCESS:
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
        settings, levels = self.task.settings, self.method.levels
        bdd: Manager

        def check() -> None:
            # Our backends watch their own nodes, but not finely enough for a small limit.
            budget.check(0 if isinstance(settings.backend, str) else bdd.nodes())

        if isinstance(settings.backend, str):
            bdd = open_manager(settings.backend, len(levels), budget, settings.reorder)
        else:
            bdd = settings.backend(len(levels))
        with deep_recursion():
            nodes, start = bdd.nodes(), perf_counter()
            words = load_both(as_weighted(bdd, self.task, levels, check), self.task, levels, candidate, check)
            measurement = measure(words, self.request, Spent(perf_counter() - start, bdd.nodes() - nodes))
        if budget.max_nodes < _COARSEST_LIMIT and bdd.nodes() > budget.max_nodes:
            raise NodeLimitError
        return measurement
