"""Finds how to drive a design whose operands are held, and what tells that its result is there."""

from collections.abc import Callable, Iterable
from itertools import islice

from bddeval.circuit.cycles.design import Design, Role
from bddeval.circuit.cycles.protocol import HELD, MOST_CYCLES, PULSE, STEADY, Done, End, Operands, Protocol, Still
from bddeval.circuit.cycles.trial import (
    ALL,
    GROUP,
    Trial,
    moments,
    operands_that_reach,
    sample,
    start_of,
    try_protocol,
    words_followed,
)

_FIRST_LOOK = 300  # edges, for each protocol. Only the likeliest that is still running then gets more.
_AT_ONCE = 3  # edges. A circuit that stands still so soon may just have been stopped.


def find_ending(design: Design) -> Trial:
    """If no protocol works, the trial of the usual one, so that unrolling it shows why."""
    ends: list[End] = [design.done] if design.done else [Still(), *design.idle_again]
    for round_number, protocols in enumerate(design.protocols()):
        best = None
        for end in ends:
            trial = _best_of(design, protocols, end)
            if trial and round_number and trial.is_complete and trial.cycles <= _AT_ONCE:
                continue  # as when it is held in a reset that loads an operand
            if trial and (best is None or _is_better_end(design, trial, best)):
                best = trial
        if best:
            return best._replace(protocol=without_modes(design, best.protocol, _as_good_as(design, best, ends[0])))
    return _trial(design, next(design.protocols())[0], ends[0], MOST_CYCLES)


def _is_better_end(design: Design, trial: Trial, best: Trial) -> bool:
    """A ready that rises beats standing still where the design then goes on to clear its result, or to load anew."""
    if not (trial.is_complete and best.is_complete):
        return trial.is_complete
    return words_followed(design, trial) > words_followed(design, best)


def without_modes(design: Design, protocol: Protocol, works: Callable[[Protocol], bool]) -> Protocol:
    """An enable that works at both levels, such as approx_en, is a mode. The question must choose its value."""
    for position, waveform in protocol.waveforms:
        is_enable = design.roles.get(position) is Role.ENABLE and position not in design.tied
        is_steady = waveform in (STEADY, STEADY.inverted())
        if is_enable and is_steady and works(protocol.with_waveform(position, waveform.inverted())):
            protocol = protocol.with_waveform(position, None)
    return protocol


def _as_good_as(design: Design, best: Trial, usual_end: End) -> Callable[[Protocol], bool]:
    def works(protocol: Protocol) -> bool:
        trial = try_protocol(design, protocol, best.end or usual_end, max(_FIRST_LOOK, 2 * best.cycles))
        return trial.works and bool(trial.finished) >= bool(best.finished)

    return works


def _best_of(design: Design, protocols: Iterable[Protocol], end: End) -> Trial | None:
    """The first that finishes for all inputs, or else the one that finishes for most."""
    best, has_waited = None, False
    for protocol in protocols:
        trial = _trial(design, protocol, end, _FIRST_LOOK)
        if trial.is_cut_short and not has_waited:
            trial, has_waited = _trial(design, protocol, end, MOST_CYCLES), True
        is_hasty = isinstance(end, Still) and trial.is_complete and trial.cycles <= _AT_ONCE
        if not trial.works or (is_hasty and (best or _needs_start_held(design, trial))):
            continue
        if trial.is_complete:
            return trial
        if best is None or (isinstance(end, Done) and trial.finished > best.finished):
            best = trial
    return best


def _trial(design: Design, protocol: Protocol, end: End, most_cycles: int) -> Trial:
    if isinstance(end, Done) and not end.is_after_change and _is_done_while_idle(design, protocol, end):
        later = try_protocol(design, protocol, end._replace(is_after_change=True), most_cycles)
        if later.works and later.is_complete:
            return later
    return try_protocol(design, protocol, end, most_cycles)


def _is_done_while_idle(design: Design, protocol: Protocol, done: Done) -> bool:
    """Before the first edge and still after it, as in a design that sees its start a cycle late."""
    run = moments(design, protocol, Operands.held(sample(design, 0)), start_of(design, 0), GROUP)
    return all(moment.outputs[done.position] == ALL * done.level for moment in islice(run, 2))


def _needs_start_held(design: Design, pulsed: Trial) -> bool:
    """Whether it goes on to more results if its pulses last, or more of the operands then reach the result."""
    held = protocol = pulsed.protocol
    for position, waveform in protocol.waveforms:
        if waveform in (PULSE, PULSE.inverted()):
            held = held.with_waveform(position, HELD.active_at(waveform.opening))
    if held == protocol:
        return False
    longer = try_protocol(design, held, Still(), _FIRST_LOOK)
    if longer.works and longer.is_complete and longer.cycles > _AT_ONCE and longer.variety > pulsed.variety:
        return True
    edges = min(2 * len(design.operands) + _AT_ONCE, _FIRST_LOOK)
    return operands_that_reach(design, held, edges) > operands_that_reach(design, protocol, edges)
