"""Evaluates many files against one golden circuit."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

from bddeval.analysis.evaluator import Evaluator
from bddeval.analysis.intervals import read_interval
from bddeval.analysis.result import ROW_VERSION, Result, proven
from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import CostModel, HardwareCost
from bddeval.errors import BddevalError, InputError, LimitError, StrictError, WorkerError
from bddeval.formats.cgp import Chromosome, read_chromosome
from bddeval.formats.options import ReadOptions
from bddeval.formats.reading import PathLike, path_list, read_data, read_options, require_parameters
from bddeval.formats.source import Bundle, Disk, decode
from bddeval.library.claim_check import ClaimCheck, ClaimReport, quick_metrics
from bddeval.library.claims import Claim, read_claims
from bddeval.library.discovery import Choice, Discovery, Job
from bddeval.library.pool import run_all
from bddeval.library.records import Columns
from bddeval.question.fingerprint import digest, fingerprint
from bddeval.question.question import Golden
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval
from bddeval.support.alarm import alarm
from bddeval.support.numbers import Number
from bddeval.support.text import listing

_KEPT_AFTER_A_LIMIT = ("outputs", "range", "nmed_divisor", "witness", "notes", "warnings")


class Row(NamedTuple):
    """The outcome for one candidate: its metrics, or else an error. After a limit, it has those that were finished."""

    candidate: str
    metrics: dict[str, Number]
    record: dict[str, Any]  # the JSON form
    error: BddevalError | None = None
    claims: ClaimReport | None = None

    @property
    def word(self) -> str | None:
        """With `each_word`, the golden's output that this is about."""
        return self.record.get("word")

    @property
    def intervals(self) -> dict[str, Interval]:
        """The metrics that are not exact."""
        entries = self.record.get("metrics", {}) | self.record.get("bounds", {})
        return {name: read_interval(entry) for name, entry in entries.items() if "low" in entry}

    @property
    def is_estimated(self) -> bool:
        return any(interval.samples for interval in self.intervals.values())

    def proven(self, metric: str) -> Number | Bounds | None:
        return proven(metric, self.metrics, self.intervals)

    @property
    def cost(self) -> HardwareCost | None:
        return HardwareCost.from_dict(self.record["cost"]) if "cost" in self.record else None

    @property
    def is_unchanged(self) -> bool:
        """On --resume: its stored rows still hold, so it has no record."""
        return not self.record

    @property
    def label(self) -> str:
        return self.candidate if self.word is None else f"{self.candidate}#{self.word}"

    @property
    def warnings(self) -> list[str]:
        return list(self.record.get("warnings", ()))


