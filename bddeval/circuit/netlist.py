"""Netlist: a circuit while it is being read, when a wire may be used before it is driven."""

from array import array
from bisect import bisect_right
from collections.abc import Collection, Sequence
from typing import NamedTuple

from bddeval.circuit.builder import Gates
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.errors import InputError

MOST_NODES = 5_000_000

# Kinds of node. Those from UNDRIVEN on have no value that their operands give at once.
AND, XOR, MUX, WIRE, CLASH, IS_X, IS_Z, UNDRIVEN, UNKNOWN, FLOATING, LATCH, REGISTER, FAULT = range(13)


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class Label(NamedTuple):
    """What to call a run of nodes in a message."""

    name: str
    place: Place
    ranges: Sequence[range] = ()  # the indices of each dimension, outermost first, from the lowest bit
    error: InputError | None = None  # of a FAULT
    is_variable: bool = False  # with no driver it is x, where a net is z


class _Copy(NamedTuple):
    name: str
    netlist: "Netlist"
    place: Place | None


class TooLargeError(Exception):
    """The netlist passed MOST_NODES. The reader knows where, and reports it."""


class Netlist(Gates):
    def __init__(self) -> None:
        self.kinds = bytearray([WIRE])
        self.operands = array("I", [0, 0, 0])  # three a node
        self._starts: list[int] = []
        self._labels: list[Label | _Copy] = []

    def _node(self, kind: int, a: int, b: int, c: int = 0) -> int:
        node = len(self.kinds)
        if node > MOST_NODES:
            raise TooLargeError
        self.kinds.append(kind)
        self.operands.extend((a, b, c))
        return 2 * node

    def _gate(self, left: int, right: int) -> int:
        return self._node(XOR if left > right else AND, left, right)

    def mux(self, select: int, one: int, zero: int) -> int:
        """A node of its own, so that an unknown value on the side not chosen is seen to be harmless."""
        if select <= TRUE or one == zero:
            return one if select == TRUE else zero
        return self._node(MUX, select, one, zero)

    def _reserve(self, count: int, label: Label | _Copy) -> int:
        start = len(self.kinds)
        if start + count > MOST_NODES:
            raise TooLargeError
        self._starts.append(start)
        self._labels.append(label)
        return start

    def wires(self, count: int, label: Label, kind: int = UNDRIVEN) -> range:
        """The literals of new wires, or of new unknown values."""
        start = self._reserve(count, label)
        self.kinds.extend(bytes([kind]) * count)
        self.operands.frombytes(bytes(12 * count))
        return range(2 * start, 2 * (start + count), 2)

    def unknowns(self, count: int, place: Place, kind: int = UNKNOWN) -> list[int]:
        """New x values, or with FLOATING new z values."""
        return list(self.wires(count, Label("", place), kind))

    def register(
        self,
        label: Label,
        data: int,
        clock: int | None,
        initial: int | None = None,
        forced: int = FALSE,
        is_blocking: bool = False,
    ) -> int:
        """It takes `data` whenever `clock` rises, or with None in each cycle. A missing operand is the node itself.

        It also takes it when `forced` rises, which stands for an asynchronous reset or load.
        """
        (literal,) = self.wires(1, label, REGISTER)
        operands = (literal if operand is None else operand for operand in (data, clock, initial))
        self.operands[-3:] = array("I", operands)
        self._node(WIRE, forced, is_blocking)  # a node has room for only three operands
        return literal

    def timing(self, register: int) -> tuple[int, bool]:
        """What was given as `forced` and `is_blocking` for the register at this node."""
        forced, is_blocking = self.operands[3 * (register + 1) : 3 * (register + 1) + 2]
        return forced, bool(is_blocking)

    def start_register(self, wire: int, initial: int) -> None:
        """Gives an initial value to the register that drives a wire, if one does through nothing but wires."""
        seen = set()
        while wire > TRUE and not wire & 1 and self.kind(wire) == WIRE and wire not in seen:
            seen.add(wire)
            wire = self.operands[3 * (wire >> 1)]
        if self.kind(wire) == REGISTER:
            self.operands[3 * (wire >> 1) + 2] = initial ^ wire & 1

    def latch(self, label: Label, data: int, is_open: int) -> int:
        """What to drive a latch's wire with."""
        return self.mux(is_open, data, self.wires(1, label, LATCH)[0])

    def fault(self, error: InputError) -> int:
        """A value that raises the error if it reaches an output."""
        return self.wires(1, Label("", Place(error.file or "", error.line or 0), error=error), FAULT)[0]

    def is_state(self, literal: int, kind: int) -> int:
        """Whether a value is x (UNKNOWN) or z (FLOATING), which only the whole design can tell."""
        if literal <= TRUE or self.kind(literal) in (UNKNOWN, FLOATING):
            return int(literal > TRUE and kind == (UNKNOWN if literal & 1 else self.kind(literal)))
        return self._node(IS_X if kind == UNKNOWN else IS_Z, literal, 0)

    def source_state(self, literal: int, inputs: Collection[int]) -> int | None:
        """UNKNOWN or FLOATING, if nothing but wires lie between a value and an x, a z or no driver at all.

        `inputs` are the nodes that the outside drives.
        """
        seen, is_inverted = set(), False
        while literal > TRUE and literal >> 1 not in seen and literal >> 1 not in inputs:
            node, is_inverted = literal >> 1, is_inverted or bool(literal & 1)
            if self.kinds[node] in (UNDRIVEN, UNKNOWN, FLOATING):
                floats = self.kinds[node] != UNKNOWN and not is_inverted and not self.label(node).is_variable
                return FLOATING if floats else UNKNOWN
            seen.add(node)
            literal = self.operands[3 * node] if self.kinds[node] == WIRE else 0
        return None

    def kind(self, literal: int) -> int:
        return self.kinds[literal >> 1]

    def drive(self, wire: int, value: int, place: Place) -> None:
        node = wire >> 1
        if self.kinds[node] != UNDRIVEN:
            self._reserve(1, Label(self.label(node).name, place))
            value = self._node(CLASH, self.operands[3 * node], value)
        self.kinds[node] = WIRE
        self.operands[3 * node] = value

    def take_drivers(self, wire: int) -> list[int]:
        """Leaves the wire undriven."""
        node = wire >> 1
        if self.kinds[node] == UNDRIVEN:
            return []
        self.kinds[node] = UNDRIVEN
        value, later = self.operands[3 * node], []
        while self.kind(value) == CLASH:
            value, last = self.operands[3 * (value >> 1) : 3 * (value >> 1) + 2]
            later.append(last)
        return [value, *reversed(later)]

    def buffered(self, value: int) -> int:
        """The value behind a gate, which turns z into x."""
        return value if value <= TRUE else self._node(AND, TRUE, value)

    def instantiate(self, template: "Netlist", name: str, place: Place | None = None) -> int:
        """Copies another netlist in. Its literals, but for the constants, move up by the result.

        Messages give `place` for all that is in it, if its own places would mean nothing to a user.
        """
        offset = 2 * (self._reserve(len(template.kinds), _Copy(name, template, place)) - 1)
        self.kinds += template.kinds[1:]
        self.operands.extend([x + offset if x > TRUE else x for x in template.operands[3:]])
        return offset

    def label(self, node: int) -> Label:
        """The full name and the place of a wire, an unknown value or a clash."""
        index = bisect_right(self._starts, node) - 1
        entry, offset = self._labels[index], node - self._starts[index]
        if not isinstance(entry, Label):
            inner = entry.netlist.label(offset + 1)
            return inner._replace(name=inner.name and f"{entry.name}.{inner.name}", place=entry.place or inner.place)
        suffix = ""
        for indices in reversed(entry.ranges):
            offset, within = divmod(offset, len(indices))
            suffix = f"[{indices[within]}]{suffix}"
        return entry._replace(name=entry.name + suffix, ranges=())
