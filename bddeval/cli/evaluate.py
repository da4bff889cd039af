"""bddeval eval."""

import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, nullcontext
from functools import partial
from typing import Any

import click

from bddeval.analysis.intervals import cell_text
from bddeval.cli import options
from bddeval.cli.console import say, show_line, show_notes, show_warnings
from bddeval.cli.many import Survey, worst_exit_code
from bddeval.engines.settings import CONFIDENCE
from bddeval.errors import StrictError, UsageError
from bddeval.formats.source import extension
from bddeval.library.batch import Row
from bddeval.library.pareto import Point
from bddeval.library.plots import plot_front
from bddeval.library.records import csv_columns, csv_line, record_line
from bddeval.library.result_file import ResultFile
from bddeval.support.figures import require_plotting
from bddeval.support.numbers import decimal_text, magnitude, short_text
from bddeval.support.text import counted, listing

_COLUMN = 14


@click.command("eval", short_help="Several metrics, for files or whole folders.")
@click.argument("golden", type=options.PATH)
@click.argument("candidates", type=options.PATH, nargs=-1)
@click.option("-m", "--metrics", multiple=True, metavar="NAME,...", help="Default: wce,mae,er.")
@options.output_format
@options.quiet
@click.option("-o", "--output", type=options.PATH, help="Write the rows to this .csv or .jsonl file.")
@click.option("--resume", is_flag=True, help="Keep the rows of --output that still hold, and add the rest.")
@click.option("--plot", type=options.PATH, help="Draw the first metric against gates, in a .svg or .png file.")
@options.choosing
@options.workers
@options.evaluation
def eval_command(golden: str, candidates: Sequence[str], output: str | None, plot: str | None, **flags: Any) -> None:
    """Measures every candidate: files, folders, files of many chromosomes, or paths on standard input.

    \b
    Metrics: wce mae er me mse whd mhd wcre mre nmed nmhd
    \b
    Examples:
      bddeval eval exact:add adders/
      find . -name '*.blif' | bddeval eval golden.v --metrics wce,mse --format json
      bddeval eval exact:mul multipliers/ -o results.csv --resume --plot front.svg
    """
    if flags["resume"] and not output:
        raise UsageError("--resume needs --output FILE.")
    if plot:
        require_plotting(plot)
    survey = Survey(golden, candidates, options.split_commas(flags["metrics"]) or ["wce", "mae", "er"], flags)
    survey.refuse_overwrites(None if output == "-" else output, plot)
    metrics = survey.batch.metrics
    file = _result_file(output, survey, flags) if output and output != "-" else None
    codes, points = Counter[int](), list[Point]()
    estimated = 0
    printer = _Printer("quiet" if flags["quiet"] else flags["format"] or "text", metrics)
    with closing(file) if file else nullcontext():
        for row in survey.rows(partial(file.with_digests, strict=flags["strict"]) if file else iter):
            codes[row.error.exit_code if row.error else 0] += 1
            if row.error:
                say(
                    f"error: {row.error}" if row.candidate in str(row.error) else f"error: {row.candidate}: {row.error}"
                )
            else:
                survey.warnings.show(row.candidate, row.warnings)
                estimated += bool(row.intervals)
            if plot and not row.error and metrics[0] in row.metrics:
                points.append(Point(row.record["gates"], magnitude(row.metrics[metrics[0]]), row.label))
            file.write(row) if file else printer.write(row)
        if file:
            file.forget_deleted()
    survey.warnings.finish()
    if estimated:
        meaning = f"~low..high holds a mean with {CONFIDENCE:.0%} confidence, and a worst case for certain"
        show_notes([f"{counted(estimated, 'row')} with estimates{', left out of the plot' * bool(plot)}: {meaning}"])
    for kept in file.kept() if file else ():
        codes[kept.exit_code] += 1
        if not kept.exit_code and kept.is_exact and kept.question == survey.batch.fingerprint:
            points.append(Point(kept.gates, magnitude(kept.value), kept.candidate))
    if file:
        _remark_on_unchecked(file, flags["strict"])
    if plot:
        plot_front(points, metrics[0], "two-input gates", plot)
    if failed := codes.total() - codes[0]:
        say(f"{failed:,} of {counted(codes.total(), 'circuit')} could not be measured")
    elif file and not flags["quiet"]:
        say(f"{output} has {counted(codes.total(), 'row')}")
    click.get_current_context().exit(worst_exit_code(codes))


def _remark_on_unchecked(file: ResultFile, strict: bool) -> None:
    unchecked = file.unchecked()
    if others := [row.candidate for row in unchecked if row.question != file.batch.fingerprint]:
        warning = f"{file.path} keeps rows that may answer another question. Name them too: {listing(others, 3)}"
        StrictError.refuse([warning] * strict)
        show_warnings([warning])
    elif unchecked:
        show_notes([f"{file.path} keeps {counted(len(unchecked), 'row')} of circuits that this run did not name"])


def _result_file(path: str, survey: Survey, flags: options.Flags) -> ResultFile:
    if flags["format"] == "text":
        raise UsageError("--output writes csv or json. For the text table, redirect standard output.")
    format = flags["format"] or ("json" if extension(path) in (".json", ".jsonl", ".ndjson") else "csv")
    file = ResultFile(path, format, survey.batch)
    if flags["resume"]:
        file.resume()
    return file


def _cell(row: Row, metric: str, longest: int | None) -> str:
    if metric in row.metrics:
        return short_text(row.metrics[metric], longest) if longest else decimal_text(row.metrics[metric])
    return "error" if row.error else cell_text(*row.intervals[metric][:2], longest)


class _Printer:
    """The name comes last in the table, so that rows line up without waiting for the longest."""

    def __init__(self, format: str, metrics: Sequence[str]) -> None:
        self.format, self.metrics, self.started = format, metrics, False

    def write(self, row: Row) -> None:
        if not self.started and self.format == "csv":
            sys.stdout.write(csv_line(csv_columns(self.metrics)))
        if not self.started and self.format == "text":
            show_line((self._line([*self.metrics, "gates", "engine"], "candidate"), "bold"))
        self.started = True
        if self.format == "quiet":
            print(*(_cell(row, metric, None) for metric in self.metrics), sep="\t")
        elif self.format != "text":
            sys.stdout.write(record_line(row.record, self.format, self.metrics))
        else:
            values = [_cell(row, metric, _COLUMN - 2) for metric in self.metrics]
            if row.error:
                show_line((self._line([*values, "", ""], row.candidate), "red"))
            else:
                engines = "+".join(dict.fromkeys(row.record.get("engines", {}).values())) or row.record["engine"]
                show_line(self._line([*values, str(row.record["gates"]), engines], row.label))
        sys.stdout.flush()

    def _line(self, cells: Sequence[str], name: str) -> str:
        return " ".join(cell.rjust(_COLUMN - 2) for cell in cells[:-2]) + f" {cells[-2]:>7}  {cells[-1]:6}  {name}"
