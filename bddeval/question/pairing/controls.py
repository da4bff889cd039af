"""Finds what a circuit's control inputs must be for its operands to reach its outputs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bddeval.circuit.graph import Circuit, bare
from bddeval.circuit.ports import Word
from bddeval.circuit.prover import truth_columns
from bddeval.question.pairing.words import bits_of, positions_of

_MOST_TRIED_BITS = 10


class Control(NamedTuple):
    word: Word
    is_unused: bool  # it reaches no output
    values: tuple[int, ...]  # those that let the operands through
    is_driven: bool = False  # by the run of a circuit with state, which has a note of its own

    @property
    def is_settled(self) -> bool:
        return self.is_unused or len(self.values) == 1

    @property
    def held(self) -> dict[int, int]:
        return bits_of(self.word, self.values[0] if self.values else 0)

    def note(self, side: str) -> str:
        if self.is_unused:
            return f"{side}control input {self.word} reaches no output, and is dropped"
        return f"{side}control input {self.word} is tied to {self.values[0]}, which alone lets the operands through"


def _surely_one(circuit: Circuit, known: Mapping[int, int], lanes: int) -> list[int]:
    """By literal, the lanes in which it is 1 whatever the other inputs are."""
    is_one = [0, lanes]
    for position in range(circuit.input_count):
        is_one += (known[position], lanes ^ known[position]) if position in known else (0, 0)
    for a, b in circuit.gates():
        if a > b:
            differ = is_one[a] & is_one[b ^ 1] | is_one[a ^ 1] & is_one[b]
            is_one += differ, is_one[a] & is_one[b] | is_one[a ^ 1] & is_one[b ^ 1]
        else:
            is_one += is_one[a] & is_one[b], is_one[a ^ 1] | is_one[b ^ 1]
    return is_one


def _surely_settled(circuit: Circuit, known: Mapping[int, int], outputs: Sequence[int], lanes: int) -> int:
    """The lanes in which no output shows a register's old value."""
    if circuit.unsettled:
        conditions = bare(circuit.unsettled.code)
        is_one, literals = _surely_one(conditions, known, lanes), conditions.output_literals
        for position in outputs:
            lanes &= is_one[literals[position] ^ 1]
    return lanes


def reaching(circuit: Circuit, known: Mapping[int, int], outputs: Sequence[int], lanes: int = 1) -> list[int]:
    """For each input, the lanes in which a path from it to an output is not blocked by a constant.

    `known` has, for each input that is constant, the lanes in which it is 1.
    """
    is_one, gates = _surely_one(circuit, known, lanes), list(circuit.gates())
    seen, literals, first_gate = [0] * (len(is_one) // 2), circuit.output_literals, circuit.input_count + 1
    for position in outputs:
        seen[literals[position] >> 1] = lanes
    for node in reversed(range(first_gate, len(seen))):
        varying = seen[node] & ~(is_one[2 * node] | is_one[2 * node + 1])
        for literal in gates[node - first_gate]:
            seen[literal >> 1] |= varying
    return seen[1:first_gate]


class ControlSearch(NamedTuple):
    """What is the same for all circuits with one set of ports."""

    words: tuple[Word, ...] = ()
    tied: Mapping[int, int] = {}  # by position
    outputs: tuple[int, ...] = ()

    def run(self, circuit: Circuit) -> tuple[Control, ...]:
        found: dict[Word, Control] = {}
        levels = dict(circuit.unrolled.levels) if circuit.unrolled else {}
        for word in self.words:
            if word.positions[0] in levels:
                found[word] = Control(word, False, (levels[word.positions[0]],), is_driven=True)
        held, unsettled = {**levels, **self.tied}, [word for word in self.words if word not in found]
        while unsettled:  # holding one control can leave another unused
            found |= {control.word: control for control in self._try(circuit, unsettled, held)}
            settled = [word for word in unsettled if found[word].is_settled]
            if not settled:
                break
            for word in settled:
                held |= found[word].held
                unsettled.remove(word)
        return tuple(found[word] for word in self.words)

    def _try(self, circuit: Circuit, words: Sequence[Word], held: Mapping[int, int]) -> Iterator[Control]:
        """Tries every value of the controls at once, a lane each."""
        reaches = reaching(circuit, held, self.outputs)
        tried: list[Word] = []
        for word in sorted(words, key=lambda word: word.width):
            if not any(reaches[position] for position in word.positions):
                yield Control(word, True, ())
            elif len(positions_of(tried)) + word.width <= _MOST_TRIED_BITS:
                tried.append(word)
            else:
                yield Control(word, False, ())
        if not tried:
            return
        positions = positions_of(tried)
        count = 1 << len(positions)
        lanes = (1 << count) - 1
        known = {position: lanes * bit for position, bit in held.items()}
        known |= zip(positions, truth_columns(len(positions)), strict=True)
        reaches, through = reaching(circuit, known, self.outputs, lanes), 0
        for operand in set(range(circuit.input_count)) - {*held, *positions_of(words)}:
            through |= reaches[operand]
        through = through & _surely_settled(circuit, known, self.outputs, lanes) or through
        for word in tried:
            shift, mask = positions.index(word.positions[0]), (1 << word.width) - 1
            yield Control(word, False, tuple(sorted({n >> shift & mask for n in range(count) if through >> n & 1})))
