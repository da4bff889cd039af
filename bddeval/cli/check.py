"""bddeval check."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import click

from bddeval.analysis.constraints import parse_limits
from bddeval.cli import options
from bddeval.cli.console import doubted, say, show_line, show_notes, show_warnings
from bddeval.cli.help import Command, Section
from bddeval.cli.many import Survey, worst_exit_code
from bddeval.errors import StrictError, UsageError
from bddeval.library.gate import Gate, Verdict
from bddeval.library.junit import write_junit
from bddeval.library.records import csv_line, csv_text, sentences
from bddeval.library.regression import Regression
from bddeval.metrics import canonical_metrics, implied_digits
from bddeval.support.atomic import require_writable
from bddeval.support.text import counted

_INDENT = 6  # past the status
_STYLES = {"pass": "green", "fail": "bold red", "error": "bold yellow"}


@click.command("check", cls=Command, short_help="A gate for CI: limits, a baseline, or the files' own claims.")
@click.argument("golden", type=options.PATH)
@click.argument("candidates", type=options.PATH, nargs=-1)
@click.option("--max", "maxima", multiple=True, metavar="METRIC=LIMIT", help="Such as wce=8 or mae=0.1%. Repeats.")
@click.option("--baseline", type=options.PATH, help="Fail on a value worse than in this file, or a missing circuit.")
@click.option("--update", is_flag=True, help="Write the baseline from this run.")
@click.option(
    "-m", "--metrics", multiple=True, metavar="NAME,...", help="For a baseline. Default: its own, or wce,mae."
)
@click.option("--claims", is_flag=True, help="Check the figures in each file's header.")
@click.option("--junit", type=options.PATH, help="Write a JUnit XML report.")
@options.output_format
@click.option("-q", "--quiet", is_flag=True, help="Print only failures.")
@options.candidates
@options.choosing
@options.workers(Section.FOLDERS)
@options.evaluation
def check_command(
    golden: str, candidates: Sequence[str], baseline: str | None, junit: str | None, **flags: Any
) -> None:
    """Exits with 1 if any candidate breaks a limit, is worse than its baseline, or makes a false claim.

    \b
    Examples:
      bddeval check exact:add adders/ --max wce=8 --max mae=0.1% --strict
      bddeval check exact:add adders/ --baseline baseline.json --update
      bddeval check exact:add adders/ --claims --junit report.xml
    """
    if not (flags["maxima"] or baseline or flags["claims"]):
        raise UsageError("there is nothing to check. Give --max, --baseline or --claims.")
    if flags["update"] and not baseline:
        raise UsageError("--update needs --baseline FILE.")
    document = options.chosen_document(flags)
    for path in filter(None, (junit, flags["update"] and baseline)):
        require_writable(path)
    asked = options.split_commas(flags["metrics"])
    regression = Regression(baseline, flags["update"], flags["digits"], implied_digits(asked)) if baseline else None
    flags["digits"] = regression.digits if regression else flags["digits"] or implied_digits(asked)
    gate = Gate(parse_limits(options.split_commas(flags["maxima"])), regression, flags["strict"])
    chosen = canonical_metrics(asked)
    metrics, to_decide = gate.metrics(chosen), [] if flags["claims"] else gate.only_limited(chosen)
    required = regression.files() if regression else ()
    survey = Survey(golden, candidates, metrics, flags, flags["claims"], required, to_decide)
    if flags["update"]:
        survey.refuse_overwrites(junit, baseline)
    else:
        survey.refuse_overwrites(junit, baseline=baseline)
    question, reading = survey.batch.question, survey.batch.reading
    if regression:
        doubts = regression.stored.check_question(regression.path, question, reading)
        if flags["strict"] and not regression.update:
            StrictError.refuse([f"{warning}. If it does, use --update" for warning in doubts])
        show_warnings(doubts)
        show_notes(regression.notes)
    statuses, codes, verdicts = Counter[str](), set(), []
    is_doubted = False
    with closing(survey.remarks):
        for verdict, record in _verdicts(survey, gate, metrics):
            if flags["format"] == "csv" and not statuses:
                sys.stdout.write(csv_line(["candidate", "status", "problems", "remarks", "notes", "warnings"]))
            if not document:
                _show(verdict, record, flags, survey.is_on_screen)
            statuses[verdict.status] += 1
            if verdict.exit_code != StrictError.exit_code:  # that error has them in its message
                survey.warn(verdict.candidate, verdict.warnings)
            is_doubted |= bool(flags["strict"] and verdict.error and verdict.warnings)
            codes.add(verdict.exit_code)
            verdicts += [verdict] if junit or document else []
    if regression and regression.update:
        regression.save(question, reading)
    if junit:
        write_junit(junit, verdicts)
    summary = f"{statuses['pass']:,} passed, {statuses['fail']:,} failed, {counted(statuses['error'], 'error')}"
    if document:
        from bddeval.cli.documents import show_tables, subject_of
        from bddeval.reports.others import verdict_table

        shown = [verdict for verdict in verdicts if not (flags["quiet"] and verdict.status == "pass")]
        show_tables([verdict_table(shown, subject_of(question, flags), summary)], document)
    if not flags["quiet"]:
        say(summary + f"; wrote {baseline}" * flags["update"])
    click.get_current_context().exit(StrictError.exit_code if is_doubted else worst_exit_code(codes))


def _verdicts(survey: Survey, gate: Gate, metrics: Sequence[str]) -> Iterator[tuple[Verdict, dict[str, Any]]]:
    for row in survey.rows():
        yield gate.judge(row, metrics), row.record
    for verdict in gate.finish(survey.found.excluded):
        yield verdict, {"candidate": verdict.candidate}


def _show(verdict: Verdict, record: dict[str, Any], flags: options.Flags, is_on_screen: bool) -> None:
    status, problems = verdict.status, [verdict.error] if verdict.error else verdict.failures
    if flags["quiet"] and status == "pass":
        return
    if flags["format"] == "json":
        judged = {"status": status, "failures": verdict.failures, "remarks": verdict.remarks}
        print(json.dumps(record | judged | {"warnings": list(verdict.warnings)}))
    elif flags["format"] == "csv":
        lists = problems, verdict.remarks, verdict.notes, verdict.warnings
        sys.stdout.write(csv_line([csv_text(verdict.candidate), status, *map(sentences, lists)]))
    else:
        remarks = f"  ({'; '.join(verdict.remarks)})" if verdict.remarks else ""
        is_marked = is_on_screen and verdict.warnings and not verdict.error
        name = doubted(verdict.candidate) if is_marked else verdict.candidate
        show_line((f"{status.upper():5}", _STYLES[status]), " ", name, (remarks, "dim"), hang=_INDENT)
        for problem in problems:
            show_line(" " * _INDENT, problem, hang=_INDENT)
    sys.stdout.flush()
