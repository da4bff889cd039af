"""Decides when an unrolled loop has ended for all inputs, and refuses early one that will not."""

from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.netlist import AND, FLOATING, UNKNOWN, XOR, Netlist, Place
from bddeval.errors import InputError
from bddeval.formats.verilog.flow import Flow, Key
from bddeval.formats.verilog.limits import (
    LONGEST_LOOP,
    MOST_BLIND_GATES,
    MOST_BLIND_ROUNDS,
    endless_loop,
    unproven_loop,
)
from bddeval.formats.verilog.reachability import is_never_taken
from bddeval.formats.verilog.scope import Signal

_FIRST_PROOF = 8
_SUSPICIOUS_ROUNDS = 1 << 12
_DEEPEST_X = 8  # gates between an x and the condition that it spoils


class LoopWatch:
    """For one run of one loop. `is_counted` says that it has a counter which is no variable, as repeat has."""

    def __init__(self, netlist: Netlist, place: Place, is_counted: bool = False) -> None:
        self.netlist = netlist
        self.place = place
        self.is_counted = is_counted
        self.tested: set[Signal] = set()  # what its condition reads
        self.old_bits: set[int] = set()  # the wires of those that its first test found unassigned
        self._first_node = len(netlist.kinds)
        self._constants: list[dict[Key, list[int]]] = []  # the bits that were constant at each check

    def has_ended(self, done: int, condition: int, flow: Flow, may_have_left: bool) -> bool:
        """Before each round. `condition` says whether the loop goes on."""
        if condition == FALSE or (condition != TRUE and self._is_never_one(condition, _DEEPEST_X)):
            return True
        # Each proof takes as long as all the rounds before it, so they come ever more rarely.
        if done >= _FIRST_PROOF and done.bit_count() == 1:
            if may_have_left and is_never_taken(self.netlist, self.netlist.and_(flow.path, condition)):
                return True
            self._refuse_old_start(flow)
            if not self.is_counted:
                self._refuse_standstill(done, flow, is_blind=may_have_left)
        if done >= LONGEST_LOOP:
            raise endless_loop(self.place)
        return False

    def _is_never_one(self, literal: int, depth: int) -> bool:
        """A test that is x fails, so a simulator ends a scan that runs off the end of its word."""
        if self.netlist.kind(literal) == AND and not literal & 1 and depth:
            return any(self._is_never_one(operand, depth - 1) for operand in self._operands(literal))
        return self._is_x(literal, depth)

    def _is_x(self, literal: int, depth: int) -> bool:
        kind = self.netlist.kind(literal)
        if kind in (AND, XOR) and depth:
            spoilt = [self._is_x(operand, depth - 1) for operand in self._operands(literal)]
            return all(spoilt) if kind == AND else any(spoilt)
        return kind in (UNKNOWN, FLOATING)

    def _operands(self, literal: int) -> list[int]:
        start = 3 * (literal >> 1)
        return self.netlist.operands[start : start + 2].tolist()

    def _refuse_old_start(self, flow: Flow) -> None:
        for signal in self.tested if self.old_bits else ():
            bits = zip(signal.bits, flow.state.get((signal, False), signal.bits), strict=True)
            if any(wire != bit and wire in self.old_bits for wire, bit in bits):
                problem = f"this loop starts from the {signal.name} that the last run of its block left, which is state"
                raise InputError(problem, *self.place, f"Assign {signal.name} before the loop.")

    def _refuse_standstill(self, done: int, flow: Flow, is_blind: bool) -> None:
        """A counter that is too narrow for its bound wraps, and has the same value at each power of two."""
        constants = {key: [min(bit, TRUE + 1) for bit in bits] for key, bits in flow.state.items()}
        if done > _SUSPICIOUS_ROUNDS and constants in self._constants:
            raise endless_loop(self.place)
        is_long = done >= MOST_BLIND_ROUNDS or len(self.netlist.kinds) - self._first_node > MOST_BLIND_GATES
        if is_blind and is_long and self._constants:
            last = self._constants[-1]
            keys = [(signal, False) for signal in self.tested] or list(constants)
            if all(last.get(key) == constants.get(key) for key in keys):
                raise unproven_loop(self.place, done)
        self._constants.append(constants)
