"""Where a simulator and a synthesis tool may read one design in different ways, both are tried."""

from collections.abc import Callable
from dataclasses import replace

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit, bare
from bddeval.circuit.impossible import Prover, Verdict
from bddeval.errors import InputError
from bddeval.formats.project.hidden import Hidden

Reading = Circuit | InputError

_SKIP = "-D SYNTHESIS skips it"


def attempt(read: Callable[[], Circuit]) -> Reading:
    try:
        return read()
    except InputError as error:
        return error


def as_simulated(skipping: Reading, reading: Reading, hidden: Hidden) -> Circuit:
    """The better of a design without what it hides from synthesis, and with it."""
    logic = hidden.first_with_logic()
    what = f"what is under translate_off, as at {logic or hidden.skipped[0].place}"
    if isinstance(reading, Circuit) and isinstance(skipping, Circuit) and reading.has_state > skipping.has_state:
        reading = InputError("it holds state")  # such as a model that counts or checks
    if isinstance(reading, InputError):
        if isinstance(skipping, InputError):
            raise reading if logic else skipping
        doubt = f"{what}, may change the result, but is skipped, since it cannot be read: {reading.problem}"
        return _warned(skipping, doubt) if logic else skipping
    if isinstance(skipping, Circuit):
        verdict = _difference(skipping, reading)
        if verdict.is_impossible:
            return skipping
        if verdict.example is not None:
            return _warned(reading, f"{what}, changes the result. It is read, as a simulator does; {_SKIP}")
    return replace(reading, notes=(*reading.notes, f"{what}, is read, as a simulator does"))


def skipped_on_request(circuit: Circuit, hidden: Hidden) -> Circuit:
    if logic := hidden.first_with_logic():
        return replace(circuit, notes=(*circuit.notes, f"what is under translate_off, as at {logic}, is skipped"))
    return circuit


def doubting_yosys(circuit: Circuit, builtin: Reading, hidden: Hidden) -> Circuit:
    """Yosys gives an override its own width, and skips translate_off."""
    if isinstance(builtin, InputError):
        logic = hidden.first_with_logic()
        return _warned(circuit, f"Yosys skips what is under translate_off, as at {logic}") if logic else circuit
    if circuit.ports != builtin.ports:
        return circuit
    verdict = _difference(circuit, builtin)
    if circuit.has_state and verdict == Verdict(False):
        cause = "the width of a parameter's override, or translate_off"
        return replace(
            circuit, notes=(*circuit.notes, f"is as Yosys reads it, which may differ from a simulator by {cause}")
        )
    if verdict.example is None:
        return circuit
    return _warned(
        circuit,
        "Yosys reads this design otherwise than a simulator, by the width of a parameter's override or by"
        " translate_off. Leave out --frontend yosys",
    )


def _warned(circuit: Circuit, warning: str) -> Circuit:
    return replace(circuit, warnings=(*circuit.warnings, warning))


def _difference(one: Circuit, other: Circuit) -> Verdict:
    if one.ports != other.ports or (one.unsettled is None) != (other.unsettled is None):
        return Verdict(False, 0)
    if one.has_state != other.has_state:
        return Verdict(False, 0)
    if one.machine and other.machine and one.has_state:
        starts = [[register.initial for register in machine.registers] for machine in (one.machine, other.machine)]
        one, other = bare(one.machine.logic), bare(other.machine.logic)
        if starts[0] != starts[1] or one.output_count != other.output_count:
            return Verdict(False)
        return Verdict(_difference(one, other).is_impossible)  # a state that differs may never be reached
    gates = Builder(one.input_count)
    outputs = map(gates.xor, gates.include(one, gates.inputs), gates.include(other, gates.inputs))
    return Prover(gates).decide_quickly(gates.any(outputs))
