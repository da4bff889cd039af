"""Chooses the plan for a pairing. Each kind is imported only when it is needed, which keeps the start quick."""

from collections.abc import Sequence

from bddeval.analysis.constraints import Limit
from bddeval.analysis.plan import Plan
from bddeval.question.pairing import Pairing
from bddeval.solve.settings import Settings


def plan_for(pairing: Pairing, settings: Settings, limits: Sequence[Limit] = ()) -> Plan:
    if pairing.question.nmed_divisor and "nmed" in settings.metrics:
        from bddeval.analysis.largest_result import RenormalisedPlan

        return RenormalisedPlan(pairing, settings, limits, plan_by_range)
    return plan_by_range(pairing, settings, limits)


def plan_by_range(pairing: Pairing, settings: Settings, limits: Sequence[Limit] = ()) -> Plan:
    """Its nmed is over the output range, whatever the question says."""
    kind = Plan
    if pairing.total:
        from bddeval.analysis.sum_plan import SumPlan

        kind = SumPlan
    if pairing.units is None:
        return kind(pairing, settings, limits)
    if pairing.units.floating:
        from bddeval.analysis.float_plan import FloatPlan

        return FloatPlan(pairing, settings, limits)
    from bddeval.analysis.scaled_plan import ScaledPlan

    return ScaledPlan(pairing, settings, limits, kind)
