"""What it costs to try every input."""

from bddeval.metrics import METRICS
from bddeval.solve.protocol import Declined, Offer, Task

MOST_INPUTS_UNASKED = 36  # past this the simulator takes minutes
GATE_EVALUATIONS_A_WORK = 2_000_000  # about a microsecond on the interpreter, and a fifth of that as machine code
_CIRCUITS_WORTH = 3  # the golden, a candidate of its size, and the error between them


def offer_to_exhaust(task: Task, most_inputs: int) -> Offer | Declined:
    inputs = task.golden.input_count
    if inputs <= most_inputs:
        return Offer(_CIRCUITS_WORTH * task.golden.gate_count << inputs, is_slow=inputs > MOST_INPUTS_UNASKED)
    takes = f"takes at most {most_inputs} inputs here, not {inputs}"
    for metric in task.settings.request.metrics:
        if METRICS[metric].algorithm is None:
            return Declined(f"{metric} needs simulation, which {takes}. Ask for other metrics.")
    return Declined(f"simulation {takes}. Use --engine bdd.")
