"""What eval and check share: from their arguments to a stream of rows."""

import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain

from bddeval.analysis.constraints import Limit
from bddeval.cli import options
from bddeval.cli.console import show_notes
from bddeval.cli.early_warnings import EarlyWarnings
from bddeval.cli.progress import progress_bar
from bddeval.cli.remarks import Remarks, RemarksAtOnce, RemarksAtTheEnd
from bddeval.cli.terminal import is_terminal
from bddeval.cost.figures import CostModel
from bddeval.errors import UsageError
from bddeval.formats.source import STANDARD_INPUT
from bddeval.library.batch import Batch, Row
from bddeval.library.discovery import Choice, Discovery, Job
from bddeval.library.overwriting import refuse_overwrites
from bddeval.question.expression.syntax import BadSyntaxError
from bddeval.solve.settings import Status


def _note(text: str) -> None:
    show_notes([text])


def _only_a_golden(golden: str) -> str:
    return f"{golden} is taken as the golden. Name the candidates after it: files, folders, or - for a list."


class Survey:
    def __init__(
        self,
        golden: str,
        candidates: Sequence[str],
        metrics: Sequence[str],
        flags: options.Flags,
        claims: bool = False,
        required: Collection[str] = (),
        limits: Sequence[Limit] = (),
        cost: CostModel | None = None,
    ) -> None:
        if not candidates and (sys.stdin is None or sys.stdin.isatty()) and not os.path.isdir(golden):
            raise UsageError(_only_a_golden(golden))
        self.golden = golden
        self._names_candidates = bool(candidates)
        self.paths, self.flags = candidates or [STANDARD_INPUT], flags
        reading, settings = options.read_settings(flags), options.evaluator_options(flags)
        settings |= options.candidate_options(flags)
        if limits:  # JSON shows the values, so they are still sought for a while
            settings |= {"limits": limits, "prefer_exact": flags["format"] == "json"}
        with progress_bar(not flags["quiet"], "reading the golden"):
            self.batch = Batch(options.read_golden(golden, flags, self.paths), metrics, reading, settings, claims, cost)
        self.found = Discovery(self.paths, reading, Choice(flags["all"], flags["exclude"], required), _note)
        has_table = flags["format"] in (None, "text") and not flags["quiet"] and flags.get("output") in (None, "-")
        self.is_on_screen = has_table and is_terminal(sys.stdout)
        self.remarks: Remarks = RemarksAtTheEnd() if self.is_on_screen else RemarksAtOnce()
        self._early = EarlyWarnings()
        self.batch.on_warning = self._early.add

    def warn(self, candidate: str, warnings: Iterable[str]) -> None:
        self.remarks.warn(candidate, self._early.unshown(candidate, warnings))

    def refuse_overwrites(self, *outputs: str | None, baseline: str | None = None) -> None:
        netlists = chain([("the golden", self.golden)], (("a candidate", job.path) for job in self.found))
        libraries = {f"the library of cells {path}": path for path in self.flags.get("cost_lib", ())}
        others = {"the baseline": baseline, **libraries}
        refuse_overwrites(outputs, netlists, self.batch.reading, others | options.data_files(self.flags))

    def rows(self, choose: Callable[[Iterable[Job]], Iterator[Job]] = iter) -> Iterator[Row]:
        if next(iter(self.found), None) is None:
            if self.found.excluded:
                raise UsageError("--exclude leaves no candidates.")
            if not self._names_candidates:
                raise UsageError(f"standard input lists no candidates, and {_only_a_golden(self.golden)}")
            raise UsageError("standard input lists no candidates. Check the command that feeds it.")
        shows_progress = is_terminal(sys.stderr) and not self.flags["quiet"]
        with progress_bar(shows_progress, "reading the candidates"):
            jobs = self.batch.expanded(self.found, self.found.has_generated, self.flags["jobs"])
        total = max(1, sum(1 for _ in jobs)) if shows_progress else 1
        done, last = 0, None
        with progress_bar(shows_progress, f"0 of {total:,}") as bar, closing(self._early):

            def show_status(status: Status) -> None:
                bar.show_status(status, *((done / total, f"{done:,} of {total:,}; ") if total > 1 else (None, "")))

            self.batch.options |= {"progress": lambda part: bar.advance((done + part) / total), "status": show_status}
            for row in self.batch.rows(choose(jobs), self.flags["jobs"], self.flags["scheduler"]):
                self._early.unshown(row.candidate, ())  # the work on it is over
                self.remarks.note(row.candidate, row.record.get("notes", ()))
                if isinstance(row.error, BadSyntaxError):  # it would be the same for every candidate
                    raise row.error
                if not row.is_unchanged:
                    yield row
                done += row.word is None or row.candidate != last
                last = row.candidate
                bar.update(done / total, f"{done:,} of {total:,}")


def worst_exit_code(codes: Iterable[int]) -> int:
    """A failed check outranks bad input, which outranks a limit."""
    return min((code for code in codes if code), default=0)
