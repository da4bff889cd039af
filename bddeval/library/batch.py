"""Evaluates many files against one golden circuit."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

from bddeval.analysis.evaluator import Evaluator
from bddeval.analysis.intervals import read_interval
from bddeval.analysis.result import ROW_VERSION, Result, proven
from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import CostModel, HardwareCost
from bddeval.errors import BddevalError, LimitError, StrictError, WorkerError
from bddeval.formats.options import ReadOptions
from bddeval.formats.reading import PathLike, path_list, read_options, require_parameters
from bddeval.formats.source import Disk
from bddeval.library.claim_check import ClaimCheck, ClaimReport, quick_metrics
from bddeval.library.claims import Claim, read_claims
from bddeval.library.details import Details
from bddeval.library.discovery import Choice, Discovery, Job
from bddeval.library.job_reading import read_job, reading_for
from bddeval.library.pool import run_all
from bddeval.library.questions import Changes, Questions
from bddeval.library.records import Columns
from bddeval.question.fingerprint import digest
from bddeval.question.question import Golden
from bddeval.question.sweep import Sweep
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval
from bddeval.support.alarm import alarm
from bddeval.support.numbers import Number
from bddeval.support.text import listing

_EVALUATORS_KEPT = 16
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
    def setting(self) -> dict[str, str]:
        """With `sweep`, the value of each swept name that applies to this candidate."""
        return dict(self.record.get("setting", {}))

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
    def engines(self) -> list[str]:
        """Those that gave its metrics. It must have been measured."""
        return list(dict.fromkeys(self.record.get("engines", {}).values())) or [self.record["engine"]]

    @property
    def details(self) -> Details | None:
        """Only in a run for a document."""
        return self.record.get("details")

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
        swept = self.options.pop("sweep", None)
        self._bits = self.options.pop("bits", None)
        checked = Evaluator(golden, metrics, **self.options)
        self.options.pop("golden_param", None)  # the golden has them now
        self.options |= checked.question.data()  # which is read once
        self.options["digits"] = checked.settings.digits  # the metrics may imply it
        self.question = checked.question
        self.golden = checked.golden
        self.metrics = checked.settings.metrics
        fixed = {"-P": reading.parameters, "--candidate-param": own, "--tie": dict(checked.question.tie)}
        self.sweep = Sweep.parse(swept, fixed)
        self.columns = Columns(self.metrics, has_cost=bool(cost), swept=tuple(self.sweep.values))
        self.threads = checked.settings.threads
        self.timeout = checked.settings.timeout
        self.questions = Questions(checked.question, self.options, self.timeout)
        self.fingerprint = self.questions.fingerprint
        self.wants_details = False
        self.picture_seconds: float | None = None  # for each picture in the details; None if they have none
        self.on_warning: Callable[[str, str], None] | None = None  # of a candidate, before the work on it
        self._evaluators: dict[Hashable, Evaluator] = {}
        self._at_hand = ""  # the candidate's label

    def __getstate__(self) -> dict[str, Any]:
        options = self.options | {"progress": None, "status": None}
        return vars(self) | {"_evaluators": {}, "options": options, "on_warning": self.on_warning and _tell_parent}

    def _hear(self, message: tuple[str, str]) -> None:
        if self.on_warning:
            self.on_warning(*message)

    def expanded(self, found: Iterable[Job], has_generated: bool, processes: int | None = None) -> Iterable[Job]:
        """A job for each row."""
        if not (self.sweep.values or has_generated or self._bits):
            return found
        from bddeval.library.expansion import Expansion

        jobs = Expansion(self.questions, self.sweep, self.reading, self._bits).jobs(found, processes)
        for job in jobs:
            self.questions.fingerprint_of(job)  # which reads its golden, and refuses a value that no input can take
        return jobs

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
            candidate, claims = self.read(job)
            if job.known_digest and job.known_digest == digest(candidate):
                return [Row(job.row_name, {}, {})]
            return self._evaluate(job, candidate, claims, perf_counter() - start)
        except BddevalError as error:
            return self.lost(job, error.with_traceback(None))
        except MemoryError:
            return self.lost(job, WorkerError("the memory ran out. Lower --max-nodes or --jobs."))

    def lost(self, job: Job, error: BddevalError) -> list[Row]:
        record = {
            "golden": self.golden.label,
            "candidate": job.row_name,
            "error": str(error),
            "exit_code": error.exit_code,
            "warnings": list(error.warnings) if isinstance(error, StrictError | LimitError) else [],
            **({"setting": dict(job.variant.setting)} if job.variant.setting else {}),
            "question": self.questions.fingerprint_of(job),
            "version": ROW_VERSION,
        }
        if not isinstance(error, LimitError) or not error.partial:
            return [Row(job.row_name, {}, record, error)]
        known = error.partial
        error.partial, error.finished = None, ()  # a row may travel, and its record and its message say as much
        found = known.as_dict()
        entries = found["metrics"]
        if known.metrics:
            record["metrics"] = {metric: entries[metric] for metric in known.metrics}
        record["bounds"] = {metric: entries[metric] for metric in known.intervals}
        record |= {key: found[key] for key in _KEPT_AFTER_A_LIMIT if key in found}
        if self.wants_details:
            record["details"] = Details.of(known)
        return [Row(job.row_name, dict(known.metrics), record, error)]

    def read(self, job: Job) -> tuple[Circuit, list[Claim]]:
        """Its candidate, at its setting."""
        reading = reading_for(job, self.reading)
        with alarm(self.timeout, f"reading {job.row_name}"):
            circuit, header = read_job(job, reading, self.claims)
            if not job.design:
                require_parameters(circuit, reading, getattr(self.golden, "parameters", ()))
            labelled = job.variant.labelled(circuit, self.questions.golden_at(job.variant))
            return labelled, read_claims(header) if self.claims else []

    def options_of(self, job: Job) -> dict[str, Any]:
        """Those of an Evaluator."""
        return self.options | self.questions.options_of(job)

    def _measure(self, job: Job, candidate: Circuit, metrics: Iterable[str], other: Mapping[str, Any]) -> list[Result]:
        """With `other` options, it is another question than the job's, whose warnings do not matter."""
        names = tuple(dict.fromkeys(metrics))
        key = names, Changes.of(job), tuple(other.items())
        if key not in self._evaluators:
            options: dict[str, Any] = {**self.options_of(job), "threads": self.threads, **other}
            options["strict"] = options.get("strict") and not other
            if self.on_warning and not other:
                options["on_warning"] = lambda warning: self._hear((self._at_hand, warning))
            if len(self._evaluators) >= _EVALUATORS_KEPT:
                del self._evaluators[next(iter(self._evaluators))]
            self._evaluators[key] = Evaluator(self.questions.golden_at(job.variant), names, **options)
        self._at_hand = candidate.label
        return self._evaluators[key].results(candidate)

    def _details(self, job: Job, candidate: Circuit, results: list[Result]) -> list[Details]:
        details = list(map(Details.of, results))
        if self.picture_seconds is None:
            return details
        from bddeval.library.pictures import Painter

        options = self.questions.options_of(job) | {"threads": self.threads, "max_nodes": self.options.get("max_nodes")}
        painter = Painter(self.questions.golden_at(job.variant), candidate, options, self.picture_seconds)
        return [each._replace(pictures=found) for each, found in zip(details, painter.pictures(results), strict=True)]

    def _evaluate(self, job: Job, candidate: Circuit, claims: list[Claim], read_seconds: float) -> list[Row]:
        to_check = [] if job.variant.setting else claims  # a header speaks of the design as it is written
        results = self._measure(job, candidate, [*self.metrics, *quick_metrics(to_check)], {})
        for result in results:
            result.setting = dict(job.variant.setting)
        report = None
        if self.claims:
            report = ClaimCheck(self.question, partial(self._measure, job)).report(to_check, results)
            report.unchecked.extend(f"{claim.key} (of another setting)" for claim in claims if claim not in to_check)
        extra: dict[str, Any] = {"read_seconds": round(read_seconds, 9)}
        if self.cost:
            from bddeval.cost.estimate import cost_under

            with alarm(self.timeout, f"estimating the cost of {candidate.label}"):
                extra["cost"] = cost_under(results[0].pairing, candidate, self.cost).as_dict()
        rows = [Row(candidate.label, dict(result.metrics), result.as_dict() | extra) for result in results]
        if self.wants_details:
            for row, details in zip(rows, self._details(job, candidate, results), strict=True):
                row.record["details"] = details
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
    batch = Batch(golden, metrics, reading, options, claims, model_for(cost))
    return batch.rows(batch.expanded(found, found.has_generated, jobs), jobs, scheduler)


def model_for(cost: bool | Iterable[PathLike] | PathLike) -> CostModel | None:
    """True stands for the built-in gates, and paths for a library's files."""
    if not cost:
        return None
    from bddeval.cost.estimate import cost_model

    return cost_model(None if isinstance(cost, bool) else cost)
