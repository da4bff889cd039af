"""The first bounds, which cost next to nothing: from two thousand inputs, and from the miter's structure."""

from collections.abc import Sequence
from math import inf
from random import Random

from bddeval.circuit.lanes import largest
from bddeval.circuit.signatures import ALL_LANES, mixed_columns, vector_in
from bddeval.metrics import definition, error_circuit
from bddeval.solve.measurement import Method
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Problem, Stage
from bddeval.solve.protocol import Engine, Offer, Steps
from bddeval.solve.state import State


class Opening(Engine):
    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer:
        """If the circuits are the same, no other engine need even be imported."""
        return Offer(work=0, head_start=inf)

    def run(self, problem: Problem, state: State) -> Steps:
        miter = problem.masked().miter
        if problem.stage is Stage.LISTED:
            columns = problem.random_inputs(Random(0), ALL_LANES.bit_length())
        else:
            columns = mixed_columns(miter.input_count)
        words = [bit for side in miter.sides for bit in side.run(columns, 0, ALL_LANES)]
        for error in dict.fromkeys(definition(metric).error for metric in state.goal.worst_cases):
            errors = error_circuit(error, miter.width).run(words, 0, ALL_LANES)
            state.add_witness(vector_in(columns, largest(errors, ALL_LANES)), reduction_method(state))
        state.root.last_method = state.root.last_method or reduction_method(state)
        yield 0  # a time limit that has passed ends the run here
        if not self.settings.is_prescribed:
            bound_by_structure(state, problem.miter)


def reduction_method(state: State) -> Method:
    """The engine that was asked for gets the credit. Otherwise the SAT solver does, which proves the merges."""
    engine = state.goal.settings.engine
    return Method("sat" if engine == "auto" else engine, "reduction", "cadical")


def bound_by_structure(state: State, miter: Miter) -> None:
    """Only the bits that are two signals can be wrong."""
    bits = miter.differing_bits()
    state.take([("wce", None, sum(1 << bit for bit in bits)), ("whd", None, len(bits))], reduction_method(state))
