"""One HTML page that needs no network. Jinja escapes every name, and the page's policy forbids any request."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from importlib.resources import files
from typing import Any, NamedTuple

import jinja2

from bddeval import __version__
from bddeval.analysis.intervals import sentence
from bddeval.analysis.result import Witness
from bddeval.library.batch import Row
from bddeval.library.pictures import Distribution, HeatMap, Pictures
from bddeval.metrics import METRICS
from bddeval.reports import MOST_SIGNIFICANT
from bddeval.reports.caption import Subject
from bddeval.reports.charts import Json, distribution_chart, heat_map_chart, trade_off_chart
from bddeval.reports.digits import Entry, Guess
from bddeval.reports.results import entry_of, results_table
from bddeval.reports.table import Code, Table, plain
from bddeval.solve.measurement import Interval
from bddeval.support.numbers import number_text, rounded_text
from bddeval.support.text import counted, printable

_ASSETS = files("bddeval.reports") / "assets"
_UNMEASURED = "the measurement did not finish"


class _Circuit(NamedTuple):
    """What its panel shows."""

    row: Row
    facts: list[tuple[str, str]]
    values: list[tuple[str, str]]
    witness: Witness | str
    distribution: Json | str
    heat_map: Json | str

    @property
    def charts(self) -> Json:
        found = {"distribution": self.distribution, "heatMap": self.heat_map}
        return {name: chart for name, chart in found.items() if not isinstance(chart, str)}


def _facts(row: Row) -> Iterator[tuple[str, str]]:
    if row.details:
        yield "Top module", row.details.module
        yield "Operands", ", ".join(counted(bits, "bit") for bits in row.details.shape.operand_bits) or "none"
        yield "Result", row.details.shape.result_phrase
    if not row.error:
        yield "Gates", f"{row.record['gates']:,}"
        yield "Engine", ", ".join(row.engines)


def _values(row: Row, subject: Subject) -> Iterator[tuple[str, str]]:
    intervals = row.intervals
    for metric in (name for name in subject.names if name in METRICS):
        if metric in intervals:
            kind = "estimated" if intervals[metric].samples else "proven"
            yield subject.title(metric), f"{kind}: {sentence(intervals[metric])}"
        elif isinstance(value := row.metrics.get(metric), float):
            yield subject.title(metric), f"about {rounded_text(value, MOST_SIGNIFICANT)}"
        elif value is not None:
            yield subject.title(metric), number_text(value)


def _circuit(row: Row, subject: Subject) -> _Circuit:
    pictures = (row.details and row.details.pictures) or Pictures(_UNMEASURED, _UNMEASURED, _UNMEASURED)
    witness, distribution, heat_map = pictures
    return _Circuit(
        row,
        list(_facts(row)),
        list(_values(row, subject)),
        witness,
        distribution_chart(distribution) if isinstance(distribution, Distribution) else distribution,
        heat_map_chart(heat_map) if isinstance(heat_map, HeatMap) else heat_map,
    )


def _size(entry: Entry) -> Fraction | None:
    if isinstance(entry, Interval):
        return abs(Fraction(entry.bounds.middle))
    return None if entry is None else abs(Fraction(entry.value if isinstance(entry, Guess) else entry))


def _ranks(rows: Sequence[Row], figure: str) -> list[int | None]:
    """The browser sorts by these, since its floats cannot tell all exact values apart."""
    sizes = [_size(entry_of(row, figure)) for row in rows]
    ranks = {size: rank for rank, size in enumerate(sorted({size for size in sizes if size is not None}))}
    return [None if size is None else ranks[size] for size in sizes]


def _as_text(value: Any) -> Any:
    """Control characters are spelt out, so that a name cannot reorder or hide the text around it."""
    return value if hasattr(value, "__html__") or not isinstance(value, str) else printable(value)


def _rendered(template: str, scripts: Sequence[str], **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (_ASSETS / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["plain"] = plain
    environment.tests["code"] = lambda part: isinstance(part, Code)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
    return environment.get_template(template).render(scripts=scripts, allowed=allowed, version=__version__, **values)


def tables_page(tables: Sequence[Table]) -> str:
    return _rendered("tables.html", [], tables=tables)


def results_page(rows: Sequence[Row], subject: Subject) -> str:
    table = results_table(rows, subject)
    circuits = [_circuit(row, subject) for row in rows]
    figures = [*[None] * (len(table.columns) - len(subject.names)), *subject.names]  # of each column
    data = {
        "tradeOff": trade_off_chart(rows, subject),
        "ranks": {figure: _ranks(rows, figure) for figure in subject.names},
        "charts": [circuit.charts for circuit in circuits],
    }
    scripts = [
        path.read_text("utf-8") for path in (files("plotly") / "package_data/plotly.min.js", _ASSETS / "page.js")
    ]
    golden = subject.question.golden.label
    return _rendered("results.html", scripts, table=table, figures=figures, circuits=circuits, data=data, golden=golden)