class Batch:
    """What is the same for every candidate of a run."""

    def __init__(
        self,
        golden: Golden,
        metrics: Iterable[str] | str,
        reading: ReadOptions,
        options: Mapping[str, Any],
        claims: bool = False,
        cost: CostModel | None = None,
    ) -> None:
        self.cost = cost
        self.options = dict(options)
        own = {**reading.own_parameters, **(self.options.pop("candidate_param", None) or {})}
        self.reading = reading._replace(own_parameters=own, disk=Disk(remembers=True))
        self.claims = claims
        checked = Evaluator(golden, metrics, **self.options)
        self.options.pop("golden_param", None)  # the golden has them now
        self.options |= checked.question.data()  # which is read once
        self.options["digits"] = checked.settings.digits  # the metrics may imply it
        self.question = checked.question
        self.golden = checked.golden
        self.fingerprint = fingerprint(checked.question)
        self.metrics = checked.settings.metrics
        self.columns = Columns(self.metrics, has_cost=bool(cost))
        self.threads = checked.settings.threads
        self.timeout = checked.settings.timeout
        self.on_warning: Callable[[str, str], None] | None = None  # of a candidate, before the work on it
        self._evaluators: dict[Hashable, Evaluator] = {}
        self._at_hand = ""  # the candidate's label

    def __getstate__(self) -> dict[str, Any]:
        options = self.options | {"progress": None, "status": None}
        return vars(self) | {"_evaluators": {}, "options": options, "on_warning": self.on_warning and _tell_parent}

    def _hear(self, message: tuple[str, str]) -> None:
        if self.on_warning:
            self.on_warning(*message)

    def rows(self, jobs: Iterable[Job], processes: int | None = None, scheduler: str | None = None) -> Iterator[Row]:
        if scheduler is None:
            return _flattened(run_all(self, iter(jobs), processes, hear=self._hear))
        from bddeval.library.cluster import run_on_cluster
        from bddeval.library.shipping import library_bundle, packed

        self.question.send_data_whole()
        local, self.reading = self.reading, self.reading._replace(disk=library_bundle(self.reading))
        return _flattened(run_on_cluster(self, iter(packed(jobs, local)), scheduler, self.timeout))

    def run(self, job: Job) -> list[Row]:
        """One row, or one for each output word."""
        try:
            start = perf_counter()
            with alarm(self.timeout, f"reading {job.label}"):
                candidate, claims = self._read(job)
            if job.known_digest and job.known_digest == digest(candidate):
                return [Row(job.label, {}, {})]
            return self._evaluate(candidate, claims, perf_counter() - start)
        except BddevalError as error:
            return self.lost(job, error.with_traceback(None))
        except MemoryError:
            return self.lost(job, WorkerError("the memory ran out. Lower --max-nodes or --jobs."))

    def lost(self, job: Job, error: BddevalError) -> list[Row]:
        record = {
            "golden": self.golden.label,
            "candidate": job.label,
            "error": str(error),
            "exit_code": error.exit_code,
            "warnings": list(error.warnings) if isinstance(error, StrictError | LimitError) else [],
            "question": self.fingerprint,
            "version": ROW_VERSION,
        }
        if not isinstance(error, LimitError) or not error.partial:
            return [Row(job.label, {}, record, error)]
        partial = error.partial
        error.partial, error.finished = None, ()  # a row may travel, and its record and its message say as much
        found = partial.as_dict()
        entries = found["metrics"]
        if partial.metrics:
            record["metrics"] = {metric: entries[metric] for metric in partial.metrics}
        record["bounds"] = {metric: entries[metric] for metric in partial.intervals}
        record |= {key: found[key] for key in _KEPT_AFTER_A_LIMIT if key in found}
        return [Row(job.label, dict(partial.metrics), record, error)]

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

    def _measure(self, candidate: Circuit, metrics: Iterable[str], changes: Mapping[str, Any]) -> list[Result]:
        """With `changes`, it is another question than the run's, whose warnings do not matter."""
        key = tuple(dict.fromkeys(metrics)), tuple(changes.items())
        if key not in self._evaluators:
            options: dict[str, Any] = {**self.options, "threads": self.threads, **changes}
            options["strict"] = options.get("strict") and not changes
            if self.on_warning and not changes:
                options["on_warning"] = lambda warning: self._hear((self._at_hand, warning))
            self._evaluators[key] = Evaluator(self.golden, key[0], **options)
        self._at_hand = candidate.label
        return self._evaluators[key].results(candidate)

    def _evaluate(self, candidate: Circuit, claims: list[Claim], read_seconds: float) -> list[Row]:
        results = self._measure(candidate, [*self.metrics, *quick_metrics(claims)], {})
        report = ClaimCheck(self.question, self._measure).report(claims, results) if self.claims else None
        extra: dict[str, Any] = {"read_seconds": round(read_seconds, 9)}
        if self.cost:
            from bddeval.cost.estimate import cost_under

            with alarm(self.timeout, f"estimating the cost of {candidate.label}"):
                extra["cost"] = cost_under(results[0].pairing, candidate, self.cost).as_dict()
        rows = [Row(candidate.label, dict(result.metrics), result.as_dict() | extra) for result in results]
        if unread := [claim.key for claim in claims if claim.is_unread]:
            warning = f"{listing(unread)} in its comments cannot be checked. Write each as in // WCE = 3"
            StrictError.refuse([warning] if self.options.get("strict") else [])
            rows[0].record["warnings"].append(warning)
        return [rows[0]._replace(claims=report), *rows[1:]]


def _tell_parent(candidate: str, warning: str) -> None:
    from bddeval.support.worker import tell

    tell((candidate, warning))


def _flattened(groups: Iterator[list[Row]]) -> Iterator[Row]:
    """A generator, so that closing it stops the workers."""
    for rows in groups:
        yield from rows


def evaluate_files(
    golden: Golden,
    paths: Iterable[PathLike] | PathLike,
    metrics: Iterable[str] | str = ("wce", "mae"),
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    claims: bool = False,
    cost: bool | Iterable[PathLike] | PathLike = False,
    read: Mapping[str, Any] | None = None,
    all: bool = False,
    exclude: Iterable[PathLike] | PathLike = (),
    on_skip: Callable[[str], None] | None = None,
    **options: Any,
) -> Iterator[Row]:
    """One Row a circuit, in a stable order. `read` has the options of `load`; the rest are those of Evaluator."""
    reading = read_options(**read or {})
    found = Discovery(path_list(paths), reading, Choice(all, path_list(exclude)), on_skip)
    model = None
    if cost:
        from bddeval.cost.estimate import cost_model

        model = cost_model(None if isinstance(cost, bool) else cost)
    return Batch(golden, metrics, reading, options, claims, model).rows(found, jobs, scheduler)
