"""BDDs on CUDD, BuDDy, dd's Python BDDs, or a backend of the user's. Each candidate gets a fresh manager."""

import threading
from collections.abc import Sequence
from math import inf
from time import monotonic, perf_counter

from bddeval.algorithms.comparison import Comparison
from bddeval.backends.loading import load_outputs
from bddeval.backends.protocol import Budget, Manager
from bddeval.backends.registry import IN_CHILD_PROCESS, open_manager
from bddeval.circuit.graph import Circuit
from bddeval.engines.on_protocol import as_weighted, measure
from bddeval.errors import LimitError, NodeLimitError
from bddeval.solve.measurement import Cost, Measurement, Method, Spent
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter
from bddeval.solve.settings import Settings
from bddeval.support.recursion import deep_recursion
from bddeval.support.worker import Worker

_COARSEST_LIMIT = 1_000_000
_of_this_thread = threading.local()


class PackageMeter(Meter):
    least_work = inf  # starting a package takes longer than a quick simulation

    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings, levels: Sequence[int]) -> None:
        super().__init__(problem, metrics, settings._replace(progress=None, status=None))  # it travels to a child
        self.levels = levels
        self.method = Method("bdd", settings.algo, settings.backend_name, levels)
        self.golden = self.masked(problem.miter.golden)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        if self.settings.backend not in IN_CHILD_PROCESS:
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
        settings, levels = self.settings, self.levels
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
            weighted = as_weighted(bdd, self.problem, levels, check)
            f, g = (load_outputs(weighted, side, levels, check) for side in (self.golden, self.masked(candidate)))
            loading = Spent(perf_counter() - start, bdd.nodes() - nodes)
            found = Measurement(self.method, {}, Cost(loading, Spent(0, 0), Spent(0, 0)))
            try:
                words = Comparison(weighted, f, g, self.problem.is_offset, check)
                measure(words, self.metrics, self.bins, settings.algo, found)
            except LimitError as error:
                error.partial = found
                raise
        if budget.max_nodes < _COARSEST_LIMIT and bdd.nodes() > budget.max_nodes:
            raise NodeLimitError
        return found
