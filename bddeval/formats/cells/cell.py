"""A cell whose outputs are Boolean formulas, in the notation that genlib and Liberty share."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bddeval.circuit.builder import Builder, Gates
from bddeval.circuit.graph import bare
from bddeval.circuit.netlist import Label, Netlist, Place
from bddeval.circuit.ports import Declared
from bddeval.circuit.prover import truth_columns
from bddeval.errors import InputError
from bddeval.formats.template import Pin, Template, UnusableError

UNKNOWN_VALUE = "x.x"  # no pin has this name
MOST_TABULATED_PINS = 6

_TOKEN = re.compile(r"[\w.\[\]$]+|\S")
_CONSTANTS = {"0": 0, "1": 1, "CONST0": 0, "CONST1": 1}


class State(NamedTuple):
    """A stored bit. Its texts are formulas."""

    data: str
    clock: str  # it rises when a flip-flop takes its data, and holds while a latch is open
    is_latch: bool = False
    forced: str = "0"  # of a flip-flop: when an asynchronous pin is active


class Cell(NamedTuple):
    name: str
    formulas: Mapping[str, str]  # by output pin
    place: Place
    inputs: Sequence[str] | None = None  # None takes them from the formulas
    flaw: str = ""  # why it cannot be used; a library may hold such cells as long as no design does
    xor_binds_tighter: bool = True  # than AND, as in Liberty. In genlib it is the other way round.
    states: Mapping[str, State] = {}
    nodes: Mapping[str, str] = {}  # formulas that are no pins
    buses: Mapping[str, Sequence[int]] = {}  # the indices, lowest bit first, of pins such as A[0] that form one port

    def truth_table(self) -> tuple[list[str], int]:
        """The pins that its one output reads, and its value in each row. The first pin is the row's lowest bit."""
        (formula,) = self.formulas.values()
        pins = [
            token
            for token in dict.fromkeys(_TOKEN.findall(formula))
            if re.match(r"\w", token) and token not in _CONSTANTS
        ]
        if len(pins) > MOST_TABULATED_PINS:
            raise ValueError
        gates = Builder(len(pins))
        value = _Formula(formula, gates, lambda pin: gates.inputs[pins.index(pin)], self.xor_binds_tighter).read()
        return pins, bare(gates.code([value])).run(truth_columns(len(pins)), 0, (1 << (1 << len(pins))) - 1)[0]

    def template(self) -> Template:
        if self.flaw:
            raise UnusableError(f"cell {self.name} {self.flaw}", *self.place, "Give a Verilog model of it with --lib.")
        return _Builder(self).template()


class _Builder:
    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.netlist = Netlist()
        self.wires: dict[str, int] = {}
        for name in (*cell.formulas, *(cell.inputs or ()), *cell.states, *cell.nodes):
            self._add(name)

    def template(self) -> Template:
        cell, netlist = self.cell, self.netlist
        for name, formula in {**cell.formulas, **cell.nodes}.items():
            netlist.drive(self.wires[name], self._value(formula), cell.place)
        for name, state in cell.states.items():
            named, data, clock = Label(name, cell.place), self._value(state.data), self._value(state.clock)
            if state.is_latch:
                value = netlist.latch(named, data, clock)
            else:
                value = netlist.register(named, data, clock, forced=self._value(state.forced))
            netlist.drive(self.wires[name], value, cell.place)
        inner = {*cell.states, *cell.nodes}
        pins = {n: Pin(Declared(n), n in cell.formulas, [wire]) for n, wire in self.wires.items() if n not in inner}
        for name, indices in cell.buses.items():
            bits = [pins.pop(label) for index in indices if (label := f"{name}[{index}]") in pins]
            if len(bits) != len(indices) or len({bit.is_output for bit in bits}) > 1:
                raise InputError(f"bus {name} of cell {cell.name} has no one direction", *cell.place, "Give it one.")
            pins[name] = Pin(Declared(name, indices), bits[0].is_output, [bit.wires[0] for bit in bits])
        return Template(cell.name, netlist, pins, cell.place, ordered=False)

    def _add(self, name: str) -> None:
        self.wires[name] = self.netlist.wires(1, Label(name, self.cell.place))[0]

    def _wire(self, name: str) -> int:
        if name == UNKNOWN_VALUE:
            return self.netlist.unknowns(1, self.cell.place)[0]
        if name not in self.wires:
            if self.cell.inputs is not None:
                raise ValueError
            self._add(name)
        return self.wires[name]

    def _value(self, formula: str) -> int:
        try:
            return _Formula(formula, self.netlist, self._wire, self.cell.xor_binds_tighter).read()
        except (ValueError, IndexError, RecursionError):
            problem = f"the function {formula[:80]!r} of cell {self.cell.name} cannot be read"
            raise InputError(problem, *self.cell.place, "Use its pins with ! ' * & + | ^ and parentheses.") from None


class _Formula:
    """NOT binds tightest, and OR loosest. A space also means AND."""

    def __init__(self, text: str, netlist: Gates, wire: Callable[[str], int], xor_binds_tighter: bool) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.netlist, self.wire, self.xor_binds_tighter = netlist, wire, xor_binds_tighter

    def read(self, closer: str = "") -> int:
        value = self._term()
        while self._take("+", "|"):
            value = self.netlist.or_(value, self._term())
        if not self._take(closer):
            raise ValueError
        return value

    def _take(self, *wanted: str) -> bool:
        return self.tokens[-1] in wanted and self.tokens.pop() in wanted

    def _term(self) -> int:
        if self.xor_binds_tighter:
            return self._product(lambda: self._parity(self._factor))
        return self._parity(lambda: self._product(self._factor))

    def _product(self, operand: Callable[[], int]) -> int:
        value = operand()
        while self._take("*", "&") or self.tokens[-1] not in ("", ")", "+", "|", "^"):
            value = self.netlist.and_(value, operand())
        return value

    def _parity(self, operand: Callable[[], int]) -> int:
        value = operand()
        while self._take("^"):
            value = self.netlist.xor(value, operand())
        return value

    def _factor(self) -> int:
        token = self.tokens.pop()
        if token in ("!", "~"):
            return self._factor() ^ 1
        if token == "(":
            value = self.read(")")
        elif re.match(r"\w", token):
            value = _CONSTANTS[token] if token in _CONSTANTS else self.wire(token)
        else:
            raise ValueError
        while self._take("'"):
            value ^= 1
        return value
