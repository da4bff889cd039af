"""Reads back the rows of a result file."""

import csv
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from bddeval.analysis.intervals import BETWEEN, MARK, read_bounds, read_interval
from bddeval.errors import BddevalError, LimitError
from bddeval.library.records import LATER_COLUMNS, Columns
from bddeval.solve.bounds import Bounds
from bddeval.solve.explain import OPENING
from bddeval.support.numbers import Number, parse_number
from bddeval.support.text import printable

# CSV has no exit code. Files of earlier releases have some of these beginnings.
_LIMITS_MET = (
    OPENING,
    "the time limit",
    "the BDDs",
    "the SAT",
    "the worker",
    "the memory",
    "mre needs",
    "simulation takes",
    "the weights have",
)


class StoredRow(NamedTuple):
    """Names are as `printable` gives them. Rows with no version have no question and no digest."""

    golden: str
    candidate: str
    word: str
    version: int
    question: str
    digest: str
    exit_code: int
    has_warnings: bool
    signed: bool | None = None
    inputs: int = 0
    outputs: int = 0
    gates: int = 0
    value: Number = 0  # of the first metric, or the middle of its bounds
    is_estimated: bool = False
    bounds: Mapping[str, Bounds] = {}  # of the metrics that have no value
    cost_model: str = ""


def _cells(line: bytes) -> list[str]:
    csv.field_size_limit(max(1 << 24, csv.field_size_limit()))
    try:
        return next(csv.reader([line.decode("utf-8-sig")]))
    except csv.Error:
        raise ValueError from None


def header_is_unversioned(line: bytes, columns: Columns) -> bool:
    """Raises ValueError if it is no header for these columns."""
    cells, names = _cells(line), columns.csv_names
    if cells != names and cells + list(LATER_COLUMNS) != names:
        raise ValueError
    return cells != names


def parse_row(line: bytes, format: str, columns: Columns) -> StoredRow:
    """Raises ValueError if it is no row of this format and these columns."""
    try:
        return _from_json(line, columns.metrics) if format == "json" else _from_csv(line, columns)
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise ValueError from None


def _sizes(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: int(fields[name]) for name in ("inputs", "outputs", "gates")}


def _from_json(line: bytes, metrics: Sequence[str]) -> StoredRow:
    record = json.loads(line)
    names = (printable(name) for name in (record["golden"], record["candidate"], record.get("word", "")))
    golden, candidate, word = names
    row = StoredRow(
        golden,
        candidate,
        word,
        int(record.get("version", 0)),
        str(record.get("question", "")),
        str(record.get("digest", "")),
        int(record.get("exit_code", 0)),
        bool(record.get("warnings")),
        cost_model=printable(record.get("cost", {}).get("model", "")),
    )
    if row.exit_code:
        return row
    if tuple(record["metrics"]) != tuple(metrics):
        raise ValueError
    if any("samples" in entry for entry in record["metrics"].values()):
        return row._replace(signed=bool(record["signed"]), is_estimated=True)
    bounds = {metric: read_interval(entry).bounds for metric, entry in record["metrics"].items() if "low" in entry}
    first = record["metrics"][metrics[0]]
    value = bounds[metrics[0]].middle if "low" in first else parse_number(first.get("exact") or str(first["value"]))
    return row._replace(signed=bool(record["signed"]), value=value, bounds=bounds, **_sizes(record))


def _from_csv(line: bytes, columns: Columns) -> StoredRow:
    cells, names, metrics = _cells(line), columns.csv_names, columns.metrics
    if tuple(names[len(cells) :]) == LATER_COLUMNS:
        cells += [""] * len(LATER_COLUMNS)
    cell = dict(zip(names, cells, strict=True))
    error_kind = LimitError if cell["error"].startswith(_LIMITS_MET) else BddevalError
    golden, candidate, word = (_without_apostrophe(cell[name]) for name in ("golden", "candidate", "word"))
    row = StoredRow(
        golden,
        candidate,
        word,
        int(cell["version"] or 0),
        cell["question"],
        cell["digest"],
        error_kind.exit_code if cell["error"] else 0,
        bool(cell["warnings"]),
        cost_model=_without_apostrophe(cell.get("cost_estimated_by", "")),
    )
    if row.exit_code:
        return row
    if any(cell[metric].startswith(MARK) for metric in metrics):
        return row._replace(signed=cell["signed"] == "true", is_estimated=True)
    bounds = {metric: read_bounds(cell[metric]) for metric in metrics if BETWEEN in cell[metric]}
    value = bounds[metrics[0]].middle if metrics[0] in bounds else parse_number(cell[metrics[0]])
    return row._replace(signed=cell["signed"] == "true", value=value, bounds=bounds, **_sizes(cell))


def _without_apostrophe(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].lstrip().startswith(("=", "+", "-", "@")) else text
