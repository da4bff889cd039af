"""A table in each document format."""

from bddeval.reports.latex import latex
from bddeval.reports.markdown import markdown
from bddeval.reports.table import Table


def rendered(table: Table, format: str) -> str:
    return {"markdown": markdown, "latex": latex}[format](table)
