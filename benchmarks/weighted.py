"""An 8x8 multiplier searched under a narrow normal curve, beside one searched under uniform inputs."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import bddeval
from bddeval.search.approximate import Approximation
from bddeval.search.genome import circuit_costs
from benchmarks.harness import Report

WEIGHTS = {"a": "normal:0,8", "b": "normal:0,8"}
SECONDS = 20
UNIFORM_LIMITS = (4, 16, 64)


def main(report: Report, scratch: Path) -> None:
    """The weighted search gets as its limit the weighted MAE that the uniform search's result turned out to have."""
    seed = bddeval.generate("mul", 8, signed=True)

    def searched(limit: Fraction | int, **options: Any) -> Approximation:
        return bddeval.approximate(seed, {"mae": limit}, time=SECONDS, seed=1, **options)

    print(f"the seed has {circuit_costs(seed)[0]} transistors")
    for limit in UNIFORM_LIMITS:
        uniform = searched(limit)
        error = bddeval.evaluate(seed, uniform.circuit, ["mae"], weights=WEIGHTS).metrics["mae"]
        weighted = searched(Fraction(error), weights=WEIGHTS)
        detail = f"{weighted.area} against {uniform.area} transistors, at a weighted MAE of {float(error):.2f}"
        report.target(f"area over the uniform search's, MAE {limit}", weighted.area / uniform.area, "<=", 0.99, detail)
