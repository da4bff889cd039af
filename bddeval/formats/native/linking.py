"""Gives the kernel's readers what a file uses and does not define. The general linker finds it."""

from collections.abc import Iterable

from bddeval.circuit.netlist import REGISTER, Place
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.definition import Definition, Overrides
from bddeval.formats.project.linker import Linker
from bddeval.formats.template import Pin, Template
from bddeval.kernel import _kernel


class _InKernel(Definition):
    """A module of the file itself. If another file uses it, the general reader takes over."""

    def __init__(self, name: str, place: Place) -> None:
        self.name = name
        self.place = place

    def template(self, overrides: Overrides, place: Place) -> Template:
        raise _kernel.HandOver


def _is_plain(pin: Pin) -> bool:
    return not (pin.array or pin.backflow or pin.is_only_read or pin.default)


class Links:
    def __init__(self, path: str, options: ReadOptions, is_blif: bool, own: Iterable[str], notes: list[str]) -> None:
        self.place = Place(path, 1)
        self.is_blif = is_blif
        self.linker = Linker(path, options)
        self.linker.own = {name: [_InKernel(name, self.place)] for name in own}
        self.linker.remarks.notes += notes
        if is_blif:
            from bddeval.formats.blif import link_blif

            link_blif(self.linker)

    def template(self, name: str) -> "_kernel.LinkedTemplate":
        template = self.linker.template(name, {}, self.place)
        netlist, pins = template.netlist, template.pins
        if self.linker.hidden.skipped or REGISTER in netlist.kinds or not all(map(_is_plain, pins.values())):
            raise _kernel.HandOver
        if self.is_blif:
            from bddeval.formats.blif import bit_pins

            pins = bit_pins(template)
        listed = [(key, pin.is_output, pin.declared.signed, list(pin.wires)) for key, pin in pins.items()]
        is_filler = bool(template.family and not pins)
        return bytes(netlist.kinds), netlist.operands.tobytes(), listed, template.ordered, is_filler
