"""What pairing says: notes, warnings, and refusals with the options that might get past them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

Fix = Mapping[str, Any]  # changes to a Question


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)  # what was assumed
    warnings: list[str] = field(default_factory=list)  # why the number may answer another question
    warnings_unless_exact: list[str] = field(default_factory=list)  # a circuit with no error was read rightly

    def __add__(self, other: "Remarks") -> "Remarks":
        return Remarks(
            self.notes + other.notes,
            self.warnings + other.warnings,
            self.warnings_unless_exact + other.warnings_unless_exact,
        )


class Unpaired(Exception):
    """`pair` tries the fixes, and ends the remedy with the first that works."""

    def __init__(self, problem: str, file: str | None, remedy: str, fixes: Iterable[Fix] = ()) -> None:
        self.problem = problem
        self.file = file
        self.remedy = remedy  # with no full stop
        self.fixes = fixes
