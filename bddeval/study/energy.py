"""The paper's last experiment: the energy of searched adders against their error, for each fitness function."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from bddeval.analysis.constraints import Limit
from bddeval.analysis.evaluator import evaluate
from bddeval.cost.estimate import hardware_cost
from bddeval.cost.figures import COSTS
from bddeval.generators.kinds import generate
from bddeval.question.question import Question
from bddeval.search.evolution import Evolution
from bddeval.search.genome import CGP_OBJECTIVES
from bddeval.search.problem import Problem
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
    return [(bits, limit, objective) for (bits, limit), objective in product(sorted(limits), CGP_OBJECTIVES)]


def energy_rows(runs: Sequence[tuple[int, int, str]], generations: int, seed: int) -> Iterator[list[Any]]:
    """By CGP alone, as the paper has it."""
    for bits, limit, objective in runs:
        adder = generate("rca", bits)
        evolution = Evolution(Problem(adder, Question(adder), [Limit("wce", Fraction(limit))], objective, seed))
        while evolution.best_cost and (passed := evolution.state.generation) < generations:
            evolution.advance(passed / generations, generations - passed)
        errors = evaluate(adder, evolution.best(), ["wce", "mae"]).metrics
        yield [bits, objective, limit, errors["wce"], float(errors["mae"]), *hardware_cost(evolution.best())[:4]]


def energy_table(rows: list[list[Any]]) -> Table:
    title = "Energy against error of searched unsigned adders, estimated by the built-in gates"
    return Table("energy", title, ["bits", "objective", "limit", "wce", "mae", *COSTS], rows, keys=3)
