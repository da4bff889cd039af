"""bddeval dist."""

import json
import sys
from collections.abc import Sequence
from typing import Any

import click

from bddeval.algorithms.distribution import Bin
from bddeval.cli import options
from bddeval.cli.console import show_line, show_table
from bddeval.cli.measure import describe_method, measure_pair
from bddeval.engines.settings import MOST_BINS
from bddeval.errors import UsageError
from bddeval.library.overwriting import refuse_overwrites
from bddeval.library.plots import plot_distribution
from bddeval.library.records import csv_line, csv_text
from bddeval.support.figures import require_plotting
from bddeval.support.numbers import decimal_text, exact_text, rounded_text

_BAR = 32


@click.command("dist", short_help="The exact distribution of the error.")
@click.argument("golden", type=options.PATH)
@click.argument("candidate", type=options.PATH)
@click.option("--bins", type=click.IntRange(2, MOST_BINS), default=32, metavar="N", help="Most bins. Default: 32.")
@click.option("--plot", type=options.PATH, help="Draw it in this .svg or .png file.")
@options.output_format
@options.evaluation
def dist_command(golden: str, candidate: str, bins: int, plot: str | None, **flags: Any) -> None:
    """The exact distribution of candidate minus golden: single values if they are few, and else bins.

    \b
    Examples:
      bddeval dist exact:add approx.v
      bddeval dist golden.v approx.v --bins 256 --plot errors.svg
    """
    if plot:
        if flags["each_word"]:
            raise UsageError("--plot draws one word. Choose it with --outputs, and leave out --each-word.")
        require_plotting(plot)
        refuse_overwrites([plot], [("the golden", golden), ("the candidate", candidate)], options.read_settings(flags))
    results, _ = measure_pair(golden, candidate, [], flags, bins)
    if flags["format"] == "csv":
        sys.stdout.write(csv_line(["low", "high", "count", "probability", *["word"] * flags["each_word"]]))
    for result in results:
        found = result.distribution or []
        if plot:
            plot_distribution(found, f"{result.candidate.label} against {result.golden.label}", plot)
        if flags["format"] == "json":
            print(json.dumps(result.as_dict()))
        elif flags["format"] == "csv":
            word = [csv_text(result.word)] if result.word else []
            for low, high, share in found:
                cells = [*map(exact_text, (low, high)), *map(decimal_text, (share * result.counted_inputs, share))]
                sys.stdout.write(csv_line([*cells, *word]))
        else:
            _histogram(found, result.word or "")
            show_line((describe_method(result), "dim"))


def _histogram(bins: Sequence[Bin], title: str) -> None:
    tallest, rows = max(b.probability for b in bins), []
    has_blocks = sys.stdout.isatty() and sys.stdout.encoding.lower().startswith("utf")
    for low, high, share in bins:
        whole, eighths = divmod(max(1, round(8 * _BAR * share / tallest)), 8)
        bar = "█" * whole + " ▏▎▍▌▋▊▉"[eighths].strip() if has_blocks else "#" * whole or "."
        errors = exact_text(low) if low == high else f"{exact_text(low)} to {exact_text(high)}"
        rows.append([errors, f"{rounded_text(100 * share, 4)}%", bar])
    show_table(["error", "inputs", ""], rows, ">><", title)
