"""Runs the algorithms on any Manager, and times the paper's three phases."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from time import perf_counter
from typing import Any

from bddeval.algorithms import baseline, cross_check, noabs, ones
from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.distribution import distribution
from bddeval.backends.loading import load_outputs
from bddeval.backends.protocol import Manager
from bddeval.circuit.graph import Circuit
from bddeval.metrics import METRICS
from bddeval.solve.protocol import Cost, Measurement, Spent, Task
from bddeval.solve.settings import Request
from bddeval.support.numbers import Number

_PAPER = {"baseline": baseline, "ones": ones, "noabs": noabs}


@cache
def _algorithm(metric: str) -> Callable[[Comparison], Any]:
    module, function = str(METRICS[metric].algorithm).split(".")
    found: Callable[[Comparison], Any] = getattr(import_module(f"bddeval.algorithms.{module}"), function)
    return found


def load_both(
    bdd: Manager, task: Task, levels: Sequence[int], candidate: Circuit, check: Callable[[], None]
) -> Comparison:
    f = load_outputs(bdd, task.golden, levels, check)
    g = load_outputs(bdd, candidate, levels, check)
    return Comparison(bdd, f, g, task.is_offset, check)


def as_weighted(bdd: Manager, task: Task, levels: Sequence[int], check: Callable[[], None]) -> Manager:
    """The task's weights may only be chances of single bits."""
    if task.weights is None:
        return bdd
    from bddeval.backends.biased import BiasedManager

    return BiasedManager(bdd, task.weights.chances_by_level(levels), check)


def measure(words: Comparison, request: Request, loading: Spent) -> Measurement:
    bdd, paper = words.bdd, _PAPER.get(request.algo)
    loaded, start = bdd.nodes(), perf_counter()
    _ = words.error if paper and {"wce", "mae"} & set(request.metrics) else words.differing
    subtracting = Spent(perf_counter() - start, bdd.nodes() - loaded)
    start = perf_counter()
    values: dict[str, Number] = {}
    picked = None
    for metric in request.metrics:
        if metric == "wce":
            values[metric], inputs = paper.wce(words.error, bdd) if paper else _algorithm(metric)(words)
            picked = bdd.pick(inputs)
        elif request.algo == cross_check.ALGO:
            values[metric] = cross_check.FORMULAS[metric](words)
        elif metric == "mae" and paper:
            values[metric] = paper.mae(words.error, bdd)
        else:
            values[metric] = _algorithm(metric)(words)
        words.check()
    bins = distribution(words, request.bins) if request.bins else None
    calculating = Spent(perf_counter() - start, bdd.nodes() - loaded - subtracting.nodes)
    return Measurement(values, picked, Cost(loading, subtracting, calculating), bins)
