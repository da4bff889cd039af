"""The instruction set that the simulator uses."""

import os

from bddeval.errors import UsageError
from bddeval.kernel import _kernel


def instruction_set() -> str:
    available = _kernel.instruction_sets()
    chosen = os.environ.get("BDDEVAL_SIMD") or available[0]
    if chosen not in available:
        raise UsageError(f"BDDEVAL_SIMD={chosen} cannot run here. Choose from {', '.join(available)}.")
    return chosen
