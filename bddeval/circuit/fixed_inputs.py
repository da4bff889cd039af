"""The input bits that a condition fixes."""

from bddeval.circuit.graph import TRUE, Circuit


def fixed_inputs(condition: Circuit) -> dict[int, int]:
    """By position, a value that each must have for the one output to be 1. It may miss some, and is never wrong.

    Lane 2 i + v holds input i at v and leaves the others unknown. Each signal has the lanes where it is surely 0, and
    those where it is surely 1.
    """
    if condition.output_literals[0] <= TRUE:
        return {}
    every_lane = (1 << 2 * condition.input_count) - 1
    surely = [every_lane, 0]  # by literal: the lanes where it is 0
    surely += [1 << lane for lane in range(2 * condition.input_count)]
    for left, right in condition.gates():
        left_0, left_1, right_0, right_1 = surely[left], surely[left ^ 1], surely[right], surely[right ^ 1]
        if left > right:
            surely += (left_0 & right_0 | left_1 & right_1, left_0 & right_1 | left_1 & right_0)
        else:
            surely += (left_0 | right_0, left_1 & right_1)
    failing = surely[condition.output_literals[0]]
    lanes = (lane for lane in range(2 * condition.input_count) if failing >> lane & 1)
    return {lane // 2: 1 - lane % 2 for lane in lanes}
