"""Nets that are more than a wire: those that are pulled up or down, and those that combine their drivers."""

from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.netlist import FLOATING, Netlist, Place
from bddeval.errors import InputError
from bddeval.formats.template import Pin
from bddeval.formats.verilog.scope import Signal
from bddeval.formats.verilog.syntax import Declaration

PULLS = {"tri0": FALSE, "tri1": TRUE, "pulldown": FALSE, "pullup": TRUE}
_WINNING = {"wand": FALSE, "triand": FALSE, "wor": TRUE, "trior": TRUE}  # the value that beats the other


class Nets:
    """Of one module. All is kept by wire."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.pulls: dict[int, int] = {}
        self.winning: dict[int, int] = {}
        self.places: dict[int, Place] = {}
        self.switched_to: dict[int, list[int]] = {}  # a transistor passes a pull on as the weak value that it is

    def declare(self, signal: Signal, declaration: Declaration) -> None:
        for word in declaration.head.words & _WINNING.keys():
            self.winning |= dict.fromkeys(signal.bits, _WINNING[word])
            self.places |= dict.fromkeys(signal.bits, declaration.place)
        for word in declaration.head.words & PULLS.keys():
            for wire in signal.bits:
                self.pull(wire, PULLS[word], declaration.place)

    def pull(self, wire: int, value: int, place: Place) -> None:
        if self.pulls.setdefault(wire, value) != value:
            raise InputError(f"{self.netlist.label(wire >> 1).name} is pulled both up and down", *place, "Remove one.")
        self.places[wire] = place

    def resolved(self, pins: dict[str, Pin]) -> dict[str, Pin]:
        """Call it once all drivers are built. An input gets wires of its own, as one more driver of its net."""
        if not self.places:
            return pins
        self._refuse_opposed_pulls()
        pins = {
            name: pin if pin.is_output else pin._replace(wires=[self._from_outside(wire) for wire in pin.wires])
            for name, pin in pins.items()
        }
        for wire, value in self.winning.items():
            self._combine(wire, value)
        for wire, value in self.pulls.items():
            self._pull(wire, value)
        return pins

    def _refuse_opposed_pulls(self) -> None:
        for value in (FALSE, TRUE):
            reached = {wire for wire, pull in self.pulls.items() if pull == value}
            waiting = list(reached)
            while waiting:
                fresh = set(self.switched_to.get(waiting.pop(), ())) - reached
                for wire in fresh:
                    if self.pulls.get(wire, value) != value:
                        name = self.netlist.label(wire >> 1).name
                        problem = f"a transistor joins {name} to a net that is pulled the other way"
                        raise InputError(problem, *self.places[wire], "Put a buf between them.")
                reached |= fresh
                waiting += fresh

    def _from_outside(self, wire: int) -> int:
        if wire not in self.places:
            return wire
        (outside,) = self.netlist.wires(1, self.netlist.label(wire >> 1))
        self.netlist.drive(wire, outside, self.places[wire])
        return outside

    def _combine(self, wire: int, winning: int) -> None:
        netlist, place = self.netlist, self.places[wire]
        if drivers := netlist.take_drivers(wire):
            floats = [netlist.is_state(driver, FLOATING) for driver in drivers]
            wins = [
                netlist.mux(is_z, FALSE, driver ^ winning ^ 1) for driver, is_z in zip(drivers, floats, strict=True)
            ]
            value = netlist.any(wins) ^ winning ^ 1
            netlist.drive(wire, netlist.mux(netlist.all(floats), netlist.unknowns(1, place, FLOATING)[0], value), place)

    def _pull(self, wire: int, value: int) -> None:
        netlist, place = self.netlist, self.places[wire]
        (driven,) = netlist.wires(1, netlist.label(wire >> 1))
        for driver in netlist.take_drivers(wire):
            netlist.drive(driven, driver, place)
        netlist.drive(wire, netlist.mux(netlist.is_state(driven, FLOATING), value, driven), place)
