"""The values that variables start with: from their declarations, and from running the initial blocks."""

from collections.abc import Sequence

from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.graph import TRUE
from bddeval.circuit.netlist import FLOATING, UNKNOWN, Place
from bddeval.errors import InputError
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.aggregates import assigned
from bddeval.formats.verilog.assignments import written_names
from bddeval.formats.verilog.flow import Flow, Key, State
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.parser import parse_module
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.scope import Scope, Signal
from bddeval.formats.verilog.statics import Start
from bddeval.formats.verilog.syntax import Item
from bddeval.formats.verilog.units import as_module

_WAITS = ("DELAY", "AT")


class _InitialFlow(Flow):
    runs_once = True

    def held(self, key: Key, bit: int) -> int:
        return super().held(key, bit) if key[0].role == "local" else bit


class InitialValues:
    """A block that cannot be run does no harm by itself: what it might have set is refused if it is ever read."""

    def __init__(self, procedures: Procedures) -> None:
        self.procedures = procedures
        self.netlist = procedures.netlist
        self.starts: dict[Signal, Start] = {}
        self.declared: dict[Signal, Bits] = {}

    def declare(self, signal: Signal, declaration: syntax.Declaration, scope: Scope) -> bool:
        """Whether the value is a constant."""
        with self.procedures.running(self._flow(declaration.place)):
            bits = self.declared[signal] = assigned(self.procedures, declaration.value, signal.shape, scope)
        self.starts[signal] = Start(bits, declaration.place)
        return all(map(self._is_fixed, bits))

    def run(self, block: syntax.Initial, scope: Scope) -> None:
        try:
            with self.procedures.budget.apart():
                state = self.procedures.run(_statements(block), scope, self._flow(block.place))
        except InputError as error:
            for signal in _may_set(block.tokens, scope):
                fault = self.netlist.fault(_not_run(signal, block.place, error))
                self.starts[signal] = Start([fault] * len(signal.bits), block.place)
            return
        results: dict[Signal, Bits] = {signal: bits for (signal, waits), bits in state.items() if not waits}
        for (signal, waits), bits in state.items():
            if waits:
                before = zip(signal.bits, results.get(signal, signal.bits), bits, strict=True)
                results[signal] = [old if new == wire else new for wire, old, new in before]
        for signal, bits in results.items():
            if signal not in self.starts or bits is not self.starts[signal].bits:
                self.starts[signal] = Start(self._checked(signal, bits, block.place), block.place)

    def _flow(self, place: Place) -> Flow:
        state: State = {(signal, False): start.bits for signal, start in self.starts.items()}
        return _InitialFlow(self.netlist, place, state)

    def _is_fixed(self, bit: int) -> bool:
        return bit <= TRUE or self.netlist.kind(bit) in (UNKNOWN, FLOATING)

    def _checked(self, signal: Signal, bits: Bits, place: Place) -> Bits:
        problem = f"an initial block gives {signal.name} a value that is no constant"
        varying = self.netlist.fault(InputError(problem, *place, "It runs only once, so use assign or always @*."))
        problem = f"two initial blocks set {signal.name}, and either may run first"
        contested = self.netlist.fault(InputError(problem, *place, "Join them into one."))
        earlier = self.starts[signal].bits if signal in self.starts else signal.bits
        return [
            new if new == old else contested if old != declared else new if self._is_fixed(new) else varying
            for new, old, declared in zip(bits, earlier, self.declared.get(signal, signal.bits), strict=True)
        ]


def _statements(block: syntax.Initial) -> Sequence[Item]:
    if wait := next((token for token in block.tokens if token.type in _WAITS), None):
        raise InputError("it waits", *wait.lineno, "Set the values without # and @.")
    return parse_module(as_module(block.tokens[0], block.tokens)).items


def _not_run(signal: Signal, place: Place, error: InputError) -> InputError:
    problem = f"{signal.name} is set by an initial block that cannot be run: {error.problem}"
    return InputError(problem, error.file or place.file, error.line or place.line, error.remedy)


def _may_set(tokens: Sequence[Token], scope: Scope) -> set[Signal]:
    """Every variable that is named anywhere but in a message or a plain right-hand side, or that a task assigns."""
    names: set[str] = set()
    only_reads, depth = False, 0
    for token in tokens:
        depth += (token.type == "LPAREN") - (token.type == "RPAREN")
        if token.type == "SYSTEM":
            only_reads = bool(syntax.SILENT_TASK.fullmatch(token.value))
        elif token.type in ("EQUALS", "SEMICOLON") and not depth:
            only_reads = token.type == "EQUALS"
        elif token.type == "ID" and not only_reads:
            names.add(token.value)
    found: set[Signal] = set()
    within: Scope | None = scope
    while within:
        if not names.isdisjoint(within.routines):
            names |= written_names([bound.routine for bound in within.routines.values()])
        found |= {m for name, m in within.names.items() if name in names and isinstance(m, Signal) and m.role == "net"}
        within = within.parent
    return found
