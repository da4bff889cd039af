"""Results as lines of CSV or JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bddeval.analysis.intervals import cell_text, read_interval
from bddeval.analysis.result import PHASES
from bddeval.cost.figures import COSTS
from bddeval.support.numbers import decimal_text, parse_number
from bddeval.support.text import printable

_FACTS = ("engine", "algo", "backend", "signed", "inputs", "outputs", "gates")
LATER_COLUMNS = ("notes", "warnings", "word", "question", "digest", "version")  # files with no version lack these
_COST_COLUMNS = (*COSTS, "cost_units", "cost_estimated_by")


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def csv_text(text: str) -> str:
    """A spreadsheet would run a name that starts like a formula, so it gets an apostrophe."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) and text != "-" else text


def sentences(texts: Iterable[str]) -> str:
    return csv_text("; ".join(texts))


class Columns(NamedTuple):
    """What every row of a run has."""

    metrics: Sequence[str]
    has_cost: bool = False
    swept: Sequence[str] = ()  # the names of --sweep

    @property
    def csv_names(self) -> list[str]:
        values = [f"{metric}{suffix}" for metric in self.metrics for suffix in ("", "_percent")]
        phases = [f"{phase}_{unit}" for phase in PHASES for unit in ("seconds", "nodes")]
        costs = _COST_COLUMNS if self.has_cost else ()
        return ["golden", "candidate", *values, *_FACTS, *phases, "error", *LATER_COLUMNS, *costs, *self.swept_names]

    @property
    def swept_names(self) -> list[str]:
        return [f"sweep_{printable(name)}" for name in self.swept]

    def swept_cells(self, setting: Mapping[str, str]) -> list[str]:
        """A negative number is no formula."""
        values = (setting.get(name, "") for name in self.swept)
        return [value if re.fullmatch(r"-[\d.]+", value) else csv_text(value) for value in values]


def csv_cells(record: dict[str, Any], metrics: Sequence[str]) -> list[object]:
    names: list[object] = [csv_text(record["golden"]), csv_text(record["candidate"])]
    later = [*(sentences(record.get(name, ())) for name in ("notes", "warnings")), csv_text(record.get("word", ""))]
    later += [record.get(name, "") for name in ("question", "digest", "version")]
    for metric in metrics:
        names += _metric_cells(record.get("metrics", {}).get(metric))
    if "error" in record:
        return [*names, *[""] * (len(Columns(()).csv_names) - len(later) - 3), csv_text(record["error"]), *later]
    facts = [str(record[fact]).lower() for fact in _FACTS]
    return [*names, *facts, *(cost for phase in record["phases"].values() for cost in phase.values()), "", *later]


def _metric_cells(entry: dict[str, Any] | None) -> list[object]:
    """The value and its percentage."""
    if entry is None:
        return ["", ""]
    if "low" in entry:
        return [cell_text(read_interval(entry)), ""]
    exact = entry.get("exact", "")
    return [decimal_text(parse_number(exact)) if "/" in exact else exact or entry["value"], entry["percent"]]


def _cost_cells(cost: dict[str, Any] | None) -> list[object]:
    if cost is None:
        return [""] * len(_COST_COLUMNS)
    figures = [cost[name]["estimate"] if name in cost else "" for name in COSTS]
    return [
        *figures,
        sentences(f"{name} in {cost[name]['unit']}" for name in COSTS if name in cost),
        csv_text(cost["model"]),
    ]


def record_line(record: dict[str, Any], format: str, columns: Columns) -> str:
    if format == "json":
        return json.dumps(record) + "\n"
    costs = _cost_cells(record.get("cost")) if columns.has_cost else []
    return csv_line([*csv_cells(record, columns.metrics), *costs, *columns.swept_cells(record.get("setting", {}))])
