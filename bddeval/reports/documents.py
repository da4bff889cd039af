"""Tables in each document format."""

from collections.abc import Sequence

from bddeval.reports.latex import latex
from bddeval.reports.markdown import markdown
from bddeval.reports.table import Table


def rendered(tables: Sequence[Table], format: str) -> str:
    if format == "html":
        from bddeval.reports.page import tables_page

        return tables_page(tables)
    return "\n".join(map(latex if format == "latex" else markdown, tables))
