"""What the commands on one golden and one candidate share: the two circuits, at each setting."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.cli import options
from bddeval.cli.progress import progress_bar
from bddeval.errors import UsageError
from bddeval.generators import is_generated
from bddeval.question.question import Exact


class Pair(NamedTuple):
    golden: Circuit | Exact
    candidate: Circuit
    options: options.Flags  # of an Evaluator
    setting: dict[str, str]
    read_seconds: float


def title_of(setting: dict[str, str], word: str | None = None) -> str:
    """What tells one result of a command from its others."""
    return " ".join([*(f"{name}={value}" for name, value in setting.items()), *filter(None, [word])])


def refuse_plot_of_many(flags: options.Flags) -> None:
    if flags["sweep"]:
        remedy = "Set one with -P or --tie, or get them all from eval -o report.html."
        raise UsageError(f"--plot draws one setting. {remedy}")


def each_pair(golden_path: str, candidate_path: str, flags: options.Flags) -> Iterator[Pair]:
    reading = partial(progress_bar, not flags.get("quiet"), "reading")
    start, settings = perf_counter(), options.evaluator_options(flags)
    has_generated = is_generated(candidate_path)
    if not (flags["sweep"] or flags["bits"] or has_generated):
        with reading():
            golden, candidate = options.read_pair(golden_path, candidate_path, flags)
        yield Pair(golden, candidate, settings, {}, perf_counter() - start)
        return
    from bddeval.library.batch import Batch  # a run with no settings starts sooner without these
    from bddeval.library.discovery import Job

    options.require_one_candidate(candidate_path)
    with reading():
        golden = options.read_golden(golden_path, flags, [candidate_path])
        batch = Batch(golden, ["wce"], options.read_settings(flags), settings | options.candidate_options(flags))
        content = None if has_generated else batch.reading.disk.read(candidate_path)  # a pipe can be read only once
        jobs = batch.expanded([Job(candidate_path, candidate_path, content)], has_generated, processes=1)
    for job in jobs:
        start = perf_counter()
        with reading():
            candidate, _ = batch.read(job)
        seconds = perf_counter() - start
        yield Pair(
            batch.questions.golden_at(job.variant), candidate, batch.options_of(job), dict(job.variant.setting), seconds
        )
