"""Searches on multipliers that no BDD holds."""

from random import Random

import pytest
from tools import needs_backend

import bddeval
from bddeval.search.genome import circuit_costs
from bddeval.search.pruning import Pruner


@pytest.mark.parametrize(("kind", "signed"), [("mul", False), ("wallace", False), ("wallace", True)])
@pytest.mark.parametrize("limit", [1, 20, 300])
def test_pruning_stays_within_the_limit_and_uses_it(kind, signed, limit):
    seed = bddeval.generate(kind, 7, signed=signed)
    pruned = Pruner(seed, range(14), 10**7).pruned(limit)
    assert limit / 2 < bddeval.evaluate(seed, pruned, ["wce"], engine="sim").metrics["wce"] <= limit
    assert pruned.gate_count < seed.gate_count


def test_a_wide_multiplier_shrinks_and_resumes(folder):
    seed, limit = bddeval.generate("mul", 20), 1 << 30
    options = {"seed": 1, "checkpoint": "state.json"}
    first = bddeval.approximate(seed, {"wce": limit}, generations=20, **options)
    found = bddeval.approximate(seed, {"wce": limit}, generations=40, resume=True, **options)
    assert found.area <= first.area < circuit_costs(seed)[0] / 3
    assert limit / 2 < found.metrics["wce"] <= limit
    random = Random(0)
    operands = [(0, 0), (2**20 - 1, 2**20 - 1), *((random.getrandbits(20), random.getrandbits(20)) for _ in range(200))]
    assert max(abs(found.circuit.simulate(a=a, b=b)["y"] - a * b) for a, b in operands) == found.metrics["wce"]


@needs_backend("native")
def test_a_seed_that_only_simulation_can_measure():
    seed = bddeval.generate("cmul", 15, lower=24)
    found = bddeval.approximate(seed, {"wce": "50%"}, golden="exact:mul", generations=1, max_nodes=1000, seed=1)
    assert found.metrics["wce"] == bddeval.evaluate("exact:mul", found.circuit, ["wce"], engine="sim").metrics["wce"]
