"""The ports of a module, as its instances see them."""

from bddeval.circuit.netlist import UNDRIVEN
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.template import Pin
from bddeval.formats.verilog import selection
from bddeval.formats.verilog.aggregates import assigned, targets
from bddeval.formats.verilog.declarations import DIRECTIONS, VARIABLES
from bddeval.formats.verilog.drivers import Drivers
from bddeval.formats.verilog.expansion import Expansion
from bddeval.formats.verilog.interfaces import Bundle
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.references import select
from bddeval.formats.verilog.scope import Scope, Signal
from bddeval.formats.verilog.syntax import Module, PortExpression, unsupported


def module_pins(module: Module, expansion: Expansion, drivers: Drivers) -> dict[str, Pin]:
    """Call it once the drivers are built, since they decide which way an inout goes."""
    declarations, listed = expansion.declarations, set()
    procedures = expansion.procedures

    def is_driven(wire: int) -> bool:
        return procedures.netlist.kind(wire) != UNDRIVEN

    def whole(name: str) -> Pin:
        declaration, signal = declarations.get(name), expansion.scope.names.get(name)
        if not declaration or not isinstance(signal, Signal) or not declaration.head.words & DIRECTIONS:
            raise InputError(f"port {name} has no direction", *module.place, "Declare it input or output.")
        is_output = "output" in declaration.head.words
        if "inout" in declaration.head.words:  # as supply pins often are
            is_output = any(map(is_driven, signal.bits))
        listed.add(name)
        word = signal.shape.word
        if word.is_real:
            raise InputError(
                f"port {name} is a real number, which no hardware is", *declaration.place, "Use fixed point."
            )
        indices = word.indices if len(word.dimensions) < 2 else range(word.width)
        if backflow := drivers.backflows.get(signal):
            backflow = backflow._replace(
                wires=[wire if is_driven(wire) else selection.NOWHERE for wire in backflow.wires]
            )
        is_net = declaration.head.words.isdisjoint(VARIABLES)
        is_only_read = is_output and is_net and signal in procedures.ever_read and not any(map(is_driven, signal.bits))
        declared = Declared(name, indices, word.signed)
        pin = Pin(declared, is_output, signal.bits, signal.shape.unpacked_dimensions, backflow, is_only_read)
        if is_output or declaration.value is None:
            return pin
        default = assigned(procedures, declaration.value, signal.shape, expansion.scope)
        return pin._replace(default=tuple(default)) if is_constant(default) else pin

    def gathered(port: PortExpression) -> Pin:
        wires, parts = list[int](), []
        for target in targets(port.target):
            signal, shape, work_out_steps = select(procedures, target, expansion.scope)
            parts.append(whole(signal.name))
            if backflow := parts[-1].backflow:
                raise InputError(
                    f"input {signal.name} has a second driver", *backflow.place, "Check the port directions."
                )
            wires += selection.fixed_wires(procedures.netlist, signal.bits, work_out_steps()) or [selection.NOWHERE]
        if selection.NOWHERE in wires or len({part.is_output for part in parts}) > 1:
            remedy = "Use constant selects within range, of inputs alone or of outputs alone."
            raise InputError(f"the bits of port {port.name} are not clear", *port.place, remedy)
        indices = range(len(wires)) if len(wires) > 1 else None
        return Pin(Declared(port.name, indices, shape.signed and len(parts) == 1), parts[0].is_output, wires)

    def bundled(port: str, bundle: Bundle) -> dict[str, Pin]:
        """With no modport, what the module drives is an output."""
        found = {}
        for name, direction in bundle.signals.items():
            signal = bundle.scope.find(name, module.place)
            if not isinstance(signal, Signal):
                raise InputError(f"{port}.{name} is no signal", *module.place, "Remove it from the modport.")
            word = signal.shape.word
            indices = word.indices if len(word.dimensions) < 2 else range(word.width)
            is_alone = len(bundles) == 1 and name not in module.ports
            declared = Declared(name if is_alone else f"{port}_{name}", indices, word.signed)
            is_output = direction == "output" or any(map(is_driven, signal.bits))
            array = signal.shape.unpacked_dimensions
            found[f"{port}.{name}"] = Pin(declared, is_output, signal.bits, array, bundle=port)
        return found

    insides = {port: expansion.scope.names.get(port) for port in module.ports if isinstance(port, str)}
    bundles = {
        port: expansion.bundles[inside]
        for port, inside in insides.items()
        if isinstance(inside, Scope) and inside in expansion.bundles
    }
    pins: dict[str, Pin] = {}
    for port in module.ports:
        if isinstance(port, str) and port in bundles:
            pins |= bundled(port, bundles[port])
            continue
        pin = whole(port) if isinstance(port, str) else gathered(port)
        if pins.setdefault(pin.declared.name, pin) is not pin:
            raise unsupported(f"port {pin.declared.name}, listed twice,", module.place)
    inputs = [wire for pin in pins.values() if not pin.is_output for wire in pin.wires]
    if len(set(inputs)) < len(inputs):
        raise InputError("one input is in two ports, and so has two drivers", *module.place, "List it once.")
    for name, declaration in declarations.items():
        if declaration.head.words & DIRECTIONS and name not in listed:
            raise InputError(f"{name} is not in the module's port list", *declaration.place, "Add it there.")
    return pins
