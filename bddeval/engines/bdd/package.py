"""BDDs on CUDD, BuDDy, dd's Python BDDs, or a backend of the user's."""

import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import count
from math import inf
from time import monotonic, perf_counter
from typing import Any

from bddeval.algorithms import paper
from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.words import Word
from bddeval.backends.loading import load_outputs
from bddeval.backends.protocol import Budget, Manager
from bddeval.backends.registry import IN_CHILD_PROCESS, open_manager
from bddeval.circuit.graph import Circuit, bare
from bddeval.engines.on_protocol import as_weighted, measure, measurement_of, paper_shortcut, suits_paper_run
from bddeval.errors import LimitError, NodeLimitError
from bddeval.solve.measurement import Cost, Measurement, Method, Spent
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter, Shortcut
from bddeval.solve.settings import Settings
from bddeval.support.recursion import deep_recursion
from bddeval.support.worker import Worker

_COARSEST_LIMIT = 1_000_000
_of_this_thread = threading.local()
_meter_numbers = count()
_session: "_Session | None" = None  # in a worker: that of the meter which used it last


class PackageMeter(Meter):
    least_work = inf  # starting a package takes longer than a quick simulation

    def __init__(self, problem: Problem, metrics: Sequence[str], settings: Settings, levels: Sequence[int]) -> None:
        super().__init__(problem, metrics, settings._replace(progress=None, status=None))  # it travels to a child
        self.levels = levels
        self.method = Method("bdd", settings.algo, settings.backend_name, levels)
        self.golden = self.masked(problem.miter.golden)
        self._number = next(_meter_numbers)
        self._is_quick = False  # the last candidate took only a run of the paper's algorithms
        self._refused: tuple[bytes, LimitError] | None = (
            None  # by the shortcut, so that `measure` need not try it again
        )

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        if self.settings.backend not in IN_CHILD_PROCESS:
            return _Session(self, budget).measure(self.masked(candidate).code, budget)
        refused, self._refused = self._refused, None
        if refused and refused[0] == candidate.code:
            raise refused[1]
        found = self._in_child(self.masked(candidate).code, budget.max_nodes, budget.deadline)
        return found if isinstance(found, Measurement) else measurement_of(self.method, found)

    def shortcut(self, max_nodes: int) -> Shortcut | None:
        """None under a time limit, since to stop a child costs far more than a shortcut saves."""
        if not self._is_quick or self.settings.timeout:
            return None

        def run(code: bytes) -> paper.Run | None:
            try:
                found = self._in_child(code, max_nodes, inf)
            except LimitError as error:
                self._refused = code, error
                return None
            return None if isinstance(found, Measurement) else found

        return paper_shortcut(self.method, run)

    def _in_child(self, code: bytes, max_nodes: int, deadline: float) -> Measurement | paper.Run:
        worker: Worker | None = getattr(_of_this_thread, "worker", None)
        if worker is None or not worker.alive:
            worker = _of_this_thread.worker = Worker()
            _of_this_thread.served = None
        is_known = _of_this_thread.served == (self._number, max_nodes)
        _of_this_thread.served, self._is_quick = (self._number, max_nodes), False
        try:
            worker.submit(_serve, None if is_known else self, code, max_nodes, deadline)
            while deadline < inf and not worker.connection.poll(min(max(deadline - monotonic(), 0), 60)):
                Budget(max_nodes, deadline).check_time()
            found: Measurement | paper.Run = worker.result()
        except BaseException:
            worker.kill()
            raise
        self._is_quick = not isinstance(found, Measurement)
        return found


def _serve(meter: PackageMeter | None, code: bytes, max_nodes: int, deadline: float) -> Measurement | paper.Run:
    """Runs in the worker. Without a meter, it is the same as last time."""
    global _session
    if _session and not meter and not _session.is_reusable:
        meter = _session.meter
    if meter:
        _session = None  # gives the memory back
        _session = _Session(meter, Budget(max_nodes, deadline))
    assert _session
    return _session.run(code) or _session.measure(code, Budget(max_nodes, deadline))


class _Session:
    """A manager, and the golden's word once it is loaded."""

    def __init__(self, meter: PackageMeter, budget: Budget) -> None:
        settings, variables = meter.settings, len(meter.levels)
        self.meter = meter
        self.bdd: Manager = (
            open_manager(settings.backend, variables, budget, settings.reorder)
            if isinstance(settings.backend, str)
            else settings.backend(variables)
        )
        self._max_nodes = budget.max_nodes
        self._golden: Word | None = None
        self._load: Callable[[bytes, Sequence[int]], Word] | None = None
        self._limits: Callable[[], AbstractContextManager[Any]] = nullcontext
        if isinstance(settings.backend, str) and hasattr(self.bdd, "load"):
            from bddeval.backends.native import kernel_limits

            self._load, self._limits = self.bdd.load, kernel_limits
        # Earlier candidates must decide neither the order of the variables nor whether a small limit is met.
        self._may_be_reused = bool(self._load) and not settings.reorder and budget.max_nodes >= _COARSEST_LIMIT
        self._last_nodes = 0
        self._run: Callable[[bytes], paper.Run] | None = None

    @property
    def is_reusable(self) -> bool:
        """Not after a hard candidate, whose large tables would slow the easy ones."""
        return self._may_be_reused and self._last_nodes < _COARSEST_LIMIT

    def run(self, code: bytes) -> paper.Run | None:
        """None unless the paper's algorithms give all that is asked, and the golden is loaded."""
        meter = self.meter
        if self._run is None:
            if not (self._load and self._golden and suits_paper_run(meter)):
                return None
            self._run = paper.runner(meter.settings.algo, meter.metrics, self.bdd, self._golden, self._load_candidate)
        try:
            with self._limits():
                found = self._run(code)
        except NodeLimitError:
            if len(meter.metrics) == 1:
                raise
            return None  # `measure` keeps the metric that does fit
        *_, nodes = found
        self._last_nodes = nodes[-1] - nodes[0]
        return found

    def _load_candidate(self, code: bytes) -> tuple[Word, int]:
        assert self._load
        nodes = self.bdd.nodes()
        return self._load(code, self.meter.levels), nodes

    def measure(self, code: bytes, budget: Budget) -> Measurement:
        meter, bdd = self.meter, self.bdd

        def check() -> None:
            # Our backends watch their own nodes, but not finely enough for a small limit.
            budget.check(0 if isinstance(meter.settings.backend, str) else bdd.nodes())

        def load(code: bytes) -> Word:
            if self._load:
                return self._load(code, meter.levels)
            return load_outputs(bdd, bare(code), meter.levels, check)

        with deep_recursion(), self._limits():
            nodes, start = bdd.nodes(), perf_counter()
            self._golden = self._golden or load(meter.golden.code)
            candidate = load(code)
            loading = Spent(perf_counter() - start, bdd.nodes() - nodes)
            found = Measurement(meter.method, {}, Cost(loading, Spent(0, 0), Spent(0, 0)))
            weighted = as_weighted(bdd, meter.problem, meter.levels, check)
            words = Comparison(weighted, self._golden, candidate, meter.problem.is_offset, check)
            try:
                with self._limits():
                    measure(words, meter.metrics, meter.bins, meter.settings.algo, found)
            except LimitError as error:
                error.partial = found
                raise
        self._last_nodes = bdd.nodes() - nodes
        if self._max_nodes < _COARSEST_LIMIT and bdd.nodes() > self._max_nodes:
            raise NodeLimitError
        return found
