"""Warns of a pipeline whose operands meet a cycle apart, which holding its inputs hides."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from random import Random

from bddeval.circuit import roles
from bddeval.circuit.cycles.stepping import Stepper
from bddeval.circuit.frame import Frame, run_lanes
from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.signatures import ALL_LANES, mixed_columns
from bddeval.errors import InputError

_LANES = ALL_LANES.bit_length()
_WARM_UP = 64  # cycles, in which resets and valid bits get through
_TRIED = 4  # cycles, once the pipeline is full


def doubt_timing(circuit: Circuit, frame: Frame, outputs: Sequence[int]) -> list[str]:
    """For one whose paths differ in length. `frame` holds some of its inputs, and `outputs` are read."""
    assert circuit.machine and circuit.machine.latency
    least, most = circuit.machine.latency
    if not _is_skewed(circuit, frame, tuple(outputs)):
        return []
    return [
        f"the paths through {circuit.label} have {least} to {most} registers, and with new operands in every cycle it"
        " gives other results than those measured, which are for held operands. If it is to take new ones in every"
        " cycle, give all paths as many registers"
    ]


@lru_cache(maxsize=4)  # a candidate is doubted before the work on it and after, and a golden with each candidate
def _is_skewed(circuit: Circuit, frame: Frame, outputs: tuple[int, ...]) -> bool:
    """With new operands in every cycle, the result should be the settled one of some earlier cycle."""
    assert circuit.machine and circuit.machine.latency
    _, most = circuit.machine.latency
    stepper = Stepper(circuit.machine, circuit.input_count, circuit.output_count)
    try:
        step = stepper.step(tuple((p, source) for p, source in enumerate(frame.sources) if source <= TRUE))
    except InputError:  # it settles, but not within a cycle
        return False
    modes = {position for word in circuit.inputs if roles.is_control(word) for position in word.positions}
    random, mixed = Random(0), mixed_columns(frame.input_count)
    first = frame.drive(mixed, ALL_LANES)
    state = [0 if bit is None else ALL_LANES * bit for bit in stepper.initial]
    for _ in range(_WARM_UP):
        state = run_lanes(step, [*first, *state], _LANES)[2 * circuit.output_count :]
    settled, delays = [], set(range(most + 1))
    for cycle in range(most + _TRIED):
        turn = random.randrange(_LANES)
        turned = frame.drive([(bit >> turn | bit << _LANES - turn) & ALL_LANES for bit in mixed], ALL_LANES)
        inputs = [first[position] if position in modes else lanes for position, lanes in enumerate(turned)]
        settled.append(_read(run_lanes(circuit, inputs, _LANES), outputs))
        signals = run_lanes(step, [*inputs, *state], _LANES)
        state = signals[2 * circuit.output_count :]
        if cycle >= most:
            earlier = islice(reversed(settled), most + 1)
            delays &= {delay for delay, result in enumerate(earlier) if result == _read(signals, outputs)}
    return not delays


def _read(signals: Sequence[int], outputs: Sequence[int]) -> list[int]:
    return [signals[position] for position in outputs]
