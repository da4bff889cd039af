"""bddeval bench."""

import json
import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import click

from bddeval.analysis.result import warnings_on
from bddeval.backends.registry import is_available
from bddeval.cli import options
from bddeval.cli.console import show_notes, show_warnings
from bddeval.cli.help import Command, Section, option
from bddeval.cli.overwrites import refuse_pair_overwrites
from bddeval.cli.progress import progress_bar
from bddeval.cli.tables import show_table
from bddeval.errors import LimitError, UsageError
from bddeval.library.records import csv_line
from bddeval.metrics import canonical_metrics, needs_number
from bddeval.question.pairing import pair
from bddeval.question.question import make_question
from bddeval.study.energy import energy_rows, energy_runs, energy_table
from bddeval.study.plots import plot_table
from bddeval.study.tables import Table, evaluations_table, pair_table, study_tables
from bddeval.study.timing import PAPER_ALGORITHMS, Grid, Timing, complete
from bddeval.study.workload import candidates, trials
from bddeval.support.alarm import alarm
from bddeval.support.atomic import cannot_write, write_atomically

_WIDEST, _STUDY_TIMEOUT = 256, 1
_LONGER_FOR_ENERGY = 10  # those searches are for a result, and run on the fast loop


@click.command("bench", cls=Command, short_help="Repeat the paper's timing study, or time one pair.")
@click.argument("golden", type=options.PATH, required=False)
@click.argument("candidate", type=options.PATH, required=False)
@click.option("-m", "--metrics", default="wce,mae", metavar="NAME,...", help="Default: wce,mae.")
@click.option("--algos", default=",".join([*PAPER_ALGORITHMS, "direct"]), metavar="NAME,...", help="Default: all.")
@click.option("--backends", metavar="NAME,...", help="Default: those present of buddy, cudd and native.")
@option(
    Section.STUDY,
    "--widths",
    default="8,12,16,20,24,32",
    metavar="N,...",
    help="The adders' bits. Default: 8,12,16,20,24,32.",
)
@option(
    Section.STUDY,
    "--runs",
    type=options.POSITIVE,
    default=3,
    metavar="N",
    help="Searches for each width and sign. Default: 3.",
)
@option(
    Section.STUDY,
    "--generations",
    type=options.POSITIVE,
    default=2000,
    metavar="N",
    help="The length of a search. Default: 2000.",
)
@option(
    Section.STUDY,
    "--samples",
    type=options.POSITIVE,
    default=3,
    metavar="N",
    help="Candidates from a search. Default: 3.",
)
@option(
    Section.STUDY,
    "--seed",
    type=click.IntRange(min=0),
    default=1,
    metavar="N",
    help="The seed of the searches. Default: 1.",
)
@click.option("-o", "--output", type=options.PATH, help="Write each table as CSV, and its plot, to this folder.")
@options.data_format
@options.limits
@options.pairing
@options.reading
def bench_command(golden: str | None, candidate: str | None, output: str | None, **flags: Any) -> None:
    """Times the algorithms and backends on candidates from CGP runs, as the paper does, in about a minute.

    It ends with the energy of searched adders against their error. Given two netlists, it times them on that
    pair alone. --timeout is for each evaluation, and is 1 s in the study unless you set it.

    \b
    Examples:
      bddeval bench -o study/
      bddeval bench --widths 8,16 --backends buddy --runs 15 --samples 10
      bddeval bench golden.v approx.v
    """
    if golden and not candidate:
        raise UsageError("give two netlists, or none.")
    if not golden and any(flags[name] for name in ("where", "weights", "trace")):
        raise UsageError("the study is of uniform inputs. --where, --weights and --trace need two netlists.")
    present = [name for name in ("buddy", "cudd", "native") if is_available(name)] or ["python"]
    backends = options.split_commas([flags["backends"] or ""]) or present
    algos = options.split_commas([flags["algos"]]) or ["direct"]
    grid = Grid(
        canonical_metrics(flags["metrics"]), algos, backends, options.evaluator_options(flags | {"digits": None})
    )
    try:
        os.makedirs(output or ".", exist_ok=True)
    except OSError as error:
        raise cannot_write(output or ".", error) from None
    if golden and candidate:
        written = [os.path.join(output, f"pair.{kind}") for kind in ("csv", "png")] if output else []
        refuse_pair_overwrites(written, golden, candidate, flags)
        reference, circuit = options.read_pair(golden, candidate, flags)
        question = make_question(reference, **options.pairing_options(flags))
        grid = grid._replace(options={**grid.options, **question.data()})
        with alarm(flags["timeout"], "pairing the ports"):
            pairings = pair(question, circuit, needs_number(grid.metrics))
        for pairing in pairings:
            show_notes(pairing.notes)
            show_warnings([] if flags["strict"] else warnings_on(pairing, pairing.measured(circuit)))
        shown = saved = [pair_table(list(grid.time(reference, [circuit])))]
    else:
        grid = grid._replace(options={"timeout": flags["timeout"] or _STUDY_TIMEOUT, "max_nodes": flags["max_nodes"]})
        timings = _study(grid, flags)
        shown = [*study_tables(_finished(timings), grid), _energy_study(flags)]
        saved = [*shown, evaluations_table(timings)]
    for index, table in enumerate(shown):
        _show(table, flags["format"], index > 0)
    if output:
        _save(saved, shown, output)


