"""Runs the algorithms on any Manager, and times the paper's phases."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib import import_module
from time import perf_counter
from typing import Any

from bddeval.algorithms import baseline, cross_check, noabs, ones
from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.distribution import distribution
from bddeval.backends.protocol import Manager
from bddeval.metrics import METRICS, Metric
from bddeval.solve.measurement import Measurement
from bddeval.solve.problem import Problem

_PAPER = {"baseline": baseline, "ones": ones, "noabs": noabs}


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
    bdd, paper = words.bdd, _PAPER.get(algo)
    calculating = found.cost.calculating
    subtracting = calculating if found.metrics else found.cost.subtracting  # a sum graph was that phase
    loaded, start = bdd.nodes(), perf_counter()
    _ = words.error if paper and ("wce" in metrics or "mae" in metrics) else words.differing
    subtracted, middle = bdd.nodes(), perf_counter()
    subtracting.seconds += middle - start
    subtracting.nodes += subtracted - loaded
    for metric in sorted(metrics, key=list(METRICS).index) if len(metrics) > 1 else metrics:
        if metric == "wce":
            value, inputs = paper.wce(words.error, bdd) if paper else _algorithm(METRICS[metric])(words)
            found.witness = bdd.pick(inputs)
        elif algo == cross_check.ALGO and metric in cross_check.FORMULAS:
            value = cross_check.FORMULAS[metric](words)
        elif metric == "mae" and paper:
            value = paper.mae(words.error, bdd)
        else:
            value = _algorithm(METRICS[metric])(words)
        found.metrics[metric] = value
        words.check()
    if bins:
        found.distribution = distribution(words, bins)
    calculating.seconds += perf_counter() - middle
    calculating.nodes += bdd.nodes() - subtracted
