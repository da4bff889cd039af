"""A head start for wide arithmetic, where each proof takes a second and a gate at a time would get nowhere."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit
from bddeval.engines.algebra.cancelling import cancel_word
from bddeval.engines.algebra.graph import Graph
from bddeval.search.judge import Judge
from bddeval.solve.steps import finish_within

_HALVINGS = (0, 1, 2, 4, 8)  # of the limit, where the seed has an error of its own or other limits bind


class _Term(NamedTuple):
    weight: int
    literal: int


class Pruner:
    """The algebra tells what each partial product weighs in the output, and so what it costs to hold it constant."""

    def __init__(self, seed: Circuit, output_positions: Sequence[int], most_work: int) -> None:
        self.seed = seed
        self.gates = Builder(seed.input_count)
        self.outputs = self.gates.include(seed, self.gates.inputs)
        self.nodes = len(self.gates.operands) // 2
        graph = Graph(self.gates)
        form = finish_within(cancel_word([self.outputs[position] for position in output_positions], graph), most_work)
        terms = (_Term(weight, literal) for literal, weight in (form.terms() if form else ()))
        own_gates = range(self.gates.first_gate, self.nodes)
        self.terms = sorted(t for t in terms if t.literal >> 1 in own_gates and not graph.is_deep(t.literal >> 1))

    def pruned(self, wce: int) -> Circuit | None:
        """A term held at 0 errs downwards and one held at 1 upwards, so each direction has the whole budget."""
        held: dict[int, int] = {}
        room = {FALSE: wce, TRUE: wce}
        for weight, literal in self.terms:
            value = FALSE if weight <= room[FALSE] else TRUE
            if weight > room[value]:
                break
            room[value] -= weight
            held[literal >> 1] = value ^ literal & 1
        return self._with_constants(held) if held else None

    def _with_constants(self, held: dict[int, int]) -> Circuit:
        old, new = self.gates, Builder(self.seed.input_count)
        moved = [FALSE, *new.inputs]
        for node in range(old.first_gate, self.nodes):
            left, right = old.operands[2 * node : 2 * node + 2]
            gate = new.xor if left > right else new.and_
            moved.append(
                held[node] if node in held else gate(moved[left >> 1] ^ left & 1, moved[right >> 1] ^ right & 1)
            )
        return replace(self.seed, code=new.code([moved[output >> 1] ^ output & 1 for output in self.outputs]))


def pruned_seeds(judge: Judge) -> Iterator[Circuit]:
    """The seed without its lightest partial products, the smallest first. None is proven yet."""
    pairing = judge.pairing
    if "wce" not in judge.bounds or not pairing.candidate_outputs or pairing.floating:
        return
    spare_places = pairing.units.spare_places if pairing.units else 0
    pruner = Pruner(judge.start, pairing.candidate_outputs, judge.effort)
    for halvings in _HALVINGS:
        if not (circuit := pruner.pruned(int(judge.bounds["wce"]) >> halvings + spare_places)):
            return
        yield circuit
