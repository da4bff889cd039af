"""A run over many circuits as one document."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bddeval.errors import UsageError
from bddeval.formats.reading import PathLike, path_list, read_options
from bddeval.library.batch import Batch, Row, model_for
from bddeval.library.choosing import Names, Selection
from bddeval.library.discovery import Choice, Discovery
from bddeval.library.overwriting import refuse_overwrites
from bddeval.library.result_file import require_result_file
from bddeval.metrics import implied_digits
from bddeval.question.question import Golden
from bddeval.reports import DOCUMENT_FORMATS, PICTURE_SECONDS, document_format
from bddeval.reports.caption import Subject
from bddeval.reports.digits import significant_digits
from bddeval.reports.documents import rendered
from bddeval.reports.results import results_table
from bddeval.support.atomic import write_atomically


class Report(NamedTuple):
    text: str
    rows: list[Row]  # all that were measured, with their errors and warnings


class Document(NamedTuple):
    """What is asked of a document."""

    format: str
    selection: Selection
    wants_costs: bool
    significant: int
    picture_seconds: float | None = None

    def digits(self, given: int | None) -> int | None:
        """The proven digits. Where the metrics imply some, those are enough for all that are shown."""
        implied = implied_digits(self.selection.metrics)
        return given or (implied and max(implied, self.significant))

    def prepare(self, batch: Batch) -> None:
        batch.wants_details = True
        if self.format == "html":
            batch.picture_seconds = PICTURE_SECONDS if self.picture_seconds is None else self.picture_seconds

    def text(self, rows: Sequence[Row], batch: Batch) -> str:
        """Of the rows that the selection has kept."""
        names = self.selection.shown(self.wants_costs)
        subject = Subject(batch.question, batch.reading.stated, names, self.selection.front, self.significant)
        if self.format == "html":
            from bddeval.reports.page import results_page

            return results_page(rows, subject)
        return rendered([results_table(rows, subject)], self.format)


def report(
    golden: Golden,
    paths: Iterable[PathLike] | PathLike,
    metrics: Names = "standard",
    *,
    format: str | None = None,
    output: PathLike | None = None,
    significant: int | None = None,
    picture_time: float | None = None,
    sort: Names | None = None,
    pareto: Names | None = None,
    cost: bool | Iterable[PathLike] | PathLike = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    read: Mapping[str, Any] | None = None,
    all: bool = False,
    exclude: Iterable[PathLike] | PathLike = (),
    on_skip: Callable[[str], None] | None = None,
    **options: Any,
) -> Report:
    """Measures as `evaluate_files` does, and gives the table or the page. It is also written to any `output`."""
    path = None if output is None else os.fspath(output)
    chosen = document_format(format, path) if format or path else DOCUMENT_FORMATS[0]
    if not chosen:
        raise UsageError(f"format must be one of {', '.join(DOCUMENT_FORMATS)}, or follow from the output's extension.")
    if picture_time is not None and not picture_time >= 0:
        raise UsageError("picture_time must be 0 or more.")
    selection = Selection.parse(metrics, sort, pareto)
    document = Document(chosen, selection, bool(cost), significant_digits(significant), picture_time)
    reading = read_options(**read or {})
    found = Discovery(path_list(paths), reading, Choice(all, path_list(exclude)), on_skip)
    options["digits"] = document.digits(options.get("digits"))
    batch = Batch(golden, selection.metrics, reading, options, cost=model_for(cost or selection.needs_cost))
    if path:
        require_result_file(path)
        netlists = [("the golden", batch.golden.label), *(("a candidate", job.path) for job in found)]
        refuse_overwrites([path], netlists, reading)
    document.prepare(batch)
    rows = list(batch.rows(batch.expanded(found, found.has_generated, jobs), jobs, scheduler))
    text = document.text(list(selection.apply(rows)), batch)
    if path:
        write_atomically(path, text)
    return Report(text, rows)
