"""bddeval approximate."""

import os
import signal
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import click

from bddeval.analysis.constraints import Limit
from bddeval.analysis.intervals import cell_text
from bddeval.cli import options
from bddeval.cli.console import say, show_line, show_notes, show_warnings
from bddeval.cli.help import Command, Section, option
from bddeval.cli.main import INTERRUPTED
from bddeval.cli.many import worst_exit_code
from bddeval.cli.missing_kernel import note_missing_kernel
from bddeval.cli.progress import progress_bar
from bddeval.cli.tables import show_table
from bddeval.errors import BddevalError, StrictError, UsageError
from bddeval.formats.options import EXTENSIONS
from bddeval.formats.reading import read_file, require_parameters
from bddeval.formats.source import extension
from bddeval.formats.writing import WRITTEN_FORMATS, dumps, written_format
from bddeval.library.front_plot import plot_fronts
from bddeval.library.overwriting import refuse_overwrites
from bddeval.library.wording import value_text
from bddeval.search.approximate import DEFAULT_SECONDS, Progress, make_problem, solve
from bddeval.search.genome import OBJECTIVES, circuit_costs
from bddeval.search.judges import judge_for
from bddeval.search.problem import DEFAULT_NODE_BUDGET, Problem, energy_of
from bddeval.search.sweep import Sweep
from bddeval.search.sweep_folder import SweepFolder
from bddeval.solve.settings import MOST_DIGITS
from bddeval.support.atomic import cannot_write, require_writable
from bddeval.support.text import counted, listing

Choices = Sequence[Sequence[Limit]]


