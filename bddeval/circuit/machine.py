"""What a Circuit keeps of its registers, so that circuit/cycles/ can run it an edge at a time."""

from typing import NamedTuple

from bddeval.errors import InputError


class Register(NamedTuple):
    """One bit of a flip-flop or a latch."""

    name: str
    file: str
    line: int
    initial: int | None
    is_latch: bool

    @property
    def word(self) -> str:
        """Its name without the index of the bit."""
        stem, bracket, _ = self.name.rpartition("[")
        return stem if bracket and stem and self.name.endswith("]") else self.name


class Flaw(NamedTuple):
    """The arguments of an InputError that is raised only if its cause, such as an x, turns out to matter."""

    problem: str
    file: str | None
    line: int | None
    remedy: str

    @classmethod
    def of(cls, error: InputError) -> "Flaw":
        return cls(error.problem, error.file, error.line, error.remedy)


class Machine(NamedTuple):
    """The inputs of `logic` are the circuit's, then the registers, and last the level of the clock.

    Its outputs come in sections: the circuit's outputs; when each of those is flawed; for every register its data;
    when that is flawed; its trigger; its asynchronous trigger; and when each of `flaws` arises. A flip-flop takes its
    data when either trigger rises. A latch does while its trigger is high.

    Names and places are for messages, so two machines that differ in nothing else are equal.
    """

    logic: bytes
    registers: tuple[Register, ...]
    clocks: tuple[int, ...]  # the positions of the inputs that follow the clock
    flaws: tuple[Flaw, ...]  # each an x, a z or an undriven bit
    latency: tuple[int, int] | None  # of a pipeline: the fewest and the most registers on a path. None for state.
    is_started_by_option: bool  # --undriven gave some registers their initial value
    refusal: Flaw | None = None  # why a run would be a guess, though what a pipeline settles to is not

    @property
    def is_uneven(self) -> bool:
        """Whether it is a pipeline whose paths differ in length."""
        return self.latency is not None and self.latency[0] < self.latency[1]

    def _behaviour(self) -> tuple[object, ...]:
        registers = tuple((register.initial, register.is_latch) for register in self.registers)
        return self.logic, registers, self.clocks, self.latency, self.refusal

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Machine) and self._behaviour() == other._behaviour()

    def __ne__(self, other: object) -> bool:  # a tuple has its own
        return not self == other

    def __hash__(self) -> int:
        return hash(self.logic)


class Unrolled(NamedTuple):
    """How a combinational circuit was made from one with registers."""

    machine: Machine
    levels: tuple[tuple[int, int], ...]  # the position of each input that was driven, and its level beside operands
