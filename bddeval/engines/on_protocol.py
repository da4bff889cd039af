"""Runs the algorithms on any Manager, and times the paper's phases."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from importlib import import_module
from operator import itemgetter
from time import perf_counter
from typing import Any

from bddeval.algorithms import cross_check, paper
from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.distribution import distribution
from bddeval.backends.protocol import Manager
from bddeval.metrics import METRICS, Metric
from bddeval.solve.measurement import Cost, Measurement, Method, Spent
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Meter, Shortcut
from bddeval.support.numbers import Exact


@cache
def _algorithm(metric: Metric) -> Callable[[Comparison], Any]:
    module, function = (metric.algorithm or "defined.by_definition").split(".")
    found: Callable[..., Any] = getattr(import_module(f"bddeval.algorithms.{module}"), function)
    return found if metric.algorithm else partial(found, metric)


def as_weighted(bdd: Manager, problem: Problem, levels: Sequence[int], check: Callable[[], None]) -> Manager:
    """The problem's weights may only be chances of single bits."""
    if problem.weights is None:
        return bdd
    from bddeval.backends.biased import BiasedManager

    return BiasedManager(bdd, problem.weights.chances_by_level(levels), check)


def measure(words: Comparison, metrics: Sequence[str], bins: int | None, algo: str, found: Measurement) -> None:
    """Adds to `found`, which keeps what is finished if a limit is met. The table of metrics has the cheapest first."""
    bdd, named = words.bdd, paper.ALGORITHMS.get(algo)
    calculating = found.cost.calculating
    subtracting = calculating if found.metrics else found.cost.subtracting  # a sum graph was that phase
    loaded, start = bdd.nodes(), perf_counter()
    _ = words.error if named and ("wce" in metrics or "mae" in metrics) else words.differing
    subtracted, middle = bdd.nodes(), perf_counter()
    subtracting.seconds += middle - start
    subtracting.nodes += subtracted - loaded
    for metric in sorted(metrics, key=list(METRICS).index) if len(metrics) > 1 else metrics:
        if metric == "wce":
            value, inputs = named.wce(words.error, bdd) if named else _algorithm(METRICS[metric])(words)
            found.witness = bdd.pick(inputs)
        elif algo == cross_check.ALGO and metric in cross_check.FORMULAS:
            value = cross_check.FORMULAS[metric](words)
        elif metric == "mae" and named:
            value = named.mae(words.error, bdd)
        else:
            value = _algorithm(METRICS[metric])(words)
        found.metrics[metric] = value
        words.check()
    if bins:
        found.distribution = distribution(words, bins)
    calculating.seconds += perf_counter() - middle
    calculating.nodes += bdd.nodes() - subtracted


def suits_paper_run(meter: Meter) -> bool:
    """Whether `paper.runner` gives all that it is asked for."""
    is_plain = not (meter.bins or meter.problem.weights)
    return is_plain and meter.settings.algo in paper.ALGORITHMS and set(paper.METRICS).issuperset(meter.metrics)


def measurement_of(method: Method, run: paper.Run) -> Measurement:
    worst, witness, mean, times, nodes = run
    values = {metric: value for metric, value in zip(paper.METRICS, (worst, mean), strict=True) if value is not None}
    phases = [Spent(times[index + 1] - times[index], nodes[index + 1] - nodes[index]) for index in range(3)]
    return Measurement(method, values, Cost(*phases), witness)


def paper_shortcut(method: Method, run: Callable[[bytes], paper.Run | None]) -> Shortcut:
    def reader(metric: str, divisor: int) -> Callable[[paper.Run], Exact]:
        read: Callable[[paper.Run], Exact] = itemgetter(0 if metric == "wce" else 2)
        return read if divisor == 1 else lambda found: Fraction(read(found), divisor)

    return Shortcut(method, run, reader, partial(measurement_of, method))
