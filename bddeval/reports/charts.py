"""The numbers behind the page's charts, which plotly.js draws in the browser."""

import base64
from collections.abc import Sequence
from fractions import Fraction
from math import log10
from typing import Any

import numpy

from bddeval.analysis.locating import Axis
from bddeval.cost.figures import COSTS
from bddeval.library.batch import Row
from bddeval.library.choosing import figure_of, kind_of, pareto_rows
from bddeval.library.pictures import Distribution, HeatMap
from bddeval.metrics import METRICS
from bddeval.reports.caption import Subject, cost_unit
from bddeval.reports.digits import bin_text
from bddeval.reports.results import is_percentage
from bddeval.support.figures import unit_for
from bddeval.support.numbers import rounded_text, to_float

_LEVELS = 254  # of colour in a heat map, which takes a byte a cell. The next stands for a cell where no input occurs.

Json = dict[str, Any]


def distribution_chart(distribution: Distribution) -> Json:
    bins, step, in_ulps = distribution
    unit, in_units = unit_for(int(max(-bins[0].low, bins[-1].high)))
    ends = [bin_text(low, high) for low, high, _ in bins]
    return {
        "centres": [float(Fraction(each.low + each.high) / (2 * unit)) for each in bins],
        "width": float(Fraction(bins[0].high - bins[0].low + step) / unit),
        "shares": [float(f"{100 * float(each.probability):.4g}") for each in bins],
        "errors": [
            text if len(text) < 48 else f"about {rounded_text(each.low)}" for text, each in zip(ends, bins, strict=True)
        ],
        "title": f"candidate less golden{', in ulps' if in_ulps else ''}{in_units}",
    }


def _axis(axis: Axis) -> Json:
    unit, in_units = unit_for(axis.step * axis.cells)
    scale = Fraction(axis.unit) / unit
    centre = axis.least + Fraction(axis.step - 1, 2)
    return {"title": axis.name + in_units, "first": float(centre * scale), "step": float(axis.step * scale)}


def heat_map_chart(heat_map: HeatMap) -> Json:
    """Each level is rounded up, so only a cell with no error at all has 0."""
    (rows, columns, means), title = heat_map
    most = float(numpy.nanmax(means))
    levels = numpy.nan_to_num(numpy.ceil(means / (most or 1) * _LEVELS), nan=_LEVELS + 1).astype(numpy.uint8)
    return {
        "x": _axis(columns),
        "y": _axis(rows),
        "columns": columns.cells,
        "levels": base64.b64encode(levels.tobytes()).decode(),
        "topLevel": _LEVELS,
        "most": most,
        "title": title,
    }


def _place(row: Row, figure: str) -> Json | None:
    """The value is None if no float can hold it, and its logarithm is None for 0."""
    value = figure_of(row, figure)
    if value is None:
        return None
    value *= 100 if is_percentage(figure) else 1
    logarithm = round(log10(value.numerator) - log10(value.denominator), 6) if value else None
    text = f"{'~' if figure in COSTS else ''}{rounded_text(value, 4)}{'%' if is_percentage(figure) else ''}"
    return {"value": to_float(value), "log": logarithm, "text": text}


def _axis_title(rows: Sequence[Row], figure: str, subject: Subject) -> str:
    if figure in COSTS:
        return f"Estimated {figure} ({cost_unit(rows, figure)})"
    if figure == "gates":
        return "Two-input gates"
    magnitude = "Magnitude of " if METRICS[figure].is_signed else ""
    return f"{magnitude}{subject.title(figure)}{' (%)' if is_percentage(figure) else ''}"


def trade_off_chart(rows: Sequence[Row], subject: Subject) -> Json:
    """Error against cost. The fronts are found here, on exact values, and list their rows by index."""
    metrics = [name for name in subject.names if name in METRICS]
    costs = list(dict.fromkeys([*(name for name in subject.names if name not in METRICS), "gates"]))
    index_of = {id(row): index for index, row in enumerate(rows)}
    groups: dict[Any, list[int]] = {}
    for index, row in enumerate(rows):
        if not row.error:
            groups.setdefault(kind_of(row), []).append(index)
    figures = {
        name: {
            "name": subject.title(name) if name in subject.names else name.capitalize(),
            "title": _axis_title(rows, name, subject),
            "places": [_place(row, name) for row in rows],
        }
        for name in (*metrics, *costs)
    }
    fronts = {
        f"{metric},{cost}": [index_of[id(row)] for row in pareto_rows(rows, metric, cost)]
        for metric in metrics
        for cost in costs
    }
    usual = next((name for name in ("nmed", "mae") if name in metrics), metrics[0])
    return {
        "metrics": metrics,
        "costs": costs,
        "first": subject.front or (usual, costs[0]),
        "figures": figures,
        "fronts": fronts,
        "groups": [{"name": str(kind), "rows": groups[kind]} for kind in sorted(groups, key=lambda k: -len(groups[k]))],
    }
