"""The table of a run's rows: a design in each row, and a metric or a cost in each column."""

import os
from collections.abc import Iterator, Sequence
from fractions import Fraction

from bddeval.cost.figures import COSTS
from bddeval.formats.options import EXTENSIONS
from bddeval.formats.source import extension
from bddeval.generators import GENERATED
from bddeval.generators.designs import SHAPE
from bddeval.library.batch import Row
from bddeval.library.discovery import shared_folder
from bddeval.metrics import METRICS, MRE_TOLERANCE, ratio
from bddeval.question.sweep import SETTING_MARK, setting_text
from bddeval.reports.caption import LONGEST_UNIT, Subject, caption, cost_unit
from bddeval.reports.digits import Entry, Guess, Notation
from bddeval.reports.table import DOUBTED, Column, Table, text_column
from bddeval.solve.measurement import Interval
from bddeval.solve.outcome import scaled


def is_percentage(figure: str) -> bool:
    """Papers give rates and relative errors so, and a normalised error as it is."""
    return figure in METRICS and METRICS[figure].full_scale is ratio and not METRICS[figure].normalises


def entry_of(row: Row, figure: str) -> Entry:
    """In the unit of its column."""
    if figure == "gates":
        return row.record.get("gates")
    if figure in COSTS:
        cost = getattr(row.cost, figure, None)
        return None if cost is None else Guess(cost)
    scale = 100 if is_percentage(figure) else 1
    if figure not in row.metrics:
        interval = row.intervals.get(figure)
        return scaled(interval, scale) if interval else None
    value = row.metrics[figure]
    if isinstance(value, float):  # its last digits are not proven
        return scaled(Interval(Fraction(value) * (1 - MRE_TOLERANCE), Fraction(value) * (1 + MRE_TOLERANCE)), scale)
    return value * scale


def _unit(rows: Sequence[Row], figure: str) -> str:
    if figure in COSTS:
        return unit if len(unit := cost_unit(rows, figure)) <= LONGEST_UNIT else ""
    if figure in METRICS and METRICS[figure].in_ulps:
        return "ulps"
    return "%" if is_percentage(figure) else "bits" if figure in ("whd", "mhd") else ""


def _file_of(row: Row) -> str:
    return (
        row.candidate.removesuffix(SETTING_MARK + setting_text(row.setting.items())) if row.setting else row.candidate
    )


def design_names(rows: Sequence[Row]) -> list[str]:
    """The shortest that tell the files apart: with no folder and no extension, if that is enough."""

    def bare(path: str) -> str:
        name = os.path.basename(path).removeprefix(GENERATED)
        return os.path.splitext(name)[0] if extension(name) in EXTENSIONS else name

    paths = list(map(_file_of, rows))
    shared = shared_folder([path for path in paths if os.sep in path])
    for shortened in (bare, os.path.basename, lambda path: path.removeprefix(shared)):
        names = list(map(shortened, paths))
        if len(set(names)) == len(set(paths)):
            return names
    return paths


def _setting(row: Row) -> str:
    """The width and the sign of a measured design are in the caption, or in columns of their own."""
    hidden = SHAPE if row.candidate.startswith(GENERATED) and not row.error else ()
    return ", ".join(f"{name}={value}" for name, value in row.setting.items() if name not in hidden)


def _naming_columns(rows: Sequence[Row]) -> Iterator[Column]:
    names = design_names(rows)
    yield Column("Design", [[name, DOUBTED] if row.warnings else [name] for name, row in zip(names, rows, strict=True)])
    for title, texts in (("Setting", list(map(_setting, rows))), ("Output", [row.word or "" for row in rows])):
        if any(texts):
            yield text_column(title, texts)
    shapes = [row.details.shape if row.details else None for row in rows]
    operands = [", ".join(map(str, shape.operand_bits)) if shape else "" for shape in shapes]
    results = [shape.result if shape else "" for shape in shapes]
    for title, texts in (("Operands", operands), ("Result", results)):
        if len(set(filter(None, texts))) > 1:
            yield text_column(title, texts, unit="bits")


def results_table(rows: Sequence[Row], subject: Subject) -> Table:
    """Its last columns are the subject's figures, in their order."""
    columns, in_full = list(_naming_columns(rows)), []
    for figure in subject.names:
        entries = [entry_of(row, figure) for row in rows]
        may_be_whole = figure not in METRICS or (METRICS[figure].is_worst and not is_percentage(figure))
        notation = Notation.of(entries, subject.significant, may_be_whole)
        cells = list(map(notation.cell, entries))
        columns.append(Column(subject.title(figure), cells, _unit(rows, figure), is_number=True))
        in_full += [figure] if figure in METRICS and all(map(notation.is_in_full, entries)) else []
    table = Table(columns, ())
    return table._replace(caption=caption(table, rows, subject, in_full))
