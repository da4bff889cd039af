"""The rows of eval for a pipe, and in every format but the terminal's table."""

import sys
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bddeval.analysis.intervals import MARK, cell_text
from bddeval.cli.console import show_line
from bddeval.library.batch import Row
from bddeval.library.records import Columns, csv_line, record_line
from bddeval.support.numbers import decimal_text, rounded_text, short_text

_COLUMN = 14
_COST_COLUMN = 9


def _cell(row: Row, metric: str, longest: int | None, avoids_fractions: bool = False) -> str:
    if metric in row.metrics:
        if avoids_fractions and "/" in decimal_text(row.metrics[metric]):
            return MARK + rounded_text(row.metrics[metric])
        return short_text(row.metrics[metric], longest) if longest else decimal_text(row.metrics[metric])
    return "error" if row.error else cell_text(row.intervals[metric], longest)


def cost_cell(row: Row, name: str) -> str:
    figure = getattr(row.cost, name, None)
    return "-" if figure is None else MARK + (f"{figure:.0f}" if figure >= 1000 else f"{figure:.4g}")


class TextColumns(NamedTuple):
    """What --metrics changes in a text table."""

    costs: Sequence[str]
    paper_names: Mapping[str, str]  # with `standard`: the headings. The table then has decimals in place of fractions.


class Printer:
    """The name comes last in the table, so that rows line up without waiting for the longest."""

    def __init__(self, format: str, columns: Columns, shown: TextColumns) -> None:
        self.format = format
        self.columns = columns
        self.metrics = columns.metrics
        self.paper_names = shown.paper_names
        self.costs = shown.costs
        self.started = False

    def write(self, row: Row) -> None:
        if not self.started and self.format == "csv":
            sys.stdout.write(csv_line(self.columns.csv_names))
        if not self.started and self.format == "text":
            headings = [self.paper_names.get(metric, metric) for metric in self.metrics]
            show_line(self._line(headings, self.costs, "gates", "engine", "candidate"))
        self.started = True
        costs = [cost_cell(row, name) for name in self.costs]
        if self.format == "quiet":
            print(*(_cell(row, metric, None) for metric in self.metrics), *costs, sep="\t")
        elif self.format != "text":
            sys.stdout.write(record_line(row.record, self.format, self.columns))
        else:
            values = [_cell(row, metric, _COLUMN - 2, bool(self.paper_names)) for metric in self.metrics]
            if row.error:
                show_line(self._line(values, costs, "", "", row.candidate))
            else:
                show_line(self._line(values, costs, str(row.record["gates"]), "+".join(row.engines), row.label))
        sys.stdout.flush()

    def close(self) -> None:
        """Nothing waits: each row is written whole."""

    def _line(self, values: Sequence[str], costs: Sequence[str], gates: str, engine: str, name: str) -> str:
        cells = [*(cell.rjust(_COLUMN - 2) for cell in values), *(cell.rjust(_COST_COLUMN) for cell in costs)]
        return f"{' '.join(cells)} {gates:>7}  {engine:6}  {name}"
