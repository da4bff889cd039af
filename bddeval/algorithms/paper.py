"""The paper's three algorithms by name, and its three phases on one candidate after another."""

from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any

from bddeval.algorithms import baseline, noabs, ones
from bddeval.algorithms.words import Word, subtracted
from bddeval.backends.protocol import Manager

ALGORITHMS = {"baseline": baseline, "ones": ones, "noabs": noabs}
METRICS = ("wce", "mae")

# The WCE, its witness and the MAE, each None unless it was asked for. Then the clock and the count of nodes before,
# between and after the phases. It is a plain tuple, since a named one would add a tenth to the time of a narrow adder.
Run = tuple[int | None, int | None, Any, tuple[float, float, float, float], tuple[int, int, int, int]]


def runner(
    algo: str, metrics: Sequence[str], bdd: Manager, golden: Word, load: Callable[[bytes], tuple[Word, int]]
) -> Callable[[bytes], Run]:
    """For words that the kernel holds, which watches the limits. `load` also gives the count of nodes before it."""
    wce, mae = (getattr(ALGORITHMS[algo], metric) if metric in metrics else None for metric in METRICS)
    nodes, pick = bdd.nodes, bdd.pick

    def run(code: bytes) -> Run:
        started_at = perf_counter()
        candidate, nodes_before = load(code)
        loaded_at, nodes_loaded = perf_counter(), nodes()
        error = subtracted(golden, candidate, bdd, _no_check)
        subtracted_at, nodes_subtracted = perf_counter(), nodes()
        worst = witness = None
        if wce:
            worst, inputs = wce(error, bdd)
            witness = pick(inputs)
        mean = mae(error, bdd) if mae else None
        times = started_at, loaded_at, subtracted_at, perf_counter()
        return worst, witness, mean, times, (nodes_before, nodes_loaded, nodes_subtracted, nodes())

    return run


def _no_check() -> None:
    pass
