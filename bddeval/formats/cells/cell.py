"""A cell whose outputs are Boolean formulas, in the notation that genlib and Liberty share."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bddeval.circuit.netlist import Label, Netlist, Place
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.template import Pin, Template, UnusableError

_TOKEN = re.compile(r"[\w.\[\]$]+|\S")
_CONSTANTS = {"0": 0, "1": 1, "CONST0": 0, "CONST1": 1}


class Cell(NamedTuple):
    name: str
    formulas: Mapping[str, str]  # by output pin
    place: Place
    inputs: Sequence[str] | None = None  # None takes them from the formulas
    flaw: str = ""  # why it cannot be used; a library may hold such cells as long as no design does
    xor_binds_tighter: bool = True  # than AND, as in Liberty. In genlib it is the other way round.

    def template(self) -> Template:
        if self.flaw:
            raise UnusableError(f"cell {self.name} {self.flaw}", *self.place, "Give a Verilog model of it with --lib.")
        netlist = Netlist()
        pins: dict[str, Pin] = {}

        def add_pin(name: str) -> None:
            pins[name] = Pin(Declared(name), name in self.formulas, netlist.wires(1, Label(name, self.place)))

        def wire(name: str) -> int:
            if name not in pins:
                if self.inputs is not None:
                    raise ValueError
                add_pin(name)
            return pins[name].wires[0]

        for name in (*self.formulas, *(self.inputs or ())):
            add_pin(name)
        for name, formula in self.formulas.items():
            try:
                netlist.drive(wire(name), _Formula(formula, netlist, wire, self.xor_binds_tighter).read(), self.place)
            except (ValueError, IndexError, RecursionError):
                problem = f"the function {formula[:80]!r} of cell {self.name} cannot be read"
                raise InputError(problem, *self.place, "Use its pins with ! ' * & + | ^ and parentheses.") from None
        return Template(self.name, netlist, pins, self.place, ordered=False)


class _Formula:
    """NOT binds tightest, and OR loosest. A space also means AND."""

    def __init__(self, text: str, netlist: Netlist, wire: Callable[[str], int], xor_binds_tighter: bool) -> None:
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
