"""bddeval wce and bddeval mae."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any

import click

from bddeval.analysis.evaluator import Evaluator
from bddeval.analysis.result import Result
from bddeval.cli import options
from bddeval.cli.console import duration, show_line, show_notes, show_warnings
from bddeval.cli.early_warnings import EarlyWarnings
from bddeval.cli.help import Command
from bddeval.cli.pairs import Pair, each_pair, title_of
from bddeval.cli.progress import Bar, progress_bar
from bddeval.cli.tables import show_table
from bddeval.engines.table import engine_names
from bddeval.errors import LimitError, TimeLimitError
from bddeval.library.wording import value_text
from bddeval.support.numbers import decimal_text, exact_text, number_text, rounded_text

_EXAMPLES = """
    CANDIDATE is the netlist of the approximate circuit. GOLDEN says what is right: a netlist, exact:add, exact:sub,
    exact:mul, exact:div, exact:sqrt, or an expression such as 'exact:a*b + c'. A netlist is Verilog, VHDL, BLIF,
    AIGER, bench or CGP, and - is standard input.

    \b
    Examples:
      bddeval {metric} golden.v approx.v
      bddeval {metric} golden.v approx.v --algo noabs --backend cudd
      bddeval {metric} exact:add mapped.blif --lib cells.genlib --signed -q
      bddeval {metric} 'exact:a*b' top_half.v --value 'p << 8' --tie mode=1
    """
_LONGEST_SHOWN, _LONGEST_EXACT = 20, 40  # characters
_METHODS = {
    "exhaustive": "every input, {}",
    "shifts": "every fraction, once for each class of exponents, {}",
    "random": "random inputs, {}",
    "polynomial": "a polynomial remains",
    "reduction": "merged into one graph",
    "convolution": "from the errors of one term",
    "bits": "bit by bit on CaDiCaL",
}


def measure_pairs(
    golden_path: str, candidate_path: str, metrics: Sequence[str], flags: options.Flags, bins: int | None = None
) -> Iterator[tuple[Result, float]]:
    """A result for each setting and each word, with the seconds that reading took."""
    said: set[str] = set()
    for pair in each_pair(golden_path, candidate_path, flags):
        with progress_bar(not flags.get("quiet"), "measuring") as bar, closing(EarlyWarnings()) as early:
            results = _measure(pair, metrics, bins, bar, early)
        notes = dict.fromkeys(note for result in results for note in result.notes if note not in said)
        said.update(notes)
        show_notes(notes)
        show_warnings(early.unshown("", (warning for result in results for warning in result.warnings)))
        for result in results:
            result.setting = pair.setting
            yield result, pair.read_seconds


def _measure(pair: Pair, metrics: Sequence[str], bins: int | None, bar: Bar, early: EarlyWarnings) -> list[Result]:
    timeout = pair.options["timeout"]
    settings: options.Flags = pair.options | {"timeout": timeout and max(timeout - pair.read_seconds, 1e-3)}
    settings |= {"progress": bar.advance, "status": bar.show_status, "on_warning": partial(early.add, "")}
    evaluator = Evaluator(pair.golden, metrics, bins=bins, **settings)
    try:
        return evaluator.results(pair.candidate)
    except LimitError as error:
        bar.close()
        show_warnings(early.unshown("", error.warnings))
        if isinstance(error, TimeLimitError):
            raise evaluator.explain(error, timeout) from None
        raise


def describe_method(result: Result) -> str:
    how = _METHODS.get(result.algo) or result.algo + " on {}"
    if result.engine == "algebra" and result.algo in engine_names():
        how = f"its remainder by {result.algo}"
    sign = "signed" if result.signed else "unsigned"
    shape = f"{result.inputs} inputs, {result.outputs} {sign} outputs"
    question, units = result.pairing.question, result.pairing.units
    if units and units.result:
        shape = f"{result.inputs} inputs, a result in {units.result}"
    given = (("--where", question.where), ("--weights", question.weights), ("--trace", question.trace))
    if statistics := " and ".join(option for option, value in given if value):
        shape += f"; under {statistics}"
    return f"{shape}; engine {result.engine} ({how.format(result.backend)})"


def _show_value(result: Result, metric: str) -> None:
    title = title_of(result.setting, result.word)
    name = f"{title}: {metric.upper()}" if title else metric.upper()
    if interval := result.intervals.get(metric):
        from bddeval.analysis.intervals import sentence

        show_line((f"{name} is {sentence(interval)}", "bold yellow" if interval.samples else "bold green"))
        if interval.samples:
            show_line(f"This is an estimate from {interval.samples:,} random inputs, not an exact value.")
        else:
            show_line("These bounds are proven.")
        return
    value = result.metrics[metric]
    shown = value_text(metric, value)
    exact = f" (exactly {exact_text(value)})" if shown.startswith("~") else ""
    if result.pairing.units and (
        len(exact) > _LONGEST_EXACT or len(shown) > _LONGEST_SHOWN
    ):  # as a float's may be, with hundreds of digits
        short = number_text(value)
        shown = "~" + rounded_text(value)
        exact = f" (exactly {short})" if len(short) <= _LONGEST_EXACT else " (--quiet prints it exactly)"
    share = f", {rounded_text(result.percent(metric), 4)}% of the output range"
    show_line((f"{name} = {shown}", "bold green"), exact, share)


def _bare_value(result: Result, metric: str) -> str:
    if interval := result.intervals.get(metric):
        from bddeval.analysis.intervals import cell_text

        return cell_text(interval)
    return decimal_text(result.metrics[metric])


def _show(result: Result, metric: str, read_seconds: float) -> None:
    _show_value(result, metric)
    if (witness := result.shown_witness) and witness.golden.value != witness.candidate.value:
        inputs = " ".join(f"{name}={shown}" for name, shown in witness.inputs.items())
        show_line(f"at {inputs}: golden {witness.golden}, candidate {witness.candidate}")
    phases = result.phases
    total = sum(phase.seconds for phase in phases.values()), sum(phase.nodes for phase in phases.values())
    rows = [[name, duration(seconds), f"{nodes:,}"] for name, (seconds, nodes) in [*phases.items(), ("total", total)]]
    show_table(["phase", "time", "nodes"], rows, "<>>")
    show_line((f"{describe_method(result)}; files read in {duration(read_seconds)}", "dim"))


def _write_document(golden: str, candidate: str, metric: str, flags: options.Flags) -> None:
    """It is that of eval, for one metric."""
    from bddeval.cli.evaluate import eval_command

    options.require_one_candidate(candidate)
    context = eval_command.make_context("eval", ["--metrics", metric, "--", golden, candidate])
    click.get_current_context().invoke(eval_command, **context.params | flags)


def _command(metric: str, summary: str) -> click.Command:
    @click.command(metric, cls=Command, help=f"{summary}\n{_EXAMPLES.format(metric=metric)}", short_help=summary)
    @click.argument("golden", type=options.PATH)
    @click.argument("candidate", type=options.PATH)
    @options.output_format
    @options.quiet
    @options.candidates
    @options.evaluation
    def command(golden: str, candidate: str, **flags: Any) -> None:
        if options.chosen_document(flags) and not flags["quiet"]:
            return _write_document(golden, candidate, metric, flags)
        for index, (result, read_seconds) in enumerate(measure_pairs(golden, candidate, [metric], flags)):
            if flags["quiet"]:
                _ = result.witness  # checks the value
                print(_bare_value(result, metric))
            elif flags["format"] in ("json", "csv"):
                from bddeval.library.records import Columns, csv_line, record_line

                columns = Columns([metric], swept=list(result.setting))
                header = csv_line(columns.csv_names) if flags["format"] == "csv" and not index else ""
                record = result.as_dict() | {"read_seconds": round(read_seconds, 9)}
                sys.stdout.write(header + record_line(record, flags["format"], columns))
            else:
                sys.stdout.write("\n" * bool(index))
                _show(result, metric, read_seconds)

    return command


wce_command = _command("wce", "The worst-case error, and an input that reaches it.")
mae_command = _command("mae", "The mean absolute error.")
