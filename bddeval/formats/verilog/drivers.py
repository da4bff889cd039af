"""Gives a module's wires their drivers."""

from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.netlist import Label, Place
from bddeval.formats.template import Backflow
from bddeval.formats.verilog import selection
from bddeval.formats.verilog.aggregates import target_parts
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.scope import Scope, Signal
from bddeval.formats.verilog.shapes import Shape
from bddeval.formats.verilog.syntax import Expression, refusal, unsupported


class Drivers:
    def __init__(self, procedures: Procedures) -> None:
        self.procedures = procedures
        self.netlist = procedures.netlist
        self.backflows: dict[Signal, Backflow] = {}

    def drive(self, wires: Bits, values: Bits, place: Place) -> None:
        for wire, value in zip(wires, values, strict=True):
            if wire != selection.NOWHERE:
                self.netlist.drive(wire, value, place)

    def wires(self, target: Expression, scope: Scope) -> tuple[list[int], Shape]:
        parts, shape = target_parts(self.procedures, target, scope)
        wires: list[int] = []
        for signal, _, work_out_steps in parts:
            if signal.role == "remote":
                raise unsupported(f"driving {signal.name} by a hierarchical name", target.lineno)
            if signal.role not in ("net", "input"):
                raise refusal(f"parameter {signal.name} cannot be driven", target, "Drive a net, or check the ports.")
            bits = signal.bits if signal.role == "net" else self._backflow(signal, target.lineno)
            if (chosen := selection.fixed_wires(self.netlist, bits, work_out_steps())) is None:
                raise refusal("a constant index is needed here", target, "Use one, or assign it in an always block.")
            wires += chosen
        return wires, shape

    def _backflow(self, signal: Signal, place: Place) -> Bits:
        """An input that is driven inside is kept apart, since only an instance can tell whether that is a clash."""
        if signal not in self.backflows:
            label = Label(signal.name, place, signal.shape.dimensions)
            self.backflows[signal] = Backflow(self.netlist.wires(len(signal.bits), label), place)
        return self.backflows[signal].wires
