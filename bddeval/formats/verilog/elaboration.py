"""The second pass over a module: builds the logic that drives each of its wires."""

from collections.abc import Mapping
from functools import partial

from bddeval.circuit.graph import TRUE
from bddeval.circuit.netlist import UNDRIVEN, Netlist, TooLargeError
from bddeval.errors import InputError
from bddeval.formats.template import Pin, Template, too_large
from bddeval.formats.verilog import always, syntax
from bddeval.formats.verilog.aggregates import assigned
from bddeval.formats.verilog.assignments import written_names
from bddeval.formats.verilog.definitions import Definitions, Overrides
from bddeval.formats.verilog.drivers import Drivers
from bddeval.formats.verilog.expansion import Expansion
from bddeval.formats.verilog.initial import InitialValues
from bddeval.formats.verilog.instances import Instances
from bddeval.formats.verilog.memory_file import load_memory
from bddeval.formats.verilog.pins import module_pins
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.scope import Scope, Signal
from bddeval.formats.verilog.statics import Start, set_only_once
from bddeval.support.text import listing


class Elaboration:
    def __init__(self, module: syntax.Module, overrides: Overrides, definitions: Definitions) -> None:
        self.module, self.definitions, self.netlist = module, definitions, Netlist()
        self.procedures = Procedures(self.netlist, definitions.budget, module.place)
        self.procedures.load_memory = partial(load_memory, self.procedures, definitions.options, definitions.remarks)
        self.expansion = Expansion(module, overrides, self.procedures, definitions)
        self.drivers = Drivers(self.procedures)
        self.instances = Instances(self.expansion, self.drivers, definitions)
        self.initial: dict[int, int] = {}  # by wire

    def template(self) -> Template:
        self.expansion.expand()
        self.expansion.scope.enter = self.instances.enter  # only now are all defparams known
        starts = self._initial_values()
        for item, scope in self.expansion.drivers:
            try:
                self._build(item, scope)
            except TooLargeError:
                raise too_large(item.place) from None
        for signal, start in starts.items():  # what nothing else assigns stays as it starts
            for wire, value in zip(signal.bits, start.bits, strict=True):
                if value != wire and self.netlist.kind(wire) == UNDRIVEN:
                    self.netlist.drive(wire, value, start.place)
        if unused := self.expansion.unused_override():
            raise InputError(f"{self.module.name} has no parameter {unused[0]}", *unused[1], "Correct the defparam.")
        self.definitions.remarks.warnings += self.procedures.warnings
        is_empty = not self.expansion.drivers and not starts and not self.expansion.nets.pulls
        pins = self.expansion.nets.resolved(self.pins())
        return Template(
            self.module.name,
            self.netlist,
            pins,
            self.module.place,
            is_stub=is_empty,
            wider_behind=self.instances.wider_behind,
            names=self.expansion.scope,
        )

    def _initial_values(self) -> Mapping[Signal, Start]:
        if not self.expansion.initial_values and not self.expansion.initial_blocks:
            return {}
        values = InitialValues(self.procedures)
        for signal, declaration, scope in self.expansion.initial_values:
            if not values.declare(signal, declaration, scope):
                warning = f"{set_only_once(signal.name, declaration.place)} It is read as a wire; declare it so"
                self.definitions.remarks.warnings.append(warning)
        for block, scope in self.expansion.initial_blocks:
            values.run(block, scope)
        written = written_names(self.module.items)
        instances = (item for item, _ in self.expansion.drivers if isinstance(item, syntax.Instance))
        any_may_change = any((syntax.EVERY_PORT, None) in instance.connections for instance in instances)
        for signal, start in values.starts.items():
            if any_may_change or signal.name in written:
                self.initial |= {wire: bit for wire, bit in zip(signal.bits, start.bits, strict=True) if bit <= TRUE}
            else:
                self.procedures.unchanging[signal] = start.bits
        return values.starts

    def pins(self) -> dict[str, Pin]:
        return module_pins(self.module, self.expansion, self.drivers)

    def _build(self, item: syntax.Item, scope: Scope) -> None:
        if isinstance(item, syntax.Always):
            self._always(item, scope)
        elif isinstance(item, syntax.Instance):
            self.instances.build(item, scope)
        elif item.kind == "assign":
            wires, shape = self.drivers.wires(item.target, scope)
            self.drivers.drive(wires, assigned(self.procedures, item.value, shape, scope), item.place)

    def _always(self, block: syntax.Always, scope: Scope) -> None:
        if block.edges:
            outcome = always.clocked(self.procedures, block, scope, self.initial)
        else:
            outcome = always.combinational(self.procedures, block, scope)
        self.drivers.drive(list(outcome.values), list(outcome.values.values()), block.place)
        if outcome.unlisted:
            self.definitions.remarks.notes.append(
                f"the sensitivity list on line {block.place.line} lacks {listing(outcome.unlisted)};"
                " it is read as @*, as synthesis reads it"
            )
        if outcome.read_early:
            self.definitions.remarks.warnings.append(
                f"the always block at {block.place} reads {listing(outcome.read_early)} before it assigns that. It is"
                " read as synthesis reads it, with the new value, but a simulator takes the last run's."
                " Put the assignment first"
            )
