"""Has the general reader build the few items of a netlist's module that are not plain."""

from collections import Counter
from collections.abc import Sequence

from bddeval.circuit.netlist import REGISTER, Place
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.definition import Definition
from bddeval.formats.project.linker import Linker
from bddeval.formats.verilog.scope import Scope, Signal
from bddeval.formats.verilog.syntax import Declaration
from bddeval.kernel import _kernel


class _Isolated(Linker):
    def look_for(self, name: str, place: Place) -> Definition | None:
        raise _kernel.HandOver


def elaborated(text: bytes, names: Sequence[str], path: str, options: ReadOptions) -> "_kernel.LinkedTemplate":
    """With a pin for each of these signals. Its lines are not the file's, so whatever needs a remark is handed over."""
    linker, place = _Isolated(path, options._replace(lib=())), Place(path, 1)
    (unit,) = linker.design.files.own_units([(text.decode(errors="surrogatepass"), path)])
    definition = linker.design.definition(unit)
    template = definition.template({}, place)
    declared = Counter(item.name for item in definition.module.items if isinstance(item, Declaration))
    changes_ports = definition.parameters() or any(declared[name] > 1 for name in names)
    has_remarks = linker.remarks.notes or linker.remarks.warnings or linker.hidden.skipped
    drives_input = any(pin.backflow for pin in template.pins.values())
    if changes_ports or has_remarks or drives_input or REGISTER in template.netlist.kinds:
        raise _kernel.HandOver
    assert isinstance(template.names, Scope)
    signals = [template.names.find(name, place) for name in names]
    pins = [(signal.name, False, False, list(signal.bits)) for signal in signals if isinstance(signal, Signal)]
    return bytes(template.netlist.kinds), template.netlist.operands.tobytes(), pins, False, False
