"""Template: a module, model or cell that is built once and copied for each instance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.machine import Flaw
from bddeval.circuit.netlist import LATCH, MOST_NODES, REGISTER, Netlist, Place
from bddeval.circuit.ports import MOST_PORT_BITS, Declared, Ports, form_words
from bddeval.circuit.resolve import resolve
from bddeval.circuit.roles import is_control, is_supply_name
from bddeval.errors import InputError
from bddeval.support.text import listing

DEEPEST_HIERARCHY = 2000


class UnusableError(InputError):
    """A definition gives no function, so a built-in cell of its name may stand in."""


@dataclass
class Remarks:
    """What a reader says of its file."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    run_refusal: InputError | None = None  # for when the circuit is run an edge at a time

    def distinct(self, more_notes: Sequence[str] = ()) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The notes and the warnings, as a Circuit holds them."""
        return tuple(dict.fromkeys([*self.notes, *more_notes])), tuple(dict.fromkeys(self.warnings))


class Backflow(NamedTuple):
    """What a module drives onto one of its inputs."""

    wires: Sequence[int]  # FALSE for a bit that it leaves alone
    place: Place


class Pin(NamedTuple):
    declared: Declared
    is_output: bool
    wires: Sequence[int]
    array: Sequence[range] = ()  # unpacked dimensions, outermost first; then `declared` is about one element
    backflow: Backflow | None = None
    is_only_read: bool = False  # an output that its module uses as an input
    default: Sequence[int] = ()  # the constant that an input has in an instance that leaves it out
    bundle: str = ""  # the interface port that it is a signal of

    def elements(self) -> Iterator["Pin"]:
        """A port for each element of an array, lowest index first."""
        if not self.array:
            yield self
            return
        indices, size = self.array[0], len(self.wires) // len(self.array[0])
        for index in sorted(indices):
            declared, start = self.declared._replace(name=f"{self.declared.name}[{index}]"), indices.index(index) * size
            yield from Pin(declared, self.is_output, self.wires[start : start + size], self.array[1:]).elements()


class Template(NamedTuple):
    name: str
    netlist: Netlist
    pins: dict[str, Pin]
    place: Place
    ordered: bool = True  # whether the order of the pins is known, so that they can connect by position
    family: str = ""  # of a built-in cell
    is_stub: bool = False  # it has ports and nothing else
    wider_behind: Mapping[str, int] = {}  # for a port that is connected to a wider pin inside, that pin's bits
    names: object = None  # what its reader needs to follow a hierarchical name into it

    def copy_into(self, netlist: Netlist, name: str, place: Place) -> int:
        return netlist.instantiate(self.netlist, name, None if self.ordered else place)

    def ignores(self, pin: str) -> bool:
        """A supply that it does not list, or any pin of a filler."""
        return pin not in self.pins and (is_supply_name(pin) or bool(self.family and not self.pins))

    @property
    def pin_advice(self) -> str:
        if self.family:
            return (
                f"It is the built-in {self.family} cell, with the ports {listing(self.pins)}."
                " If yours is of another library, give that with --lib."
            )
        return f"Its ports are {listing(self.pins)}."

    def circuit(self, source: str, undriven: int | None, remarks: Remarks, anonymous: bool = False) -> Circuit:
        """The template as the top of a design."""
        self.refuse_backflow()
        sides = [[pin for pin in self.pins.values() if pin.is_output == wanted] for wanted in (False, True)]
        require_few_ports(max(sum(len(pin.wires) for pin in side) for side in sides), self.place)
        sides = [[element for pin in side for element in pin.elements()] for side in sides]
        inputs, outputs = ([wire for pin in side for wire in pin.wires] for side in sides)
        if not outputs:
            raise InputError(f"{self.name} has no outputs", *self.place, "Name the circuit with --top.")
        input_words, output_words = (form_words(pin.declared for pin in side) for side in sides)
        ports = Ports(input_words, output_words, anonymous)
        unsettled = machine = None
        more_warnings: Sequence[str] = ()
        if plain := self._without_registers(inputs, outputs, ports, undriven):
            code, more_notes = plain
        else:
            from bddeval.circuit.registers.pipeline import read_clocked

            clocked = read_clocked(self.netlist, inputs, outputs, ports, undriven)
            ports, code, unsettled, machine, more_notes, more_warnings = clocked
            if machine and remarks.run_refusal:
                machine = machine._replace(refusal=Flaw.of(remarks.run_refusal))
        notes, warnings = remarks.distinct(more_notes)
        warnings += tuple(more_warnings)
        return Circuit(self.name, ports, code, source, notes, warnings=warnings, unsettled=unsettled, machine=machine)

    def refuse_backflow(self) -> None:
        for name, pin in self.pins.items():
            if pin.backflow:
                raise InputError(f"input {name} has a second driver", *pin.backflow.place, "Check the port directions.")

    def _without_registers(
        self, inputs: Sequence[int], outputs: Sequence[int], ports: Ports, undriven: int | None
    ) -> tuple[bytes, list[str]] | None:
        if REGISTER in self.netlist.kinds:
            return None
        try:
            return resolve(self.netlist, inputs, outputs, ports.inputs, undriven)
        except InputError:
            if LATCH in self.netlist.kinds and any(map(is_control, ports.inputs)):  # a clock or an enable may open it
                return None
            raise


def require_few_ports(count: int, place: Place) -> None:
    if count > MOST_PORT_BITS:
        raise InputError(f"{count:,} input or output bits pass the limit of {MOST_PORT_BITS:,}", *place, "Narrow it.")


def too_large(place: Place) -> InputError:
    return InputError(f"the design passes the limit of {MOST_NODES:,} gates and wires", *place, "Evaluate a part.")
