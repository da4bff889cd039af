"""The names inside an instance, as the module around it sees them."""

from functools import partial

from bddeval.circuit.graph import TRUE
from bddeval.circuit.netlist import Place
from bddeval.formats.template import Template
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.scope import Deferred, Scope, Signal
from bddeval.formats.verilog.shapes import Shape
from bddeval.formats.verilog.syntax import unsupported


def inside_of(template: Template, offset: int, place: Place) -> Scope:
    """`offset` is what the literals of the instance's copy moved by. Of a cell, only the pins can be named."""
    if isinstance(template.names, Scope):
        return _moved_scope(template.names, offset, place)
    scope = Scope()
    for name, pin in template.pins.items():
        if len(pin.wires) == 1:
            scope.names[name] = Signal(name, "remote", [pin.wires[0] + offset])
    return scope


def _moved_scope(original: Scope, offset: int, place: Place) -> Scope:
    def enter(_scope: Scope, name: str, place: Place) -> Scope | None:
        inside = original.beyond(name, place) if name.partition("[")[0] in original.instances else None
        return inside and _moved_scope(inside, offset, place)

    scope = Scope()
    scope.names = {name: Deferred(partial(_moved, original, name, offset, place)) for name in original.names}
    scope.instances = original.instances
    scope.enter = enter
    return scope


def _moved(original: Scope, name: str, offset: int, place: Place) -> Signal | Shape | Scope:
    found = original.find(name, place)
    if isinstance(found, Scope):
        return _moved_scope(found, offset, place)
    if not isinstance(found, Signal) or (found.role == "constant" and is_constant(found.bits)):
        return found
    if found.role == "constant":
        raise unsupported(f"reading the x or z of parameter {name} from outside", place)
    return Signal(name, "remote", [bit + offset if bit > TRUE else bit for bit in found.bits], found.shape)
