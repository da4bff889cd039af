"""bddeval approximate."""

import os
import signal
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import click

from bddeval.analysis.constraints import Limit
from bddeval.cli import options
from bddeval.cli.console import say, show_notes, show_warnings
from bddeval.cli.help import Command, Section, option
from bddeval.cli.main import INTERRUPTED
from bddeval.cli.many import worst_exit_code
from bddeval.cli.missing_kernel import note_missing_kernel
from bddeval.cli.progress import progress_bar
from bddeval.cli.search_summary import show_summary
from bddeval.cli.tables import show_table
from bddeval.errors import BddevalError, StrictError, UsageError
from bddeval.formats.options import EXTENSIONS
from bddeval.formats.reading import read_file, require_parameters
from bddeval.formats.source import extension
from bddeval.formats.writing import WRITTEN_FORMATS, dumps, written_format
from bddeval.library.front_plot import plot_fronts
from bddeval.library.overwriting import refuse_overwrites
from bddeval.library.wording import value_text
from bddeval.question.question import PREFIX, Golden
from bddeval.search.approximate import DEFAULT_SECONDS, make_problem, solve, start_budget
from bddeval.search.budget import Budget
from bddeval.search.costs import figure_text
from bddeval.search.judge import Judge
from bddeval.search.judges import judge_for
from bddeval.search.problem import DEFAULT_NODE_BUDGET, LIMITED_COSTS, METHODS, Problem
from bddeval.search.search import Progress, Search
from bddeval.search.sweep import Sweep
from bddeval.search.sweep_folder import SweepFolder
from bddeval.solve.settings import MOST_DIGITS
from bddeval.support.atomic import cannot_write, require_writable
from bddeval.support.text import counted, listing

Choices = Sequence[Sequence[Limit]]


