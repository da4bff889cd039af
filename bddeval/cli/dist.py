"""bddeval dist."""

import json
import sys
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import click

from bddeval.algorithms.distribution import Bin
from bddeval.analysis.intervals import cell_text
from bddeval.analysis.result import Result
from bddeval.cli import options
from bddeval.cli.console import show_line, show_notes
from bddeval.cli.help import Command
from bddeval.cli.measure import describe_method, measure_pairs
from bddeval.cli.overwrites import refuse_pair_overwrites
from bddeval.cli.pairs import refuse_plot_of_many, title_of
from bddeval.cli.tables import show_bars
from bddeval.errors import UsageError
from bddeval.library.plots import plot_distribution
from bddeval.library.records import Columns, csv_line, csv_text
from bddeval.solve.measurement import Interval
from bddeval.solve.settings import CONFIDENCE, MOST_BINS
from bddeval.support.figures import require_plotting
from bddeval.support.numbers import Exact, decimal_text, exact_text, rounded_text, short_text


@click.command("dist", cls=Command, short_help="The exact distribution of the error.")
@click.argument("golden", type=options.PATH)
@click.argument("candidate", type=options.PATH)
@click.option("--bins", type=click.IntRange(2, MOST_BINS), default=32, metavar="N", help="Most bins. Default: 32.")
@click.option("--ulps", is_flag=True, help="Count units in the last place, which suits floats.")
@click.option("--plot", type=options.PATH, help="Draw it in this .svg or .png file.")
@options.output_format
@options.candidates
@options.evaluation
def dist_command(golden: str, candidate: str, bins: int, plot: str | None, **flags: Any) -> None:
    """The exact distribution of candidate minus golden: single values if they are few, and else bins.

    \b
    Examples:
      bddeval dist exact:add approx.v
      bddeval dist golden.v approx.v --bins 256 --plot errors.svg
      bddeval dist exact:mul approx.v --type bf16 --ulps
    """
    if plot:
        if flags["each_word"]:
            raise UsageError("--plot draws one word. Choose it with --outputs, and leave out --each-word.")
        refuse_plot_of_many(flags)
        require_plotting(plot)
        refuse_pair_overwrites([plot], golden, candidate, flags)
    document, tabled = options.chosen_document(flags), []
    error = "error in ulps" if flags["ulps"] else "error"
    for index, (result, _) in enumerate(measure_pairs(golden, candidate, [], flags, bins)):
        inexact = result.estimated_distribution or result.bounded_distribution or []
        found = result.distribution or [
            Bin(low, high, Fraction(share.estimate or 0 if share.samples else share.low))
            for low, high, share in inexact
        ]
        intervals = [each.share for each in inexact]
        if plot:
            estimated = "Estimated: " if result.estimated_distribution else ""
            title = f"{estimated}{result.candidate.label} against {result.golden.label}"
            plot_distribution(found, title, plot, _step(result, flags["ulps"]), error)
        if document:
            tabled.append(result)
        elif flags["format"] == "json":
            print(json.dumps(result.as_dict() | ({"distribution_unit": "ulp"} if flags["ulps"] else {})))
        elif flags["format"] == "csv":
            names, cells = _csv_keys(result)
            if not index:
                sys.stdout.write(csv_line(["low", "high", "count", "probability", *names]))
            for (low, high, _), amounts in zip(found, _amounts(found, intervals, result.finite_inputs), strict=True):
                sys.stdout.write(csv_line([decimal_text(low), decimal_text(high), *amounts, *cells]))
        else:
            _histogram(found, intervals, title_of(result.setting, result.word), error)
            show_line((describe_method(result), "dim"))
        if result.pairing.floating and not flags["ulps"]:
            show_notes(["bins of one width put most errors of floats next to 0. --ulps counts them in ulps instead"])
        if result.bounded_distribution:
            show_notes(["the exact shares would be too long, so each is given as low..high. These bounds are proven"])
        elif intervals:
            source = f"this is an estimate from {intervals[0].samples:,} random inputs, which can miss rare errors"
            show_notes([f"{source}. Each ~low..high holds its share with {CONFIDENCE:.0%} confidence"])
    if document:
        _show_document(tabled, document, flags)


def _show_document(results: Sequence[Result], format: str, flags: options.Flags) -> None:
    from bddeval.cli.documents import show_tables, subject_of
    from bddeval.reports.others import distribution_table

    subjects = (subject_of(result.pairing.stated or result.pairing.question, flags) for result in results)
    show_tables(map(partial(distribution_table, in_ulps=flags["ulps"]), results, subjects), format)


def _csv_keys(result: Result) -> tuple[list[str], list[str]]:
    """The names and the cells of the columns that tell one distribution from the others."""
    swept = Columns((), swept=list(result.setting))
    names, cells = swept.swept_names, swept.swept_cells(result.setting)
    return (["word", *names], [csv_text(result.word), *cells]) if result.word else (names, cells)


def _step(result: Result, in_ulps: bool) -> Exact:
    """Every error is a multiple of it."""
    units = result.pairing.units
    if units and units.floating:
        return 1 if in_ulps else Fraction(units.floating.value_of(1))
    return units.factor("wulp" if in_ulps else "wce") if units else 1


def _end_text(end: Exact) -> str:
    return exact_text(end) if isinstance(end, int) else short_text(end)


def _amounts(bins: Sequence[Bin], intervals: Sequence[Interval], inputs: int) -> list[list[str]]:
    """Each bin's count and probability."""
    if intervals:
        return [[cell_text(each, scale=scale) for scale in (inputs, 1)] for each in intervals]
    return [[decimal_text(each.probability * scale) for scale in (inputs, 1)] for each in bins]


def _histogram(bins: Sequence[Bin], intervals: Sequence[Interval], title: str, error: str) -> None:
    rows = []
    percents = [cell_text(each, scale=100) for each in intervals]
    percents = percents or [rounded_text(100 * each.probability, 4) for each in bins]
    for (low, high, _), percent in zip(bins, percents, strict=True):
        errors = _end_text(low) if low == high else f"{_end_text(low)} to {_end_text(high)}"
        rows.append([errors, f"{percent}%"])
    show_bars([error, "inputs"], rows, [each.probability for each in bins], ">>", title)
