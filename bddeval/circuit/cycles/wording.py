"""The notes that say how a design was run."""

from bddeval.circuit.cycles.design import Design
from bddeval.circuit.cycles.feeding import Feeding
from bddeval.circuit.cycles.protocol import After, Done, End, Protocol, Waveform
from bddeval.circuit.cycles.unrolling import Span
from bddeval.circuit.ports import bit_labels
from bddeval.support.text import counted

_LEVELS = ("low", "high")


def described(design: Design, protocol: Protocol, end: End, span: Span, feeding: Feeding | None) -> list[str]:
    """`feeding` is that of an accumulator."""
    driven = [
        f"{design.words[position].name} is {_driving(waveform, protocol, bool(feeding))}"
        for position, waveform in protocol.waveforms
        if position not in design.tied
    ]
    if protocol.idle_edges:
        driven.append(f"the first edge comes after {counted(protocol.idle_edges, 'idle one')}")
    notes = [f"in its run, {', '.join(driven)}"] if driven else []
    if design.machine.is_started_by_option:
        notes.append("registers with no initial value start with that of --undriven")
    if feeding:
        pace = "at each edge" if protocol.interval == 1 else f"every {protocol.interval} edges"
        wait = f", and is read {counted(feeding.drain, 'edge')} after the last" if feeding.drain > 0 else ""
        return [*notes, f"register {feeding.register.word} takes a term {pace}{wait}"]
    cycles = counted(span.most, "cycle") if span.least == span.most else f"{span.least:,} to {span.most:,} cycles"
    if isinstance(end, After):
        return [*notes, f"its result is read after {cycles}"]
    when = "it stands still"
    if isinstance(end, Done):
        flag = bit_labels(design.circuit.outputs)[end.position]
        when = f"{flag} {'goes' if end.is_after_change else 'is'} {_LEVELS[end.level]}"
    return [*notes, f"its result is read when {when}, after {cycles}"]


def _driving(waveform: Waveform, protocol: Protocol, is_sum: bool) -> str:
    resetting, idle, opening, starting, running = waveform
    if waveform.is_reset:
        first = "an edge" if protocol.reset_edges == 1 else f"{protocol.reset_edges} edges"
        return f"{_LEVELS[resetting]} for {first} of reset"
    if idle != opening == resetting:
        return f"{_LEVELS[idle]} for the idle edge"
    if opening == running:
        return f"held {_LEVELS[running]}"
    if is_sum:
        return f"{_LEVELS[opening]} with {'each' if starting == opening else 'the first'} term"
    return f"{_LEVELS[opening]} for the first edge"