@click.command("approximate", cls=Command, short_help="Search for a small circuit within an error budget.")
@click.argument("seed_file", metavar="SEED", type=options.PATH)
@click.option(
    "--max",
    "maxima",
    multiple=True,
    required=True,
    metavar="METRIC=LIMIT",
    help="Such as wce=64, mae=0.1%, delay=30 or area=50%.",
)
@click.option(
    "-o", "--output", type=options.PATH, required=True, help="A .v, .blif or .cgp file; a folder for a sweep."
)
@click.option("--golden", type=options.PATH, help="What errors are measured against. Default: SEED.")
@click.option("--bits", type=options.POSITIVE, metavar="N", help="The operands' width, for exact:add or exact:mul.")
@click.option(
    "--objective",
    metavar="NAME",
    help="What to make small: area (the default), delay, adp, which is their product, energy, or a metric.",
)
@click.option(
    "--cost-lib",
    type=options.PATH,
    multiple=True,
    help="Take costs from this Liberty or genlib file. Repeats. Default: the built-in gates.",
)
@option(
    Section.SEARCH,
    "--seed",
    type=click.IntRange(min=0),
    metavar="N",
    help="With --generations, makes a run repeatable.",
)
@option(
    Section.SEARCH, "--generations", type=click.IntRange(min=0), metavar="N", help="Stop after this many generations."
)
@click.option(
    "--time", type=options.SECONDS, help=f"For the whole run, proofs included. Default: {DEFAULT_SECONDS:g} s."
)
@option(Section.SEARCH, "--no-abc", is_flag=True, help="Do not clean circuits up with ABC, even if it is installed.")
@option(
    Section.SEARCH,
    "--method",
    type=click.Choice(METHODS),
    metavar="NAME",
    help="annealing (the default), or cgp, which the next two options imply.",
)
@option(
    Section.SEARCH,
    "--offspring",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="Mutants in a generation. Default: 4.",
)
@option(
    Section.SEARCH,
    "--mutations",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="The most changes in a mutant. Default: 3.",
)
@option(
    Section.SEARCH,
    "--max-nodes",
    type=options.POSITIVE,
    metavar="N",
    help=f"The limit for one proof. Default: as for eval, and {DEFAULT_NODE_BUDGET:,} for a mutant of CGP.",
)
@option(
    Section.SEARCH,
    "--digits",
    type=click.IntRange(1, MOST_DIGITS),
    metavar="N",
    help="For limits but wce, bounds that agree to N digits are a proof.",
)
@option(Section.SEARCH, "--checkpoint", type=options.PATH, help="Save the search here every two seconds.")
@option(Section.SEARCH, "--resume", is_flag=True, help="Go on from --checkpoint, if it exists.")
@option(
    Section.SWEEPS,
    "--repeats",
    type=click.IntRange(1, 10_000),
    default=1,
    metavar="N",
    help="Searches for each limit. Default: 1.",
)
@option(
    Section.SWEEPS,
    "--format",
    type=click.Choice(WRITTEN_FORMATS),
    default="verilog",
    metavar="NAME",
    help="The netlists' format: verilog (the default), blif or cgp.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
@options.workers(Section.SWEEPS)
@options.pairing
@options.reading
def approximate_command(seed_file: str, maxima: Sequence[str], output: str, **flags: Any) -> None:
    """Designs the best circuit that it can find within the limits, and proves the result.

    SEED is a netlist, or exact:add or exact:mul with --bits. With limits on area or delay alone,
    it makes the error small.

    Several values for one limit, or --repeats, make a sweep, which writes the Pareto set to a folder.
    Ctrl-C keeps the best circuit so far.

    \b
    Examples:
      bddeval approximate rca16.v --max wce=64 -o out.v
      bddeval approximate exact:mul --bits 16 --max mre=1% -o out.v
      bddeval approximate exact:mul --bits 8 --max area=50% -o out.v
      bddeval approximate rca8.v --max wce=2,4,8,16 --repeats 3 -o front/
    """
    budget, choices = start_budget(flags["generations"], flags["time"]), _choices(maxima)
    golden, start = _read_circuits(seed_file, flags)
    names = ("bits", "objective", "method", "seed", "offspring", "mutations", "max_nodes", "strict", "digits")
    settings = {name: flags[name] for name in names} | options.pairing_options(flags)
    settings |= {"cost_lib": options.cost_libraries(flags["cost_lib"]), "abc": not flags["no_abc"]}
    problem = make_problem(start, [choice[0] for choice in choices], golden=golden, **settings)
    judge = judge_for(problem)
    show_notes(dict.fromkeys([*problem.start.notes, *(note for pairing in judge.pairings for note in pairing.notes)]))
    warnings = [*problem.warnings, *judge.warnings([limit for choice in choices for limit in choice])]
    if flags["strict"]:
        StrictError.refuse(warnings)
    show_warnings(warnings)
    note_missing_kernel()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a batch system ends a job
    if flags["repeats"] > 1 or flags["scheduler"] or any(len(choice) > 1 for choice in choices):
        code = _sweep(problem, choices, output, flags)
    else:
        code = _single(problem, judge, budget, output, flags)
    click.get_current_context().exit(code)


def _read_circuits(seed_file: str, flags: options.Flags) -> tuple[Golden, Golden]:
    """The golden and the seed."""
    if seed_file.startswith(PREFIX):
        return options.read_golden(flags["golden"] or seed_file, flags, []), seed_file
    if flags["golden"] or flags["golden_param"] or flags["candidate_param"]:
        return options.read_pair(
            flags["golden"] or seed_file, seed_file, flags if flags["golden"] else flags | {"golden_top": flags["top"]}
        )
    reading = options.read_settings(flags)
    seed = require_parameters(read_file(seed_file, reading), reading)
    return seed, seed


def _choices(maxima: Sequence[str]) -> Choices:
    """`wce=2,4` gives two limits to choose from, and `wce=2,mae=1` two that hold together."""
    choices: list[list[Limit]] = []
    for text in options.split_commas(maxima):
        if "=" in text or not choices:
            choices.append([Limit.parse(text, LIMITED_COSTS)])
        else:
            choices[-1].append(Limit.parse(f"{choices[-1][0].metric}={text}", LIMITED_COSTS))
    return choices


def _refuse_overwrites(outputs: Sequence[str | None], problem: Problem, flags: options.Flags) -> None:
    netlists = [("the seed", problem.start.source), ("the golden", problem.question.golden.label)]
    libraries = {f"the library of cells {path}": path for path in flags["cost_lib"]}
    refuse_overwrites(outputs, netlists, options.read_settings(flags), options.data_files(flags) | libraries)


def _single(problem: Problem, judge: Judge, budget: Budget, output: str, flags: options.Flags) -> int:
    format = written_format(output)
    dumps(problem.start, format)  # refuses now, not after the search, if the ports cannot be written
    for path in filter(None, (output, flags["checkpoint"])):
        require_writable(path)
    _refuse_overwrites([output, flags["checkpoint"]], problem, flags)
    with progress_bar(not flags["quiet"], "building starts") as bar:

        def show(at: Progress) -> None:
            bar.update(at.done, f"{problem.objective} {figure_text(at.best_cost)}, generation {at.generation:,}")

        search = Search(replace(problem, format=format), budget, flags["checkpoint"], flags["resume"], judge=judge)
        result = solve(search, show)
    result.save(output)
    if result.interrupted:
        say("interrupted: the best circuit so far is kept")
    if not flags["quiet"]:
        show_summary(search, result, output)
    return INTERRUPTED if result.interrupted else 0


def _sweep(problem: Problem, choices: Choices, output: str, flags: options.Flags) -> int:
    if extension(output) in EXTENSIONS:
        raise UsageError("several limits, --repeats or --scheduler make a sweep. Give -o a folder, such as front/.")
    if flags["checkpoint"] or flags["resume"]:
        raise UsageError("a sweep takes no checkpoint. Leave out --checkpoint and --resume.")
    try:
        os.makedirs(os.path.join(output, "runs"), exist_ok=True)
    except OSError as error:
        raise cannot_write(output, error) from None
    sweep = Sweep(replace(problem, format=flags["format"]), flags["generations"], flags["time"])
    runs, folder, codes = sweep.runs(choices, flags["repeats"]), SweepFolder(output, sweep), []
    _refuse_overwrites(folder.files(runs), problem, flags)
    try:
        with progress_bar(not flags["quiet"]) as bar:
            for done, (run, result) in enumerate(sweep.results(runs, flags["jobs"], flags["scheduler"]), 1):
                bar.update(done / len(runs), f"{done} of {len(runs)} runs")
                if isinstance(result, BddevalError):
                    say(f"error: {run.name}: {result}")
                    codes.append(result.exit_code)
                    continue
                folder.add(run, result)
                if result.interrupted:
                    raise KeyboardInterrupt
    except KeyboardInterrupt:
        say("interrupted: the finished runs are kept")
        codes = [INTERRUPTED]
    if folder.results:  # else an earlier sweep stays whole
        _finish_sweep(folder, problem, output, flags)
    return worst_exit_code(codes)


def _finish_sweep(folder: SweepFolder, problem: Problem, output: str, flags: options.Flags) -> None:
    points = folder.points()
    front = folder.finish(points)
    if others := folder.clear_earlier_front(front, [problem.start.source, problem.question.golden.label]):
        show_notes([f"{output} also holds netlists that are not on this front: {listing(others, 3)}"])
    plot = os.path.join(output, "pareto.svg")
    if find_spec("matplotlib"):
        plot_fronts({counted(len(folder.results), "run"): points}, folder.metric, folder.objective.title, plot)
    elif os.path.exists(plot):
        show_notes([f"{plot} is of an earlier sweep, since the plot extra is not installed"])
    else:
        show_notes(["there is no pareto.svg, since the plot extra is not installed"])
    if not flags["quiet"]:
        rows = [
            [figure_text(point.cost), value_text(folder.metric, point.error), os.path.join(output, point.name)]
            for point in front
        ]
        show_table(
            [problem.cost_objective, folder.metric, "file"],
            rows,
            ">><",
            f"The Pareto set of {counted(len(folder.results), 'run')}",
        )
