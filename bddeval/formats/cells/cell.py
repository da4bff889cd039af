"""A cell whose outputs are Boolean formulas, in the notation that genlib and Liberty share."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bddeval.circuit.netlist import Label, Netlist, Place
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.template import Pin, Template

_TOKEN = re.compile(r"[\w.\[\]$]+|\S")
_CONSTANTS = {"0": 0, "1": 1, "CONST0": 0, "CONST1": 1}


class Cell(NamedTuple):
    name: str
    formulas: Mapping[str, str]  # by output pin
    place: Place
    inputs: Sequence[str] | None = None  # None takes them from the formulas
    flaw: str = ""  # why it cannot be used; a library may hold such cells as long as no design does

    def template(self) -> Template:
        if self.flaw:
            raise InputError(f"cell {self.name} {self.flaw}", *self.place, "Only combinational cells can be used.")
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
                netlist.drive(wire(name), _Formula(formula, netlist, wire).read(), self.place)
            except (ValueError, IndexError, RecursionError):
                problem = f"the function {formula[:80]!r} of cell {self.name} cannot be read"
                raise InputError(problem, *self.place, "Use its pins with ! ' * & + | ^ and parentheses.") from None
        return Template(self.name, netlist, pins, self.place, ordered=False)


class _Formula:
    """NOT binds tightest, then XOR, then AND (which a space also means), then OR."""

    def __init__(self, text: str, netlist: Netlist, wire: Callable[[str], int]) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.netlist, self.wire = netlist, wire

    def read(self, closer: str = "") -> int:
        value = self._product()
        while self._take("+", "|"):
            value = self.netlist.or_(value, self._product())
        if not self._take(closer):
            raise ValueError
        return value

    def _take(self, *wanted: str) -> bool:
        return self.tokens[-1] in wanted and self.tokens.pop() in wanted

    def _product(self) -> int:
        value = self._parity()
        while self._take("*", "&") or self.tokens[-1] not in ("", ")", "+", "|"):
            value = self.netlist.and_(value, self._parity())
        return value

    def _parity(self) -> int:
        value = self._factor()
        while self._take("^"):
            value = self.netlist.xor(value, self._factor())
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
