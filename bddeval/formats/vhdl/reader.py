"""Reads a VHDL design."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bddeval.circuit.graph import Circuit
from bddeval.circuit.netlist import TooLargeError
from bddeval.circuit.ports import Declared, indices_between
from bddeval.errors import InputError
from bddeval.formats.project.linker import Linker
from bddeval.formats.template import Pin, too_large
from bddeval.formats.vhdl.confirming import is_confirmed
from bddeval.formats.vhdl.ghdl import can_simulate, synthesise
from bddeval.formats.vhdl.mending import cautions, mended
from bddeval.formats.vhdl.modules import Modules
from bddeval.formats.vhdl.outline import interfaces
from bddeval.formats.vhdl.raw import parse_raw
from bddeval.formats.vhdl.sources import Source, top_entity, with_needed, with_top_from_elsewhere
from bddeval.support.numbers import exact_text

_SIGNED = re.compile(r"(u_|unresolved_)?(signed|sfixed)")
_UNSIGNED = re.compile(r"(u_|unresolved_)?(unsigned|ufixed)|(std_u?logic|bit)(_vector)?|boolean")
_INTEGERS = ("integer", "natural", "positive")
_BOUND = r"(-? ?\d{1,10})"
_MOST_SUBTYPES = 20
_LUT = re.compile(r"\\?lut\d", re.IGNORECASE)
_UNCONFIRMED = "is read as GHDL synthesises it, which could not be checked against its simulator"
_NO_SIMULATOR = "This GHDL cannot run any design: install gcc and zlib's development files, or GHDL's mcode back end"


def read_vhdl(texts: Sequence[tuple[str, str]], linker: Linker) -> Circuit:
    path, options = linker.path, linker.options
    own = [Source.of(text, file) for text, file in texts]
    asked = re.fullmatch(r"(\w+)\((\w+)\)", options.top or "")
    top = asked[1] if asked else options.top
    if top is not None and not any(source.declares(top.lower()) for source in own):
        own = with_top_from_elsewhere(top.lower(), own, linker)
    entity = top_entity(own, path, top, linker.remarks.notes)
    sources = mended(with_needed(own, linker), entity.name, asked[2].lower() if asked else None, linker.remarks)
    generics = [generic.name for generic in interfaces(entity, "generic")]
    given = {name: value for name, value in options.parameters.items() if name.lower() in generics}
    values = {name: exact_text(value) if isinstance(value, int) else value for name, value in given.items()}
    netlist = synthesise(sources, entity.name, values, path, options)
    linker.remarks.warnings += cautions(sources)
    try:
        modules = Modules(parse_raw(netlist), linker)
        template = modules.template(next(iter(modules.modules)))
    except TooLargeError:
        raise too_large(modules.place) from None
    except (ValueError, IndexError, KeyError):
        raise InputError(
            "the netlist that GHDL gives cannot be read", path, remedy="GHDL 2.0 is known to work."
        ) from None
    subtypes = dict(re.findall(r"\bsubtype\s+(\w+)\s+is\s+([^;]*);", "".join(source.code for source in sources)))
    types = {port.name: port.type for port in interfaces(entity, "port")}
    pins = {
        name: pin._replace(declared=_declared(pin, types.get(pin.declared.name.lower(), ""), subtypes, linker))
        for name, pin in template.pins.items()
        if pin.wires
    }
    spelt = {name.lower(): name for name in given}  # VHDL ignores case, and the rest of bddeval does not
    parameters = tuple(spelt.get(name, name.upper()) for name in generics)
    template = template._replace(pins=pins)
    circuit = replace(linker.circuit(template), parameters=parameters)
    # The simulator has no cells, and no value for an undriven bit.
    has_cells = any(not module.results or _LUT.match(name) for name, module in modules.modules.items())
    is_runnable = not has_cells and options.undriven is None
    if is_runnable and is_confirmed(circuit, template, entity, values, sources, options):
        return circuit
    if is_runnable and not can_simulate(path):
        return replace(circuit, warnings=(*circuit.warnings, f"{_UNCONFIRMED}. {_NO_SIMULATOR}"))
    return replace(circuit, notes=(*circuit.notes, _UNCONFIRMED))


def _declared(pin: Pin, type_text: str, subtypes: Mapping[str, str], linker: Linker) -> Declared:
    """The netlist has only widths, so the sign and the indices come from the entity."""
    name, width, base, constraint = pin.declared.name, len(pin.wires), "", ""
    for _ in range(_MOST_SUBTYPES):
        if not (match := re.match(r"(?:\w+\.)*(\w+) ?(.*)", " ".join(type_text.split()))):
            break
        base, constraint = match[1], constraint or match[2]
        type_text = subtypes.get(base, "")
    bounds = re.fullmatch(rf"(?:range|\() ?{_BOUND} (to|downto) {_BOUND} ?\)?", constraint)
    left, right = (int(bounds[group].replace(" ", "")) for group in (1, 3)) if bounds else (width - 1, 0)
    if base in _INTEGERS:
        signed = bool(re.search(r"(range|downto) ?\(?-", constraint)) if constraint else base == "integer"
        is_full = abs(left - right) + 1 == 1 << width if bounds else not constraint and base != "positive"
        if not is_full and not (bounds and pin.is_output):
            reading = f"{'signed ' * signed}values of {width} bits"
            linker.remarks.warnings.append(f"port {name} is read as all {reading}, which its range may not be")
        return Declared(name, pin.declared.indices, signed)
    if width > 1 and not _SIGNED.fullmatch(base) and not _UNSIGNED.fullmatch(base):
        linker.remarks.warnings.append(f"port {name}, of type {base}, is read as one unsigned vector of {width} bits")
    indices = pin.declared.indices
    if indices and abs(left - right) + 1 == width:
        indices = indices_between(left, right)
    return Declared(name, indices, bool(_SIGNED.fullmatch(base)))
