"""From one job a file to one job a row: each setting of a sweep gets its own.

Which names apply to a file shows only when it is read, so every file is read once before the work starts.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError, InputError, UsageError, WorkerError
from bddeval.formats.options import ReadOptions
from bddeval.library.discovery import Job
from bddeval.library.job_reading import read_job
from bddeval.library.pool import run_all
from bddeval.question.question import Question
from bddeval.question.sweep import Sweep, Variant
from bddeval.support.alarm import alarm


class _Outline(NamedTuple):
    """What one reading shows of a candidate."""

    variants: list[Variant]
    names: list[str]  # of its parameters and inputs


class _Probe:
    """The task that outlines each candidate."""

    threads = 1

    def __init__(self, sweep: Sweep, question: Question, reading: ReadOptions, timeout: float | None) -> None:
        self.sweep = sweep
        self.golden = question.golden
        self.reading = reading
        self.timeout = timeout

    def run(self, job: Job) -> _Outline | BddevalError:
        try:
            circuit = self._at_any_setting(job)
        except BddevalError as error:
            return error.with_traceback(None)
        variants = self.sweep.variants(circuit.parameters, circuit.inputs, self.golden)
        return _Outline(variants, [*circuit.parameters, *(word.name for word in circuit.inputs)])

    def lost(self, job: Job, error: WorkerError) -> BddevalError:
        return error

    def _at_any_setting(self, job: Job) -> Circuit:
        """A design need not be readable with its defaults, nor at every value. Readers skip a name that it lacks."""
        for end in (0, -1):
            setting = {name: values[end] for name, values in self.sweep.values.items()}
            with suppress(InputError):
                return self._read(job, self.reading._replace(parameters={**self.reading.parameters, **setting}))
        return self._read(job, self.reading)

    def _read(self, job: Job, reading: ReadOptions) -> Circuit:
        with alarm(self.timeout, f"reading {job.label}"):
            return read_job(job, reading)[0]


def expand(
    found: Iterable[Job],
    sweep: Sweep,
    question: Question,
    reading: ReadOptions,
    timeout: float | None,
    processes: int | None,
) -> list[Job]:
    """In the order of the candidates, and for each in that of the values. One that cannot be read has one job."""
    candidates = list(found)
    outlines = list(run_all(_Probe(sweep, question, reading, timeout), iter(candidates), processes))
    jobs = []
    for job, outline in zip(candidates, outlines, strict=True):
        if isinstance(outline, BddevalError):
            jobs.append(job._replace(content=outline))
        else:
            jobs += [job._replace(variant=variant) for variant in outline.variants]
    readable = [outline for outline in outlines if isinstance(outline, _Outline)]
    if readable:
        used = {name for job in jobs for name, _ in job.variant.setting}
        unread = (f" Or it is in a file that was not read: {e}" for e in outlines if isinstance(e, BddevalError))
        sweep.require_used(used, (name for outline in readable for name in outline.names), next(unread, ""))
    _refuse_two_meanings(jobs)
    return jobs


def _refuse_two_meanings(jobs: Sequence[Job]) -> None:
    """A parameter B of one design must not hold the operand B of another."""
    with_parameter = {name: job.label for job in jobs for name, _ in job.variant.parameters}
    with_input = {name: job.label for job in jobs for name, _ in job.variant.ties}
    if both := with_parameter.keys() & with_input.keys():
        name = min(both)
        problem = f"--sweep {name} is a parameter of {with_parameter[name]}, and an input of {with_input[name]}"
        raise UsageError(f"{problem}. Measure those in two runs.")
