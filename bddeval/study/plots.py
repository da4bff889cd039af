"""The study's pictures, each drawn from one of its tables."""

from typing import Any

from bddeval.analysis.result import PHASES
from bddeval.cost.gates import UNITS
from bddeval.search.genome import OBJECTIVES
from bddeval.study.tables import Table
from bddeval.support.figures import new_figure, save_figure


def plot_table(table: Table, path: str) -> None:
    if table.name == "energy":
        return _energy(table, path)
    metrics = list(dict.fromkeys(row[0] for row in table.rows))
    figure, panels = new_figure(len(metrics))
    figure.suptitle(table.title)
    for metric, axes in zip(metrics, panels, strict=True):
        rows = [row[1:] for row in table.rows if row[0] == metric]
        draw = {"times": _times, "speedups": _lines, "limits": _lines, "phases": _phases, "pair": _pair}
        draw.get(table.name, _bars)(axes, table.columns[1:], rows)
        axes.set_title(metric.upper())
    if panels[0].get_legend_handles_labels()[0]:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False, fontsize=8)
    save_figure(figure, path)


def _lines(axes: Any, columns: list[str], rows: list[list[Any]], style: str = "-", suffix: str = "") -> None:
    for index, name in enumerate(columns[1:], 1):
        axes.plot([r[0] for r in rows], [r[index] for r in rows], f"C{index - 1}o{style}", ms=4, label=name + suffix)
    axes.set(xlabel=columns[0], yscale="log", xticks=[row[0] for row in rows])


def _times(axes: Any, columns: list[str], rows: list[list[Any]]) -> None:
    for backend, style in zip(dict.fromkeys(row[1] for row in rows), ("-", "--", ":", "-."), strict=False):
        own = [[row[0], *row[2:]] for row in rows if row[1] == backend]
        _lines(axes, [columns[0], *columns[2:]], own, style, f" on {backend}")


def _bars(axes: Any, columns: list[str], rows: list[list[Any]]) -> None:
    width = 0.8 / len(columns[1:])
    for index, name in enumerate(columns[1:]):
        places = [place - 0.4 + width * (index + 0.5) for place in range(len(rows))]
        axes.bar(places, [row[index + 1] for row in rows], width, label=name)
    axes.set_xticks(range(len(rows)), [row[0] for row in rows])


def _phases(axes: Any, columns: list[str], rows: list[list[Any]]) -> None:
    for index, phase in enumerate(PHASES, 1):
        below = [sum(row[1:index]) for row in rows]
        axes.bar([row[0] for row in rows], [row[index] for row in rows], bottom=below, label=phase)
    axes.set_ylabel("ms")


def _pair(axes: Any, columns: list[str], rows: list[list[Any]]) -> None:
    finished = [row for row in reversed(rows) if row[3] != ""]
    axes.barh([f"{row[0]} on {row[1]}" for row in finished], [row[3] for row in finished], log=bool(finished))
    axes.set_xlabel("ms")


def _energy(table: Table, path: str) -> None:
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    widths = list(dict.fromkeys(row["bits"] for row in rows))
    figure, panels = new_figure(len(widths))
    figure.suptitle(table.title, wrap=True)
    for bits, axes in zip(widths, panels, strict=True):
        for objective, marker in zip(OBJECTIVES, "os^", strict=True):
            points = sorted((r["wce"], r["energy"]) for r in rows if (r["bits"], r["objective"]) == (bits, objective))
            axes.plot(*zip(*points, strict=True), marker=marker, ms=5, label=f"searched for {objective}")
        axes.set_xscale("symlog", base=2, linthresh=1)
        axes.set_ylim(bottom=0)
        axes.set(title=f"{bits} bits", xlabel="worst-case error")
    panels[0].set_ylabel(f"energy ({UNITS[-1]})")
    panels[0].legend(frameon=False)
    save_figure(figure, path)
