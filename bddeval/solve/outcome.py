"""From the root's state to what the user is told."""

from fractions import Fraction

from bddeval.algorithms.distribution import Bin
from bddeval.metrics import DISTRIBUTION, definition, divisor, measured
from bddeval.solve.bounds import Bounds
from bddeval.solve.goal import Goal
from bddeval.solve.measurement import Interval, Outcome
from bddeval.solve.mixture import Mixture
from bddeval.solve.state import State
from bddeval.support.numbers import Exact, Number


def outcome_of(root: State, most_bins: int | None, example: int) -> Outcome:
    """`example` is an input that counts, which is the witness if none has an error."""
    goal, wanted = root.goal, root.goal.settings.wanted
    values: dict[str, Number] = {}
    intervals = {}
    for metric in goal.settings.metrics:
        bounds = root.final_bounds(metric)
        if estimate := goal.estimates.get(measured(metric)):
            intervals[metric] = scaled(estimate, Fraction(1, divisor(metric, root.problem.miter.width)))
        elif isinstance(found := reported(goal, metric, bounds), Interval):
            intervals[metric] = found
        else:
            values[metric] = found
    assert root.last_method
    methods = {metric: root.methods.get(measured(metric), root.last_method) for metric in wanted}
    outcome = Outcome(methods[wanted[0]]._replace(levels=None), values, goal.cost, intervals=intervals, methods=methods)
    if "wce" in map(measured, wanted):
        worst = root.bounds("wce")
        outcome.witness = example if worst.witness is None and not worst.low else worst.witness
    outcome.counted_share = goal.counted_share.low if goal.counted_share.is_exact else None
    outcome.estimated_bins = goal.estimated_bins
    if root.distribution and DISTRIBUTION in wanted and outcome.counted_share and not goal.estimated_bins:
        outcome.distribution = _counted_bins(root.distribution, outcome.counted_share, most_bins)
    return outcome


def reported(goal: Goal, metric: str, bounds: Bounds) -> Number | Interval:
    """One number if that can stand for the bounds, and else those, with short ends."""
    if goal.has_value(metric, bounds):
        return _value(metric, bounds)
    short = bounds if definition(metric).is_worst else bounds.shortened()
    is_as_good = goal.is_finished(metric, short) == goal.is_finished(metric, bounds)
    low, high = (int(end) if end.denominator == 1 else end for end in (short if is_as_good else bounds)[:2])
    return Interval(low, high)


def _value(metric: str, bounds: Bounds) -> Number:
    row = definition(metric)
    if row.is_rounded:
        return float(bounds.middle)
    is_whole = row.is_worst and not row.is_relative and bounds.low.denominator == 1
    return int(bounds.low) if is_whole else Fraction(bounds.low)


def scaled(interval: Interval, factor: Exact) -> Interval:
    if factor == 1:
        return interval
    low, high, estimate = (Fraction(value or 0) * factor for value in interval[:3])
    return interval._replace(low=low, high=high, estimate=None if interval.estimate is None else estimate)


def _counted_bins(bins: list[Bin], share: Exact, most_bins: int | None) -> list[Bin]:
    """Takes the inputs that do not count out of the bin of no error."""
    if share == 1 and len(bins) <= (most_bins or 0):
        return bins
    counted = [each._replace(probability=each.probability - (1 - share)) if each.low == 0 else each for each in bins]
    mixture = Mixture(most_bins)
    mixture.add_bins(1, [each for each in counted if each.probability])
    return mixture.distribution(share)


def merge(outcome: Outcome, more: Outcome) -> None:
    """Adds what another solver has found of the same circuits."""
    intervals = more.intervals or {}
    bounded = outcome.intervals or {}
    if not any(interval.samples for interval in intervals.values()):  # bounds from the convolution are the tighter
        intervals = {metric: bounded.get(metric, interval) for metric, interval in intervals.items()}
    outcome.metrics = {**outcome.metrics, **more.metrics}
    outcome.intervals = {name: each for name, each in (bounded | intervals).items() if name not in outcome.metrics}
    found = [*more.metrics, *([DISTRIBUTION] if more.distribution else [])]
    outcome.methods = {**(outcome.methods or {}), **(more.methods or dict.fromkeys(found, more.method))}
    outcome.cost.add(more.cost)
    outcome.counted_share = more.counted_share
    outcome.distribution = outcome.distribution or more.distribution
    outcome.estimated_bins = more.estimated_bins
    outcome.took_turns = more.took_turns
    if more.witness is not None and outcome.witness is None:
        outcome.witness = more.method.vector(more.witness)
