"""From a netlist with registers to a circuit's code, or to the reason why it has none."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.builder import Builder, with_inputs
from bddeval.circuit.graph import FALSE, TRUE, Keeper, Unsettled, bare
from bddeval.circuit.impossible import Prover
from bddeval.circuit.netlist import Netlist, Place
from bddeval.circuit.ports import Ports, Word, bit_labels
from bddeval.circuit.registers.clocks import find_clocks
from bddeval.circuit.registers.cutting import Cut, cut
from bddeval.circuit.registers.settling import FeedbackError, InputRoles, Settling
from bddeval.circuit.registers.ternary import UNKNOWN, Level, joined_latency
from bddeval.errors import InputError
from bddeval.support.recursion import deep_recursion
from bddeval.support.text import counted

_MOST_LONE_BITS_TRIED = 8
_MOST_RESETS_TRIED = 4
_EVERY_PATH = "Assign it on every path."
_NO_STATE = "Only a pipeline settles to a function of its inputs. Evaluate the part without it, as with --top."


class Pipeline(NamedTuple):
    ports: Ports
    code: bytes
    unsettled: Unsettled | None
    notes: list[str]


def read_pipeline(
    netlist: Netlist, inputs: Sequence[int], outputs: Sequence[int], ports: Ports, undriven: int | None
) -> Pipeline:
    logic = cut(netlist, inputs, outputs, undriven)
    clocks = find_clocks(logic, ports.inputs)
    resets = {word.positions[0] for word in ports.inputs if roles.is_reset(word)}
    operands = {position for word in ports.inputs if not roles.is_control(word) for position in word.positions}
    handshakes = {word.positions[0] for word in ports.outputs if roles.is_handshake(word)}
    input_roles = InputRoles(clocks, resets, operands - clocks)
    with deep_recursion():
        settling = Settling(logic, input_roles)
        levels = _outputs(settling, handshakes)
        if logic.refusals:
            _refuse_flaws(logic, Settling(logic, input_roles, follows_flaws=True), handshakes, ports.inputs)
    results = [level for position, level in enumerate(levels) if position not in handshakes]
    unsettled = _unsettled(settling, levels, ports, handshakes, netlist.label(outputs[0] >> 1).place)
    steering = _steering(settling.gates, [level.value for level in results], ports.inputs)
    marked = [_marked(word, clocks | steering) for word in ports.inputs]
    code = settling.gates.code([level.value for level in levels])
    return Pipeline(ports._replace(inputs=tuple(marked)), code, unsettled, logic.notes + _notes(logic, results))


def _marked(word: Word, controls: set[int]) -> Word:
    return word._replace(control=True) if controls.issuperset(word.positions) and not roles.is_control(word) else word


def _outputs(settling: Settling, handshakes: set[int]) -> list[Level]:
    """A valid or done flag may come from a counter, since it is no part of the result."""
    levels = []
    for position in range(len(settling.cut.outputs)):
        try:
            levels.append(settling.output(position))
        except FeedbackError as error:
            if position not in handshakes:
                name, place = error.store.label.name, error.store.label.place
                raise InputError(f"register {name} feeds itself, so it holds state", *place, _NO_STATE) from None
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
    for condition in dict.fromkeys(c for position, c in enumerate(conditions) if position not in handshakes):
        deciding = gates.inputs_behind(condition)
        if condition == FALSE or not steerable.isdisjoint(deciding):
            continue
        resets = sorted(deciding.intersection(settling.roles.resets))
        if 0 < len(resets) <= _MOST_RESETS_TRIED and _only_in_reset(gates, condition, levels, resets):
            continue
        if not settling.prover.is_impossible(condition):
            output = bit_labels(ports.outputs)[conditions.index(condition)]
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


def _never_settles(settling: Settling, condition: int, output: str, inputs: Sequence[Word], place: Place) -> InputError:
    problem, remedy = f"output {output} follows the clock, so it does not settle", "Use the clock only as one."
    for store, keeps in settling.origins:
        if settling.prover.is_impossible(shown := settling.gates.and_(keeps, condition)):
            continue
        name, place, condition = store.label.name, store.label.place, shown
        problem, remedy = f"register {name} keeps its old value for some inputs, so it holds state", _NO_STATE
        if store in settling.loaded_in_passing:
            problem = f"register {name} may be loaded while others settle, and then keeps that value, so it holds state"
        if store.closed is not None:
            problem, remedy = f"{name} keeps its old value on some path, so it is a latch", _EVERY_PATH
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


def _notes(logic: Cut, results: list[Level]) -> list[str]:
    if not logic.stores:
        return []
    least, most = joined_latency(results) or (0, 0)
    uneven = f" (its shortest path has {least})" * (least < most)
    kind = "is a pipeline" if most else "has registers or latches,"
    return [
        f"{kind} with a latency of {counted(most, 'clock cycle')}{uneven};"
        " it is read as what it settles to while its inputs are held"
    ]
