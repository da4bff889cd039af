"""The plan for a result in fixed point, or with a sign and a magnitude. The engines see only integers."""

from collections.abc import Sequence
from fractions import Fraction
from math import floor
from typing import Any

from bddeval.analysis.constraints import Limit
from bddeval.analysis.plan import Plan
from bddeval.analysis.typed_remarks import left_out_note
from bddeval.circuit.graph import Circuit
from bddeval.errors import LimitError
from bddeval.metrics import METRICS, measured
from bddeval.question.pairing import Pairing
from bddeval.question.pairing.recoding import with_own_bits
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Outcome, Typed
from bddeval.solve.outcome import merge, scaled
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Exact, Number


class ScaledPlan(Plan):
    """`inner` is the kind of plan that measures the integers."""

    def __init__(self, pairing: Pairing, settings: Settings, limits: Sequence[Limit], inner: type[Plan]) -> None:
        assert pairing.units
        self.pairing = pairing
        self._units = units = pairing.units
        self._settings = settings
        span = units.span((pairing.total or pairing).form.width)
        limits = [Limit(each.metric, Fraction(each.bound(span)) / units.factor(each.metric)) for each in limits]
        recoded = pairing if pairing.total else with_own_bits(pairing)
        of_bits = tuple(
            name for name in settings.metrics if recoded is not pairing and measured(name) in ("whd", "mhd")
        )
        others = settings._replace(metrics=tuple(name for name in settings.metrics if name not in of_bits), status=None)
        self._plans = [inner(pairing, others, limits)] if others.wanted else []
        self._plans += [Plan(recoded, settings._replace(metrics=of_bits, bins=None), limits)] if of_bits else []

    def solve(self, candidate: Circuit, deadline: float) -> Outcome:
        outcomes, failure = [], None
        for plan in self._plans:
            try:
                outcomes.append(plan.solve(candidate, deadline))
            except LimitError as error:
                outcomes += [error.partial] if error.partial else []
                failure = failure or error
        outcome = self._in_units(outcomes) if outcomes else None
        if failure:
            failure.partial = outcome
            raise failure
        assert outcome
        return outcome

    def _in_units(self, outcomes: list[Outcome]) -> Outcome:
        outcome, factor, wanted = outcomes[0], self._units.factor, self._settings.wanted
        for more in outcomes[1:]:
            outcome.methods = outcome.methods or dict.fromkeys(outcome.metrics, outcome.method)
            merge(outcome, more)
            outcome.methods = {name: outcome.methods[name] for name in wanted if name in outcome.methods}
        known = outcome.metrics
        outcome.metrics = {name: _times(name, known[name], factor(name)) for name in wanted if name in known}
        outcome.intervals = {name: scaled(each, factor(name)) for name, each in (outcome.intervals or {}).items()}
        unit = factor("wulp" if self._settings.in_ulps else "wce")
        for name in ("distribution", "estimated_bins", "bounded_bins"):
            bins: Any = getattr(outcome, name)
            setattr(
                outcome, name, bins and [each._replace(low=each.low * unit, high=each.high * unit) for each in bins]
            )
        share = outcome.counted_share
        outcome.typed = Typed([] if share is None else left_out_note(self.pairing, Bounds(share, share)), [], share, 0)
        return outcome

    def shortcut(self) -> None:
        return None

    def input_above(self, candidate: Circuit, limit: Exact, deadline: float) -> list[int] | None:
        factor = self._units.factor(self._settings.metrics[0])
        return self._plans[0].input_above(candidate, floor(Fraction(limit) / factor), deadline)


def _times(metric: str, value: Number, factor: Exact) -> Number:
    if factor == 1:
        return value
    product = Fraction(value) * factor
    return int(product) if METRICS[metric].is_worst and product.denominator == 1 else product