def _widths(flags: options.Flags) -> list[int]:
    widths = options.split_commas([flags["widths"]])
    if not widths or not all(text.isdecimal() and len(text) < 4 and 2 <= int(text) <= _WIDEST for text in widths):
        raise UsageError(f"--widths takes numbers from 2 to {_WIDEST}, such as 8,16.")
    return list(map(int, widths))


def _energy_study(flags: options.Flags) -> Table:
    runs, rows = energy_runs(_widths(flags), flags["seed"]), []
    with progress_bar(caption="energy against error") as bar:
        for row in energy_rows(runs, _LONGER_FOR_ENERGY * flags["generations"], flags["seed"]):
            rows.append(row)
            bar.advance(len(rows) / len(runs))
    return energy_table(rows)


def _study(grid: Grid, flags: options.Flags) -> list[Timing]:
    signs = (False, True) if flags["signed"] is None else (flags["signed"],)
    runs = [
        run for bits in _widths(flags) for sign in signs for run in trials(bits, sign, flags["runs"], flags["seed"])
    ]
    timings: list[Timing] = []
    with progress_bar() as bar:
        for done, run in enumerate(runs):
            for timing in grid.time(run.golden, candidates(run, flags["generations"], flags["samples"]), run):
                timings.append(timing)
                bar.update(done / len(runs), f"{run.bits} bits, from {run.adder}")
    return timings


def _finished(timings: Sequence[Timing]) -> list[Timing]:
    finished = complete(timings)
    if not finished:
        raise LimitError("no candidate was measured by every algorithm. Raise --timeout or --max-nodes.")
    cases, kept = (len({timing[:3] for timing in chosen}) for chosen in (timings, finished))
    if kept < cases:
        show_notes(
            [f"{cases - kept} of {cases} measurements met a limit with some algorithm, and are left out for all"]
        )
    return finished


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _show(table: Table, format: str | None, follows: bool) -> None:
    if format == "json":
        for row in table.rows:
            print(json.dumps({"table": table.name, **dict(zip(table.columns, row, strict=True))}))
    elif format == "csv":
        sys.stdout.write("\n" * follows + _csv(table))
    else:
        sys.stdout.write("\n" * follows)
        align = "".join("<" if isinstance(value, str) else ">" for value in table.rows[0])
        show_table(table.columns, [list(map(_cell, row)) for row in table.rows], align, table.title, table.keys)


def _csv(table: Table) -> str:
    return "".join(map(csv_line, [table.columns, *table.rows]))


def _save(tables: Sequence[Table], plotted: Sequence[Table], folder: str) -> None:
    for table in tables:
        write_atomically(os.path.join(folder, f"{table.name}.csv"), _csv(table))
    if not find_spec("matplotlib"):
        return show_notes(["there are no plots, since the plot extra is not installed"])
    for table in plotted:
        plot_table(table, os.path.join(folder, f"{table.name}.png"))
