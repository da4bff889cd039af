"""When the work on one candidate is finished, and what all its problems share."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import inf

from bddeval.backends.protocol import Budget
from bddeval.metrics import MRE_DIGITS, MRE_TOLERANCE, definition, measured
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Cost, Declined, EstimatedBin, Interval
from bddeval.solve.settings import Settings

FEWEST_MRE_DIGITS = 4
_WIDEST_MRE = MRE_TOLERANCE * Fraction(19, 10)  # half of it to each side, and room to round the middle


def is_sharp(metric: str, bounds: Bounds) -> bool:
    """Whether no engine could do better: they are exact, or for a mean of ratios their middle has all its digits."""
    return bounds.low >= bounds.high or (definition(metric).is_rounded and bounds.is_within(_WIDEST_MRE))


def has_enough_digits(metric: str, bounds: Bounds, digits: int | None) -> bool:
    """A mean of ratios is never exact, so its bounds may finish it even where the user has given no digits."""
    digits = digits or (FEWEST_MRE_DIGITS if definition(metric).is_rounded else None)
    return bounds.agree_to(digits) if digits else bounds.is_exact


@dataclass(eq=False, repr=False)
class Goal:
    settings: Settings
    budget: Budget
    thresholds: Mapping[str, Fraction]  # of the metrics for which it is enough to know whether they are above
    counted_share: Bounds  # of the inputs for which the condition holds
    cost: Cost = field(default_factory=Cost.nothing)
    changes: int = 0  # of any bound, so that the scheduler knows when to look again
    obstacles: list[tuple[list[str], Declined]] = field(default_factory=list)  # each with the metrics it stopped
    estimates: dict[str, Interval] = field(default_factory=dict)  # by measured metric
    estimated_bins: list[EstimatedBin] | None = None

    @property
    def effort(self) -> float:
        """The work after which engines stop, unless they are sure to finish or a last resort."""
        settings = self.settings
        if settings.effort is not None:
            return settings.effort
        if settings.estimate:
            return tuning.EFFORT_BEFORE_ESTIMATING
        if settings.timeout:
            return inf
        usual = min(max(settings.max_nodes, tuning.LEAST_EFFORT), tuning.USUAL_EFFORT)
        return max(usual, settings.max_nodes // tuning.NODES_PER_EFFORT)

    @property
    def is_patient(self) -> bool:
        """Whether work that shows progress may go on past the effort."""
        return self.settings.effort is None and not self.settings.estimate

    @cached_property
    def worst_cases(self) -> list[str]:
        """Those that are wanted or bound a wanted mean, and wce."""
        rows = {name: definition(name) for name in map(measured, ["wce", *self.settings.metrics])}
        return list(filter(None, dict.fromkeys(name if row.is_worst else row.worst_case for name, row in rows.items())))

    def has_value(self, metric: str, bounds: Bounds) -> bool:
        """Whether one number can stand for the bounds."""
        if not definition(metric).is_rounded or not bounds.high:
            return bounds.is_exact
        exponent = bounds.high.numerator.bit_length() - bounds.high.denominator.bit_length()
        fits_a_float = sys.float_info.min_exp < exponent < sys.float_info.max_exp - 1
        return is_sharp(metric, bounds) and fits_a_float and (self.settings.digits or 0) <= MRE_DIGITS

    def is_finished(self, metric: str, bounds: Bounds) -> bool:
        if self.has_value(metric, bounds):
            return True
        if metric in self.thresholds:
            return not bounds.magnitude.low <= self.thresholds[metric] < bounds.magnitude.high
        return has_enough_digits(metric, bounds, self.settings.digits)

    def prefers_value(self, metric: str, bounds: Bounds) -> bool:
        """Whether a finished metric is worth some more work."""
        if self.settings.digits and bounds.agree_to(self.settings.digits):
            return False
        return self.settings.prefers_exact or metric not in self.thresholds
