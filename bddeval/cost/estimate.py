"""The cost of a circuit under a question's input statistics."""

from collections.abc import Iterable
from random import Random
from typing import Any

from bddeval.analysis.stimulus import typical_inputs
from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import Activity, CostModel, HardwareCost
from bddeval.cost.gates import GateModel
from bddeval.errors import UsageError
from bddeval.formats.reading import PathLike, path_list
from bddeval.question.pairing import Pairing, pair
from bddeval.question.question import Golden, make_question

OPERATIONS = 1 << 14


def cost_model(lib: Iterable[PathLike] | PathLike | None = None) -> CostModel:
    paths = () if lib is None else path_list(lib)
    if not paths:
        return GateModel()
    from bddeval.cost.library import LibraryModel

    return LibraryModel(*paths)


def _refuse_state(circuit: Circuit) -> None:
    """Its unrolled logic is not what would be built."""
    if circuit.has_state or circuit.unrolled:
        raise UsageError(f"{circuit.label} has state, and only combinational logic has a cost here. Leave out --cost.")


def cost_under(pairing: Pairing, candidate: Circuit, model: CostModel) -> HardwareCost:
    """The candidates of one question all get the same inputs, so chance hardly moves their order."""
    _refuse_state(pairing.side.circuit)
    if "activity" not in pairing.memory:
        shared = typical_inputs(pairing, Random(0), OPERATIONS)
        pairing.memory["activity"] = Activity(pairing.candidate_frame.drive(shared, (1 << OPERATIONS) - 1), OPERATIONS)
    return model.cost(candidate, pairing.memory["activity"])


def hardware_cost(
    circuit: Circuit, lib: Iterable[PathLike] | PathLike | None = None, *, golden: Golden | None = None, **options: Any
) -> HardwareCost:
    """Estimates by the built-in gates, or by Liberty or genlib files. The options say what the inputs are like."""
    _refuse_state(circuit)
    pairings = pair(make_question(golden or circuit, **options), circuit, needs_number=False, may_choose=True)
    return cost_under(pairings[0], circuit, cost_model(lib))
