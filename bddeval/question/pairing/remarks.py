"""What pairing says: notes, warnings, and refusals with the options that might get past them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from bddeval.circuit.ports import Word

Fix = Mapping[str, Any]  # changes to a Question


class Grounds(Enum):
    """What a candidate's logic must show of an input, for a warning."""

    REACHES = auto()  # an output
    IS_IGNORED = auto()
    REACHES_AND_ERRS = auto()  # a circuit with no error was read rightly
    IS_NOT_ADDED = auto()


class Suspicion(NamedTuple):
    """A pairing serves every candidate with its ports, so what depends on their logic is decided for each."""

    word: Word
    grounds: Grounds
    problem: str
    remedy: str  # with {hold} for the words that say how to hold the input
    fixes: tuple[Fix, ...]


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)  # what was assumed
    warnings: list[str] = field(default_factory=list)  # why the number may answer another question
    suspicions: list[Suspicion] = field(default_factory=list)

    def __add__(self, other: "Remarks") -> "Remarks":
        return Remarks(
            self.notes + other.notes,
            self.warnings + other.warnings,
            self.suspicions + other.suspicions,
        )


class Unpaired(Exception):
    """`pair` tries the fixes, and ends the remedy with one that fits the golden."""

    has_many_outputs = False  # the candidate does, and that is the problem

    def __init__(self, problem: str, file: str | None, remedy: str, fixes: Iterable[Fix] = ()) -> None:
        self.problem = problem
        self.file = file
        self.remedy = remedy  # with no full stop
        self.fixes = fixes
