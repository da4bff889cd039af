"""The variables of a block are static unless declared automatic: each is made and given its first value only once."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.netlist import Netlist, Place
from bddeval.errors import InputError
from bddeval.formats.verilog.scope import Signal
from bddeval.formats.verilog.syntax import Item


class Start(NamedTuple):
    bits: Bits  # one that nothing sets is still its own wire
    place: Place


class Statics:
    """Those of one always block, initial block or function call."""

    def __init__(self, runs_once: bool = False) -> None:
        self.runs_once = runs_once  # then no earlier run can have changed them
        self.starts: dict[Signal, Start] = {}
        self.signals: set[Signal] = set()
        self.set_on_each_run: set[Signal] = set()  # since their first value is no constant, as if automatic
        self._declared: dict[tuple[int, str], Signal] = {}

    def find(self, block: Sequence[Item], name: str) -> Signal | None:
        """The variable, if its block has run before, as in an earlier round of a loop."""
        return self._declared.get((id(block), name))

    def add(self, block: Sequence[Item], signal: Signal) -> None:
        self._declared[id(block), signal.name] = signal  # the parse tree outlives this
        self.signals.add(signal)

    def first_values(self) -> dict[int, int]:
        """By wire."""
        return {
            wire: bit
            for signal, start in self.starts.items()
            for wire, bit in zip(signal.bits, start.bits, strict=True)
        }

    def old_values(self, netlist: Netlist, assigned: Mapping[int, int]) -> dict[int, int]:
        """By wire, what a read before any assignment finds, where there is no clock. `assigned` is by wire too."""
        values = self.first_values()
        for signal, start in self.starts.items():
            problem = f"{signal.name} is static, so it gets its first value only once, and then holds state"
            remedy = "Declare it automatic, or assign that value in a statement of its own."
            left_over = netlist.fault(InputError(problem, *start.place, remedy))
            values |= {wire: left_over for wire in signal.bits if wire in assigned}
        return values


def set_only_once(name: str, place: Place) -> str:
    return f"{name}, at {place}, is a variable, which a simulator sets only once."
