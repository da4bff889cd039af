"""Cuts a netlist at its registers and latches. What is left is plain logic, with their values as further inputs."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame, input_literals, wires
from bddeval.circuit.graph import FALSE, bare
from bddeval.circuit.machine import Flaw, Machine, Register
from bddeval.circuit.netlist import LATCH, REGISTER, WIRE, Label, Netlist
from bddeval.circuit.resolve import Resolver
from bddeval.errors import InputError


class Store(NamedTuple):
    """One bit of a register or a latch. Its literals are those of the cut logic."""

    label: Label
    data: int
    clock: int | None = None  # None for a latch, and for a format with one clock that it does not name
    closed: int | None = None  # for a latch: when it keeps its value
    initial: int | None = None
    flaw: int = FALSE  # when its data or its clock is x, z or undriven
    forced: int = FALSE  # when an asynchronous reset or load is active
    is_blocking: bool = False  # Verilog assigns it with =


class Cut(NamedTuple):
    logic: Builder
    input_count: int  # the real inputs, which come first
    stores: dict[int, Store]  # by node; only those that an output may depend on
    outputs: list[int]
    output_flaws: list[int]
    refusals: dict[int, InputError]  # for each flaw
    notes: list[str]
    clock_flaws: list[int]


def cut(netlist: Netlist, inputs: Sequence[int], outputs: Sequence[int], undriven: int | None) -> Cut:
    cutter = _Cutter(netlist, inputs, undriven)
    values = [cutter.value(wire) for wire in outputs]
    flaws = [cutter.flaw(wire, f"output {netlist.label(wire >> 1).name}") for wire in outputs]
    for node in cutter.registers:  # the list grows while it is walked
        cutter.add_register(node)
    cutter.add_asynchronous_pins()
    return Cut(
        cutter.builder, len(inputs), cutter.stores, values, flaws, cutter.refusals, cutter.notes, cutter.clock_flaws
    )


def machine_of(cut: Cut, clocks: Collection[int], latency: tuple[int, int] | None, undriven: int | None) -> Machine:
    """`clocks` are positions. `undriven` is also the value of a register that has no initial one."""
    stores = list(cut.stores.values())
    count = cut.input_count + len(stores) + 1
    *literals, clock = input_literals(count)
    sources = [FALSE] * len(cut.logic.inputs)
    for position in range(cut.input_count):
        sources[position] = clock if position in clocks else literals[position]
    for node, literal in zip(cut.stores, literals[cut.input_count :], strict=True):
        sources[node - 1] = literal
    outputs = [*cut.outputs, *cut.output_flaws, *(store.data for store in stores), *(store.flaw for store in stores)]
    first_trigger = len(outputs)
    outputs += [store.clock or FALSE if store.closed is None else store.closed ^ 1 for store in stores]
    outputs += [*(store.forced for store in stores), *cut.refusals]
    read = list(input_literals(count + len(outputs))[count:])
    for index, store in enumerate(stores, first_trigger):
        if store.clock is None and store.closed is None:
            read[index] = clock
    logic = Frame(count, sources, wires(count + len(outputs), read)).around(bare(cut.logic.code(outputs)))
    registers = [
        Register(s.label.name, *s.label.place, undriven if s.initial is None else s.initial, s.closed is not None)
        for s in stores
    ]
    flaws = tuple(map(Flaw.of, cut.refusals.values()))
    is_started_by_option = undriven is not None and any(store.initial is None for store in stores)
    return Machine(logic.code, tuple(registers), tuple(sorted(clocks)), flaws, latency, is_started_by_option)


class _Cutter(Resolver):
    def __init__(self, netlist: Netlist, inputs: Sequence[int], undriven: int | None) -> None:
        spare_count = netlist.kinds.count(REGISTER) + netlist.kinds.count(LATCH)
        super().__init__(netlist, inputs, undriven, spare_count)
        self.spare_inputs = self.builder.inputs[len(inputs) :][::-1]
        self.spare_latches = netlist.kinds.count(LATCH)
        self.registers: list[int] = []
        self.stores: dict[int, Store] = {}
        self.refusals: dict[int, InputError] = {}
        self.clock_flaws: list[int] = []

    def flaw(self, literal: int, reached: str) -> int:
        doubt = self.doubts.get(literal >> 1)
        if doubt is None:
            return FALSE
        self.refusals.setdefault(doubt.condition, self.refusal(doubt, reached))
        return doubt.condition

    def add_register(self, node: int) -> None:
        data, clock, initial = self.netlist.operands[3 * node : 3 * node + 3]
        label, itself = self.netlist.label(node), 2 * node
        store = Store(label, self.value(data), None if clock == itself else self.value(clock))
        flaws = [self.flaw(literal, f"register {label.name}") for literal in (data, clock)]
        if flaws[1] != FALSE:
            self.clock_flaws.append(flaws[1])
        flaw = self.builder.any(flaws)
        if flaw != FALSE:
            self.refusals.setdefault(flaw, self.refusals[flaws[0] or flaws[1]])
        self.stores[self.values[node] >> 1] = store._replace(initial=None if initial == itself else initial, flaw=flaw)

    def add_asynchronous_pins(self) -> None:
        """They come last, since stored digests depend on the order of the other gates."""
        for node in self.registers:
            own = self.values[node] >> 1
            if own not in self.stores:  # it drives nothing but such a pin
                self.add_register(node)
            forced, is_blocking = self.netlist.timing(node)
            self.stores[own] = self.stores[own]._replace(forced=self.value(forced), is_blocking=is_blocking)

    def _leaf(self, node: int, kind: int) -> None:
        if kind == REGISTER:
            self.values[node] = self.spare_inputs.pop()
            self.registers.append(node)
        else:
            super()._leaf(node, kind)

    def _doubted(self, node: int) -> None:
        """The first wire that a kept value can reach is the latch itself."""
        doubt, kinds = self.doubts[node], self.netlist.kinds
        if kinds[node] == WIRE and kinds[doubt.cause] == LATCH and self.spare_latches:
            self.spare_latches -= 1
            kept = self.spare_inputs.pop()
            self.stores[kept >> 1] = Store(self.netlist.label(doubt.cause), self.values[node], closed=doubt.condition)
            self.values[node] = kept
            del self.doubts[node]
