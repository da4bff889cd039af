"""Turns a Netlist into Circuit.code, and refuses it if an output can be anything but 0 or 1.

Beside its value, a node may have a doubt: the condition under which that value is not known. Undriven
wires, x, z, latches and loops are always in doubt, and gates pass doubt on only where it can matter.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.netlist import (
    AND,
    CLASH,
    FAULT,
    FLOATING,
    IS_X,
    IS_Z,
    LATCH,
    MUX,
    UNDRIVEN,
    UNKNOWN,
    WIRE,
    XOR,
    Netlist,
)
from bddeval.circuit.ports import Word
from bddeval.errors import InputError
from bddeval.support.text import listing

if TYPE_CHECKING:
    from bddeval.circuit.impossible import Prover

_NEW, _OPEN = -1, -2
_OPERAND_COUNT = {AND: 2, XOR: 2, MUX: 3, WIRE: 1, CLASH: 2, IS_X: 1, IS_Z: 1}
_TIE = "or tie such bits with --undriven 0 or --undriven 1."
_MOST_EARLY_PROOFS, _MOST_EARLY_WORK = 100_000, 3_000_000  # for one circuit; the work is the solver's


class _Doubt(NamedTuple):
    condition: int
    cause: int  # a node
    loop: tuple[int, ...] = ()


_CERTAIN = _Doubt(FALSE, 0)


def resolve(
    netlist: Netlist, inputs: Sequence[int], outputs: Sequence[int], words: Sequence[Word], undriven: int | None
) -> tuple[bytes, list[str]]:
    """The code and any notes. `inputs` and `outputs` are wires, and `words` name the inputs in a refusal.

    `undriven` is the value for undriven and x bits.
    """
    resolver = Resolver(netlist, inputs, undriven)
    code = resolver.builder.code([resolver.output(wire, words) for wire in outputs])
    return code, resolver.notes


class Resolver:
    def __init__(self, netlist: Netlist, inputs: Sequence[int], undriven: int | None, spare_inputs: int = 0) -> None:
        self.netlist, self.undriven, self.tied = netlist, undriven, False
        self.builder = Builder(len(inputs) + spare_inputs)
        self.values = [_NEW] * len(netlist.kinds)
        self.values[0] = FALSE
        for wire, literal in zip(inputs, self.builder.inputs, strict=False):
            self.values[wire >> 1] = literal
        self.input_nodes = {wire >> 1 for wire in inputs}
        self.doubts: dict[int, _Doubt] = {}
        self._floating: dict[int, int] = {}  # by node, for those that have been asked about
        self.early_proofs = 0
        self.path: list[int] = []
        self.loops_seen = 0

    @property
    def notes(self) -> list[str]:
        return [f"undriven and x bits are tied to {self.undriven}"] * self.tied

    def value(self, literal: int) -> int:
        self._visit(literal >> 1)
        return self.values[literal >> 1] ^ literal & 1

    @cached_property
    def prover(self) -> "Prover":
        from bddeval.circuit.impossible import Prover

        return Prover(self.builder)

    def output(self, wire: int, words: Sequence[Word]) -> int:
        value = self.value(wire)
        doubt = self.doubts.get(wire >> 1)
        if doubt and not (verdict := self.prover.decide(doubt.condition)).is_impossible:
            cause = doubt if verdict.example is None else self._traced(wire >> 1, verdict.example)
            error = self.refusal(cause, f"output {self.netlist.label(wire >> 1).name}")
            if self.netlist.kinds[cause.cause] == FAULT:
                raise error
            problem = self.prover.stating(error.problem, doubt.condition, words)
            raise InputError(problem, error.file, error.line, error.remedy)
        return value

    def _traced(self, node: int, example: int) -> _Doubt:
        """Of the doubts that meet in a node, one that arises for this input."""
        holds, seen = self.prover.at(example), set()
        while node not in seen:
            seen.add(node)
            kind = self.netlist.kinds[node]
            operands = list(self.netlist.operands[3 * node : 3 * node + _OPERAND_COUNT.get(kind, 0)])
            if kind == MUX:  # the side that is not chosen does no harm
                is_high = holds[self.values[operands[0] >> 1] ^ operands[0] & 1]
                del operands[2 if is_high else 1]
            if kind == CLASH:
                operands = [operand for operand in operands if not holds[self._floats(operand)]] or operands
            sources = [operand >> 1 for operand in operands if holds[self._doubt(operand >> 1).condition]]
            if kind == CLASH and not sources:
                return _Doubt(TRUE, node)
            node = sources[0] if sources and not self.doubts[node].loop else node
        return self.doubts[node]

    def _visit(self, root: int) -> None:
        values, kinds, operands, path = self.values, self.netlist.kinds, self.netlist.operands, self.path
        doubts, builder = self.doubts, self.builder
        if values[root] == _NEW:
            path.append(root)
        while path:
            node = path[-1]
            values[node], kind = _OPEN, kinds[node]
            if kind >= UNDRIVEN:
                self._leaf(path.pop(), kind)
                continue
            needed = operands[3 * node : 3 * node + _OPERAND_COUNT[kind]]
            first = needed[0]
            if kind >= IS_X and (state := self.netlist.source_state(first, self.input_nodes)):
                values[path.pop()] = int((state == UNKNOWN) == (kind == IS_X))
                continue
            if kind == MUX and values[first >> 1] in (FALSE, TRUE) and first >> 1 not in doubts:
                kind, needed = WIRE, needed[1:2] if values[first >> 1] ^ first & 1 else needed[2:]
            doubtful = kind == CLASH
            for operand in needed:
                if values[operand >> 1] == _NEW:
                    path.append(operand >> 1)
                    break
                doubtful = doubtful or values[operand >> 1] == _OPEN or operand >> 1 in doubts
            else:
                known = [max(values[operand >> 1], FALSE) ^ operand & 1 for operand in needed]
                if kind in (CLASH, IS_Z):
                    values[node] = self._shared(node, *needed) if kind == CLASH else self._floats(first)
                if doubtful and kind != CLASH:
                    self._pass_doubt(node, kind, known, [self._doubt(operand >> 1) for operand in needed])
                if kind == AND:
                    values[node] = builder.and_(*known)
                elif kind == XOR:
                    values[node] = builder.xor(*known)
                elif kind == IS_X:
                    values[node] = FALSE
                elif kind <= WIRE:
                    values[node] = builder.mux(*known) if kind == MUX else known[0]
                if doubtful and node in doubts:
                    self._doubted(node)
                path.pop()

    def _doubted(self, node: int) -> None:
        """Called for each gate and wire that is left in doubt."""

    def _leaf(self, node: int, kind: int) -> None:
        if self.undriven is None or kind in (LATCH, FAULT):
            self.values[node], self.doubts[node] = FALSE, _Doubt(TRUE, node)
        else:
            self.values[node], self.tied = self.undriven, True

    def _doubt(self, node: int) -> _Doubt:
        if self.values[node] != _OPEN:
            return self.doubts.get(node, _CERTAIN)
        self.loops_seen += 1
        tail = self.path if self.loops_seen < 20 else self.path[-200:]  # copying every long path is quadratic
        return _Doubt(TRUE, node, tuple(tail[tail.index(node) :]) if node in tail else (node, *tail))

    def _known(self, literal: int) -> int:
        """The value of what has been visited."""
        return max(self.values[literal >> 1], FALSE) ^ literal & 1

    def _floats(self, literal: int) -> int:
        """The condition under which what has been visited is z. Only wires, switches and shared nets pass that on."""
        node = literal >> 1
        if literal & 1 or not node or node in self.input_nodes or self.values[node] < FALSE:
            return FALSE
        if node not in self._floating:
            self._floating[node] = FALSE  # for a loop
            self._floating[node] = self._node_floats(node)
        return self._floating[node]

    def _node_floats(self, node: int) -> int:
        kind, gates = self.netlist.kinds[node], self.builder
        first, second, third = self.netlist.operands[3 * node : 3 * node + 3]
        if kind == WIRE:
            return self._floats(first)
        if kind == CLASH:
            return gates.and_(self._floats(first), self._floats(second))
        if kind == MUX:
            chosen = gates.mux(self._known(first), self._floats(second), self._floats(third))
            return gates.and_(chosen, self._doubt(first >> 1).condition ^ 1)
        return int(kind == FLOATING or (kind == UNDRIVEN and not self.netlist.label(node).is_variable))

    def _shared(self, node: int, first: int, second: int) -> int:
        """The value of a net with two drivers: one that is z gives way, and else they must agree."""
        gates = self.builder
        doubts = self._doubt(first >> 1), self._doubt(second >> 1)
        values = self._known(first), self._known(second)
        floats = self._floats(first), self._floats(second)
        fight = gates.and_(gates.xor(*values), gates.or_(*floats) ^ 1)
        spoilt = [gates.and_(doubt.condition, is_z ^ 1) for doubt, is_z in zip(doubts, floats, strict=True)]
        unconnected = gates.and_(gates.and_(*floats), doubts[1].condition)
        condition = gates.any([fight, *spoilt, unconnected])
        if condition != FALSE and not self._is_impossible(condition):
            may_fight = fight != FALSE and not self._is_impossible(fight)
            blamed = _Doubt(TRUE, node) if may_fight else doubts[spoilt[0] == FALSE]
            self.doubts[node] = blamed._replace(condition=condition)
        return gates.mux(floats[0], values[1], values[0])

    def _pass_doubt(self, node: int, kind: int, known: list[int], doubts: list[_Doubt]) -> None:
        gates = self.builder
        unsure = [doubt.condition for doubt in doubts]
        if kind == IS_Z:
            unsure = [gates.and_(unsure[0], self.values[node] ^ 1)]
        elif kind == AND:
            unsure = [gates.and_(unsure[0], gates.or_(unsure[1], known[1])), gates.and_(unsure[1], known[0])]
        elif kind == MUX:
            may_differ = gates.any([unsure[1], unsure[2], gates.xor(known[1], known[2])]) if unsure[0] else FALSE
            unsure = [gates.and_(unsure[0], may_differ), *map(gates.and_, unsure[1:], (known[0], known[0] ^ 1))]
        condition = gates.any(unsure)
        if condition != FALSE and not (kind == MUX and self._is_impossible(condition)):
            blamed = next(doubt for doubt, part in zip(doubts, unsure, strict=True) if part != FALSE)
            self.doubts[node] = blamed._replace(condition=condition)

    def _is_impossible(self, condition: int) -> bool:
        """A doubt that is lifted where it arises need not be followed through all the logic behind it."""
        self.early_proofs += 1
        has_effort_left = self.early_proofs < _MOST_EARLY_PROOFS and self.prover.work < _MOST_EARLY_WORK
        return has_effort_left and self.prover.decide_quickly(condition).is_impossible

    def refusal(self, doubt: _Doubt, reached: str) -> InputError:
        netlist = self.netlist
        if doubt.loop:
            labels = [netlist.label(node) for node in doubt.loop if netlist.kinds[node] == WIRE]
            nets = listing(label.name for label in labels)
            place = (labels or [netlist.label(doubt.cause)])[0].place
            return InputError(f"a combinational loop runs through {nets}", *place, "Break the loop.")
        label = netlist.label(doubt.cause)
        if label.error:
            return label.error
        name, place = label.name, label.place
        reaches = "" if reached == f"output {name}" else f" and reaches {reached}"
        problem, remedy = {
            CLASH: (f"{name} has two drivers", "Remove one."),
            UNDRIVEN: (f"{name} is undriven{reaches}", f"Drive it, {_TIE}"),
            LATCH: (f"{name} keeps its old value on some path, so it is a latch", "Assign it on every path."),
            UNKNOWN: (
                f"an x value (written so, read out of range or divided by 0) can reach {reached}",
                f"Give it a value, {_TIE}",
            ),
        }.get(netlist.kinds[doubt.cause], (f"a z value can reach {reached}", f"Drive it, {_TIE}"))
        return InputError(problem, *place, remedy)
