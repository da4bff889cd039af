"""A table in LaTeX that needs no package. It takes the rules of booktabs where a document has loaded that."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby

from bddeval.reports.table import Code, Part, Symbol, Table, Text, plain
from bddeval.support.text import printable

_ROWS_A_PAGE = 40  # a table cannot break across pages, so a longer one comes in parts
_COLUMN_WIDTH, _PAGE_WIDTH = 45, 75  # about how many characters fit one column of two, and a page

_SPECIAL = {
    **{mark: "\\" + mark for mark in "#$%&_"},
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    "µ": r"\ensuremath{\mu}",
    "²": r"\ensuremath{{}^2}",
    "×": r"\ensuremath{\times}",  # noqa: RUF001
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    # After the \\ that ends a row, these would be its arguments.
    "[": "{[}",
    "*": "{*}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def _character(character: str) -> str:
    """One that pdfLaTeX's own fonts lack is given by its code point, since it would stop the run."""
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}]"


def _escaped(text: str) -> str:
    """Two hyphens or two commas would join into one sign."""
    escaped = "".join(map(_character, unicodedata.normalize("NFC", printable(text))))
    for mark in "-,":
        while mark * 2 in escaped:
            escaped = escaped.replace(mark * 2, mark + "{}" + mark)
    return escaped


def _part(part: Part) -> str:
    if isinstance(part, Symbol):
        return part.math
    return rf"\texttt{{{_escaped(part.text)}}}" if isinstance(part, Code) else _escaped(part)


def _line(text: Text) -> str:
    runs = groupby(text, lambda part: isinstance(part, Symbol))
    return "".join(("${}$" if is_math else "{}").format("".join(map(_part, parts))) for is_math, parts in runs)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _width(table: Table) -> int:
    """In characters. A power of ten takes about three more than its text."""
    total = 0
    for column in table.columns:
        cells = [len(plain(cell)) + 3 * (r"\times" in _line(cell)) for cell in column.cells]
        total += 2 + max(len(column.title), len(column.unit), *cells)
    return total


def _float(table: Table, rows: Sequence[Sequence[Text]], caption: str, width: int) -> Iterator[str]:
    environment = "table*" if width > _COLUMN_WIDTH else "table"
    yield rf"\begin{{{environment}}}"
    yield rf"  \caption{{{caption}}}"
    yield r"  \centering"
    yield r"  \footnotesize\setlength{\tabcolsep}{3pt}" if width > _PAGE_WIDTH else r"  \small"
    yield "  " + "".join(rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom"))
    yield rf"  \begin{{tabular}}{{{''.join('r' if column.is_number else 'l' for column in table.columns)}}}"
    yield r"    \toprule"
    yield "    " + _row([_escaped(column.title) for column in table.columns])
    if any(column.unit for column in table.columns):
        yield "    " + _row([f"({_escaped(column.unit)})" if column.unit else "" for column in table.columns])
    yield r"    \midrule"
    for cells in rows:
        yield "    " + _row(list(map(_line, cells)))
    yield r"    \bottomrule"
    yield r"  \end{tabular}"
    yield rf"\end{{{environment}}}"


def latex(table: Table) -> str:
    rows = table.rows
    width = _width(table)
    lines = list(_float(table, rows[:_ROWS_A_PAGE], _line(table.caption), width))
    for start in range(_ROWS_A_PAGE, len(rows), _ROWS_A_PAGE):
        lines.append(r"\clearpage")  # LaTeX holds only a few tables that wait for a page
        lines += _float(table, rows[start : start + _ROWS_A_PAGE], "Continued from the table before.", width)
    return "\n".join([*lines, ""])
