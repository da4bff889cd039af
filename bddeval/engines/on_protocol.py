"""Runs the algorithms on any Manager, and times the paper's three phases."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from time import perf_counter
from typing import Any

from bddeval.algorithms import baseline, noabs, ones
from bddeval.algorithms.comparison import Comparison
from bddeval.algorithms.distribution import distribution
from bddeval.backends.loading import load_outputs
from bddeval.backends.protocol import Budget, Manager
from bddeval.circuit.graph import Circuit
from bddeval.engines.protocol import Measurement, Request
from bddeval.metrics import METRICS
from bddeval.question.pairing import Pairing
from bddeval.support.numbers import Number

_PAPER = {"baseline": baseline, "ones": ones, "noabs": noabs}


@cache
def _algorithm(metric: str) -> Callable[[Comparison], Any]:
    module, function = str(METRICS[metric].algorithm).split(".")
    found: Callable[[Comparison], Any] = getattr(import_module(f"bddeval.algorithms.{module}"), function)
    return found


def load_both(
    bdd: Manager, pairing: Pairing, levels: Sequence[int], candidate: Circuit, check: Callable[[], None]
) -> Comparison:
    ours = load_outputs(bdd, pairing.golden, levels, pairing.golden_outputs, check)
    theirs = load_outputs(bdd, candidate, [levels[i] for i in pairing.sources], pairing.candidate_outputs, check)
    return Comparison(bdd, ours, theirs, pairing.signed, check)


def measure_fresh(
    bdd: Manager,
    pairing: Pairing,
    levels: Sequence[int],
    candidate: Circuit,
    request: Request,
    check: Callable[[], None],
) -> Measurement:
    nodes, start = bdd.nodes(), perf_counter()
    words = load_both(bdd, pairing, levels, candidate, check)
    seconds = perf_counter() - start
    return measure(words, request, seconds, bdd.nodes() - nodes)


def measure(words: Comparison, request: Request, load_seconds: float, load_nodes: int) -> Measurement:
    bdd, paper = words.bdd, _PAPER.get(request.algo)
    loaded, start = bdd.nodes(), perf_counter()
    _ = words.error if paper and {"wce", "mae"} & set(request.metrics) else words.differing
    subtract_seconds, subtracted = perf_counter() - start, bdd.nodes()
    start = perf_counter()
    values: dict[str, Number] = {}
    picked = None
    for metric in request.metrics:
        if metric == "wce":
            values[metric], inputs = paper.wce(words.error, bdd) if paper else _algorithm(metric)(words)
            picked = bdd.pick(inputs)
        elif metric == "mae" and paper:
            values[metric] = paper.mae(words.error, bdd)
        else:
            values[metric] = _algorithm(metric)(words)
        words.check()
    bins = distribution(words, request.bins) if request.bins else None
    seconds = perf_counter() - start
    costs = load_seconds, load_nodes, subtract_seconds, subtracted - loaded, seconds, bdd.nodes() - subtracted
    return Measurement(values, picked, costs, bins)


def checker(bdd: Manager, budget: Budget) -> Callable[[], None]:
    return lambda: budget.check(bdd.nodes())
