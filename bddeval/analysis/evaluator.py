"""Evaluator and evaluate."""

import threading
from collections.abc import Iterable
from math import inf
from time import monotonic
from typing import Any

from bddeval.algorithms.distribution import Bin
from bddeval.analysis.plan import Plan
from bddeval.analysis.result import Result
from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Ports
from bddeval.engines.settings import make_settings
from bddeval.errors import TimeLimitError, UsageError
from bddeval.question.exact import PREFIX, Exact
from bddeval.question.pairing import Pairing, pair

Golden = Circuit | Exact | str

_PLANS_KEPT = 16


def as_golden(golden: Golden) -> Circuit | Exact:
    if isinstance(golden, str) and golden.startswith(PREFIX):
        return Exact(golden.removeprefix(PREFIX))
    if not isinstance(golden, Circuit | Exact):
        raise UsageError("the golden must be a Circuit from bddeval.load, or a name such as 'exact:add'.")
    return golden


class Evaluator:
    """Measures many candidates against one golden circuit. docs/api.md lists the options."""

    def __init__(self, golden: Golden, metrics: Iterable[str] | str = ("wce", "mae"), **options: Any) -> None:
        self.golden = as_golden(golden)
        self.settings = make_settings(metrics, **options)
        self._timeout = self.settings.timeout or inf
        self._lock = threading.Lock()
        self._plans: dict[Ports, Plan] = {}
        self._last: tuple[Ports, Plan] | tuple[None, None] = None, None

    def evaluate(self, candidate: Circuit) -> Result:
        with self._lock:
            try:
                return self._plan(candidate).evaluate(candidate, monotonic() + self._timeout)
            except TimeLimitError:
                raise self._out_of_time() from None

    def pairing(self, candidate: Circuit) -> Pairing:
        with self._lock:
            return self._plan(candidate).pairing

    def counterexample(self, candidate: Circuit, wce: int) -> list[int] | None:
        """The candidate's input bits for an error larger than `wce`, or None if there is no such input."""
        if self.settings.request.metrics != ("wce",) or wce < 0:
            raise UsageError("counterexample needs an Evaluator with metrics=['wce'], and a limit of 0 or more.")
        with self._lock:
            try:
                return self._plan(candidate).input_above(candidate, wce, monotonic() + self._timeout)
            except TimeLimitError:
                raise self._out_of_time() from None

    def _out_of_time(self) -> TimeLimitError:
        return TimeLimitError(
            f"the time limit of {self._timeout:.3g} s passed before the exact answer. Raise --timeout."
        )

    def _plan(self, candidate: Circuit) -> Plan:
        if not isinstance(candidate, Circuit):
            raise UsageError("the candidate must be a Circuit from bddeval.load or bddeval.loads.")
        ports, plan = self._last
        if candidate.ports is ports and plan:
            return plan
        settings = self.settings
        plan = self._plans.pop(candidate.ports, None) or Plan(
            pair(self.golden, candidate, settings.signed, settings.port_map, settings.outputs), settings
        )
        if len(self._plans) >= _PLANS_KEPT:
            del self._plans[next(iter(self._plans))]
        self._plans[candidate.ports] = plan
        self._last = candidate.ports, plan
        return plan


def evaluate(
    golden: Golden, candidate: Circuit, metrics: Iterable[str] | str = ("wce", "mae"), **options: Any
) -> Result:
    """The exact errors of one candidate. The options are those of Evaluator."""
    return Evaluator(golden, metrics, **options).evaluate(candidate)


def distribution(golden: Golden, candidate: Circuit, bins: int = 32, **options: Any) -> list[Bin]:
    """The distribution of candidate minus golden, in at most `bins` occupied bins."""
    return evaluate(golden, candidate, (), bins=bins, **options).distribution or []
