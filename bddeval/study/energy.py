"""The paper's last experiment: the energy of searched adders against their error, for each fitness function."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from bddeval.cost.estimate import hardware_cost
from bddeval.cost.figures import COSTS
from bddeval.generators.kinds import generate
from bddeval.search.approximate import approximate
from bddeval.search.genome import OBJECTIVES
from bddeval.study.tables import Table
from bddeval.study.workload import trials

_WIDTHS_DRAWN, _LIMITS = 3, 5


def energy_runs(widths: Sequence[int], seed: int) -> list[tuple[int, int, str]]:
    """The width, the WCE limit and the objective of each, for the narrowest widths."""
    limits = {
        (bits, trial.limit)
        for bits in sorted(set(widths))[:_WIDTHS_DRAWN]
        for trial in trials(bits, False, _LIMITS, seed)
    }
    return [(bits, limit, objective) for (bits, limit), objective in product(sorted(limits), OBJECTIVES)]


def energy_rows(runs: Sequence[tuple[int, int, str]], generations: int, seed: int) -> Iterator[list[Any]]:
    for bits, limit, objective in runs:
        found = approximate(
            generate("rca", bits), {"wce": limit}, objective=objective, generations=generations, seed=seed
        )
        yield [
            bits,
            objective,
            limit,
            found.metrics["wce"],
            float(found.metrics["mae"]),
            *hardware_cost(found.circuit)[:4],
        ]


def energy_table(rows: list[list[Any]]) -> Table:
    title = "Energy against error of searched unsigned adders, estimated by the built-in gates"
    return Table("energy", title, ["bits", "objective", "limit", "wce", "mae", *COSTS], rows, keys=3)
