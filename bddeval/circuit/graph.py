"""Circuit: an immutable graph of AND and XOR gates with inverted edges.

A literal is twice a node, plus 1 if inverted. Node 0 is false, the inputs come next, then the gates in
topological order. `code` packs it all as 32-bit words, so that the kernel reads it in place:

    input count, output count, the output literals, then (left, right) for each gate

A gate is an XOR if left > right, and an AND otherwise.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from bddeval import kernel
from bddeval.circuit.machine import Machine, Unrolled
from bddeval.circuit.ports import Ports, Word
from bddeval.circuit.roles import is_handshake
from bddeval.errors import InputError, UsageError

FALSE, TRUE = 0, 1

Signal = TypeVar("Signal", bound=Any)


class Keeper(NamedTuple):
    """A register that is not always loaded."""

    name: str
    file: str
    line: int


class Unsettled(NamedTuple):
    """The inputs for which a pipeline's outputs show old values. Its code has 0 for those values."""

    code: bytes  # a condition for each output, and then one for each keeper
    keepers: tuple[Keeper, ...]


@dataclass(frozen=True, slots=True, repr=False)
class Circuit:
    name: str
    ports: Ports
    code: bytes
    source: str = field(default="", compare=False)  # the file that it came from
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the reader had to assume
    parameters: tuple[str, ...] = field(default=(), compare=False)  # of the top module
    recipe: Mapping[str, Any] | None = field(default=None, compare=False)  # to read it with other parameters
    warnings: tuple[str, ...] = field(default=(), compare=False)  # why the file may mean something else
    unsettled: Unsettled | None = None
    machine: Machine | None = None  # if it has registers. Unless it is a pipeline, `code` is then only a stand-in.
    unrolled: Unrolled | None = None

    def __repr__(self) -> str:
        inputs, outputs = (", ".join(map(str, words)) for words in (self.inputs, self.outputs))
        return f"<Circuit {self.name}: {inputs} -> {outputs}; {self.gate_count} gates>"

    @property
    def label(self) -> str:
        return self.source or self.name

    @property
    def has_state(self) -> bool:
        """Whether it has registers that make it more than a pipeline. It is a function only once it is unrolled."""
        return self.machine is not None and self.machine.latency is None

    @property
    def machine_run(self) -> Machine | None:
        """The machine that stands for it in place of `code`: its own if it has state, or the one that it unrolls."""
        if self.unrolled:
            return self.unrolled.machine
        return self.machine if self.has_state else None

    def refuse_state(self) -> None:
        if self.has_state:
            raise UsageError(f"{self.label} has state, so it is no function of its inputs. Give it to bddeval.unroll.")

    @property
    def inputs(self) -> tuple[Word, ...]:
        return self.ports.inputs

    @property
    def outputs(self) -> tuple[Word, ...]:
        return self.ports.outputs

    @property
    def input_count(self) -> int:
        return self._words[0]

    @property
    def output_count(self) -> int:
        return self._words[1]

    @property
    def output_literals(self) -> list[int]:
        return self._words[2 : 2 + self.output_count].tolist()

    @property
    def gate_count(self) -> int:
        """With state, those between the registers."""
        if self.machine and self.has_state:
            return bare(self.machine.logic).gate_count
        return (len(self._words) - 2 - self.output_count) // 2

    @property
    def depth(self) -> int:
        if self.machine and self.has_state:
            return bare(self.machine.logic).depth
        if kernel.is_built():
            from bddeval.kernel import _kernel

            return _kernel.depth(self.code)
        depths = [0] * (1 + self.input_count)
        for left, right in self.gates():
            depths.append(1 + max(depths[left >> 1], depths[right >> 1]))
        return max((depths[literal >> 1] for literal in self.output_literals), default=0)

    def gates(self) -> Iterator[tuple[int, int]]:
        operands = self._words[2 + self.output_count :]
        return zip(operands[::2], operands[1::2], strict=True)

    def run(self, inputs: Sequence[Signal], false: Signal, true: Signal) -> list[Signal]:
        """The outputs, for inputs of any type that has & and ^: bits, truth tables or BDDs."""
        self.refuse_state()
        signals = [false, *inputs]
        for left, right in self.gates():
            a, b = signals[left >> 1], signals[right >> 1]
            a, b = a ^ true if left & 1 else a, b ^ true if right & 1 else b
            signals.append(a ^ b if left > right else a & b)
        return [signals[out >> 1] ^ true if out & 1 else signals[out >> 1] for out in self.output_literals]

    def simulate(self, /, **inputs: int) -> dict[str, int]:
        """The unsigned value of each output word, given a value for each input word."""
        self.refuse_state()
        if set(inputs) != {word.name for word in self.inputs}:
            raise UsageError(f"give one value each for {', '.join(word.name for word in self.inputs)}")
        bits = [0] * self.input_count
        for word in self.inputs:
            for bit, position in enumerate(word.positions):
                bits[position] = inputs[word.name] >> bit & 1
        outputs = self.run(bits, 0, 1)
        return {word.name: number([outputs[p] for p in word.positions]) for word in self._settled_outputs(bits)}

    def apply(self, /, *arrays: Any, signed: bool | None = None, type: Any = None, **named: Any) -> Any:
        """Runs on NumPy arrays, which broadcast: one for each input word, in order or by name.

        Gives an array, or a dict of them if there are several output words. Those are signed as declared, unless
        `signed` says otherwise. With `type`, words that have a number format take and give real numbers.
        """
        from bddeval.circuit.arrays import apply_to_arrays, checked, native_run, python_run

        self.refuse_state()
        names = [word.name for word in self.inputs]
        if "type" in names[len(arrays) :]:  # the keyword then belongs to the port
            named, type = named | {"type": type}, None
        if len(arrays) > len(names) or set(named) != set(names[len(arrays) :]) or not names:
            raise UsageError(f"give one array each for {', '.join(names) or 'no input'}")
        given = [*arrays, *(named[name] for name in names[len(arrays) :])]
        if type is not None:  # only the question knows number formats, and it is a later layer
            return import_module("bddeval.question.numbers.arrays").apply_typed(self, given, type, signed)
        inputs = [(word, checked(word, array)) for word, array in zip(self.inputs, given, strict=True)]

        def run(logic: Circuit, words: Sequence[Word]) -> list[Any]:
            runner = native_run(logic.code) or python_run(logic.run, logic.input_count)
            return apply_to_arrays(runner, inputs, words, logic.output_count)

        words = [word if signed is None else word._replace(signed=signed and word.width > 1) for word in self.outputs]
        if self.unsettled:
            is_old = [bool(bits.any()) for bits in run(bare(self.unsettled.code), words)]
            words = _without_stale(words, [word for word, old in zip(words, is_old, strict=True) if old])
        results = run(self, words)
        return results[0] if len(self.outputs) == 1 else {w.name: r for w, r in zip(words, results, strict=True)}

    def _settled_outputs(self, inputs: Sequence[int]) -> Sequence[Word]:
        if self.unsettled is None:
            return self.outputs
        is_old = bare(self.unsettled.code).run(inputs, 0, 1)
        return _without_stale(
            self.outputs, [w for w in self.outputs if any(is_old[position] for position in w.positions)]
        )

    @property
    def _words(self) -> "memoryview[int]":
        return memoryview(self.code).cast("I")


