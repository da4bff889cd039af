"""Random inputs as a question's statistics give them, for a search's screen and for switching activity."""

from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from math import inf
from random import Random

from bddeval.backends.biased import masses_of
from bddeval.backends.cones import python_cone
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.circuit.lanes import gathered, set_lanes
from bddeval.engines.bdd.ordering import variable_levels
from bddeval.errors import LimitError, NodeLimitError
from bddeval.question.pairing import Pairing
from bddeval.weights.drawing import biased_lanes, draw
from bddeval.weights.model import Weights

_MOST_DRAWN = 1 << 20
_RARE = 16  # a condition that holds less than once in so many is drawn from its BDD
_MOST_NODES = 50_000


def typical_inputs(pairing: Pairing, random: Random, lanes: int) -> list[int]:
    """An integer for each shared input. Neighbouring lanes are inputs that follow each other."""
    weights, condition = pairing.weights or Weights(pairing.input_count), pairing.counted
    columns = draw(weights, random, lanes, keeps_order=True)
    if condition is None:
        return columns
    hits = condition.run(columns, 0, (1 << lanes) - 1)[0].bit_count()
    if hits * _RARE < lanes and not weights.listed:
        with suppress(NodeLimitError):
            return _from_bdd(condition, weights, random, lanes)
    drawn = min(lanes * lanes // hits, _MOST_DRAWN) if hits else _MOST_DRAWN
    columns = draw(weights, random, drawn, keeps_order=True)
    kept = set_lanes(condition.run(columns, 0, (1 << drawn) - 1)[0])
    if not kept:
        raise LimitError(f"none of {drawn:,} random inputs counts. Widen --where, or give such inputs to --trace.")
    return gathered(columns, drawn, [kept[lane % len(kept)] for lane in range(lanes)])


def _from_bdd(condition: Circuit, weights: Weights, random: Random, lanes: int) -> list[int]:
    """Each lane goes down from the root, and takes each branch as often as the inputs below it occur."""
    levels, budget = variable_levels(condition, "auto"), Budget(_MOST_NODES, inf)
    cone = python_cone(condition, levels, budget)
    by_level = weights.chances_by_level(levels)
    columns = [biased_lanes(random, lanes, chance) for chance in by_level]
    masses = masses_of(cone, by_level, budget.check_time)
    arriving = defaultdict(int, {len(cone) + 1: (1 << lanes) - 1})
    for node, (level, low, high) in reversed(list(enumerate(cone, 2))):
        if here := arriving.pop(node, 0):
            ones = here & biased_lanes(random, lanes, by_level[level] * Fraction(masses[high], masses[node]))
            columns[level] = columns[level] & ~here | ones
            arriving[high] |= ones
            arriving[low] |= here ^ ones
    return [columns[level] for level in levels]
