"""The chooser that a task needs."""

from bddeval.engines.choice import Chooser
from bddeval.solve.protocol import Task


def chooser_for(task: Task) -> Chooser:
    if task.weights is None:
        return Chooser(task)
    from bddeval.engines.weighted.choice import WeightedChooser

    return WeightedChooser(task)
