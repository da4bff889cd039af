"""bddeval eval."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from bddeval.cli import options
from bddeval.cli.console import say, show_notes, show_warnings
from bddeval.cli.help import Command, Section, option
from bddeval.cli.many import Survey, worst_exit_code
from bddeval.cli.rows import Printer, TextColumns
from bddeval.cli.screen_rows import ScreenRows
from bddeval.cost.figures import COSTS, CostModel, HardwareCost
from bddeval.errors import StrictError, UsageError
from bddeval.formats.source import extension
from bddeval.library.batch import Row
from bddeval.library.choosing import Kind, Selection, figure_of, kind_of
from bddeval.library.front_plot import plot_fronts
from bddeval.library.pareto import Point
from bddeval.library.result_file import ResultFile, require_result_file
from bddeval.metrics import STANDARD, names_as_asked
from bddeval.reports import PICTURE_SECONDS, SIGNIFICANT
from bddeval.solve.settings import CONFIDENCE
from bddeval.support.figures import require_plotting
from bddeval.support.numbers import magnitude
from bddeval.support.text import counted, listing

if TYPE_CHECKING:
    from bddeval.reports.report import Document


@click.command("eval", cls=Command, short_help="Several metrics, for files or whole folders.")
@click.argument("golden", type=options.PATH)
@click.argument("candidates", type=options.PATH, nargs=-1)
@click.option(
    "-m",
    "--metrics",
    multiple=True,
    metavar="NAME,...",
    help="Metrics or costs, as in standard,mse,area. Default: wce,mae,er.",
)
@options.output_format
@options.quiet
@click.option("-o", "--output", type=options.PATH, help="Write to this .csv, .jsonl, .md, .tex or .html file.")
@click.option("--resume", is_flag=True, help="Keep the rows of --output that still hold, and add the rest.")
@click.option("--plot", type=options.PATH, help="Draw the first metric against gates, in a .svg or .png file.")
@option(
    Section.DOCUMENTS,
    "--picture-time",
    type=click.FloatRange(0, 86_400),
    metavar="SECONDS",
    help=f"The most time for each picture of a circuit on the page; 0 for none. Default: {PICTURE_SECONDS}.",
)
@option(Section.COST, "--cost", is_flag=True, help="Add estimates of area, delay, power and energy.")
@option(
    Section.COST,
    "--cost-lib",
    type=options.PATH,
    multiple=True,
    help="Liberty or genlib, or builtin. Repeats. Default: as --lib.",
)
@option(Section.COST, "--sort", metavar="FIGURE,...", help="By metrics, gates or costs; -wce puts the largest first.")
@option(Section.COST, "--pareto", metavar="METRIC,COST", help="Keep the front of each width, such as mae,power.")
@options.candidates
@options.choosing
@options.workers(Section.FOLDERS)
@options.evaluation
def eval_command(golden: str, candidates: Sequence[str], plot: str | None, **flags: Any) -> None:
    """Measures every candidate: files, folders, files of many chromosomes, or paths on standard input.

    A candidate may also be a design that bddeval generates, as in gen:loa or gen:loa@bits=16,lower=4.

    GOLDEN says what is right: a netlist, exact:add, exact:sub, exact:mul, exact:div, exact:sqrt, or an expression such
    as 'exact:a*b + c'.

    \b
    Metrics:
      wce   worst-case error           mae   mean absolute error
      er    error rate                 me    mean error
      mse   mean squared error         nmed  mae over the output range
      whd   most wrong bits            mhd   mean wrong bits
      wcre  worst relative error       mre   mean relative error
      wulp  worst error in ulps        mulp  mean error in ulps
      nmhd  mhd over the output bits
      standard  er, nmed, mred (which is mre), wce and wcre, to 4 digits

    \b
    Examples:
      bddeval eval exact:add adders/
      find . -name '*.blif' | bddeval eval golden.v -m wce,mse --format json
      bddeval eval exact:add my.v gen:loa --sweep K=2,4 -m standard -o table.tex
      bddeval eval exact:mul muls/ --cost -o report.html
      bddeval eval exact:mul muls/ -o results.csv --resume --plot front.svg
      bddeval eval exact:mul muls/ --weights a=pixels.csv --pareto mae,power
    """
    if flags["resume"] and not flags["output"]:
        raise UsageError("--resume needs --output FILE.")
    output = None if flags["output"] == "-" else flags["output"]
    if plot:
        require_plotting(plot)
    if flags["resume"] and (flags["sort"] or flags["pareto"]):
        raise UsageError("--sort and --pareto need every row anew. Leave out --resume.")
    choice = Selection.parse(options.split_commas(flags["metrics"]), flags["sort"], flags["pareto"])
    document = _document(choice, output, flags)
    model = _cost_model(flags) if flags["cost"] or flags["cost_lib"] or choice.needs_cost else None
    survey = Survey(golden, candidates, choice.metrics, flags, cost=model)
    survey.refuse_overwrites(output, plot)
    file = _result_file(output, survey, flags) if output and not document else None
    seen = _Seen(*(choice.front or (survey.batch.metrics[0], "gates")), is_plotted=bool(plot))
    with closing(survey.remarks):
        rows = survey.rows(partial(file.with_digests, strict=flags["strict"]) if file else iter)
        checked = (seen.add(row, survey) for row in rows)
        if document:
            from bddeval.cli.documents import write_report

            write_report(document, checked, survey.batch, output)
        else:
            with closing(file or _printer(survey, choice)) as sink:
                for row in choice.apply(checked):
                    sink.write(row)
                if file:
                    file.forget_deleted()
            show_notes(seen.notes(bool(choice.front)))
    for kept in file.kept() if file else ():
        seen.codes[kept.exit_code] += 1
        if not kept.exit_code and not kept.is_estimated and file and file.is_of_this_question(kept):
            kind = Kind(kept.inputs, kept.outputs, bool(kept.signed), kept.word)
            seen.points[kind].append(Point(kept.gates, magnitude(kept.value), kept.candidate))
    if file:
        _remark_on_unchecked(file, flags["strict"])
    if plot:
        plot_fronts({str(kind): seen.points[kind] for kind in sorted(seen.points)}, seen.metric, seen.cost_label, plot)
    codes = seen.codes
    if failed := codes.total() - codes[0]:
        say(f"{failed:,} of {counted(codes.total(), 'circuit')} could not be measured")
    elif output and not flags["quiet"]:
        say(f"{output} has {'the front of ' * bool(choice.front)}{counted(codes.total(), 'row')}")
    click.get_current_context().exit(worst_exit_code(codes))


def _document(choice: Selection, output: str | None, flags: options.Flags) -> "Document | None":
    """It may raise the --digits in the flags."""
    format = options.chosen_document(flags)
    if flags["picture_time"] is not None and format != "html":
        raise UsageError("--picture-time is for the page of -o report.html. Add that, or leave it out.")
    if not format or (flags["quiet"] and not output):
        return None
    from bddeval.reports.report import Document

    if flags["resume"]:
        raise UsageError("--resume adds rows to a .csv or .jsonl file. A document is written whole, so leave it out.")
    if output:
        require_result_file(output)
    wants_costs = bool(flags["cost"] or flags["cost_lib"])
    document = Document(format, choice, wants_costs, flags["significant"] or SIGNIFICANT, flags["picture_time"])
    flags["digits"] = document.digits(flags["digits"])
    return document


def _printer(survey: Survey, choice: Selection) -> Printer | ScreenRows:
    paper_names = names_as_asked(choice.metrics) if STANDARD in choice.asked else {}
    named = [name for name in choice.figures if name in COSTS] if set(choice.asked) & set(COSTS) else COSTS
    shown = TextColumns(list(dict.fromkeys(named)) if survey.batch.cost else [], paper_names)
    if survey.is_on_screen:
        return ScreenRows(survey.batch.columns, survey.paths, shown)
    format = "quiet" if survey.flags["quiet"] else survey.flags["format"] or "text"
    return Printer(format, survey.batch.columns, shown)


class _Seen:
    """What the end of a run says about its rows."""

    def __init__(self, metric: str, cost: str, is_plotted: bool) -> None:
        self.metric = metric
        self.cost = cost
        self.is_plotted = is_plotted
        self.codes = Counter[int]()
        self.points: defaultdict[Kind, list[Point]] = defaultdict(list)
        self.estimated = 0
        self.has_bounds = False
        self.hardware: HardwareCost | None = None  # any row's, for its units

    def add(self, row: Row, survey: Survey) -> Row:
        self.codes[row.error.exit_code if row.error else 0] += 1
        if not isinstance(row.error, StrictError):  # that has them in its message
            survey.warn(row.candidate, row.warnings)
        if row.error:
            message = str(row.error)
            survey.remarks.fail(message if row.candidate in message else f"{row.candidate}: {message}")
            return row
        self.estimated += row.is_estimated
        self.has_bounds |= bool(row.intervals) and not row.is_estimated
        self.hardware = row.cost
        error, price = figure_of(row, self.metric), figure_of(row, self.cost)
        if price is None and self.hardware:
            raise UsageError(f"the library of cells gives no {self.cost}. Choose another cost, or --cost-lib builtin.")
        if self.is_plotted and error is not None and price is not None:
            self.points[kind_of(row)].append(Point(float(price), error, row.candidate))
        return row

    @property
    def cost_label(self) -> str:
        if self.cost == "gates" or not self.hardware:
            return "two-input gates"
        return f"estimated {self.cost} ({self.hardware.units[self.cost]})"

    def notes(self, has_front: bool) -> Iterator[str]:
        if self.estimated:
            meaning = f"~low..high holds a mean with {CONFIDENCE:.0%} confidence, and a worst case for certain"
            left_out = ", left out of the front" if has_front else ", left out of the plot" * self.is_plotted
            yield f"{counted(self.estimated, 'row')} with estimates{left_out}: {meaning}"
        if self.has_bounds:
            yield "low..high are proven bounds" + (", placed by their middle" if has_front or self.is_plotted else "")
        if cost := self.hardware:
            units = (f"{name} in {cost.units[name]}" if name in cost.units else f"it gives no {name}" for name in COSTS)
            yield f"costs are estimates, by {cost.model}: {'; '.join(units)}"


def _cost_model(flags: options.Flags) -> CostModel:
    from bddeval.cost.estimate import cost_model

    given = [path for path in flags["lib"] if extension(path) in (".lib", ".liberty", ".genlib")]
    return cost_model(options.cost_libraries(flags["cost_lib"] or given))


def _remark_on_unchecked(file: ResultFile, strict: bool) -> None:
    unchecked = file.unchecked()
    if others := [row.candidate for row in unchecked if not file.is_of_this_question(row)]:
        warning = f"{file.path} keeps rows that may answer another question. Name them too: {listing(others, 3)}"
        StrictError.refuse([warning] * strict)
        show_warnings([warning])
    elif unchecked:
        show_notes([f"{file.path} keeps {counted(len(unchecked), 'row')} of circuits that this run did not name"])


def _result_file(path: str, survey: Survey, flags: options.Flags) -> ResultFile:
    if flags["format"] == "text":
        raise UsageError("--output writes no text table. For that, redirect standard output.")
    format = flags["format"] or ("json" if extension(path) in (".json", ".jsonl", ".ndjson") else "csv")
    file = ResultFile(path, format, survey.batch)
    if flags["resume"]:
        file.resume()
    return file
