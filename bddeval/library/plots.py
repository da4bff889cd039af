"""Pictures of one circuit's error: its distribution, and its place."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from bddeval.algorithms.distribution import Bin
from bddeval.support.figures import BLUE, PALE, picture, plain, unit_for, use_log_scale
from bddeval.support.numbers import Exact

if TYPE_CHECKING:
    from bddeval.analysis.locating import Axis, ErrorMap


def plot_distribution(bins: Sequence[Bin], title: str, path: str, step: Exact = 1, error: str = "error") -> None:
    """Every error is a multiple of `step`."""
    unit, in_units = unit_for(int(max(-bins[0].low, bins[-1].high)))
    width = bins[0].high - bins[0].low + step
    centres = [float(Fraction(b.low + b.high, 2 * unit)) for b in bins]
    shares = [100 * float(b.probability) for b in bins]
    power = width.numerator.bit_length() - width.denominator.bit_length()
    binned = f", in bins of {int(width):,}" if 1 <= width < 10**9 else f", in bins of 2^{power}"
    binned = binned if width > step else ""
    with picture(path, title) as (axes,):
        # The outline keeps a bar visible where the bins are narrow and far apart.
        axes.bar(centres, shares, width=0.85 * float(width / unit), color=BLUE, edgecolor=BLUE, linewidth=1)
        if max(shares) > 200 * min(shares):
            use_log_scale(axes, [share for share in shares if share])
        axes.xaxis.get_major_locator().set_params(integer=step == 1)
        axes.set(xlabel=f"{error}: candidate - golden{binned}{in_units}", ylabel="share of inputs (%)")


def _draw_map(axes: Any, found: "ErrorMap", measure: str) -> None:
    def span(axis: "Axis") -> tuple[list[float], str]:
        unit, in_units = unit_for(axis.step * axis.cells)
        ends = [float(Fraction(2 * end - 1, 2 * unit)) for end in (axis.least, axis.least + axis.step * axis.cells)]
        return [end * float(axis.unit) for end in ends], plain(axis.name) + in_units

    (across, across_label), (up, up_label) = span(found.columns), span(found.rows)
    shown = axes.imshow(
        found.means, "magma_r", aspect="auto", interpolation="nearest", origin="lower", vmin=0, extent=(*across, *up)
    )
    shown.set_clim(0, shown.get_clim()[1] if found.means[found.means > 0].size else 1)
    axes.figure.colorbar(shown, label=measure)
    axes.grid(False)
    axes.set(xlabel=across_label, ylabel=up_label, facecolor=PALE)
    is_whole = all(mean == mean for mean in found.means.flat)
    axes.set_title("Error by operands" + "; grey never occurs" * (not is_whole))


def plot_places(found: "ErrorMap | None", rates: Sequence[Fraction], title: str, path: str, measure: str) -> None:
    """`measure` says what the map shows."""
    with picture(path, title, 2 if found else 1) as panels:
        if found:
            _draw_map(panels[0], found, measure)
        axes = panels[-1]
        axes.bar(range(len(rates)), [100 * float(rate) for rate in rates], color=BLUE)
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="output bit", ylabel="inputs for which it is wrong (%)", xlim=(-0.7, len(rates) - 0.3))
        axes.set_ylim(bottom=0)
        axes.set_title("Error rate of each bit")
