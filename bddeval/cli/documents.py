"""Where the commands' documents go."""

import sys
from collections.abc import Iterable

from bddeval.cli import options
from bddeval.library.batch import Batch, Row
from bddeval.question.question import Question
from bddeval.reports.caption import Subject
from bddeval.reports.digits import significant_digits
from bddeval.reports.documents import rendered
from bddeval.reports.report import Document
from bddeval.reports.table import Table
from bddeval.support.atomic import write_atomically


def subject_of(question: Question, flags: options.Flags) -> Subject:
    return Subject(question, options.read_settings(flags).stated, significant=significant_digits(flags["significant"]))


def show_tables(tables: Iterable[Table], format: str) -> None:
    sys.stdout.write(rendered(list(tables), format))


def write_report(document: Document, rows: Iterable[Row], batch: Batch, path: str | None) -> None:
    """Only once every row is there, so that a run that fails leaves an older file alone."""
    document.prepare(batch)
    text = document.text(list(document.selection.apply(rows)), batch)
    if path:
        write_atomically(path, text)
    else:
        sys.stdout.write(text)
