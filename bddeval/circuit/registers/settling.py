"""What each register comes to hold while the clocks tick and the other inputs stand still.

A register that is not loaded keeps an old value, which is unknown. It counts as 0 in the logic, and the condition
for that goes with it, so that whoever asks can make sure that it never arises.
"""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.impossible import Prover
from bddeval.circuit.prover import never_true
from bddeval.circuit.registers.constants import constant_registers
from bddeval.circuit.registers.cutting import Cut, Store
from bddeval.circuit.registers.ternary import UNKNOWN, Latency, Level, Ternary, joined_latency
from bddeval.support.alarm import doing

_LOW, _HIGH = Level(FALSE), Level(TRUE)


class StateError(Exception):
    """A register feeds itself, or keeps an old value that is read, so the circuit is no pipeline."""

    def __init__(self, store: Store) -> None:
        self.store = store


class InputRoles(NamedTuple):
    """Positions."""

    clocks: Collection[int]
    resets: Collection[int]
    operands: Collection[int]


class _Moment:
    """The levels that depend on the clocks' phase, or on what the store at hand is assumed to hold."""

    def __init__(self, phase: int, store: int | None = None, assumed: Level = UNKNOWN) -> None:
        self.phase = phase
        self.store = store
        self.assumed = assumed
        self.levels: dict[int, Level] = {}


