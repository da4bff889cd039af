"""Gives a module's wires their drivers."""

from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.netlist import Place
from bddeval.formats.verilog import selection
from bddeval.formats.verilog.aggregates import target_parts
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.scope import Scope
from bddeval.formats.verilog.shapes import Shape
from bddeval.formats.verilog.syntax import Expression, refusal


class Drivers:
    def __init__(self, procedures: Procedures) -> None:
        self.procedures = procedures
        self.netlist = procedures.netlist

    def drive(self, wires: Bits, values: Bits, place: Place) -> None:
        for wire, value in zip(wires, values, strict=True):
            if wire != selection.NOWHERE:
                self.netlist.drive(wire, value, place)

    def wires(self, target: Expression, scope: Scope) -> tuple[list[int], Shape]:
        parts, shape = target_parts(self.procedures, target, scope)
        wires: list[int] = []
        for signal, _, work_out_steps in parts:
            if signal.role != "net":
                what = "input" if signal.role == "input" else "parameter"
                raise refusal(f"{what} {signal.name} has a second driver", target, "Check the port directions.")
            if (chosen := selection.fixed_wires(self.netlist, signal.bits, work_out_steps())) is None:
                raise refusal("a constant index is needed here", target, "Or assign it in an always block.")
            wires += chosen
        return wires, shape
