"""The folder that a sweep writes."""

import filecmp
import os
from collections.abc import Collection, Sequence
from fractions import Fraction
from math import prod

from bddeval.analysis.intervals import cell_text
from bddeval.library.pareto import Point, pareto_front
from bddeval.library.records import csv_line, csv_text
from bddeval.question.pairing import pair
from bddeval.search.approximate import Approximation
from bddeval.search.costs import OBJECTIVES, cost_as_written
from bddeval.search.sweep import Sweep, SweepJob
from bddeval.search.verification import reported_metrics
from bddeval.support.atomic import write_atomically
from bddeval.support.numbers import decimal_text, magnitude

EXTENSIONS = {"verilog": ".v", "blif": ".blif", "cgp": ".cgp"}


class SweepFolder:
    """Holds a netlist for each run in `runs/`, those of the Pareto set beside it, and a table of all."""

    def __init__(self, path: str, sweep: Sweep) -> None:
        self.path, self.sweep, self.metric = path, sweep, sweep.problem.metrics[0]
        self.objective = OBJECTIVES[sweep.problem.cost_objective]
        self.results: dict[str, tuple[SweepJob, Approximation]] = {}
        self._copies = set(filter(self._is_copy_of_a_run, self._netlists()))  # now, before a run is written over

    def _netlists(self) -> set[str]:
        return {name for name in os.listdir(self.path) if name.endswith(tuple(EXTENSIONS.values()))}

    def _is_copy_of_a_run(self, name: str) -> bool:
        own, run = os.path.join(self.path, name), os.path.join(self.path, "runs", name)
        try:
            return not os.path.samefile(own, run) and filecmp.cmp(own, run, shallow=False)
        except OSError:
            return False

    def clear_earlier_front(self, front: Sequence[Point], inputs: Collection[str]) -> list[str]:
        """Removes its netlists, which `runs/` has too. Gives those that stay though they are not on this front."""
        needed = set(map(os.path.realpath, inputs))
        staying = []
        for name in sorted(self._netlists() - {point.name for point in front}):
            path = os.path.join(self.path, name)
            if name in self._copies and os.path.realpath(path) not in needed:
                os.remove(path)
            else:
                staying.append(name)
        return staying

    def files(self, runs: Sequence[SweepJob]) -> list[str]:
        """All that it may write."""
        names = {run.name + EXTENSIONS[self.sweep.problem.format] for run in runs}
        tables = ["pareto.csv", "pareto.svg", os.path.join("runs", "runs.csv")]
        return [os.path.join(self.path, name) for name in (*names, *(os.path.join("runs", n) for n in names), *tables)]

    def add(self, run: SweepJob, result: Approximation) -> None:
        name = run.name + EXTENSIONS[self.sweep.problem.format]
        result.save(os.path.join(self.path, "runs", name))
        self.results[name] = run, result

    def _figure(self, result: Approximation, figure: str) -> float:
        if figure != "energy":
            return result.area if figure == "area" else result.delay
        problem = self.sweep.problem
        pairing = pair(problem.question, problem.start, needs_number=False)[0]
        return cost_as_written(problem, pairing, result.circuit).energy or 0

    def points(self) -> list[Point]:
        results = [result for _, result in self.results.values()]
        costs = [prod(self._figure(result, figure) for figure in self.objective.figures) for result in results]
        errors = [_error(result, self.metric) for result in results]
        return list(map(Point, costs, errors, self.results))

    def finish(self, points: Sequence[Point]) -> list[Point]:
        has_energy = self.sweep.problem.objective == "energy"
        front = pareto_front(points)
        problem = self.sweep.problem
        metrics = list(dict.fromkeys([*reported_metrics(problem), *problem.metrics]))
        columns = [
            "file",
            "limits",
            "seed",
            "area",
            "delay",
            *metrics,
            "generations",
            "seconds",
            *["energy"] * has_energy,
        ]
        lines = {}
        for point, (name, (run, result)) in zip(points, self.results.items(), strict=True):
            values = [_cell(result, metric) for metric in metrics]
            facts = [csv_text(name), " ".join(map(str, run.limits)), run.seed, result.area, result.delay]
            lines[name] = csv_line(
                [*facts, *values, result.generations, round(result.seconds, 2), *[point.cost] * has_energy]
            )
        for point in front:
            self.results[point.name][1].save(os.path.join(self.path, point.name))
        write_atomically(os.path.join(self.path, "runs", "runs.csv"), csv_line(columns) + "".join(lines.values()))
        write_atomically(
            os.path.join(self.path, "pareto.csv"), csv_line(columns) + "".join(lines[p.name] for p in front)
        )
        return front


def _error(result: Approximation, metric: str) -> Fraction:
    return magnitude(result.metrics[metric] if metric in result.metrics else result.intervals[metric].bounds.middle)


def _cell(result: Approximation, metric: str) -> str:
    if metric in result.metrics:
        return decimal_text(result.metrics[metric])
    return cell_text(result.intervals[metric]) if metric in result.intervals else ""
