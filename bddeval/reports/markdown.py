"""A table in GitHub's Markdown."""

import re

from bddeval.reports.table import Code, Part, Symbol, Table, Text
from bddeval.support.text import printable

# An underscore within a word starts no emphasis, so the usual names stay as they are.
_MARKUP = re.compile(r"[\\`*\[\]#]|(?<![^\W_])_|_(?![^\W_])")
# Not every dialect lets a backslash escape these. The later ones would start a link.
_AS_ENTITY = re.compile(r"[&<>|~$]|:(?=//)|(?<=www)\.|(?<!\w)@|@(?=[\w-]+\.)")


def _escaped(text: str) -> str:
    marked = _MARKUP.sub(r"\\\g<0>", printable(text))
    return _AS_ENTITY.sub(lambda match: f"&#{ord(match[0])};", marked)


def _part(part: Part) -> str:
    if isinstance(part, Symbol):
        return part.plain
    if isinstance(part, Code):
        text = printable(part.text)
        fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
        return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"
    return _escaped(part)


def _line(text: Text) -> str:
    return "".join(map(_part, text))


def markdown(table: Table) -> str:
    """Its columns line up, so it also reads well as it is."""
    columns = []
    for column in table.columns:
        cells = [_escaped(column.heading), *map(_line, column.cells)]
        width = max(3, *map(len, cells))
        heading, *body = (cell.rjust(width) if column.is_number else cell.ljust(width) for cell in cells)
        columns.append([heading, "-" * (width - 1) + (":" if column.is_number else "-"), *body])
    lines = [f"| {' | '.join(cells)} |" for cells in zip(*columns, strict=True)]
    return "\n".join([*lines, "", _line(table.caption), ""])
