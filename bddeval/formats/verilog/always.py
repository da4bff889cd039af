"""What an always block leaves in the wires that it assigns: logic, or registers."""

from collections import ChainMap
from collections.abc import MutableMapping, Sequence
from typing import NamedTuple

from bddeval.circuit.graph import TRUE
from bddeval.circuit.netlist import Label, Netlist, Place
from bddeval.circuit.roles import is_clock_name, is_reset_name
from bddeval.formats.verilog.flow import Flow, Key, State, assigned_wires
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.references import select
from bddeval.formats.verilog.scope import Scope
from bddeval.formats.verilog.syntax import Always, Edge, kind_of


class Outcome(NamedTuple):
    values: dict[int, int]  # by wire
    unlisted: Sequence[str] = ()  # the signals that it reads but is not sensitive to
    read_early: Sequence[str] = ()  # those that it reads before it assigns them


def _blocking(state: State) -> dict[int, int]:
    return assigned_wires({key: bits for key, bits in state.items() if not key[1]})


def combinational(procedures: Procedures, always: Always, scope: Scope) -> Outcome:
    state = procedures.run(always.body, scope, Flow(procedures.netlist, always.place))
    read = {s.name for s in procedures.signals_read if s.role in ("input", "net") and (s, False) not in state}
    read -= {signal.name for signal in procedures.statics.signals if (signal, True) not in state}
    values = assigned_wires(state)
    old_values = procedures.statics.old_values(procedures.netlist, values)
    early = procedures.old_bits_read.intersection(_blocking(state)).difference(old_values)
    return Outcome(
        values | old_values,
        unlisted=sorted(read - always.sensitivity) if always.sensitivity else [],
        read_early=[
            signal.name for signal, waits in state if early and not waits and not early.isdisjoint(signal.bits)
        ],
    )


class _ClockedFlow(Flow):
    """A variable that is not assigned keeps its value, as its register does."""

    has_registers = True

    def __init__(self, netlist: Netlist, place: Place) -> None:
        super().__init__(netlist, place)
        self.before_waiting: dict[int, int] = {}  # by wire: its value when the non-blocking assignments land

    def held(self, key: Key, bit: int) -> int:
        signal, waits = key
        if signal.role == "local":
            return super().held(key, bit)
        if waits and bit not in self.before_waiting:
            self.before_waiting[bit] = self.netlist.wires(1, Label(signal.name, self.place))[0]
        return self.before_waiting[bit] if waits else bit


def clocked(procedures: Procedures, always: Always, scope: Scope, initial: MutableMapping[int, int]) -> Outcome:
    """One of the edges is the clock. The others are asynchronous resets or loads."""
    netlist = procedures.netlist
    flow = _ClockedFlow(netlist, always.place)
    at_edge = _level_at_edge(procedures, always, scope)
    flow.state |= at_edge
    state = {key: bits for key, bits in procedures.run(always.body, scope, flow).items() if key not in at_edge}
    read = {signal.name for signal in procedures.signals_read}
    edge = min(always.edges, key=lambda e: (not is_clock_name(_name(e)), _name(e) in read, is_reset_name(_name(e))))
    clock = _rising(procedures, edge, scope)
    forced = netlist.any([_rising(procedures, other, scope) for other in always.edges if other is not edge])
    blocking = _blocking(state)
    for wire, stand_in in flow.before_waiting.items():
        netlist.drive(stand_in, blocking.get(wire, wire), always.place)
    first_values = procedures.statics.first_values()
    initial = ChainMap({wire: bit for wire, bit in first_values.items() if bit <= TRUE}, initial)
    registers = {}
    for wire, data in assigned_wires(state).items():
        label = Label(netlist.label(wire >> 1).name, always.place)
        registers[wire] = netlist.register(label, data, clock, initial.get(wire), forced, wire in blocking)
    return Outcome(first_values | registers)


def _rising(procedures: Procedures, edge: Edge, scope: Scope) -> int:
    """The signal that rises at this edge."""
    return procedures.value(edge.signal, scope).bits[0] ^ (not edge.rises)


def _name(edge: Edge) -> str:
    node = edge.signal
    while hasattr(node, "var") or hasattr(node, "right"):
        node = node.var if hasattr(node, "var") else node.right
    return str(getattr(node, "name", ""))


def _level_at_edge(procedures: Procedures, always: Always, scope: Scope) -> State:
    """Some blocks test their own clock, as in `if (clk == 1)`."""
    clocks = [edge for edge in always.edges if len(always.edges) == 1 or is_clock_name(_name(edge))]
    if len(clocks) != 1 or kind_of(clocks[0].signal) != "Identifier":
        return {}
    signal = select(procedures, clocks[0].signal, scope).signal
    return {(signal, False): [int(clocks[0].rises)]} if len(signal.bits) == 1 and signal.role != "constant" else {}
