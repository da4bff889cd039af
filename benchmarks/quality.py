"""Searched 8x8 multipliers beside those in the folder EVOAPPROXLIB, on the cells of the file CELL_LIBRARY."""

import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import bddeval
from bddeval.library.pareto import Point, pareto_front
from bddeval.support.figures import BLUE, GREY, add_legend, picture, use_log_scale
from bddeval.support.numbers import exact_text
from benchmarks.harness import BDDEVAL, PROJECT, MissingError, Report, path_from, require, run

PICTURE = PROJECT / "build" / "multipliers.png"
TARGETS = {"area": 0.90, "delay": 0.85}  # for the geometric means
LARGEST_AREA = 1.02

_RESYN2 = "balance; rewrite; refactor; balance; rewrite; rewrite -z; balance; refactor -z; rewrite -z; balance"
_AREA_FLOWS = ("dch; amap", f"{_RESYN2}; dch; amap", f"{_RESYN2}; dch; amap; strash; dch; amap -m")
_DELAY_FLOW = "dch; map"
_READING = "read_verilog {0}; hierarchy -auto-top; proc; flatten; techmap; opt_clean; write_blif {1}"


class Design(NamedTuple):
    name: str
    mae: Fraction
    area: float
    delay: float


def measure(path: Path, library: Path, scratch: Path) -> Design:
    """Yosys reads it and ABC maps it, so that no cost rests on bddeval. The least area of any flow counts."""
    blif, reader = scratch / "design.blif", "read_lib" if library.suffix == ".lib" else "read_library"
    run("yosys", "-q", "-p", _READING.format(path, blif))
    flows = "; ".join(f"read {blif}; strash; {flow}; print_stats" for flow in (*_AREA_FLOWS, _DELAY_FLOW))
    log = run("berkeley-abc", "-c", f"{reader} {library}; {flows}").output
    areas, delays = zip(*re.findall(r"area *= *([\d.]+) +delay *= *([\d.]+)", log), strict=True)
    mae = bddeval.evaluate("exact:mul", bddeval.load(path), ["mae"]).metrics["mae"]
    return Design(path.stem, Fraction(mae), min(map(float, areas)), float(delays[-1]))


def searched(peer: Design, library: Path, scratch: Path) -> Design:
    path = scratch / "searched.v"
    options = ["--max", f"mae={exact_text(peer.mae)}", "--objective", "adp", "--cost-lib", library, "--seed", 1]
    run(BDDEVAL, "approximate", "exact:mul", "--bits", 8, *options, "-o", path)
    ours = measure(path, library, scratch)
    figures = f"area {ours.area:g} against {peer.area:g}, delay {ours.delay:g} against {peer.delay:g}"
    print(f"{peer.name:12} MAE {float(peer.mae):<9.4g} {figures}", flush=True)
    return ours


def draw(published: Sequence[Design], ours: Sequence[Design], library: Path) -> None:
    units = {"area": " (µm²)", "delay": " (ps)"} if library.suffix == ".lib" else {}
    PICTURE.parent.mkdir(exist_ok=True)
    with picture(str(PICTURE), f"Unsigned 8-bit multipliers, mapped by ABC to {library.stem}", 2) as panels:
        for axes, figure in zip(panels, TARGETS, strict=True):
            for designs, label, colour, marker in (
                (published, "EvoApproxLib", GREY, "s"),
                (ours, "bddeval", BLUE, "o"),
            ):
                costs, errors = [getattr(each, figure) for each in designs], [float(each.mae) for each in designs]
                axes.plot(costs, errors, marker, color=colour, label=label)
            use_log_scale(axes, [float(each.mae) for each in (*published, *ours)])
            axes.set(xlabel=figure + units.get(figure, ""), ylabel="mean absolute error")
        add_legend(panels[0])
    print(f"the picture is {PICTURE}")


def main(report: Report, scratch: Path) -> None:
    """Each search gets the MAE of a published circuit that no other published one beats in both MAE and area."""
    require("yosys", "berkeley-abc")
    folder, library = path_from("EVOAPPROXLIB"), path_from("CELL_LIBRARY")
    if not (folder and library):
        raise MissingError("EVOAPPROXLIB or CELL_LIBRARY is not set")
    paths = {path.name: path for path in sorted(folder.rglob("mul8u_*.v")) if "pdk45" not in path.name}
    with_gates = [path for path in paths.values() if bddeval.load(path).gate_count]  # ABC cannot map wires alone
    published = {path.stem: measure(path, library, scratch) for path in with_gates}
    front = pareto_front([Point(each.area, each.mae, each.name) for each in published.values()])
    peers = [published[point.name] for point in front]
    ours = [searched(peer, library, scratch) for peer in peers]
    ratios = {
        figure: [getattr(own, figure) / getattr(peer, figure) for own, peer in zip(ours, peers, strict=True)]
        for figure in TARGETS
    }
    for figure, goal in TARGETS.items():
        report.target(f"{figure} over theirs", geometric_mean(ratios[figure]), "<=", goal, f"{len(peers)} circuits")
    report.target("largest area over theirs", max(ratios["area"]), "<=", LARGEST_AREA)
    draw(list(published.values()), ours, library)
