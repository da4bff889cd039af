"""matplotlib figures in one style, written atomically."""

import io
import os
from typing import Any

from bddeval.errors import UsageError
from bddeval.support.atomic import require_writable, write_atomically
from bddeval.support.machine import import_extra
from bddeval.support.text import printable

FORMATS = ("svg", "png", "pdf")
BLUE, ORANGE, GREY = "#1f6fb2", "#d9622b", "#9aa3ab"


def require_plotting(path: str) -> str:
    """The picture's format. Call it before the work, so that the work is not wasted."""
    kind = os.path.splitext(path)[1].lower().lstrip(".")
    if kind not in FORMATS:
        raise UsageError(f"{path}: no picture is written by that extension. Use .svg, .png or .pdf.")
    require_writable(path)
    import_extra("matplotlib.figure", "plot", "Plotting")
    return kind


def new_figure(columns: int = 1) -> tuple[Any, list[Any]]:
    size = (7.5, 4.5) if columns == 1 else (5 * columns, 4.2)
    figure = import_extra("matplotlib.figure", "plot", "Plotting").Figure(figsize=size, layout="constrained")
    panels = list(figure.subplots(1, columns, squeeze=False)[0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e4e7ea")
        axes.set_axisbelow(True)
    return figure, panels


def plain(text: str) -> str:
    """A name as text, not as mathematics."""
    return printable(text).replace("$", r"\$")


def save_figure(figure: Any, path: str) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=require_plotting(path), dpi=130)
    write_atomically(path, picture.getvalue())
