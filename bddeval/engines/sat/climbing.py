"""Looks for large errors by simulation. A solver is slow to find the rare inputs of a multiplier, and this is not."""

from random import Random

from bddeval.circuit.lanes import largest
from bddeval.circuit.signatures import rare_lanes, vector_in
from bddeval.engines.sat.engine import METHOD
from bddeval.metrics import definition, error_circuit
from bddeval.solve import tuning
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Engine, Steps
from bddeval.solve.state import State

_LANES = 1 << 13
_ONES = (1 << _LANES) - 1
_KINDS = 8


class Climbing(Engine):
    def run(self, problem: Problem, state: State) -> Steps:
        (metric,), joint, random = state.at_hand, problem.miter.joint, Random(0)
        error = error_circuit(definition(metric).error, problem.miter.width)
        work = (joint.gate_count + state.root.problem.miter.candidate.gate_count) // 2 + 8 * joint.input_count
        best, height = state.witness(metric), state.bounds(metric).low
        rounds = last_rise = last_record = 0
        while rounds - last_record < tuning.CLIMB_PATIENCE:
            columns = _columns(random, rounds % _KINDS, best, joint.input_count)
            vector = vector_in(columns, largest(error.run(joint.run(columns, 0, _ONES), 0, _ONES), _ONES))
            record = state.bounds(metric).low
            reached = state.add_witness(vector, METHOD)[metric]
            rounds += 1
            last_record = rounds if reached > record else last_record
            last_rise = rounds if reached > height else last_rise
            if reached >= height:  # a tie moves it on along a plateau
                best, height = vector, reached
            if rounds % _KINDS == 0 and rounds - last_rise >= tuning.CLIMB_RESTART:
                height = 0
            yield work * (1 + (rounds - last_record) // tuning.CLIMB_SLOWDOWN)


def _runs(random: Random, inputs: int, rarity: int) -> list[int]:
    """An input differs from the one before it once in 2^rarity."""
    columns = [random.getrandbits(_LANES)]
    for _ in range(inputs - 1):
        columns.append(columns[-1] ^ rare_lanes(random, _LANES, rarity))
    return columns


def _columns(random: Random, kind: int, best: int, inputs: int) -> list[int]:
    """Uniform inputs, dense ones and ones with long runs. Then the best, with stretches or single bits changed."""
    scale = max(inputs.bit_length() - 8, 0)
    if kind == 0:
        return [random.getrandbits(_LANES) for _ in range(inputs)]
    if kind == 1:
        return [rare_lanes(random, _LANES, 2) ^ _ONES for _ in range(inputs)]
    if kind == 2:
        return _runs(random, inputs, 3)
    if kind < 5:
        stretches = zip(_runs(random, inputs, kind + scale), _runs(random, inputs, kind + scale), strict=True)
        flips = [first & second & random.getrandbits(_LANES) for first, second in stretches]
    else:
        flips = [rare_lanes(random, _LANES, kind - 3 + scale) for _ in range(inputs)]
    return [_ONES * (best >> index & 1) ^ flip for index, flip in enumerate(flips)]
