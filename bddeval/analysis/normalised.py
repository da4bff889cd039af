"""Metrics that are another over its full scale, as nmed is of mae. Engines measure only that other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from bddeval.metrics import divisor, measured
from bddeval.solve.protocol import Interval, Measurement


def measured_bounds(bounds: Mapping[str, Fraction], width: int) -> dict[str, Fraction]:
    """The same bounds, on the metrics that engines measure."""
    found: dict[str, Fraction] = {}
    for metric, bound in bounds.items():
        scaled = bound * divisor(metric, width)
        found[measured(metric)] = min(scaled, found.get(measured(metric), scaled))
    return found


def as_asked(found: Measurement, metrics: Sequence[str], width: int) -> Measurement:
    values, intervals = {}, {}
    for metric in metrics:
        source, scale = measured(metric), divisor(metric, width)
        if source in found.metrics:
            value = found.metrics[source]
            values[metric] = value if source == metric else Fraction(value) / scale
        elif found.intervals:
            interval = found.intervals[source]
            intervals[metric] = interval if source == metric else _divided(interval, scale)
    methods = found.methods and {metric: found.methods[measured(metric)] for metric in metrics}
    return replace(found, metrics=values, intervals=intervals, methods=methods)


def _divided(interval: Interval, scale: int) -> Interval:
    estimate = None if interval.estimate is None else Fraction(interval.estimate) / scale
    low, high = Fraction(interval.low) / scale, Fraction(interval.high) / scale
    return interval._replace(low=low, high=high, estimate=estimate)
