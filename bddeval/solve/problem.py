"""What an engine works on, and the smaller problems that it may make of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Flag, auto
from fractions import Fraction
from math import prod
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.fixed_inputs import fixed_inputs
from bddeval.circuit.frame import Frame, input_literals, passing, rewired
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.metrics import definition
from bddeval.solve.miter import Miter
from bddeval.support.numbers import Exact

if TYPE_CHECKING:
    from bddeval.weights.model import Weights

_EVEN = Fraction(1, 2)


class Stage(Flag):
    """The kinds of problem that an engine may take."""

    LISTED = auto()  # a histogram or a trace lists some of its inputs
    GIVEN = auto()  # the circuits as they are, on independent inputs, and perhaps under a condition
    REDUCED = auto()  # what sweeping or the algebra has left of those; it has no condition


class Problem(NamedTuple):
    """A *vector* is one input, as an integer with bit i for input i."""

    miter: Miter
    reference: Circuit  # the whole golden with its ports, which suggest an order of the variables
    positions: Sequence[int]  # of its inputs among the reference's. A last input that nothing reads has none.
    is_offset: bool = False  # each word holds its value plus 2^(width - 1), which only relative errors mind
    condition: Circuit | None = None  # one output: whether an input counts
    weights: "Weights | None" = None  # None if all inputs are equally likely
    held_ones: int = 0  # the reference's inputs that are held at 1
    is_reduced: bool = False
    expression: str = ""  # that the golden may compute from the reference's ports. An engine must prove that it does.

    @classmethod
    def of(
        cls,
        golden: Circuit,
        is_offset: bool = False,
        condition: Circuit | None = None,
        weights: "Weights | None" = None,
    ) -> "Problem":
        """The golden against itself. `against` gives it a candidate."""
        return cls(Miter(golden, golden), golden, range(golden.input_count), is_offset, condition, weights)

    def against(self, candidate: Circuit) -> "Problem":
        return self._replace(miter=Miter(self.miter.golden, candidate))

    @property
    def stage(self) -> Stage:
        if self.weights and self.weights.listed:
            return Stage.LISTED
        return Stage.REDUCED if self.is_reduced else Stage.GIVEN

    def chances(self) -> list[Fraction]:
        """Of a 1 at each input, where none is listed."""
        biases = self.weights.biases if self.weights else {}
        return [biases.get(position, _EVEN) for position in range(self.miter.input_count)]

    def random_inputs(self, random: Random, lanes: int) -> list[int]:
        """An integer for each input, with a lane for each vector, drawn as often as they occur."""
        if self.weights is None:
            return [random.getrandbits(lanes) for _ in range(self.miter.input_count)]
        from bddeval.weights.drawing import draw

        return draw(self.weights, random, lanes)

    def widened(self, vector: int) -> int:
        """One of its vectors as one of the reference's."""
        return self.held_ones | sum((vector >> index & 1) << place for index, place in enumerate(self.positions))

    def narrowed(self, vector: int) -> int:
        """The reverse of `widened`."""
        return sum((vector >> place & 1) << index for index, place in enumerate(self.positions))

    def weighed_for(self, metrics: Iterable[str]) -> "Problem":
        """Without the chances of single bits, if no metric minds them."""
        if self.weights and not self.weights.listed and all(definition(metric).is_worst for metric in metrics):
            return self._replace(weights=None)
        return self

    def mask(self) -> Frame | None:
        """Makes a word's value 0 where the condition fails. Such an input then has no error, and no ratio."""
        if self.condition is None:
            return None
        inputs = self.miter.input_count
        gates = Builder(inputs + self.miter.width)
        word = self._masked_word(gates, gates.inputs[inputs:], self.is_offset)
        return Frame(inputs, gates.inputs[:inputs], bare(gates.code(word)))

    def _masked_word(self, gates: Builder, word: Sequence[int], is_offset: bool) -> list[int]:
        (counts,) = gates.include(self.condition, gates.inputs[: self.miter.input_count]) if self.condition else [TRUE]
        *low, top = word
        return [*(gates.and_(bit, counts) for bit in low), gates.and_(top ^ is_offset, counts) ^ is_offset]

    def masked(self) -> "Problem":
        """The same sums and worst cases, with no condition."""
        mask = self.mask()
        return self._replace(miter=Miter(*map(mask.around, self.miter.sides)), condition=None) if mask else self

    def holding(self, bits: Mapping[int, int]) -> "Problem":
        """Without these inputs, which are constants. They must include all that are listed."""
        free = [index for index in range(self.miter.input_count) if index not in bits]
        count = max(len(free), 1)
        sources = {**bits, **dict(zip(free, input_literals(len(free)), strict=True))}

        literals = [sources[index] for index in range(self.miter.input_count)]
        frame = Frame(count, literals, passing(count, self.miter.width, range(self.miter.width)))
        condition = self.condition and rewired(self.condition, count, literals)
        return self._with_inputs(free)._replace(
            miter=Miter(*map(frame.around, self.miter.sides)),
            condition=None if condition is None or condition.output_literals == [TRUE] else condition,
            held_ones=self.held_ones | sum(1 << self.positions[index] for index, bit in bits.items() if bit),
        )

    def tied(self) -> "Part | None":
        """The inputs that have the bits which the condition fixes, if it fixes any."""
        bits = fixed_inputs(self.condition) if self.condition and self.stage is Stage.GIVEN else {}
        if not bits:
            return None
        chances = self.chances()
        share = prod(chances[index] if bit else 1 - chances[index] for index, bit in bits.items())
        return Part(self.holding(bits), share)

    def reduced(self, gates: Builder, f: Sequence[int], g: Sequence[int]) -> "Problem":
        """Other words over the same inputs, which are not offset. It keeps only the inputs that they read."""
        joint = bare(gates.code([bit for word in (f, g) for bit in self._masked_word(gates, word, False)]))
        literals = [*joint.output_literals, *(operand for gate in joint.gates() for operand in gate)]
        read = sorted({(literal >> 1) - 1 for literal in literals if FALSE < literal >> 1 < gates.first_gate}) or [0]
        if len(read) < joint.input_count:
            fewer = Builder(len(read))
            moved = dict(zip(read, fewer.inputs, strict=True))
            joint = bare(fewer.code(fewer.include(joint, [moved.get(i, FALSE) for i in range(joint.input_count)])))
        miter = Miter.of_joint(joint, self.miter.is_shared)
        return self._with_inputs(read)._replace(miter=miter, is_offset=False, condition=None, is_reduced=True)

    def cut(self) -> "Problem":
        """Bits that are one signal in both words become 0. That keeps the difference and the wrong bits."""
        gates, f, g = self.miter.opened()
        width = max(self.miter.differing_bits(), default=0) + 1
        columns = [(FALSE, FALSE) if x == y else (x, y) for x, y in zip(f[:width], g[:width], strict=True)]
        return self.reduced(gates, [x for x, _ in columns], [y for _, y in columns])

    def _with_inputs(self, kept: Sequence[int]) -> "Problem":
        """With the positions and the chances of these inputs alone."""
        positions = [self.positions[index] for index in kept if index < len(self.positions)]
        weights = self.weights
        if weights:
            biases = {new: weights.biases[old] for new, old in enumerate(kept) if old in weights.biases}
            weights = replace(weights, input_count=len(kept), tables=(), recording=None, biases=biases)
        return self._replace(positions=positions, weights=weights if weights and weights.biases else None)


class Part(NamedTuple):
    problem: Problem
    share: Exact = 1  # of its parent's inputs


class Split(NamedTuple):
    """Problems that together have some of the metrics of their parent. No input outside them has an error."""

    parts: Iterable[Part]  # the largest first. Each is made only when it is opened.
    keeps: Callable[[str], bool] = lambda metric: True  # whether it has that metric
    share: Exact = 1  # of all its parts
    credit: str = ""  # an engine whose remainder this is. That is easier than the parent, and counts as its work.
    is_superset: bool = False  # its one part has inputs that never occur, so it only bounds worst cases from above
    is_rewriting: bool = False  # its one part has the parent's errors on each input, so either may be simulated