@click.command("approximate", cls=Command, short_help="Search for a small circuit within an error budget.")
@click.argument("seed_file", metavar="SEED", type=options.PATH)
@click.option(
    "--max", "maxima", multiple=True, required=True, metavar="METRIC=LIMIT", help="Such as wce=64 or mae=0.1%."
)
@click.option(
    "-o", "--output", type=options.PATH, required=True, help="A .v, .blif or .cgp file; a folder for a sweep."
)
@click.option("--golden", type=options.PATH, help="What errors are measured against. Default: SEED.")
@option(
    Section.SEARCH,
    "--objective",
    type=click.Choice(OBJECTIVES),
    default="area",
    metavar="NAME",
    help="What to make small: area (the default), energy, or adp, which is area times delay.",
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
@click.option("--time", type=options.SECONDS, help=f"Stop after this long. Default: {DEFAULT_SECONDS:g} s.")
@option(
    Section.SEARCH,
    "--offspring",
    type=click.IntRange(1, 10_000),
    default=4,
    metavar="N",
    help="Mutants in a generation. Default: 4.",
)
@option(
    Section.SEARCH,
    "--mutations",
    type=click.IntRange(1, 10_000),
    default=3,
    metavar="N",
    help="The most changes in a mutant. Default: 3.",
)
@option(
    Section.SEARCH,
    "--max-nodes",
    type=options.POSITIVE,
    metavar="N",
    help=f"The limit for one proof. Default: {DEFAULT_NODE_BUDGET:,}.",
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
    """Evolves SEED into the smallest circuit that it can find within the limits, and proves the result.

    Several values for one limit, or --repeats, make a sweep, which writes the Pareto set to a folder.
    Ctrl-C keeps the best circuit so far.

    \b
    Examples:
      bddeval approximate rca16.v --max wce=64 -o out.v
      bddeval approximate rca16.v --max wce=0.1% --max mae=20 -o out.v
      bddeval approximate rca8.v --max wce=2,4,8,16 --repeats 3 -o front/
    """
    choices = _choices(maxima)
    if flags["golden"] or flags["golden_param"] or flags["candidate_param"]:
        golden, start = options.read_pair(
            flags["golden"] or seed_file, seed_file, flags if flags["golden"] else flags | {"golden_top": flags["top"]}
        )
    else:
        reading = options.read_settings(flags)
        golden = start = require_parameters(read_file(seed_file, reading), reading)
    names = ("objective", "seed", "offspring", "mutations", "max_nodes", "strict", "digits")
    settings = {name: flags[name] for name in names} | options.pairing_options(flags)
    problem = make_problem(start, [choice[0] for choice in choices], golden=golden, **settings)
    judge = judge_for(problem)
    show_notes(dict.fromkeys([*start.notes, *(note for pairing in judge.pairings for note in pairing.notes)]))
    warnings = judge.warnings([limit for choice in choices for limit in choice])
    if flags["strict"]:
        StrictError.refuse(warnings)
    show_warnings(warnings)
    note_missing_kernel()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a batch system ends a job
    if flags["repeats"] > 1 or flags["scheduler"] or any(len(choice) > 1 for choice in choices):
        code = _sweep(problem, choices, output, flags)
    else:
        code = _single(problem, output, flags)
    click.get_current_context().exit(code)


def _choices(maxima: Sequence[str]) -> Choices:
    """`wce=2,4` gives two limits to choose from, and `wce=2,mae=1` two that hold together."""
    choices: list[list[Limit]] = []
    for text in options.split_commas(maxima):
        if "=" in text or not choices:
            choices.append([Limit.parse(text)])
        else:
            choices[-1].append(Limit.parse(f"{choices[-1][0].metric}={text}"))
    return choices


def _refuse_overwrites(outputs: Sequence[str | None], problem: Problem, flags: options.Flags) -> None:
    netlists = [("the seed", problem.start.source), ("the golden", problem.question.golden.label)]
    refuse_overwrites(outputs, netlists, options.read_settings(flags), options.data_files(flags))


def _single(problem: Problem, output: str, flags: options.Flags) -> int:
    format = written_format(output)
    dumps(problem.start, format)  # refuses now, not after the search, if the ports cannot be written
    for path in filter(None, (output, flags["checkpoint"])):
        require_writable(path)
    _refuse_overwrites([output, flags["checkpoint"]], problem, flags)
    with progress_bar(not flags["quiet"], "measuring the seed") as bar:

        def show(at: Progress) -> None:
            bar.update(at.done, f"{problem.objective} {at.best_cost:,}, generation {at.generation:,}")

        result = solve(problem, flags["generations"], flags["time"], format, flags["checkpoint"], flags["resume"], show)
    result.save(output)
    if result.interrupted:
        say("interrupted: the best circuit so far is kept")
    if not flags["quiet"]:
        area, delay = circuit_costs(problem.start)
        saving = f" ({100 * (result.area - area) / max(area, 1):+.1f}%)"
        show_line((output, "bold"), f": area {area} -> {result.area}{saving}, delay {delay} -> {result.delay}")
        if problem.objective == "energy":
            before, after = energy_of(problem, [problem.start, result.circuit])
            show_line(
                f"estimated energy {before:,.0f} -> {after:,.0f} ({100 * (after - before) / (before or 1):+.1f}%)"
            )
        errors = [f"{metric} = {value_text(metric, value)}" for metric, value in result.metrics.items()]
        errors += [f"{metric} = {cell_text(interval)}" for metric, interval in result.intervals.items()]
        show_line((", ".join(errors), "green"))
        effort = f"{result.candidates:,} candidates in {result.generations:,} generations and {result.seconds:.1f} s"
        show_line((f"{effort}, --seed {result.seed}; verified by {' and '.join(result.checked_by)}", "dim"))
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
    sweep = Sweep(problem, flags["generations"], flags["time"], flags["format"])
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
        cost = {"area": "area", "adp": "area times delay", "energy": "estimated energy"}[problem.objective]
        plot_fronts({counted(len(folder.results), "run"): points}, folder.metric, cost, plot)
    elif os.path.exists(plot):
        show_notes([f"{plot} is of an earlier sweep, since the plot extra is not installed"])
    else:
        show_notes(["there is no pareto.svg, since the plot extra is not installed"])
    if not flags["quiet"]:
        rows = [
            [str(point.cost), value_text(folder.metric, point.error), os.path.join(output, point.name)]
            for point in front
        ]
        show_table(
            [problem.objective, folder.metric, "file"],
            rows,
            ">><",
            f"The Pareto set of {counted(len(folder.results), 'run')}",
        )
