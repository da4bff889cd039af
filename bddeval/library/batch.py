"""Evaluates many files against one golden circuit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

from bddeval.analysis.evaluator import Evaluator, Golden, as_golden
from bddeval.circuit.graph import Circuit
from bddeval.engines.settings import make_settings
from bddeval.errors import BddevalError, InputError, LimitError, UsageError, WorkerError
from bddeval.formats.cgp import Chromosome, read_chromosome
from bddeval.formats.options import ReadOptions
from bddeval.formats.reading import PathLike, path_list, read_data, read_options, require_parameters
from bddeval.formats.source import Bundle, decode
from bddeval.library.claims import Claim, Context, read_claims, refute
from bddeval.library.discovery import Discovery, Job
from bddeval.library.pool import run_all
from bddeval.support.alarm import alarm
from bddeval.support.numbers import Number


class ClaimReport(NamedTuple):
    true: list[str]
    false: list[str]
    unchecked: list[str]


class Row(NamedTuple):
    """The outcome for one candidate: its metrics, or else an error."""

    candidate: str
    metrics: dict[str, Number]
    record: dict[str, Any]  # the JSON form
    error: BddevalError | None = None
    claims: ClaimReport | None = None


class Batch:
    """What is the same for every candidate of a run."""

    def __init__(
        self,
        golden: Golden,
        metrics: Iterable[str] | str,
        reading: ReadOptions,
        options: Mapping[str, Any],
        claims: bool = False,
    ) -> None:
        settings = make_settings(metrics, **options)
        self.golden, self.reading, self.options, self.claims = as_golden(golden), reading, dict(options), claims
        self.metrics, self.threads, self.timeout = settings.request.metrics, settings.threads, settings.timeout
        self._evaluators: dict[tuple[str, ...], Evaluator] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_evaluators": {}, "options": self.options | {"progress": None}}

    def rows(self, jobs: Iterable[Job], processes: int | None = None, scheduler: str | None = None) -> Iterator[Row]:
        if scheduler is None:
            return run_all(self, iter(jobs), processes)
        from bddeval.library.cluster import run_on_cluster
        from bddeval.library.shipping import library_bundle, packed

        local, self.reading = self.reading, self.reading._replace(disk=library_bundle(self.reading))
        return run_on_cluster(self, iter(packed(jobs, local)), scheduler)

    def run(self, job: Job) -> Row:
        try:
            start = perf_counter()
            with alarm(self.timeout, f"reading {job.label}"):
                candidate, claims = self._read(job)
            return self._evaluate(candidate, claims, perf_counter() - start)
        except BddevalError as error:
            return self.lost(job, error.with_traceback(None))
        except MemoryError:
            return self.lost(job, WorkerError("the memory ran out. Lower --max-nodes or --jobs."))

    def lost(self, job: Job, error: BddevalError) -> Row:
        record = {
            "golden": self.golden.label,
            "candidate": job.label,
            "error": str(error),
            "exit_code": error.exit_code,
        }
        return Row(job.label, {}, record, error)

    def _read(self, job: Job) -> tuple[Circuit, list[Claim]]:
        if isinstance(job.content, InputError):
            raise job.content
        reading = self.reading
        if isinstance(job.content, Chromosome):
            circuit = replace(read_chromosome(job.content, job.path), source=job.label)
            header = "\n".join(job.content.comments)
        else:
            if job.bundle and isinstance(reading.disk, Bundle):
                reading = reading._replace(disk=Bundle(reading.disk.files | job.bundle.files, reading.disk.folders))
            data = reading.disk.read(job.path) if job.content is None else job.content
            circuit = read_data(data, job.path, reading)
            header = decode(data, job.path) if self.claims and not data.startswith(b"aig ") else ""
        require_parameters(circuit, reading, getattr(self.golden, "parameters", ()))
        return circuit, read_claims(header) if self.claims else []

    def _evaluator(self, metrics: Iterable[str]) -> Evaluator:
        key = tuple(dict.fromkeys(metrics))
        if key not in self._evaluators:
            self._evaluators[key] = Evaluator(self.golden, key, **self.options | {"threads": self.threads})
        return self._evaluators[key]

    def _evaluate(self, candidate: Circuit, claims: list[Claim], read_seconds: float) -> Row:
        claimed = [claim.metric for claim in claims if claim.metric]
        # mre needs simulation, which should neither slow the other metrics down nor stand in their way.
        result = self._evaluator([*self.metrics, *(metric for metric in claimed if metric != "mre")]).evaluate(
            candidate
        )
        values, record = dict(result.metrics), result.as_dict() | {"read_seconds": round(read_seconds, 9)}
        if not self.claims:
            return Row(candidate.label, values, record)
        report, known, obstacle = ClaimReport([], [], []), dict(values), ""
        if "mre" in claimed and "mre" not in known:
            try:
                known |= self._evaluator(["mre"]).evaluate(candidate).metrics
            except (LimitError, UsageError) as error:
                obstacle = f" ({str(error).partition('. ')[0]})"
        context = Context(result.inputs, result.outputs, result.signed)
        for claim in claims:
            if claim.metric not in known:
                report.unchecked.append(claim.key + obstacle * (claim.metric == "mre"))
            elif fault := refute(claim, known[claim.metric], context):
                report.false.append(fault)
            else:
                report.true.append(claim.key)
        return Row(candidate.label, values, record, None, report)


def evaluate_files(
    golden: Golden,
    paths: Iterable[PathLike] | PathLike,
    metrics: Iterable[str] | str = ("wce", "mae"),
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    claims: bool = False,
    read: Mapping[str, Any] | None = None,
    **options: Any,
) -> Iterator[Row]:
    """One Row a circuit, in a stable order. `read` has the options of `load`; the rest are those of Evaluator."""
    reading = read_options(**read or {})
    return Batch(golden, metrics, reading, options, claims).rows(Discovery(path_list(paths), reading), jobs, scheduler)
