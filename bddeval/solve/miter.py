"""The golden's plain word and the candidate's, over the same inputs."""

from functools import cached_property

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit, bare
from bddeval.solve import tuning


class Miter:
    """It has two forms, and makes the other on first use: two circuits, or one in which equal gates are shared."""

    def __init__(self, golden: Circuit, candidate: Circuit) -> None:
        self.sides = golden, candidate
        self.input_count = golden.input_count
        self.width = golden.output_count

    @classmethod
    def of_joint(cls, joint: Circuit, is_shared: bool) -> "Miter":
        miter = cls.__new__(cls)
        miter.joint = joint
        miter.is_shared = is_shared
        miter.input_count = joint.input_count
        miter.width = joint.output_count // 2
        return miter

    @cached_property
    def sides(self) -> tuple[Circuit, Circuit]:
        gates, f, g = self.opened()
        return bare(gates.code(f)), bare(gates.code(g))

    @property
    def golden(self) -> Circuit:
        return self.sides[0]

    @property
    def candidate(self) -> Circuit:
        return self.sides[1]

    @cached_property
    def joint(self) -> Circuit:
        """Its outputs are the golden's word, and then the candidate's."""
        gates = Builder(self.input_count)
        return bare(gates.code([bit for side in self.sides for bit in gates.include(side, gates.inputs)]))

    def opened(self) -> tuple[Builder, list[int], list[int]]:
        """A builder to add to, and the two words in it."""
        gates = Builder(self.input_count)
        outputs = gates.include(self.joint, gates.inputs)
        return gates, outputs[: self.width], outputs[self.width :]

    def differing_bits(self) -> list[int]:
        """Those that are not one signal in both words."""
        literals = self.joint.output_literals
        return [bit for bit in range(self.width) if literals[bit] != literals[self.width + bit]]

    @cached_property
    def is_shared(self) -> bool:
        """Whether the two words have much of their logic in common."""
        return self.is_shared_in(self.joint)

    def is_shared_in(self, joint: Circuit) -> bool:
        sizes = [side.gate_count for side in self.sides]
        return 100 * (sum(sizes) - joint.gate_count) > tuning.LEAST_PERCENT_SHARED * min(sizes)

    @cached_property
    def has_adder_trees(self) -> bool:
        """Whether it looks like arithmetic of two architectures: rich in XORs, with little in common."""
        xors = sum(left > right for left, right in self.joint.gates())
        return not self.is_shared and 100 * xors > tuning.LEAST_PERCENT_XORS * self.joint.gate_count
