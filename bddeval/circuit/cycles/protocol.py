"""How a circuit with state is driven, edge by edge, and when its result is read."""

from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from bddeval.circuit.cycles.stepping import Levels, Moment, Stepper
from bddeval.circuit.graph import Circuit

MOST_CYCLES = 4096

Evaluate = Callable[[Circuit, Sequence[int]], Sequence[int]]  # a circuit's outputs, as literals or as lanes


class Waveform(NamedTuple):
    """The level of one input at each kind of edge."""

    resetting: int
    idle: int  # between the reset and the first operands
    opening: int  # with the first operands
    starting: int  # with those of each later term
    running: int  # at every other edge

    @property
    def is_reset(self) -> bool:
        return self.resetting != self.idle == self.opening

    def inverted(self) -> "Waveform":
        return Waveform(*(level ^ 1 for level in self))

    def active_at(self, level: int) -> "Waveform":
        return self if level else self.inverted()


RESET = Waveform(1, 0, 0, 0, 0)
AHEAD = Waveform(0, 1, 0, 0, 0)
FIRST = Waveform(0, 0, 1, 0, 0)
PULSE = Waveform(0, 0, 1, 1, 0)
HELD = Waveform(0, 0, 1, 1, 1)
STEADY = Waveform(1, 1, 1, 1, 1)


class Done(NamedTuple):
    """The result is read after the first edge at which an output has this level."""

    position: int
    level: int
    is_after_change: bool = False  # it has that level while the circuit is idle too, so it must leave it first


class Still(NamedTuple):
    """The result is read once it stays as it is, and the state behind it repeats after so many edges."""

    period: int = 1


class After(NamedTuple):
    """The result is read after so many edges, counted from the first that has operands."""

    edges: int


End = Done | Still | After


class Operands(NamedTuple):
    """Each part has a signal for every input. Those that the protocol drives are not looked at."""

    before: Sequence[int]
    terms: Sequence[Sequence[int]]
    after: Sequence[int]

    @classmethod
    def held(cls, inputs: Sequence[int]) -> "Operands":
        return cls(inputs, [inputs], inputs)


class Protocol(NamedTuple):
    waveforms: tuple[tuple[int, Waveform], ...]  # by position; those of tied inputs too
    reset_edges: int
    idle_edges: int
    interval: int = 1  # the edges of each term

    def levels(self, phase: str) -> Levels:
        """`phase` is a field of Waveform."""
        return tuple((position, getattr(waveform, phase)) for position, waveform in self.waveforms)

    def with_waveform(self, position: int, waveform: Waveform | None) -> "Protocol":
        """None leaves the input free."""
        others = [pair for pair in self.waveforms if pair[0] != position]
        return self._replace(waveforms=tuple(sorted([*others, (position, waveform)] if waveform else others)))

    def term_edges(self, is_first: bool) -> list[Levels]:
        return [self.levels("opening" if is_first else "starting"), *[self.levels("running")] * (self.interval - 1)]

    def edges(self, operands: Operands) -> Iterator[tuple[Levels, Sequence[int]]]:
        """Without end."""
        yield from repeat((self.levels("resetting"), operands.before), self.reset_edges)
        yield from repeat((self.levels("idle"), operands.before), self.idle_edges)
        for index, term in enumerate(operands.terms):
            yield from ((levels, term) for levels in self.term_edges(is_first=not index))
        yield from repeat((self.levels("running"), operands.after))

    def run(self, stepper: Stepper, operands: Operands, state: Sequence[int], evaluate: Evaluate) -> Iterator[Moment]:
        """Item k is the moment after k edges, without the reset's and the idle ones."""
        count = stepper.output_count
        for edge, (levels, inputs) in enumerate(self.edges(operands)):
            signals = evaluate(stepper.step(levels), [*inputs, *state])
            if edge >= self.reset_edges + self.idle_edges:
                yield Moment(signals[:count], signals[count : 2 * count], state)
            state = signals[2 * count :]
