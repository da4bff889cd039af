"""Runs always blocks, functions and tasks symbolically."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count

from bddeval.circuit.arithmetic import Bits, constant, resize
from bddeval.circuit.graph import FALSE, TRUE, number
from bddeval.circuit.netlist import FLOATING, UNKNOWN, Netlist, Place
from bddeval.errors import InputError
from bddeval.formats.verilog import selection, syntax
from bddeval.formats.verilog.aggregates import assigned, target_parts
from bddeval.formats.verilog.assignments import written_names
from bddeval.formats.verilog.declarations import (
    DIRECTIONS,
    TWO_STATE,
    converted,
    declare_constants,
    declare_signal,
    declared_shape,
    merged,
)
from bddeval.formats.verilog.expressions import Expressions, of_shape
from bddeval.formats.verilog.flow import Exit, Flow, Key, State, assigned_wires
from bddeval.formats.verilog.limits import DEEPEST_CALL, Budget
from bddeval.formats.verilog.loops import LoopWatch
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.references import Selection
from bddeval.formats.verilog.scope import BoundRoutine, Scope, Signal
from bddeval.formats.verilog.shapes import Shape
from bddeval.formats.verilog.statics import Start, Statics, set_only_once
from bddeval.formats.verilog.syntax import Expression, Item, kind_of, refusal
from bddeval.formats.verilog.system_functions import cast, system_call
from bddeval.formats.verilog.typed import Typed
from bddeval.support.text import counted

Test = Callable[[], int]
_Variables = dict[Signal, syntax.Declaration]

# Names for what break, continue and return leave, which no block can have.
_LOOP, _ROUND, _ROUTINE = " break", " continue", " return"
_SURELY_RECURSIVE = 50  # calls inside each other


class Procedures(Expressions):
    def __init__(self, netlist: Netlist, budget: Budget, place: Place) -> None:
        super().__init__(netlist, budget)
        self.flow = Flow(netlist, place)
        self.open_blocks: list[tuple[tuple[str | None, ...], list[Exit]]] = []
        self.in_automatic = False  # then variables are new in each call
        self.calls = self.function_calls = 0
        self.signals_read: set[Signal] = set()
        self.ever_read: set[Signal] = set()
        self.old_bits_read: set[int] = set()  # wires that the block at hand read while it had not assigned them
        self.statics = Statics()
        self.warnings: list[str] = []
        self.unchanging: dict[Signal, Bits] = {}  # variables that keep their initial value
        self.load_memory: Callable[[syntax.SystemTask, Scope], None] | None = None

    def current(self, signal: Signal) -> Bits:
        self.signals_read.add(signal)
        self.ever_read.add(signal)
        return self.flow.state.get((signal, False)) or self.unchanging.get(signal, signal.bits)

    def read(self, part: Selection, place: Place) -> Bits:
        bits = super().read(part, place)
        if part.signal.role == "net":
            self.old_bits_read.update(bit for bit in bits if bit in part.signal.bits)
        return bits

    @contextmanager
    def running(self, flow: Flow) -> Iterator[None]:
        """Afterwards, `signals_read`, `old_bits_read` and `statics` tell of that run."""
        outside = self.flow, self.open_blocks, self.calls, self.function_calls
        self.flow, self.open_blocks, self.in_automatic = flow, [], False
        self.signals_read, self.old_bits_read, self.statics = set(), set(), Statics(flow.runs_once)
        try:
            yield
        finally:
            self.flow, self.open_blocks, self.calls, self.function_calls = outside

    def run(self, body: Sequence[Item], scope: Scope, flow: Flow) -> State:
        """What a block leaves in each signal that it assigns."""
        with self.running(flow):
            self._run(body, scope)
        return {key: bits for key, bits in flow.state.items() if key[0].role != "local"}

    def case_tests(self, case: syntax.Case, scope: Scope) -> Iterator[tuple[Test, Sequence[Item]]]:
        """Each arm with its condition, in order of priority. The last condition is TRUE."""
        selector = self.sized(case.selector, scope)
        arms = [([self.sized(label, scope) for label in arm.labels], arm.body) for arm in case.arms if arm.labels]
        sized = [selector, *(label for labels, _ in arms for label in labels)]
        width, signed = max(part.width for part in sized), all(part.signed for part in sized)
        bits = selector.build(width, signed)
        wild = {"case": (), "casez": (FLOATING,), "casex": (FLOATING, UNKNOWN)}[case.kind]
        kind, seen = self.netlist.kind, set()

        def fits_selector(word: Bits) -> bool:
            return list(word) == resize(word[: selector.width], width, signed)

        def matches(label: Typed) -> int:
            pattern = label.build(width, signed)
            if is_constant(pattern) and fits_selector(pattern) and fits_selector(bits):
                seen.add(number(pattern))
                if len(seen) >> selector.width:  # the last value of a full table, which may be too big to prove full
                    return TRUE
            pairs = [(a, b) for a, b in zip(bits, pattern, strict=True) if kind(a) not in wild and kind(b) not in wild]
            if self.has_unknowns([b for _, b in pairs]):
                return self.identical([a for a, _ in pairs], [b for _, b in pairs])
            return self.netlist.any(self.netlist.xor(a, b) for a, b in pairs) ^ 1

        for labels, body in arms:
            yield partial(self.netlist.any, map(matches, labels)), body
        yield lambda: TRUE, next((arm.body for arm in case.arms if not arm.labels), [])

    def _run(self, items: Sequence[Item], scope: Scope) -> None:
        for item in items:
            if self.flow.path == FALSE:
                return
            self.budget.spend(1, item.place)
            match item:
                case syntax.Assignment(kind="=" | "<="):
                    value = partial(assigned, self, item.value, scope=scope)
                    self._assign(item.target, value, scope, item.kind == "<=")
                case syntax.Block():
                    self._block(item.name, item.items, Scope(scope, item.name or ""))
                case syntax.If():
                    tests: list[Test] = [partial(self.truth, item.condition, scope), lambda: TRUE]
                    self._branch(zip(tests, (item.then, item.otherwise), strict=True), scope)
                case syntax.Case():
                    self._branch(self.case_tests(item, scope), scope)
                case syntax.Loop():
                    self._for(item, scope)
                case syntax.Repetition():
                    self._repeat(item, scope)
                case syntax.Disable():
                    self._leave(f" {item.name}" if item.is_jump else item.name, item.place)
                case syntax.Return():
                    self._return(item, scope)
                case syntax.Instance(name="", is_gate=False):
                    self._call_task(item, scope)
                case syntax.SystemTask(name="$readmemh" | "$readmemb") if self.load_memory:
                    self.load_memory(item, scope)
                case syntax.SystemTask(name="$finish" | "$stop" | "$error" | "$fatal"):
                    pass  # checks for simulation, which synthesis drops too
                case syntax.SystemTask():
                    raise InputError(f"{item.name} is not supported", *item.place, "Only a simulator can run it.")
                case _:
                    raise syntax.unsupported("this statement inside a procedure", item.place)

    def _branch(self, arms: Iterator[tuple[Test, Sequence[Item]]], scope: Scope) -> None:
        self.budget.spend(len(self.flow.state) >> 4, self.flow.place)
        self.flow.branch((test, partial(self._run, body, scope)) for test, body in arms)

    def _assign(self, target: Expression, value: Callable[[Shape], Bits], scope: Scope, waits: bool = False) -> None:
        parts, shape = target_parts(self, target, scope)
        bits, start = value(shape), 0
        for part, steps in zip(parts, [part.steps() for part in parts], strict=True):
            signal, width = part.signal, part.shape.width
            if signal.role in ("input", "constant"):
                raise refusal(f"{signal.name} cannot be assigned", target, "It is an input or a parameter.")
            if signal.role == "remote":
                raise syntax.unsupported(f"assigning {signal.name} by a hierarchical name", target.lineno)
            if self.function_calls and signal.role != "local":
                raise syntax.unsupported(f"a function that assigns the outside signal {signal.name}", target.lineno)
            if waits and signal.role == "local":
                problem = f"a non-blocking assignment to {signal.name} would land after that variable is gone"
                raise refusal(problem, target, "Write = for <=.")
            self._write((signal, waits), steps, bits[start : start + width], target.lineno)
            start += width

    def _write(self, key: Key, steps: Sequence[selection.Step], bits: Bits, place: Place) -> None:
        signal, state = key[0], self.flow.state
        start = selection.fixed_start(steps) if signal.shape.is_unpacked else None
        if start is None or self.flow.private.get(key) is not state.get(key, signal.bits):
            self.budget.spend(len(signal.bits) >> 9, place)
        if start is None:
            state[key] = selection.written(
                self.netlist, state.get(key, signal.bits), steps, bits, partial(self._hold, key)
            )
        else:
            self.flow.array(key)[start : start + len(bits)] = bits

    def _hold(self, key: Key, bits: Bits) -> Bits:
        return [self.flow.held(key, bit) if bit in key[0].bits else bit for bit in bits]

    def _declare(self, items: Sequence[Item], scope: Scope, are_counters: bool = False) -> _Variables:
        """Gives the variables that are new, which a static one is only once."""
        variables = {}
        for name, declaration in merged(self, declare_constants(self, items, scope), scope).items():
            words = declaration.head.words
            if are_counters or syntax.AUTOMATIC in words or (self.in_automatic and "static" not in words):
                signal = declare_signal(self, declaration, scope, "local")
                if not words.isdisjoint(TWO_STATE):
                    self.flow.state[signal, False] = [FALSE] * len(signal.bits)
            elif known := self.statics.find(items, name):
                scope.add(name, known, declaration.place)
                if not words & DIRECTIONS and known not in self.statics.set_on_each_run:
                    continue
                signal = known
            else:
                signal = declare_signal(self, declaration, scope, "local" if self.function_calls else "net")
                self.statics.add(items, signal)
            variables[signal] = declaration
        return variables

    def _initialise(self, variables: _Variables, items: Sequence[Item], scope: Scope) -> None:
        """Apart from declaring, since a routine's variables may start from its arguments."""
        for signal, declaration in variables.items():
            if declaration.value is None or declaration.head.words & DIRECTIONS:
                continue
            read_before, self.signals_read = self.signals_read, set()
            bits = assigned(self, declaration.value, signal.shape, scope)
            varies = any((source, False) in self.flow.state for source in self.signals_read)
            varies = varies or not all(bit <= TRUE or self.has_unknowns([bit]) for bit in bits)
            self.signals_read |= read_before
            if signal not in self.statics.signals:
                self.flow.state[signal, False] = bits
            elif varies:
                self.flow.state[signal, False] = bits
                self.statics.set_on_each_run.add(signal)
                warning = set_only_once(signal.name, declaration.place)
                self.warnings.append(f"{warning} It is read as set on each run; declare it automatic")
            elif self.statics.runs_once:
                self.flow.state[signal, False] = bits
            elif signal.name in written_names(items):
                self.statics.starts[signal] = Start(bits, declaration.place)
            else:
                self.unchanging[signal] = bits

    def _block(self, name: str | None, items: Sequence[Item], scope: Scope) -> None:
        self._initialise(self._declare(items, scope), items, scope)
        self._run_statements((name,), items, scope)
        self._forget(scope)

    def _run_statements(self, names: tuple[str | None, ...], items: Sequence[Item], scope: Scope) -> None:
        entry = self.flow.path, self.flow.departures
        self.open_blocks.append((names, []))
        self._run([item for item in items if not isinstance(item, syntax.Declaration | syntax.Import)], scope)
        self.flow.rejoin(self.open_blocks.pop()[1], *entry)

    def _forget(self, scope: Scope) -> None:
        for signal in scope.names.values():
            if isinstance(signal, Signal) and signal.role == "local" and signal not in self.statics.signals:
                self.flow.state.pop((signal, False), None)

    def _leave(self, name: str, place: Place) -> None:
        for names, exits in reversed(self.open_blocks):
            if name in names:
                return self.flow.leave(exits)
        if name in (_LOOP, _ROUND, _ROUTINE):
            raise InputError(f"this{name} has nothing to leave", *place, "Remove it.")
        raise InputError(f"{name} is not a block around this disable", *place, "Name one that is.")

    def _return(self, item: syntax.Return, scope: Scope) -> None:
        if item.value is not None:
            if not scope.knows(_ROUTINE) or not isinstance(result := scope.find(_ROUTINE, item.place), Signal):
                raise InputError("only a function can return a value", *item.place, "Remove the value.")
            self.flow.state[result, False] = assigned(self, item.value, result.shape, scope)
        self._leave(_ROUTINE, item.place)

    def _for(self, loop: syntax.Loop, outer: Scope) -> None:
        scope = Scope(outer)
        self._initialise(self._declare(loop.starts, scope, are_counters=True), loop.starts, scope)
        self._run([start for start in loop.starts if not isinstance(start, syntax.Declaration)], scope)
        watch = LoopWatch(self.netlist, loop.place)

        def goes_on(done: int) -> int:
            outside = self.signals_read, self.old_bits_read
            self.signals_read, self.old_bits_read = set(), set()
            condition = self.truth(loop.condition, scope)
            watch.tested |= self.signals_read
            if not done and not self.flow.has_registers:
                watch.old_bits = self.old_bits_read
            outside[0].update(self.signals_read)
            outside[1].update(self.old_bits_read)
            self.signals_read, self.old_bits_read = outside
            return condition

        self._loop(goes_on, loop.body, loop.steps, scope, watch)
        self._forget(scope)

    def _repeat(self, item: syntax.Repetition, scope: Scope) -> None:
        times = self.value(item.times, scope)
        bits = resize(times.bits, len(times.bits) + 1, times.signed)

        def goes_on(done: int) -> int:
            fits = not done >> len(times.bits)
            return self.operators.compare("LessThan", constant(done, len(bits)), bits, True) if fits else FALSE

        self._loop(goes_on, item.body, [], scope, LoopWatch(self.netlist, item.place, is_counted=True))

    def _loop(
        self, goes_on: Callable[[int], int], body: Sequence[Item], step: Sequence[Item], scope: Scope, watch: LoopWatch
    ) -> None:
        entry = self.flow.path, self.flow.departures
        exits: list[Exit] = []
        self.open_blocks.append(((_LOOP,), exits))
        for done in count():
            condition = goes_on(done) if self.flow.path != FALSE else FALSE
            if watch.has_ended(done, condition, self.flow, may_have_left=bool(exits)):
                break
            if condition != TRUE:
                self.budget.spend(100 + len(self.flow.state), watch.place)
                self.flow.leave(exits, condition ^ 1)
            self._run_statements((_ROUND,), body, scope)
            self._run(step, scope)
        self.open_blocks.pop()
        self.flow.rejoin(exits, *entry)

    def call(self, node: Expression, scope: Scope) -> Typed:
        if kind_of(node) != "FunctionCall":
            return (cast if kind_of(node) == "Cast" else system_call)(self, node, scope)
        shape, compute = self.function_result(node, scope)
        if shape.is_unpacked:
            raise refusal("this function gives an array", node, "Assign it to one first.")
        return of_shape(shape, compute, node.lineno)

    def function_result(self, node: Expression, scope: Scope) -> tuple[Shape, Callable[[], Bits]]:
        if kind_of(node.name) != "Identifier":
            raise syntax.unsupported("a call by a hierarchical name", node.lineno)
        bound = scope.routine(node.name.name, node.lineno)
        routine = bound.routine
        if routine.result is None:
            raise refusal(f"{routine.name} is not a function", node, "A task is called as a statement.")
        shape = declared_shape(self, routine.result, (), bound.scope, routine.place)
        declaration = syntax.Declaration(routine.result, routine.name, [], None, routine.place)

        def compute() -> Bits:
            inner = Scope(bound.scope, routine.name)
            result = inner.names[_ROUTINE] = declare_signal(self, declaration, inner, "local")
            outside = self.flow, self.open_blocks, self.statics
            self.flow, self.open_blocks = Flow(self.netlist, routine.place, dict(self.flow.state)), []
            self.statics = Statics()
            self._call(bound, inner, node.args, scope, node.lineno)
            bits = self.current(result)
            if self.statics.starts:
                for wire, value in self.statics.old_values(self.netlist, assigned_wires(self.flow.state)).items():
                    self.netlist.drive(wire, value, routine.place)
            self.flow, self.open_blocks, self.statics = outside
            return bits

        return shape, compute

    def _call_task(self, call: syntax.Instance, scope: Scope) -> None:
        bound = scope.routine(call.module, call.place)
        inner = Scope(bound.scope, call.module)
        self._call(bound, inner, [connection.value for connection in call.connections], scope, call.place)
        self._forget(inner)

    def _call(self, bound: BoundRoutine, inner: Scope, arguments: list[Expression], scope: Scope, place: Place) -> None:
        routine = bound.routine
        if self.calls >= DEEPEST_CALL:
            raise InputError(f"calls nest deeper than the limit of {DEEPEST_CALL}", *place, "End the recursion.")
        inner.prefix = f"{routine.name}."
        was_automatic, self.in_automatic = self.in_automatic, routine.is_automatic
        is_function = routine.result is not None
        self.calls, self.function_calls = self.calls + 1, self.function_calls + is_function
        variables = self._declare(routine.items, inner)
        signals = [signal for signal, declaration in variables.items() if declaration.head.words & DIRECTIONS]
        ports = [variables[signal] for signal in signals]
        needed = [*arguments, *(port.value for port in ports[len(arguments) :])]
        if len(ports) < len(arguments) or any(value is None for value in needed):
            raise InputError(f"{routine.name} takes {counted(len(ports), 'argument')}", *place, "Give that many.")
        self.flow.state |= {
            (signal, False): assigned(
                self, needed[index], signal.shape, scope if index < len(arguments) else bound.scope
            )
            for index, signal in enumerate(signals)
            if "output" not in ports[index].head.words
        }
        if is_function:  # the standard gives each call on constants variables of its own
            self.statics.runs_once = all(is_constant(self.flow.state.get((s, False), s.bits)) for s in signals)
        self._initialise(variables, routine.items, inner)
        try:
            self._run_statements((routine.name, _ROUTINE), routine.items, inner)
        except RecursionError:  # Python 3.12 has a fixed limit of its own, which comes before ours
            if self.calls < _SURELY_RECURSIVE:
                raise
            raise InputError("calls nest deeper than this Python allows", *place, "End the recursion.") from None
        for port, signal, argument in zip(ports, signals, arguments, strict=False):
            if "input" not in port.head.words:
                if is_function:
                    raise syntax.unsupported("a function with an output", place)
                self._assign(argument, partial(self._output, signal, argument), scope)
        self.in_automatic = was_automatic
        self.calls, self.function_calls = self.calls - 1, self.function_calls - is_function

    def _output(self, port: Signal, argument: Expression, shape: Shape) -> Bits:
        if (shape.is_unpacked or port.shape.is_unpacked) and not shape.fits(port.shape):
            raise refusal(f"this argument does not fit {port.name}", argument, "Give an array of the same shape.")
        return converted(self.current(port), port.shape, shape, argument.lineno)