class Settling:
    """With `follows_flaws`, the unknown values are x, z and undriven bits, and not those that registers keep."""

    def __init__(self, cut: Cut, roles: InputRoles, follows_flaws: bool = False) -> None:
        self.cut = cut
        self.roles = roles
        self.follows_flaws = follows_flaws
        self.gates = Builder(cut.input_count)
        self.prover = Prover(self.gates)
        self.ternary = Ternary(self.gates)
        self.origins: list[tuple[Store, int]] = []  # each store that may keep an old value, and when
        self.flaws: list[tuple[int, int]] = []  # each flaw of the cut, and when it arises
        self.steady: dict[int, Level] = {0: _LOW}
        self.phased: dict[int, tuple[Level, Level]] = {}
        self.open: set[int] = set()
        self.phases = _Moment(0), _Moment(1)
        for position, literal in enumerate(self.gates.inputs):
            if position in roles.clocks:
                self.phased[position + 1] = _LOW, _HIGH
            else:
                self.steady[position + 1] = Level(literal, FALSE, Latency(0, 0) if position in roles.operands else None)

    def output(self, position: int) -> Level:
        level = self._still(self.cut.outputs[position], self.phases)
        return self._flawed(level, self.cut.output_flaws[position], self.phases)

    def _level(self, literal: int, moment: _Moment) -> Level:
        node = literal >> 1
        level = self.steady.get(node) or moment.levels.get(node) or self._new_level(node, moment)
        return level.inverted(literal & 1)

    def _new_level(self, node: int, moment: _Moment) -> Level:
        if node >= self.cut.logic.first_gate:
            return self._gate(node, moment)
        if node == moment.store:
            return moment.assumed
        if node not in self.phased:
            self._settle(node)
        return self.steady.get(node) or self.phased[node][moment.phase]

    def _gate(self, node: int, moment: _Moment) -> Level:
        left, right = self.cut.logic.operands[2 * node : 2 * node + 2]
        operands = self.cut.logic.as_mux(node) or (left, right)
        levels = [self._level(operand, moment) for operand in operands]
        if len(levels) == 3:
            level = self.ternary.mux(*levels)
        else:
            level = self.ternary.xor(*levels) if left > right else self.ternary.and_(*levels)
        is_steady = all(operand >> 1 in self.steady for operand in operands)
        (self.steady if is_steady else moment.levels)[node] = level
        return level

    def _in_both(self, literal: int, phases: tuple[_Moment, _Moment]) -> tuple[Level, Level]:
        """With no generator, whose frames would lie on the C stack of a deep pipeline."""
        return self._level(literal, phases[0]), self._level(literal, phases[1])

    def _ticks(self, clock: int, phases: tuple[_Moment, _Moment]) -> Level:
        return self.ternary.xor(*self._in_both(clock, phases))

    def _still(self, literal: int, phases: tuple[_Moment, _Moment]) -> Level:
        """A level that follows the clock does not settle."""
        low, high = self._in_both(literal, phases)
        if low == high:
            return low
        moves = FALSE if self.follows_flaws else self.gates.xor(low.value, high.value)
        return Level(low.value, self.gates.any([low.unknown, high.unknown, moves]), joined_latency((low, high)))

    def _flawed(self, level: Level, flaw: int, phases: tuple[_Moment, _Moment]) -> Level:
        if not self.follows_flaws or flaw == FALSE:
            return level
        conditions = [self._level(flaw, moment) for moment in phases]
        arises = self.gates.any(literal for each in conditions for literal in (each.value, each.unknown))
        self.flaws.append((flaw, arises))
        return level._replace(unknown=self.gates.or_(level.unknown, arises))

    def _settle(self, node: int) -> None:
        store = self.cut.stores[node]
        if node in self.open:
            raise StateError(store)
        self.open.add(node)
        try:
            if store.closed is None:
                self.steady[node] = self._register(node, store)
            else:
                self.phased[node] = self._latch(store, store.closed)
        finally:
            self.open.remove(node)

    def _next(self, node: int, store: Store, assumed: Level) -> Level:
        phases = _Moment(0, node, assumed), _Moment(1, node, assumed)
        ticks = _HIGH if store.clock is None else self._ticks(store.clock, phases)
        return self._flawed(self.ternary.mux(ticks, self._still(store.data, phases), assumed), store.flaw, phases)

    def _register(self, node: int, store: Store) -> Level:
        gates = self.gates
        from_low, from_high = self._next(node, store, _LOW), self._next(node, store, _HIGH)
        level = from_low._replace(unknown=gates.or_(from_low.unknown, from_high.unknown))
        if from_low.value != from_high.value:
            with doing(f"proving that register {store.label.name} does not feed itself"):
                if not self.prover.is_impossible(gates.and_(from_low.value, from_high.value ^ 1)):
                    raise StateError(store)
            if (constant := self._only_value(node, store, from_low.value, from_high.value)) is not None:
                return Level(constant, level.unknown)
            if not self.follows_flaws:
                keeps = gates.and_(from_high.value, from_low.value ^ 1)
                level = level._replace(unknown=self._kept(node, store, keeps, level.unknown))
        latency = joined_latency((from_low, from_high))
        return level._replace(latency=latency and Latency(latency.least + 1, latency.most + 1))

    def _kept(self, node: int, store: Store, keeps: int, inherited: int) -> int:
        """Following an unknown old value through the logic gives a simpler condition, if it gives the same."""
        self.origins.append((store, keeps))
        exact, simpler = self.gates.or_(keeps, inherited), self._next(node, store, UNKNOWN).unknown
        excess = self.gates.and_(simpler, exact ^ 1)
        return simpler if excess == FALSE or (excess != TRUE and never_true(self.gates, excess, 200, 12)) else exact

    def _only_value(self, node: int, store: Store, from_low: int, from_high: int) -> int | None:
        """Of a register that nothing can change from its initial value, or that only a reset loads."""
        for value, stays, other in ((FALSE, from_low, from_high), (TRUE, from_high, from_low)):
            is_reset = (other >> 1) - 1 in self.roles.resets
            starts_so = store.initial == value or (store.initial is None and is_reset)
            if stays == value and starts_so and self._lasting_values.get(node) == value:
                return value
        return None

    @cached_property
    def _lasting_values(self) -> dict[int, int]:
        return constant_registers(self.cut, self.roles.resets)

    def _latch(self, store: Store, closed: int) -> tuple[Level, Level]:
        """In a phase in which it is closed, it has what it took in the other."""
        shut = [self._level(closed, moment) for moment in self.phases]
        data = [self._level(store.data, moment) for moment in self.phases]
        old = _LOW if self.follows_flaws else UNKNOWN
        if not self.follows_flaws:
            self.origins.append((store, self.gates.and_(shut[0].value, shut[1].value)))
        if shut[0] == shut[1]:
            low, high = (self.ternary.mux(shut[0], old, level) for level in data)
            return low, high
        taken = [self.ternary.mux(is_shut, old, level) for is_shut, level in zip(shut, data, strict=True)]
        return self.ternary.mux(shut[0], taken[1], data[0]), self.ternary.mux(shut[1], taken[0], data[1])
