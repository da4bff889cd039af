"""A short cut for a golden and its mutant, where pairing by the rules would take as long as thirty evaluations."""

from bddeval.circuit.frame import Frame, input_literals, passing
from bddeval.circuit.graph import Circuit
from bddeval.circuit.roles import is_control
from bddeval.question.pairing.controls import ControlSearch
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.wiring import Side
from bddeval.question.question import Question
from bddeval.question.value import Form


def pair_twins(question: Question, golden: Circuit, candidate: Circuit, needs_number: bool) -> Pairing | None:
    """What the rules would give, if the two share their ports and there is nothing to settle or to remark on."""
    if golden.ports is not candidate.ports or len(golden.outputs) != 1 or question != Question(golden):
        return None
    (word,) = golden.outputs
    if word.signed or word.has_gaps or any(map(is_control, golden.inputs)) or golden.unsettled or candidate.unsettled:
        return None
    inputs = golden.input_count
    frame = Frame(inputs, input_literals(inputs), passing(inputs, word.width, word.positions))
    full_range = 0, (1 << word.width) - 1
    return Pairing(
        question,
        golden,
        golden_frame=frame,
        candidate_frame=frame,
        form=Form(word.width, is_offset=False),
        golden_words=(word,),
        candidate_words=(word,),
        notes=(),
        warnings=(),
        suspicions=(),
        side=Side(candidate, [], ControlSearch(outputs=word.positions), controls=()),
        held_controls=(),
        is_number=needs_number,
        ranges=(full_range, full_range),
        golden_range=full_range,
    )
