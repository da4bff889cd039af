"""Tries a mutant on remembered counterexamples and random inputs, all at once in the bits of Python integers.

It only ever rejects. A mutant that passes is still proven on all inputs.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from fractions import Fraction
from random import Random

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import FALSE, bare
from bddeval.circuit.plain import run_gates
from bddeval.cost.figures import Activity
from bddeval.cost.gates import power_of
from bddeval.question.pairing import Pairing
from bddeval.search.genome import Genome

RANDOM_INPUTS, REMEMBERED_INPUTS = 512, 512

_RANDOM_LANES = (1 << RANDOM_INPUTS) - 1
ALL_LANES = (1 << RANDOM_INPUTS + REMEMBERED_INPUTS) - 1
_CLEARLY_ABOVE = Fraction(3, 2)


def _largest_error(pairings: Sequence[Pairing], outputs: int) -> Frame:
    """The largest error of any word, as one word whose golden is 0."""
    inputs, width = pairings[0].input_count, max(pairing.width for pairing in pairings)
    gates = Builder(inputs + outputs)
    largest = [FALSE] * width
    for pairing in pairings:
        f = gates.include(pairing.reference, gates.inputs[:inputs])
        g = gates.include(pairing.candidate_frame.reader, gates.inputs)
        magnitude = arithmetic.resize(arithmetic.distance(gates, f, g), width)
        largest = arithmetic.choose(gates, arithmetic.less(gates, largest, magnitude), magnitude, largest)
    return Frame(inputs, pairings[0].candidate_frame.sources, bare(gates.code(largest)))


def _typical(pairing: Pairing, random: Random) -> list[int]:
    from bddeval.analysis.stimulus import typical_inputs

    low, high = (typical_inputs(pairing, random, lanes) for lanes in (RANDOM_INPUTS, REMEMBERED_INPUTS))
    return [first | second << RANDOM_INPUTS for first, second in zip(low, high, strict=True)]


class Screen:
    def __init__(self, pairings: Sequence[Pairing], seed: int) -> None:
        pairing = pairings[0]
        self.frame, self.reference = pairing.candidate_frame, pairing.reference
        if len(pairings) > 1:
            self.frame = _largest_error(pairings, self.frame.reader.input_count - pairing.input_count)
            self.reference = bare(Builder(pairing.input_count).code([FALSE] * self.frame.reader.output_count))
        self.remembered = 0
        self.counterexamples: deque[list[int]] = deque(maxlen=REMEMBERED_INPUTS)
        random = Random(seed)
        # Drawn in the order of the candidate's inputs, which is how counterexamples come.
        self.inputs = [random.getrandbits(RANDOM_INPUTS + REMEMBERED_INPUTS) for _ in self.frame.sources]
        if pairing.weights or pairing.question.where:
            self.inputs = self.frame.drive(_typical(pairing, random), ALL_LANES)
        self._run_golden()

    def resume(self, counterexamples: deque[list[int]]) -> None:
        """Takes these up, and adds later ones to them."""
        for bits in counterexamples:
            self.remember(bits)
        self.counterexamples = counterexamples

    def remember(self, bits: list[int]) -> None:
        self.counterexamples.append(bits)
        lane = 1 << RANDOM_INPUTS + self.remembered % REMEMBERED_INPUTS
        self.inputs = [column | lane if bit else column & ~lane for column, bit in zip(self.inputs, bits, strict=True)]
        self.remembered += 1
        self._run_golden()

    def _run_golden(self) -> None:
        self.shared = self.frame.sense(self.inputs)
        self.inputs = self.frame.drive(self.shared, ALL_LANES)
        self.golden = self.reference.run(self.shared, 0, ALL_LANES)

    def magnitudes(self, genome: Genome, active: Sequence[int]) -> tuple[list[int], int]:
        """The error's magnitude in ones' complement, and its sign, which is to be added to that."""
        wires = run_gates(genome.gates, active, self.inputs, ALL_LANES)
        candidate = self.frame.read(self.shared, [wires[wire] for wire in genome.outputs], ALL_LANES)
        difference, borrow = [], 0
        for f, g in zip(self.golden, candidate, strict=True):
            x = f ^ g
            difference.append(x ^ borrow)
            borrow ^= x & (g ^ borrow)
        return [bit ^ borrow for bit in difference], borrow

    def power(self, genome: Genome, active: Sequence[int]) -> int:
        """As the built-in model has it, on the random inputs."""
        return power_of(genome.gates, active, Activity(self.inputs, RANDOM_INPUTS))

    def rejects(self, genome: Genome, active: Sequence[int], wce: int | None, ceilings: Mapping[str, int]) -> bool:
        bits, sign = self.magnitudes(genome, active)
        if wce is not None:
            above = sign  # on a tie, the 1 that a negative error lacks decides
            for i, bit in enumerate(bits):
                above = above & bit if wce >> i & 1 else above | bit
            if above and not wce >> len(bits):
                return True
        return any(_sampled(metric, bits, sign) > ceiling for metric, ceiling in ceilings.items())

    def ceilings(self, parent: Genome, active: Sequence[int], bounds: Mapping[str, Fraction]) -> dict[str, int]:
        """Totals on the random inputs above which a mutant is not worth a proof. The parent is always below them."""
        means = {metric: bound for metric, bound in bounds.items() if metric in ("mae", "er")}
        bits, sign = self.magnitudes(parent, active) if means else ([], 0)
        totals = {m: max(int(bound * RANDOM_INPUTS), _sampled(m, bits, sign)) for m, bound in means.items()}
        return {metric: int(_CLEARLY_ABOVE * total) + 8 for metric, total in totals.items()}


def _sampled(metric: str, bits: list[int], sign: int) -> int:
    if metric == "mae":
        return (
            sum((bit & _RANDOM_LANES).bit_count() << i for i, bit in enumerate(bits))
            + (sign & _RANDOM_LANES).bit_count()
        )
    for bit in bits:
        sign |= bit
    return (sign & _RANDOM_LANES).bit_count()
