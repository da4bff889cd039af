"""bddeval.unroll: one circuit with state as a combinational one."""

from collections.abc import Mapping
from dataclasses import replace

from bddeval.circuit.graph import Circuit
from bddeval.errors import UsageError
from bddeval.question.question import NO_GOLDEN, make_question


def unroll(circuit: Circuit, *, cycles: int | None = None, tie: Mapping[str, int | str] | None = None) -> Circuit:
    """What it gives at the end of a run with held operands, for `simulate`, `apply` and `save`.

    Clocks and the inputs that the run drives are gone. A circuit that needs no run is returned as it is.
    """
    question = make_question(NO_GOLDEN, cycles=cycles, tie=tie)
    if not isinstance(circuit, Circuit):
        raise UsageError("unroll takes a Circuit from bddeval.load or bddeval.loads.")
    if not (circuit.has_state or (circuit.machine and cycles)):
        return circuit
    from bddeval.question.pairing.runs import run_alone

    return replace(run_alone(question, circuit), recipe=None, unrolled=None)
