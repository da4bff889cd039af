"""What it costs to try every input that occurs."""

from bddeval.engines.simulation.exhaustion import MOST_INPUTS_UNASKED
from bddeval.solve.protocol import Declined, Offer, Task

_CIRCUITS_WORTH = 8  # the golden, the candidate, their error and its weighing, and no step saves work for the next


def offer_to_list(task: Task, most_inputs: int) -> Offer | Declined:
    """The rows that the user listed are all tried, however many they are."""
    assert task.weights
    rows, longest = task.weights.rows, max((factor.rows for factor in task.weights.listed), default=1)
    if rows > max(1 << most_inputs, longest):
        return Declined(
            f"simulation takes at most 2^{most_inputs} inputs here, and over 2^{(rows - 1).bit_length() - 1} occur"
        )
    return Offer(
        _CIRCUITS_WORTH * max(task.golden.gate_count, 1) * rows, is_slow=rows > max(1 << MOST_INPUTS_UNASKED, longest)
    )
