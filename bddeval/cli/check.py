"""bddeval check."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import click

from bddeval.analysis.constraints import parse_limits
from bddeval.cli import options
from bddeval.cli.console import say, show_line
from bddeval.cli.many import Survey, worst_exit_code
from bddeval.errors import UsageError
from bddeval.library.gate import Gate, Verdict
from bddeval.library.junit import write_junit
from bddeval.library.records import csv_line, csv_text
from bddeval.metrics import canonical_metrics
from bddeval.support.atomic import require_writable
from bddeval.support.text import counted

_STYLES = {"pass": "green", "fail": "bold red", "error": "bold yellow"}


@click.command("check", short_help="A gate for CI: limits, a baseline, or the files' own claims.")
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
@options.workers
@options.evaluation
def check_command(
    golden: str, candidates: Sequence[str], baseline: str | None, junit: str | None, **flags: Any
) -> None:
    """Exits with 1 if any candidate breaks a limit, is worse than its baseline, or makes a false claim.

    \b
    Examples:
      bddeval check exact:add adders/ --max wce=8 --max mae=0.1%
      bddeval check exact:add adders/ --baseline baseline.json --update
      bddeval check exact:add adders/ --claims --junit report.xml
    """
    if not (flags["maxima"] or baseline or flags["claims"]):
        raise UsageError("there is nothing to check. Give --max, --baseline or --claims.")
    if flags["update"] and not baseline:
        raise UsageError("--update needs --baseline FILE.")
    for path in filter(None, (junit, flags["update"] and baseline)):
        require_writable(path)
    gate = Gate(parse_limits(options.split_commas(flags["maxima"])), baseline, flags["update"])
    metrics = gate.metrics(canonical_metrics(options.split_commas(flags["metrics"])))
    survey = Survey(golden, candidates, metrics, flags, flags["claims"])
    statuses, codes, verdicts = Counter[str](), set(), []
    for verdict, record in _verdicts(survey, gate, metrics):
        if flags["format"] == "csv" and not statuses:
            sys.stdout.write(csv_line(["candidate", "status", "problems", "remarks"]))
        _show(verdict, record, flags)
        statuses[verdict.status] += 1
        codes.add(verdict.exit_code)
        verdicts += [verdict] if junit else []
    survey.warnings.finish()
    if flags["update"]:
        gate.save()
    if junit:
        write_junit(junit, verdicts)
    if not flags["quiet"]:
        summary = f"{statuses['pass']:,} passed, {statuses['fail']:,} failed, {counted(statuses['error'], 'error')}"
        say(summary + f"; wrote {baseline}" * flags["update"])
    click.get_current_context().exit(worst_exit_code(codes))


def _verdicts(survey: Survey, gate: Gate, metrics: Sequence[str]) -> Iterator[tuple[Verdict, dict[str, Any]]]:
    for row in survey.rows():
        yield gate.judge(row, metrics), row.record
    for verdict in gate.finish():
        yield verdict, {"candidate": verdict.candidate}


def _show(verdict: Verdict, record: dict[str, Any], flags: options.Flags) -> None:
    status, problems = verdict.status, [verdict.error] if verdict.error else verdict.failures
    if flags["quiet"] and status == "pass":
        return
    if flags["format"] == "json":
        print(json.dumps(record | {"status": status, "failures": verdict.failures, "remarks": verdict.remarks}))
    elif flags["format"] == "csv":
        cells = [verdict.candidate, status, "; ".join(problems), "; ".join(verdict.remarks)]
        sys.stdout.write(csv_line(map(csv_text, cells)))
    else:
        remarks = f"  ({'; '.join(verdict.remarks)})" if verdict.remarks else ""
        show_line((f"{status.upper():5}", _STYLES[status]), f" {verdict.candidate}", (remarks, "dim"))
        for problem in problems:
            show_line(f"      {problem}")
    sys.stdout.flush()
