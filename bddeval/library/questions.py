"""The question of each job. It differs from the run's where a setting holds an input or changes the golden."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.errors import UsageError
from bddeval.library.discovery import Job
from bddeval.question.fingerprint import fingerprint
from bddeval.question.question import OPTION_NAMES, Exact, Question, make_question
from bddeval.question.sweep import Setting, Variant
from bddeval.support.alarm import alarm


class Changes(NamedTuple):
    """Jobs with equal changes have one question."""

    golden_parameters: Setting = ()
    ties: Setting = ()
    ignored_ties: tuple[str, ...] | None = None  # None unless the design is generated

    @classmethod
    def of(cls, job: Job) -> "Changes":
        return cls(job.variant.golden_parameters, job.variant.ties, job.design.ignored_ties if job.design else None)


class Questions:
    """What it has worked out goes with it to the workers, which then need none of the golden's files."""

    def __init__(self, question: Question, options: Mapping[str, Any], timeout: float | None) -> None:
        self.question = question
        self.timeout = timeout
        self._stated = {name: value for name, value in options.items() if name in OPTION_NAMES}
        self._goldens: dict[Setting, Circuit | Exact] = {(): question.golden}  # by their swept parameters
        self.fingerprint = fingerprint(question)  # of the run's own question
        self._fingerprints = {Changes(): self.fingerprint}

    def golden_at(self, variant: Variant) -> Circuit | Exact:
        if variant.golden_parameters not in self._goldens:
            with alarm(self.timeout, f"reading {self.question.golden.label}"):
                self._goldens[variant.golden_parameters] = variant.golden(self.question.golden)
        return self._goldens[variant.golden_parameters]

    def options_of(self, job: Job) -> dict[str, Any]:
        """Those of an Evaluator that say what is asked."""
        options = self._stated
        if job.design:
            options = options | job.design.options(self.question)
        return job.variant.with_ties(options)

    def fingerprint_of(self, job: Job) -> str:
        changes = Changes.of(job)
        if changes not in self._fingerprints:
            self._fingerprints[changes] = fingerprint(
                make_question(self.golden_at(job.variant), **self.options_of(job))
            )
        return self._fingerprints[changes]

    def fingerprints_at(self, setting: Mapping[str, str]) -> Iterator[str]:
        """Those that the run would have at other values of the names that it ties."""
        for names in {tuple(dict(changes.ties)) for changes in self._fingerprints}:
            if set(names) <= setting.keys():
                variant = Variant(ties=tuple((name, setting[name]) for name in names))
                with suppress(UsageError):  # no input can take that value
                    yield self.fingerprint_of(Job("", "", variant=variant))
