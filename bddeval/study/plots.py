"""The study's pictures, each drawn from one of its tables. An algorithm looks the same in all of them."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any, NamedTuple

from bddeval.analysis.result import PHASES
from bddeval.cost.gates import UNITS
from bddeval.search.genome import CGP_OBJECTIVES
from bddeval.study.tables import Table
from bddeval.support.figures import AMBER, BLUE, GREEN, GREY, INK, PINK, RED, SKY, add_legend, picture, use_log_scale

Rows = list[dict[str, Any]]


class _Look(NamedTuple):
    color: str
    marker: str


_ALGORITHMS = {
    "baseline": _Look(AMBER, "s"),
    "ones": _Look(GREEN, "^"),
    "noabs": _Look(BLUE, "o"),
    "direct": _Look(RED, "D"),
}
_OBJECTIVES = dict(zip(CGP_OBJECTIVES, (_Look(SKY, "o"), _Look(PINK, "s"), _Look(INK, "^")), strict=True))
_PHASES = dict(zip(PHASES, (GREY, SKY, INK), strict=True))
_TIME = "mean time (ms)"


def plot_table(table: Table, path: str) -> None:
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    _PLOTS[table.name](table, rows, path)


def _values(rows: Iterable[dict[str, Any]], column: str) -> list[Any]:
    return list(dict.fromkeys(row[column] for row in rows))


def _where(rows: Rows, **wanted: Any) -> Rows:
    return [row for row in rows if wanted.items() <= row.items()]


def _algorithms(table: Table) -> list[str]:
    return [column for column in table.columns if column in _ALGORITHMS]


def _draw_lines(axes: Any, table: Table, rows: Rows, label: str, scaled_for: Rows) -> None:
    across, algos = table.columns[1], _algorithms(table)
    for algo in algos:
        axes.plot(_values(rows, across), [row[algo] for row in rows], label=algo, **_ALGORITHMS[algo]._asdict())
    axes.set(xlabel=across, ylabel=label, xticks=_values(rows, across))
    use_log_scale(axes, [row[algo] for row in scaled_for for algo in algos])


def _draw_times(axes: Any, table: Table, rows: Rows) -> None:
    _draw_lines(axes, table, rows, _TIME, scaled_for=rows)


def _draw_speedups(axes: Any, table: Table, rows: Rows) -> None:
    _draw_lines(axes, table, rows, "times as fast as baseline", scaled_for=rows)


def _draw_bars(axes: Any, table: Table, rows: Rows) -> None:
    algos = _algorithms(table)
    width = 0.8 / len(algos)
    for index, algo in enumerate(algos):
        places = [place - 0.4 + width * (index + 0.5) for place in range(len(rows))]
        axes.bar(places, [row[algo] for row in rows], width, label=algo, color=_ALGORITHMS[algo].color)
    axes.set_xticks(range(len(rows)), _values(rows, table.columns[1]))
    axes.set_ylabel(_TIME)
    axes.grid(False, axis="x")


def _draw_pair(axes: Any, table: Table, rows: Rows) -> None:
    finished = [row for row in reversed(rows) if row["total ms"] != ""]
    names = [f"{row['algo']} on {row['backend']}" for row in finished]
    colors = [_ALGORITHMS[row["algo"]].color for row in finished]
    bars = axes.barh(names, [row["total ms"] for row in finished], color=colors)
    axes.bar_label(bars, fmt="%.3g", padding=2, size=8)
    axes.margins(x=0.15)
    axes.set_xlabel("time (ms)")
    axes.grid(False, axis="y")


def _by_metric(draw: Callable[[Any, Table, Rows], None]) -> Callable[[Table, Rows, str], None]:
    def plot(table: Table, rows: Rows, path: str) -> None:
        metrics = _values(rows, "metric")
        with picture(path, table.title, len(metrics)) as panels:
            for axes, metric in zip(panels, metrics, strict=True):
                draw(axes, table, _where(rows, metric=metric))
                axes.set_title(metric.upper())
            add_legend(panels[0])

    return plot


def _plot_times(table: Table, rows: Rows, path: str) -> None:
    """A panel for each backend, since lines for all of them in one cannot be told apart."""
    metrics, backends = _values(rows, "metric"), _values(rows, "backend")
    with picture(path, table.title, len(metrics) * len(backends), len(backends)) as panels:
        for axes, (metric, backend) in zip(panels, product(metrics, backends), strict=True):
            own = _where(rows, metric=metric, backend=backend)
            _draw_lines(axes, table, own, _TIME, scaled_for=rows)  # one scale for all, so that the backends compare
            axes.set_title(f"{metric.upper()} on {backend}")
        add_legend(panels[0])


def _plot_phases(table: Table, rows: Rows, path: str) -> None:
    views = list(product(_values(rows, "metric"), ("ms", "nodes")))
    with picture(path, table.title, len(views)) as panels:
        for axes, (metric, unit) in zip(panels, views, strict=True):
            own = _where(rows, metric=metric)
            below = [0.0] * len(own)
            for phase, color in _PHASES.items():
                sizes = [row[f"{phase} {unit}"] for row in own]
                axes.bar(_values(own, "algo"), sizes, 0.6, bottom=below, label=phase, color=color)
                below = [base + size for base, size in zip(below, sizes, strict=True)]
            axes.set_title(f"{metric.upper()}: {'time' if unit == 'ms' else unit}")
            axes.set_ylabel(_TIME if unit == "ms" else "mean nodes")
            axes.grid(False, axis="x")
        add_legend(panels[0])


def _plot_energy(table: Table, rows: Rows, path: str) -> None:
    widths = _values(rows, "bits")
    with picture(path, table.title, len(widths), len(widths)) as panels:
        for axes, bits in zip(panels, widths, strict=True):
            for objective, look in _OBJECTIVES.items():
                points = sorted((row["wce"], row["energy"]) for row in _where(rows, bits=bits, objective=objective))
                axes.plot(*zip(*points, strict=True), label=f"searched for {objective}", **look._asdict())
            axes.set_xscale("symlog", base=2, linthresh=1)
            axes.set_ylim(bottom=0)
            axes.set(title=f"{bits} bits", xlabel="worst-case error")
        panels[0].set_ylabel(f"energy\n({UNITS[-1]})")
        add_legend(panels[0])


_PLOTS = {
    "times": _plot_times,
    "speedups": _by_metric(_draw_speedups),
    "signedness": _by_metric(_draw_bars),
    "limits": _by_metric(_draw_times),
    "seeds": _by_metric(_draw_bars),
    "phases": _plot_phases,
    "pair": _by_metric(_draw_pair),
    "energy": _plot_energy,
}
