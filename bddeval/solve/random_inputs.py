"""Random inputs of a task, as often as they occur."""

from random import Random

from bddeval.solve.protocol import Task


def random_inputs(task: Task, random: Random, lanes: int) -> list[int]:
    """An integer for each input, with a lane for each vector."""
    if task.weights is None:
        return [random.getrandbits(lanes) for _ in range(task.golden.input_count)]
    from bddeval.weights.drawing import draw

    return draw(task.weights, random, lanes)
