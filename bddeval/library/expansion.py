"""From one job a candidate to one job a row: each setting of a sweep, and each width of a generated design.

Which names apply to a file, and which operands it has, shows only when it is read. So every file is read once before
the work starts.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import form_words, vectors
from bddeval.errors import BddevalError, InputError, UsageError, WorkerError
from bddeval.formats.options import ReadOptions
from bddeval.generators import GENERATED, is_generated
from bddeval.generators.designs import Model, Request
from bddeval.library.discovery import Job
from bddeval.library.job_reading import read_job, reading_for
from bddeval.library.pool import run_all
from bddeval.library.questions import Questions
from bddeval.question.sweep import Sweep
from bddeval.support.alarm import alarm


class _Outline(NamedTuple):
    """What reading shows of a candidate."""

    jobs: list[Job]
    names: list[str]  # of its parameters and inputs
    models: list[Model]  # its operands at each setting, if a generated design needs them


class _Probe:
    """The task that outlines each file."""

    threads = 1

    def __init__(self, questions: Questions, sweep: Sweep, reading: ReadOptions, wants_models: bool) -> None:
        self.question = questions.question
        self.timeout = questions.timeout
        self.sweep = sweep
        self.reading = reading
        self.wants_models = wants_models

    def run(self, job: Job) -> _Outline | BddevalError:
        try:
            circuit = self._at_any_setting(job)
        except BddevalError as error:
            return error.with_traceback(None)
        variants = self.sweep.variants(circuit.parameters, circuit.inputs, self.question.golden)
        jobs = [job._replace(variant=variant) for variant in variants]
        models = list(self._models(jobs, circuit)) if self.wants_models else []
        return _Outline(jobs, [*circuit.parameters, *(word.name for word in circuit.inputs)], models)

    def lost(self, job: Job, error: WorkerError) -> BddevalError:
        return error

    def model_of(self, circuit: Circuit) -> Model:
        held = [*dict(self.question.tie), *self.sweep.values]
        return Model.of(circuit.label, circuit.ports, self.question, held)

    def _models(self, jobs: Sequence[Job], circuit: Circuit) -> Iterator[Model]:
        """A parameter may be a width, so each setting of those is read."""
        for job in {job.variant.parameters: job for job in jobs}.values():
            with suppress(BddevalError):  # its own row reports that
                changed = self._read(job, reading_for(job, self.reading)) if job.variant.parameters else circuit
                yield self.model_of(changed)

    def _at_any_setting(self, job: Job) -> Circuit:
        """A design need not be readable with its defaults, nor at every value. Readers skip a name that it lacks."""
        for end in (0, -1) if self.sweep.values else ():
            setting = {name: values[end] for name, values in self.sweep.values.items()}
            with suppress(InputError):
                return self._read(job, self.reading._replace(parameters={**self.reading.parameters, **setting}))
        return self._read(job, self.reading)

    def _read(self, job: Job, reading: ReadOptions) -> Circuit:
        with alarm(self.timeout, f"reading {job.label}"):
            return read_job(job, reading)[0]


class Expansion:
    """`bits` is the width of the generated designs that state none."""

    def __init__(self, questions: Questions, sweep: Sweep, reading: ReadOptions, bits: int | None) -> None:
        self.questions = questions
        self.golden = questions.question.golden
        self.sweep = sweep
        self.reading = reading
        self.bits = bits

    def jobs(self, found: Iterable[Job], processes: int | None) -> list[Job]:
        """In the order of the candidates, and for each in that of the values. One that cannot be read has one job."""
        candidates = list(found)
        requests = {job.path: Request.parse(job.path, self.golden) for job in candidates if is_generated(job.path)}
        if self.bits is not None and not requests:
            raise UsageError(f"--bits is the width of designs such as {GENERATED}loa. For a file's parameter, use -P.")
        probe = _Probe(self.questions, self.sweep, self.reading, wants_models=bool(requests))
        outlines = list(run_all(probe, (job for job in candidates if job.path not in requests), processes))
        readable = [outline for outline in outlines if isinstance(outline, _Outline)]
        errors = [outline for outline in outlines if isinstance(outline, BddevalError)]
        if requests and errors and not readable and self.bits is None:
            raise errors[0]  # which says more than that the designs have no width
        models = _distinct(model for outline in readable for model in outline.models)
        jobs: list[Job] = []
        generated: set[str] = set()
        of_files = iter(outlines)
        for job in candidates:
            if job.path in requests:
                jobs += self._generated(requests[job.path], models, probe, generated)
            else:
                outline = next(of_files)
                jobs += outline.jobs if isinstance(outline, _Outline) else [job._replace(content=outline)]
        if readable or requests:
            names = [name for outline in readable for name in outline.names]
            names += [name for request in requests.values() for name in request.open_names]
            aside = f" Or it is in a file that was not read: {errors[0]}" if errors else ""
            self.sweep.require_used(self._used(jobs, requests.values()), names, aside)
        _refuse_two_meanings(jobs)
        return jobs

    def _generated(self, request: Request, models: Sequence[Model], probe: _Probe, seen: set[str]) -> Iterator[Job]:
        """It has the operands of a golden netlist, or else of the other candidates. `seen` has the names so far."""
        like = models[0] if models else Model()
        widths = like.widths or (self.bits or 1,) * 2
        operands = () if isinstance(self.golden, Circuit) else vectors(**dict(zip(like.names, widths, strict=False)))
        for variant in self.sweep.variants(request.open_names, form_words(operands), self.golden):
            golden = self.questions.golden_at(variant)
            own = [_with_inputs_of(models, probe.model_of(golden))] if isinstance(golden, Circuit) else models
            for design in request.designs(variant.parameters, own, self.questions.question, self.bits):
                others = (each for each in variant.setting if each not in variant.parameters)
                whole = variant._replace(setting=tuple(dict((*design.setting, *others)).items()), parameters=())
                job = Job(GENERATED + request.kind, GENERATED + request.kind, variant=whole, design=design)
                if job.row_name not in seen:
                    seen.add(job.row_name)
                    yield job

    def _used(self, jobs: Sequence[Job], requests: Iterable[Request]) -> set[str]:
        """The names that some job takes from the sweep."""
        variants = (job.variant for job in jobs)
        taken = {name for each in variants for name, _ in (*each.parameters, *each.golden_parameters, *each.ties)}
        return taken.union(*(request.open_names for request in requests))


def _distinct(models: Iterable[Model]) -> list[Model]:
    """Of those that differ only in their label, the first."""
    found: dict[Model, Model] = {}
    for model in models:
        found.setdefault(model._replace(label=""), model)
    return list(found.values())


def _with_inputs_of(candidates: Sequence[Model], golden: Model) -> Model:
    """So that a tie of a candidate's mode is known for what it is."""
    return golden._replace(other_inputs=tuple(word for each in candidates for word in each.other_inputs))


def _refuse_two_meanings(jobs: Sequence[Job]) -> None:
    """A parameter B of one design must not hold the operand B of another."""
    with_parameter = {name: job.label for job in jobs for name, _ in job.variant.parameters}
    with_input = {name: job.label for job in jobs for name, _ in job.variant.ties}
    if both := with_parameter.keys() & with_input.keys():
        name = min(both)
        problem = f"--sweep {name} is a parameter of {with_parameter[name]}, and an input of {with_input[name]}"
        raise UsageError(f"{problem}. Measure those in two runs.")
