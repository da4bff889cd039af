"""One family of exceptions. Each kind carries the exit code that the command line gives it."""

from collections.abc import Sequence
from typing import Any


class BddevalError(Exception):
    """Anything that bddeval refuses or cannot finish."""

    exit_code = 2


class UsageError(BddevalError, ValueError):
    """An argument or option makes no sense."""


class InputError(BddevalError):
    """A file cannot be read as a function of its inputs."""

    def __init__(self, problem: str, file: str | None = None, line: int | None = None, remedy: str = "") -> None:
        place = "".join(f"{part}:" for part in (file, line) if part)
        super().__init__(" ".join(filter(None, (place, f"{problem}. {remedy}" if remedy else problem))))
        self.problem, self.file, self.line, self.remedy = problem, file, line, remedy


class PairingError(InputError):
    """The ports of two circuits do not pair by any stated rule."""


class UnavailableError(BddevalError):
    """A backend, an extra or an outside program is not installed."""


class LimitError(BddevalError):
    """The exact answer costs more than was allowed."""

    exit_code = 3
    partial: Any = None  # a Result, with the metrics that were finished and the bounds of the others
    finished: Sequence[Any] = ()  # with each_word, the Results of the words before that one
    warnings: Sequence[str] = ()  # on the question, which may well be why it is so hard
    aside = ""  # a sentence on why a quicker way was closed


class NodeLimitError(LimitError):
    """The BDDs outgrew the node limit or the memory."""


class TimeLimitError(LimitError):
    """The time ran out."""

    doing = ""  # what was under way, if that was not the search for an answer


class WorkerError(LimitError):
    """A worker process died, most often because the system ran out of memory."""


class StrictError(BddevalError):
    """A result has warnings, and `strict` was set."""

    def __init__(self, message: str, warnings: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.warnings = list(warnings)

    @classmethod
    def of(cls, warnings: Sequence[str]) -> "StrictError":
        return cls(f"--strict allows no warning: {'; '.join(warnings)}", warnings)

    @classmethod
    def refuse(cls, warnings: Sequence[str]) -> None:
        if warnings:
            raise cls.of(warnings)
