"""From a netlist with registers to a pipeline's code, or else to a machine with state."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.builder import Builder, with_inputs
from bddeval.circuit.frame import wires
from bddeval.circuit.graph import FALSE, TRUE, Keeper, Unsettled, bare
from bddeval.circuit.impossible import Prover
from bddeval.circuit.machine import Machine
from bddeval.circuit.netlist import Netlist, Place
from bddeval.circuit.ports import Ports, Word, bit_labels
from bddeval.circuit.registers.clocks import find_clocks
from bddeval.circuit.registers.cutting import Cut, cut, machine_of
from bddeval.circuit.registers.races import race_warnings
from bddeval.circuit.registers.settling import InputRoles, Settling, StateError
from bddeval.circuit.registers.ternary import UNKNOWN, Latency, Level, joined_latency
from bddeval.errors import InputError
from bddeval.support.alarm import doing
from bddeval.support.recursion import deep_recursion
from bddeval.support.text import counted

# The ends of the notes that no longer hold once a circuit is unrolled.
AS_PIPELINE = "it is read as what it settles to while its inputs are held"
AS_MACHINE = "it is run an edge at a time"

_MOST_LONE_BITS_TRIED = 8
_MOST_RESETS_TRIED = 4
_EVERY_PATH = "Assign it on every path."


class Clocked(NamedTuple):
    ports: Ports
    code: bytes
    unsettled: Unsettled | None
    machine: Machine | None
    notes: list[str]
    warnings: Sequence[str] = ()


def read_clocked(
    netlist: Netlist, inputs: Sequence[int], outputs: Sequence[int], ports: Ports, undriven: int | None
) -> Clocked:
    logic = cut(netlist, inputs, outputs, undriven)
    clocks = find_clocks(logic, ports.inputs)
    try:
        return _as_pipeline(logic, clocks, ports, netlist.label(outputs[0] >> 1).place, undriven)
    except StateError as error:
        name = error.store.label.name
    prover = Prover(logic.logic)
    for flaw in logic.clock_flaws:
        if not prover.decide_quickly(flaw).is_impossible:
            raise logic.refusals[flaw]
    return Clocked(
        ports._replace(inputs=tuple(_marked(word, clocks) for word in ports.inputs)),
        wires(len(inputs), [FALSE] * len(outputs)).code,
        None,
        machine_of(logic, clocks, None, undriven),
        [*logic.notes, f"has state, as in register {name}, so {AS_MACHINE}"],
        race_warnings(logic),
    )


def _as_pipeline(logic: Cut, clocks: set[int], ports: Ports, place: Place, undriven: int | None) -> Clocked:
    """Raises StateError if it is none."""
    resets = {word.positions[0] for word in ports.inputs if roles.is_reset(word)}
    operands = {position for word in ports.inputs if not roles.is_control(word) for position in word.positions}
    handshakes = {word.positions[0] for word in ports.outputs if roles.is_handshake(word)}
    input_roles = InputRoles(clocks, resets, operands - clocks)
    with deep_recursion():
        settling = Settling(logic, input_roles)
        levels = _outputs(settling, handshakes)
        unsettled = _unsettled(settling, levels, ports, handshakes, place)
        if logic.refusals:
            _refuse_flaws(logic, Settling(logic, input_roles, follows_flaws=True), handshakes, ports.inputs)
    results = [level for position, level in enumerate(levels) if position not in handshakes]
    steering = _steering(settling.gates, [level.value for level in results], ports.inputs)
    marked = [_marked(word, clocks | steering) for word in ports.inputs]
    code = settling.gates.code([level.value for level in levels])
    latency = joined_latency(results) or Latency(0, 0)
    machine = machine_of(logic, clocks, latency, undriven) if logic.stores else None
    notes = [*logic.notes, *([_latency_note(latency)] if machine else [])]
    return Clocked(ports._replace(inputs=tuple(marked)), code, unsettled, machine, notes)


def _marked(word: Word, controls: set[int]) -> Word:
    return word._replace(control=True) if controls.issuperset(word.positions) and not roles.is_control(word) else word


def _outputs(settling: Settling, handshakes: set[int]) -> list[Level]:
    """A valid or done flag may come from a counter, since it is no part of the result."""
    levels = []
    for position in range(len(settling.cut.outputs)):
        try:
            levels.append(settling.output(position))
        except StateError as error:
            if position not in handshakes:
                raise
            settling.origins.append((error.store, TRUE))
            levels.append(Level(FALSE) if settling.follows_flaws else UNKNOWN)
    return levels


def _refuse_flaws(logic: Cut, settling: Settling, handshakes: set[int], inputs: Sequence[Word]) -> None:
    gates, prover = settling.gates, settling.prover
    for unknown in dict.fromkeys(level.unknown for level in _outputs(settling, handshakes)):
        if not prover.is_impossible(unknown):
            arising = (flaw for flaw, arises in settling.flaws if not prover.is_impossible(gates.and_(arises, unknown)))
            error = logic.refusals[next(arising, settling.flaws[0][0])]
            raise InputError(prover.stating(error.problem, unknown, inputs), error.file, error.line, error.remedy)


def _unsettled(
    settling: Settling, levels: list[Level], ports: Ports, handshakes: set[int], place: Place
) -> Unsettled | None:
    """Refuses at once what no tie could settle, and leaves the rest to the question."""
    gates = settling.gates
    steerable = {position for word in ports.inputs if roles.may_steer(word) for position in word.positions}
    conditions = [level.unknown for level in levels]
    labels = bit_labels(ports.outputs)
    for condition in dict.fromkeys(c for position, c in enumerate(conditions) if position not in handshakes):
        deciding = gates.inputs_behind(condition)
        if condition == FALSE or not steerable.isdisjoint(deciding):
            continue
        resets = sorted(deciding.intersection(settling.roles.resets))
        if 0 < len(resets) <= _MOST_RESETS_TRIED and _only_in_reset(gates, condition, levels, resets):
            continue
        output = labels[conditions.index(condition)]
        with doing(f"proving that no register's old value reaches {output}"):
            if not settling.prover.is_impossible(condition):
                raise _never_settles(settling, condition, output, ports.inputs, place)
        conditions = [FALSE if other == condition else other for other in conditions]
    if not any(conditions):
        return None
    keeping: dict[Keeper, int] = {}
    for store, keeps in settling.origins:
        keeper = Keeper(store.label.name.rpartition("[")[0] or store.label.name, *store.label.place)
        keeping[keeper] = gates.or_(keeping.get(keeper, FALSE), keeps)
    return Unsettled(gates.code([*conditions, *keeping.values()]), tuple(keeping))


def _only_in_reset(gates: Builder, condition: int, levels: list[Level], resets: list[int]) -> bool:
    """As for a register that stands still while others are cleared."""
    circuit = bare(gates.code([condition, *(level.value for level in levels)]))
    for values in product((FALSE, TRUE), repeat=len(resets)):
        held, (keeps, *results) = with_inputs(circuit, dict(zip(resets, values, strict=True)))
        if max(results) > TRUE and Prover(held).is_impossible(keeps):
            return True
    return False


def _never_settles(
    settling: Settling, condition: int, output: str, inputs: Sequence[Word], place: Place
) -> InputError | StateError:
    problem, remedy = f"output {output} follows the clock, so it does not settle", "Use the clock only as one."
    for store, keeps in settling.origins:
        if settling.prover.is_impossible(shown := settling.gates.and_(keeps, condition)):
            continue
        if store.closed is None:
            return StateError(store)
        place, condition = store.label.place, shown
        problem, remedy = f"{store.label.name} keeps its old value on some path, so it is a latch", _EVERY_PATH
        break
    return InputError(settling.prover.stating(problem, condition, inputs), *place, remedy)


def _steering(gates: Builder, results: list[int], inputs: Sequence[Word]) -> set[int]:
    """The lone bits, of any name, that can stop the operands as a reset or an enable does."""
    lone = [word for word in inputs if word.width == 1 and not roles.is_control(word) and not roles.is_carry(word)]
    if sum(word.width > 1 for word in inputs) < 2 or not 0 < len(lone) <= _MOST_LONE_BITS_TRIED:
        return set()
    circuit = bare(gates.code(results))

    def stops(position: int, value: int) -> bool:
        return max(with_inputs(circuit, {position: value})[1], default=FALSE) <= TRUE

    return {position for (position,) in (w.positions for w in lone) if stops(position, FALSE) != stops(position, TRUE)}


def _latency_note(latency: Latency) -> str:
    uneven = f" (its shortest path has {latency.least})" if latency.least < latency.most else ""
    kind = "is a pipeline" if latency.most else "has registers or latches,"
    return f"{kind} with a latency of {counted(latency.most, 'clock cycle')}{uneven}; {AS_PIPELINE}"
