"""bddeval locate."""

import json
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import click

from bddeval.analysis.locating import Locator
from bddeval.cli import options
from bddeval.cli.console import show_notes, show_warnings
from bddeval.cli.help import Command
from bddeval.cli.overwrites import refuse_pair_overwrites
from bddeval.cli.pairs import Pair, each_pair, refuse_plot_of_many, title_of
from bddeval.cli.progress import progress_bar
from bddeval.cli.tables import show_bars
from bddeval.library.plots import plot_places
from bddeval.library.records import Columns, csv_line, csv_text
from bddeval.reports.table import Table
from bddeval.support.figures import require_plotting
from bddeval.support.numbers import decimal_text, exact_text, short_text


@click.command("locate", cls=Command, short_help="Where it errs: by output bit, and over the operands.")
@click.argument("golden", type=options.PATH)
@click.argument("candidate", type=options.PATH)
@click.option("--plot", type=options.PATH, help="Draw the bits and a heat map in this .svg or .png file.")
@options.output_format
@options.candidates
@options.method
@options.pairing
@options.reading
@options.limits
def locate_command(golden: str, candidate: str, plot: str | None, **flags: Any) -> None:
    """The exact error rate of each output bit. --plot adds a heat map of the error over the two operands.

    \b
    Examples:
      bddeval locate exact:mul approx.v --plot errors.png
      bddeval locate exact:add add.v --tie 'a[15:8]=0,b[15:8]=0' --plot low.png
    """
    if plot:
        refuse_plot_of_many(flags)
        require_plotting(plot)
        refuse_pair_overwrites([plot], golden, candidate, flags)
    document, tables = options.chosen_document(flags), []
    for index, pair in enumerate(each_pair(golden, candidate, flags)):
        with progress_bar(caption="measuring each bit") as bar:
            locator = Locator(pair.golden, pair.candidate, bar.advance, **pair.options)
            rates = locator.bit_error_rates()
        show_notes(locator.notes)
        show_warnings(locator.warnings)
        if document:
            tables.append(_table(pair, locator, rates, flags))
        else:
            _show(pair, locator, rates, flags["format"], is_first=not index)
        if plot:
            with progress_bar(caption="measuring the heat map") as bar:
                locator.progress = bar.advance
                found = locator.error_map() if locator.has_map else None
            show_notes(["there is no heat map, since that needs two operands and a number"] * (found is None))
            plot_places(found, rates, f"{pair.candidate.label} against {pair.golden.label}", plot, locator.map_title)
    if document:
        from bddeval.cli.documents import show_tables

        show_tables(tables, document)


def _table(pair: Pair, locator: Locator, rates: Sequence[Fraction], flags: options.Flags) -> Table:
    from bddeval.cli.documents import subject_of
    from bddeval.reports.others import bit_table

    subject = subject_of(locator.evaluator.question, flags)
    return bit_table(pair.candidate.label, locator.bit_names, rates, subject, locator.warnings)


def _show(pair: Pair, locator: Locator, rates: Sequence[Fraction], format: str | None, is_first: bool) -> None:
    bits = list(zip(range(len(rates)), locator.bit_names, rates, strict=True))
    if format == "json":
        entries = [
            {"bit": bit, "name": name, "exact": exact_text(rate), "value": float(rate)} for bit, name, rate in bits
        ]
        record = {"golden": pair.golden.label, "candidate": pair.candidate.label, "bits": entries}
        setting = {"setting": pair.setting} if pair.setting else {}
        print(json.dumps({**record, "notes": locator.notes, "warnings": locator.warnings, **setting}))
    elif format == "csv":
        columns = Columns((), swept=list(pair.setting))
        if is_first:
            sys.stdout.write(csv_line(["bit", "name", "er", *columns.swept_names]))
        for bit, name, rate in bits:
            sys.stdout.write(csv_line([bit, csv_text(name), decimal_text(rate), *columns.swept_cells(pair.setting)]))
    else:
        rows = [[str(bit), name, f"{short_text(100 * rate, 8)}%"] for bit, name, rate in bits]
        show_bars(["bit", "name", "wrong"], rows[::-1], rates[::-1], "><>", title_of(pair.setting))