def _without_stale(words: Sequence[Word], stale: Sequence[Word]) -> list[Word]:
    if results := [word for word in stale if not is_handshake(word)]:
        raise UsageError(f"for these inputs, {results[0].name} shows a register's old value. Turn its enable on.")
    return [word for word in words if word not in stale]


PICKLE_VERSION = 3


def _state_of(circuit: Circuit) -> dict[str, Any]:
    return {"version": PICKLE_VERSION, **{part.name: getattr(circuit, part.name) for part in fields(Circuit)}}


def _restore(circuit: Circuit, state: dict[str, Any] | list[Any]) -> None:
    if isinstance(state, list):  # a pickle with no version
        state = dict(zip(("name", "ports", "code", "source", "notes", "parameters"), state, strict=True))
    if state.get("version", 0) > PICKLE_VERSION:
        problem = f"the pickled circuit has format version {state['version']}, and this release reads up to"
        raise InputError(f"{problem} {PICKLE_VERSION}", remedy="Upgrade bddeval.")
    for part in fields(Circuit):
        object.__setattr__(circuit, part.name, state.get(part.name, part.default))


# Set here, since before Python 3.11.4 a frozen dataclass with slots replaces those in its body.
Circuit.__getstate__ = _state_of  # type: ignore[method-assign,assignment]
Circuit.__setstate__ = _restore  # type: ignore[attr-defined]

_NO_PORTS = Ports((), ())


def bare(code: bytes) -> Circuit:
    """Logic for our own use, with no names."""
    return plain_circuit("", _NO_PORTS, code)


class _Unfrozen:
    __slots__ = Circuit.__slots__


def plain_circuit(name: str, ports: Ports, code: bytes, source: str = "") -> Circuit:
    """As `Circuit(...)`, in a fifth of the time: a frozen dataclass sets each field through a call."""
    circuit: Any = _Unfrozen()
    circuit.name = name
    circuit.ports = ports
    circuit.code = code
    circuit.source = source
    circuit.notes = circuit.parameters = circuit.warnings = ()
    circuit.recipe = circuit.unsettled = circuit.machine = circuit.unrolled = None
    circuit.__class__ = Circuit
    return circuit  # type: ignore[no-any-return]


_DIGITS = bytes.maketrans(b"\0\1", b"01")


def number(bits: Sequence[int], signed: bool = False) -> int:
    """The value of zeros and ones, lowest first."""
    if not bits:
        return 0
    value = int(bytes(bits[::-1]).translate(_DIGITS), 2)
    return value - (1 << len(bits)) if signed and bits[-1] else value
