"""Pictures of an error distribution and of a library's trade-off."""

import os
from collections.abc import Sequence
from fractions import Fraction

from bddeval.algorithms.distribution import Bin
from bddeval.library.pareto import Point, pareto_front
from bddeval.metrics import METRICS
from bddeval.support.figures import BLUE, GREY, ORANGE, new_figure, plain, save_figure
from bddeval.support.numbers import Number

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
