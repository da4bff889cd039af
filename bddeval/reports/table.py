"""A table as every document format has it."""

from collections.abc import Sequence
from typing import NamedTuple


class Symbol(NamedTuple):
    """Notation of our own, as text and as LaTeX's mathematics."""

    plain: str
    math: str


class Code(NamedTuple):
    """Options or an expression, which are set in a typewriter face."""

    text: str


# A str may come from a user's file, so every format escapes it.
Part = str | Symbol | Code
Text = Sequence[Part]

ESTIMATED = Symbol("~", r"{\sim}")
NEAR = Symbol("†", r"{}^\dagger")  # the last digit may be off by one
MISSING = Symbol("-", r"\mbox{--}")
OPENING_BRACKET = Symbol("[", "[")
DOUBTED = " (!)"


class Column(NamedTuple):
    title: str
    cells: Sequence[Text]
    unit: str = ""
    is_number: bool = False

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


class Table(NamedTuple):
    columns: Sequence[Column]
    caption: Text

    @property
    def rows(self) -> list[tuple[Text, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    def has(self, mark: Part) -> bool:
        return any(mark in cell for column in self.columns for cell in column.cells)


def text_column(title: str, texts: Sequence[str], is_number: bool = False, unit: str = "") -> Column:
    return Column(title, [[text] for text in texts], unit, is_number)


def plain(text: Text) -> str:
    return "".join(part if isinstance(part, str) else part[0] for part in text)


def joined(texts: Sequence[Text], last: str = " and ") -> list[Part]:
    """As in a, b and c."""
    parts: list[Part] = []
    for index, text in enumerate(texts):
        if index:
            parts.append(last if index == len(texts) - 1 else ", ")
        parts += text
    return parts
