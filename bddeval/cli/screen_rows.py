"""The rows of eval as a table on a terminal."""

from collections.abc import Iterator, Sequence

from bddeval.analysis.intervals import MARK, cell_text
from bddeval.cli.console import doubted, show_line
from bddeval.cli.layout import Column
from bddeval.cli.rows import TextColumns, cost_cell
from bddeval.cli.tables import TerminalTable
from bddeval.cli.terminal import Part
from bddeval.generators import is_generated
from bddeval.library.batch import Row
from bddeval.library.discovery import shared_folder
from bddeval.library.records import Columns
from bddeval.metrics import METRICS, ratio
from bddeval.support.numbers import Number, decimal_text, rounded_text
from bddeval.support.text import counted

_LONGEST_WHOLE = 20  # digits, so any 64-bit number is shown in full
_LONGEST_END = 9  # of an interval
_SHARE = "range"
_ENGINE = "engine"


def _is_ratio(metric: str) -> bool:
    return METRICS[metric].full_scale is ratio


def _number(value: Number, digits: int) -> str:
    """Rounded to so many digits and marked, unless the exact text is about as short."""
    text = decimal_text(value)
    longest = _LONGEST_WHOLE if text.lstrip("-").isdecimal() else digits + 1
    if len(text) <= longest and "/" not in text:
        return text
    return MARK + rounded_text(value, digits)


def _value_cell(row: Row, metric: str) -> Part:
    scale, unit = (100, "%") if _is_ratio(metric) else (1, "")
    if metric in row.metrics:
        return _number(scale * row.metrics[metric], 4 if unit else 6) + unit
    if row.error:
        return "error", "red"
    interval = row.intervals[metric]
    text = cell_text(interval, _LONGEST_END, scale) + unit
    return (text, "yellow") if interval.samples else text


def _share_cell(row: Row, metric: str) -> Part:
    percent = row.record.get("metrics", {}).get(metric, {}).get("percent")
    return "" if percent is None else (f"{rounded_text(percent, 3)}%", "dim")


class ScreenRows:
    def __init__(self, columns: Columns, paths: Sequence[str], shown: TextColumns) -> None:
        self.metrics = columns.metrics
        self.paper_names = shown.paper_names
        self.costs = shown.costs
        self.folder = shared_folder([path for path in paths if not is_generated(path)])
        self._table = TerminalTable(list(self._columns()))
        self._count = 0
        self._engines: dict[str, None] = {}  # in the order of first use

    def _columns(self) -> Iterator[Column]:
        yield Column("candidate", is_number=False, is_key=True)
        yield Column("bits")
        for metric in self.metrics:
            yield Column(self.paper_names.get(metric, metric))
            if not _is_ratio(metric):
                yield Column(_SHARE, spare_from=2, is_attached=True)
        yield Column("gates")
        yield from map(Column, self.costs)
        yield Column(_ENGINE, is_number=False, spare_from=1)

    def _cells(self, row: Row) -> Iterator[Part]:
        name = row.label.removeprefix(self.folder) or row.label
        if row.error:
            yield name, "red"
            yield ""
        else:
            yield doubted(name) if row.warnings else name
            yield f"{row.record['inputs']}:{row.record['outputs']}{'s' if row.record['signed'] else 'u'}"
        for metric in self.metrics:
            yield _value_cell(row, metric)
            if not _is_ratio(metric):
                yield _share_cell(row, metric)
        yield str(row.record.get("gates", ""))
        yield from (cost_cell(row, name) for name in self.costs)
        yield "" if row.error else "+".join(row.engines)

    def write(self, row: Row) -> None:
        self._table.add(list(self._cells(row)))
        self._count += 1
        if not row.error:
            self._engines |= dict.fromkeys(row.engines)

    def close(self) -> None:
        self._table.close()
        if not self._engines:
            return
        summary = counted(self._count, "row") + (f" from {self.folder}" if self.folder else "")
        if not self._table.shows(_ENGINE):
            summary += f"; engine{'s' * (len(self._engines) > 1)} {', '.join(self._engines)}"
        legend = "bits: inputs:outputs, (u)nsigned or (s)igned"
        if self._table.shows(_SHARE):
            legend += f"; {_SHARE}: share of the output range"
        show_line((summary, "dim"))
        show_line((legend, "dim"))
