"""Two plain words in one graph: the task's own, or smaller ones that have some of the same errors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, Circuit, bare
from bddeval.metrics import METRICS
from bddeval.solve.settings import DISTRIBUTION

RELATIVE = frozenset(name for name, metric in METRICS.items() if metric.is_relative)
OF_BITS = frozenset(name for name, metric in METRICS.items() if not metric.needs_number)
OF_DIFFERENCE = frozenset([*METRICS, DISTRIBUTION]) - RELATIVE - OF_BITS | {"er"}  # they need only g - f
ABSOLUTE = OF_DIFFERENCE | OF_BITS
EVERYTHING = ABSOLUTE | RELATIVE

_LEAST_SHARED = 0.4  # of the smaller circuit


def is_shared(joint: Circuit, golden: Circuit, candidate: Circuit) -> bool:
    sizes = golden.gate_count, candidate.gate_count
    return sum(sizes) - joint.gate_count > _LEAST_SHARED * min(sizes)


@dataclass(frozen=True)
class Pair:
    joint: Circuit  # its outputs are the golden's word, and then the candidate's
    positions: Sequence[int]  # of its inputs among the task's
    metrics: frozenset[str]  # those in which it equals the task
    made_by: str = ""  # the engine that gets the credit for what is found on it
    is_shared: bool = False  # the two words have most of their logic in common

    @classmethod
    def of(cls, golden: Circuit, candidate: Circuit) -> "Pair":
        gates = Builder(golden.input_count)
        words = [*gates.include(golden, gates.inputs), *gates.include(candidate, gates.inputs)]
        joint = bare(gates.code(words))
        return cls(joint, range(golden.input_count), EVERYTHING, is_shared=is_shared(joint, golden, candidate))

    @property
    def width(self) -> int:
        return self.joint.output_count // 2

    def opened(self) -> tuple[Builder, list[int], list[int]]:
        """A builder to add to, and the two words in it."""
        gates = Builder(self.joint.input_count)
        outputs = gates.include(self.joint, gates.inputs)
        return gates, outputs[: self.width], outputs[self.width :]

    @cached_property
    def circuits(self) -> tuple[Circuit, Circuit]:
        gates, f, g = self.opened()
        return bare(gates.code(f)), bare(gates.code(g))

    @cached_property
    def xor_share(self) -> float:
        return sum(left > right for left, right in self.joint.gates()) / max(self.joint.gate_count, 1)

    def differing_bits(self) -> list[int]:
        literals = self.joint.output_literals
        return [bit for bit in range(self.width) if literals[bit] != literals[self.width + bit]]

    def with_words(self, gates: Builder, f: Sequence[int], g: Sequence[int], metrics: Iterable[str]) -> "Pair":
        """Other words over the same inputs. It keeps only the inputs that they read."""
        joint = bare(gates.code([*f, *g]))
        literals = [*joint.output_literals, *(operand for gate in joint.gates() for operand in gate)]
        read = sorted({(literal >> 1) - 1 for literal in literals if FALSE < literal >> 1 < gates.first_gate}) or [0]
        if len(read) < joint.input_count:
            fewer = Builder(len(read))
            moved = dict(zip(read, fewer.inputs, strict=True))
            joint = bare(fewer.code(fewer.include(joint, [moved.get(i, FALSE) for i in range(joint.input_count)])))
        positions = [self.positions[index] for index in read if index < len(self.positions)]
        return replace(self, joint=joint, positions=positions, metrics=self.metrics.intersection(metrics))

    def cut(self) -> "Pair":
        """Bits that are one signal in both words become 0, which only relative errors mind."""
        gates, f, g = self.opened()
        width = max(self.differing_bits(), default=0) + 1
        columns = [(FALSE, FALSE) if x == y else (x, y) for x, y in zip(f[:width], g[:width], strict=True)]
        return self.with_words(gates, [x for x, _ in columns], [y for _, y in columns], ABSOLUTE)

    def widened(self, vector: int) -> int:
        """One of its inputs as one of the task's."""
        return sum((vector >> index & 1) << position for index, position in enumerate(self.positions))

    def narrowed(self, vector: int) -> int:
        """The reverse of `widened`."""
        return sum((vector >> position & 1) << index for index, position in enumerate(self.positions))
