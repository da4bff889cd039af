"""Pictures of an error's distribution and place, and of a library's trade-off."""

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from bddeval.algorithms.distribution import Bin
from bddeval.library.pareto import Point, pareto_front
from bddeval.metrics import METRICS
from bddeval.support.figures import BLUE, GREY, ORANGE, new_figure, plain, save_figure
from bddeval.support.numbers import Number

if TYPE_CHECKING:
    from bddeval.analysis.locating import Axis, ErrorMap

_MOST_NAMES = 12


def _unit(largest: Number) -> tuple[int, str]:
    """A power of two to divide by, for numbers that a float cannot hold."""
    exponent = int(largest).bit_length() - 8
    return (1 << exponent, f", in units of 2^{exponent}") if exponent > 500 else (1, "")


def plot_distribution(bins: Sequence[Bin], title: str, path: str) -> None:
    figure, (axes,) = new_figure()
    unit, in_units = _unit(max(-bins[0].low, bins[-1].high))
    width = bins[0].high - bins[0].low + 1
    centres = [float(Fraction(b.low + b.high, 2 * unit)) for b in bins]
    shares = [100 * float(b.probability) for b in bins]
    # The outline keeps a bar visible where the bins are narrow and far apart.
    axes.bar(centres, shares, width=0.85 * (width / unit), color=BLUE, edgecolor=BLUE, linewidth=1)
    if max(shares) > 200 * min(shares):
        axes.set_yscale("log")
    binned = (
        f", in bins of {width:,}" if 1 < width < 10**9 else f", in bins of 2^{width.bit_length() - 1}" * (width > 1)
    )
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(title=plain(title), xlabel=f"candidate - golden{binned}{in_units}", ylabel="share of inputs (%)")
    save_figure(figure, path)


def plot_front(points: Sequence[Point], metric: str, cost: str, path: str) -> None:
    figure, (axes,) = new_figure()
    front = pareto_front(points)
    unit, in_units = _unit(max((point.error for point in points), default=0))

    def coordinates(chosen: Sequence[Point]) -> tuple[list[float], list[float]]:
        return [point.cost for point in chosen], [float(Fraction(point.error) / unit) for point in chosen]

    axes.scatter(*coordinates(points), s=16, color=GREY, label=f"all {len(points):,} circuits")
    axes.step(*coordinates(front), "o-", where="post", markersize=5, color=ORANGE, label="Pareto front")
    errors = coordinates(points)[1]
    positive = [error for error in errors if error > 0]
    if positive and max(positive) > 30 * min(positive):
        axes.set_yscale(*["symlog" if 0 in errors else "log"], **{"linthresh": min(positive)} if 0 in errors else {})
    if 0 in errors:
        axes.set_ylim(bottom=-0.3 * min(positive, default=1) if axes.get_yscale() == "symlog" else None)
    for point, x, y in zip(front, *coordinates(front), strict=True) if len(front) <= _MOST_NAMES else ():
        name = plain(os.path.basename(point.name))
        axes.annotate(name, (x, y), xytext=(5, 4), textcoords="offset points", fontsize=7)
    axes.margins(x=0.12)
    axes.xaxis.get_major_locator().set_params(integer=all(point.cost % 1 == 0 for point in points))
    axes.set(xlabel=cost, ylabel=METRICS[metric].title + in_units)
    axes.legend(frameon=False)
    save_figure(figure, path)


def _draw_map(axes: Any, found: "ErrorMap") -> None:
    def span(axis: "Axis") -> tuple[list[float], str]:
        unit, in_units = _unit(axis.step * axis.cells)
        ends = [float(Fraction(2 * end - 1, 2 * unit)) for end in (axis.least, axis.least + axis.step * axis.cells)]
        return ends, plain(axis.name) + in_units

    (across, across_label), (up, up_label) = span(found.columns), span(found.rows)
    shown = axes.imshow(
        found.means, "magma_r", aspect="auto", interpolation="nearest", origin="lower", vmin=0, extent=(*across, *up)
    )
    shown.set_clim(0, shown.get_clim()[1] if found.means[found.means > 0].size else 1)
    axes.figure.colorbar(shown, label="mean absolute error")
    axes.grid(False)
    axes.set(xlabel=across_label, ylabel=up_label, facecolor="#dfe3e6")
    is_whole = all(mean == mean for mean in found.means.flat)
    axes.set_title("Error by operands" + "; grey never occurs" * (not is_whole), fontsize=10)


def plot_places(found: "ErrorMap | None", rates: Sequence[Fraction], title: str, path: str) -> None:
    figure, panels = new_figure(2 if found else 1)
    figure.suptitle(plain(title), wrap=True)
    if found:
        _draw_map(panels[0], found)
    axes = panels[-1]
    axes.bar(range(len(rates)), [100 * float(rate) for rate in rates], color=BLUE)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="output bit", ylabel="inputs for which it is wrong (%)", xlim=(-0.7, len(rates) - 0.3))
    axes.set_ylim(bottom=0)
    axes.set_title("Error rate of each bit", fontsize=10)
    save_figure(figure, path)
