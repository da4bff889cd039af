"""Evaluator and evaluate."""

import threading
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, Any

from bddeval.algorithms.distribution import Bin
from bddeval.analysis.constraints import LimitsLike, parse_limits
from bddeval.analysis.options import make_settings
from bddeval.analysis.plan import Plan
from bddeval.analysis.plans import plan_for
from bddeval.analysis.result import Result
from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Ports
from bddeval.errors import LimitError, StrictError, UsageError
from bddeval.metrics import needs_number
from bddeval.question.pairing import Pairing, pair
from bddeval.question.question import OPTION_NAMES, Golden, make_question, with_own_parameters
from bddeval.support.alarm import alarm

if TYPE_CHECKING:
    from bddeval.question.sweep import Sweep, SweepLike

_PLANS_KEPT = 16


def _require_circuit(candidate: Any) -> Circuit:
    if not isinstance(candidate, Circuit):
        raise UsageError("the candidate must be a Circuit from bddeval.load or bddeval.loads.")
    return candidate


class Evaluator:
    """Measures many candidates against one golden circuit. docs/api.md lists the options."""

    def __init__(
        self,
        golden: Golden,
        metrics: Iterable[str] | str = ("wce", "mae"),
        *,
        strict: bool = False,
        candidate_param: Mapping[str, int | str] | None = None,
        limits: LimitsLike = (),
        on_warning: Callable[[str], None] | None = None,
        sweep: "SweepLike | None" = None,
        **options: Any,
    ) -> None:
        stated = {name: options.pop(name) for name in OPTION_NAMES if name in options}
        self.question = make_question(golden, **stated)
        self.golden = self.question.golden
        self.settings = make_settings(metrics, **options)
        self._strict = strict
        self._on_warning = on_warning
        self._limits = parse_limits(limits)
        self._candidate_param = candidate_param
        self._timeout = self.settings.timeout or inf
        self._sweep: Sweep | None = None
        if sweep:
            from bddeval.question import sweep as sweeping

            fixed = {"--tie": dict(self.question.tie), "--candidate-param": candidate_param or ()}
            self._sweep = sweeping.Sweep.parse(sweep, fixed)
            # The golden has its parameters by now, the data is read, and the metrics may imply digits.
            settled = {"golden_param": None, **self.question.data(), "digits": self.settings.digits}
            own = {"strict": strict, "limits": self._limits, "on_warning": on_warning}
            self._options_at_each_setting: dict[str, Any] = options | stated | settled | own
        self._lock = threading.Lock()
        self._plans: dict[Ports, list[Plan]] = {}
        self._last_ports: Ports | None = None  # None too if its pairing depends on more than the ports
        self._last_plans: list[Plan] = []
        # A narrow adder takes the kernel less time than the calls that lead there.
        has_more_to_do = strict or on_warning or candidate_param
        self._takes_shortcuts = not (has_more_to_do or self.question.each_word)
        self._shortcut: Callable[[Circuit], Result | None] | None = None  # of the last plan

    def evaluate(self, candidate: Circuit) -> Result | Any:
        """A Result, or with `each_word` or `sweep` a list of them."""
        with self._lock:
            shortcut = self._shortcut
            fits = type(candidate) is Circuit and candidate.ports is self._last_ports
            if fits and shortcut and not candidate.unsettled and (result := shortcut(candidate)):
                return result
        results = self.results(candidate)
        return results if self.question.each_word or self._sweep else results[0]

    def results(self, candidate: Circuit) -> list[Result]:
        if self._candidate_param:
            candidate = self._as_asked(candidate)
        if self._sweep:
            return self._swept(self._sweep, candidate)
        with self._lock:
            deadline, results = monotonic() + self._timeout, []
            plans = self._plans_for(candidate)
            candidate = plans[0].pairing.measured(candidate)
            try:
                for plan in plans:
                    if self._strict:  # before work that may be long
                        StrictError.refuse(plan.doubts(candidate))
                    elif self._on_warning:
                        for warning in plan.doubts(candidate):
                            self._on_warning(warning)
                    results.append(plan.evaluate(candidate, deadline))
            except LimitError as error:
                error.finished = results
                error.warnings = error.partial.warnings if error.partial else plans[len(results)].doubts(candidate)
                raise self.explain(error) from None
            self._shortcut = plans[0].shortcut() if self._takes_shortcuts else None
        if self._strict:
            StrictError.refuse([warning for result in results for warning in result.warnings])
        return results

    def _swept(self, sweep: "Sweep", candidate: Circuit) -> list[Result]:
        results: list[Result] = []
        for variant, golden, circuit in sweep.pairs(self.golden, _require_circuit(candidate)):
            options = variant.with_ties(self._options_at_each_setting)
            try:
                found = Evaluator(golden, self.settings.metrics, **options).results(circuit)
            except LimitError as error:
                error.finished = [*results, *error.finished]
                raise
            for result in found:
                result.setting = dict(variant.setting)
            results += found
        return results

    def _refuse_sweep(self) -> None:
        if self._sweep:
            raise UsageError("only evaluate and distribution take a sweep. Set one value with tie or candidate_param.")

    def pairing(self, candidate: Circuit) -> Pairing:
        self._refuse_sweep()
        with self._lock:
            return self._plans_for(self._as_asked(candidate))[0].pairing

    def counterexample(self, candidate: Circuit, wce: int | Fraction) -> list[int] | None:
        """The candidate's input bits for an error larger than `wce`, or None if there is no such input."""
        self._refuse_sweep()
        if self.settings.metrics != ("wce",) or wce < 0:
            raise UsageError("counterexample needs an Evaluator with metrics=['wce'], and a limit of 0 or more.")
        candidate, deadline = self._as_asked(candidate), monotonic() + self._timeout
        with self._lock:
            try:
                plans = self._plans_for(candidate)
                found = (plan.input_above(plan.pairing.measured(candidate), wce, deadline) for plan in plans)
                return next((bits for bits in found if bits is not None), None)
            except LimitError as error:
                error.partial = None
                raise self.explain(error) from None

    def explain(self, error: LimitError, timeout: float | None = None) -> LimitError:
        """`timeout` is the one that the user gave, if part of it went elsewhere."""
        from bddeval.analysis.partial import with_progress

        can_estimate = bool(error.partial) and not self.settings.estimate
        can_settle = not (self._limits or self.settings.bins)
        return with_progress(error, f"{timeout:g}" if timeout else f"{self._timeout:.3g}", can_estimate, can_settle)

    def _as_asked(self, candidate: Circuit) -> Circuit:
        return with_own_parameters(candidate, self._candidate_param, "--candidate-param")

    def _plans_for(self, candidate: Circuit) -> list[Plan]:
        _require_circuit(candidate)
        if candidate.ports is self._last_ports and not candidate.unsettled:
            return self._last_plans
        self._shortcut = None
        plans = self._plans.pop(candidate.ports, None)
        if not plans or not plans[0].pairing.fits(candidate):
            has_registers = candidate.machine or (isinstance(self.golden, Circuit) and self.golden.machine)
            with alarm(self.settings.timeout if has_registers else None, "pairing the ports"):
                pairings = pair(self.question, candidate, needs_number(self.settings.wanted), may_choose=True)
            plans = [plan_for(pairing, self.settings, self._limits) for pairing in pairings]
        if len(self._plans) >= _PLANS_KEPT:
            del self._plans[next(iter(self._plans))]
        self._plans[candidate.ports] = self._last_plans = plans
        self._last_ports = None if plans[0].pairing.side.controls or plans[0].pairing.stated else candidate.ports
        return plans


def evaluate(
    golden: Golden, candidate: Circuit, metrics: Iterable[str] | str = ("wce", "mae"), **options: Any
) -> Result | Any:
    """The errors of one candidate: a Result, or with `each_word` or `sweep` a list. Options are as for Evaluator."""
    return Evaluator(golden, metrics, **options).evaluate(candidate)


def distribution(golden: Golden, candidate: Circuit, bins: int = 32, **options: Any) -> list[Bin] | Any:
    """The distribution of candidate minus golden, in at most `bins` occupied bins.

    With `each_word` it gives a dict by word, and with `sweep` a dict of either by the candidate's name and setting.
    """
    found: dict[str, dict[str | None, Any]] = {}
    for result in Evaluator(golden, (), bins=bins, **options).results(candidate):
        bins_found = result.distribution or result.bounded_distribution or result.estimated_distribution or []
        found.setdefault(result.candidate.label, {})[result.word] = bins_found
    by_label = {label: by_word.get(None, by_word) for label, by_word in found.items()}
    return by_label if options.get("sweep") else by_label.popitem()[1]
