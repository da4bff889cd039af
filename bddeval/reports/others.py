"""The tables of dist, locate and check."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from bddeval.analysis.result import Result
from bddeval.library.gate import Verdict
from bddeval.reports.caption import Subject, against
from bddeval.reports.digits import Entry, Notation, bin_text
from bddeval.reports.table import DOUBTED, ESTIMATED, NEAR, OPENING_BRACKET, Code, Column, Part, Table, text_column
from bddeval.solve.outcome import scaled
from bddeval.solve.settings import CONFIDENCE
from bddeval.support.text import counted


def _shares(title: str, entries: Sequence[Entry], subject: Subject) -> Column:
    return Column(title, list(map(Notation.of(entries, subject.significant).cell, entries)), "%", is_number=True)


def _opening(what: str, candidate: str, subject: Subject) -> list[Part]:
    return [f"{what} of ", Code(candidate), " ", *against(subject), "."]


def _closing(shares: Column, subject: Subject, warnings: Sequence[str]) -> Iterator[Part]:
    marks = {part for cell in shares.cells for part in cell}
    if ESTIMATED in marks:
        holds = f"its brackets hold it with {CONFIDENCE:.0%} confidence"
        yield from (" A ", ESTIMATED, f" marks a share that is estimated from random inputs: {holds}.")
    else:
        yield f" The shares are proven, and are rounded to {counted(subject.significant, 'significant digit')}."
        if OPENING_BRACKET in marks:
            yield " Brackets hold proven bounds."
    if NEAR in marks:
        yield from (" A ", NEAR, " marks a last digit that may be off by one.")
    yield from (f" Warning: {warning}." for warning in warnings)


def distribution_table(result: Result, subject: Subject, in_ulps: bool) -> Table:
    inexact = result.estimated_distribution or result.bounded_distribution or []
    bins = [(low, high, 100 * share) for low, high, share in result.distribution or ()]
    ends = [each[:2] for each in (*bins, *inexact)]
    entries: list[Entry] = [*(each[2] for each in bins), *(scaled(each.share, 100) for each in inexact)]
    errors = [bin_text(low, high) for low, high in ends]
    shares = _shares("Inputs", entries, subject)
    what = f"The distribution of the error{f' in {result.word}' if result.word else ''}"
    caption = [*_opening(what, result.candidate.label, subject), " An error is the candidate less the golden."]
    columns = [text_column("Error", errors, is_number=True, unit="ulps" if in_ulps else ""), shares]
    return Table(columns, [*caption, *_closing(shares, subject, result.warnings)])


def bit_table(
    candidate: str, names: Sequence[str], rates: Sequence[Fraction], subject: Subject, warnings: Sequence[str]
) -> Table:
    """Top bit first."""
    shares = _shares("Wrong", [100 * rate for rate in reversed(rates)], subject)
    bits = text_column("Bit", [str(bit) for bit in reversed(range(len(rates)))], is_number=True)
    caption = _opening("The error rate of each output bit", candidate, subject)
    return Table([bits, text_column("Name", names[::-1]), shares], [*caption, *_closing(shares, subject, warnings)])


def verdict_table(verdicts: Sequence[Verdict], subject: Subject, summary: str) -> Table:
    names = [[each.candidate, DOUBTED] if each.warnings else [each.candidate] for each in verdicts]
    findings = ["; ".join([*([each.error] if each.error else each.failures), *each.remarks]) for each in verdicts]
    columns = [Column("Design", names), text_column("Status", [each.status for each in verdicts])]
    table = Table([*columns, text_column("Findings", findings)] if any(findings) else columns, ())
    doubt = f" A design marked{DOUBTED} has a warning." if table.has(DOUBTED) else ""
    return table._replace(caption=["Checks ", *against(subject), f": {summary}.{doubt}"])
