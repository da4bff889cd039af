"""The input bits that a condition fixes."""

from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.lanes import Sure, run_partly


def fixed_inputs(condition: Circuit) -> dict[int, int]:
    """By position, a value that each must have for the one output to be 1. It may miss some, and is never wrong.

    Lane 2 i + v holds input i at v and leaves the others unknown.
    """
    if condition.output_literals[0] <= TRUE:
        return {}
    every_lane = (1 << 2 * condition.input_count) - 1
    held = [Sure(1 << 2 * position, 2 << 2 * position) for position in range(condition.input_count)]
    failing = run_partly(condition, held, every_lane)[0].zero
    lanes = (lane for lane in range(2 * condition.input_count) if failing >> lane & 1)
    return {lane // 2: 1 - lane % 2 for lane in lanes}
