"""Tells an input that a circuit adds to its result from one that steers it."""

from collections.abc import Sequence
from random import Random

from bddeval.circuit.graph import Circuit
from bddeval.circuit.lanes import lane_values
from bddeval.circuit.ports import Word
from bddeval.question.pairing.wiring import Side

_LANES = 256
_ONES = (1 << _LANES) - 1
ADDED, NOT_ADDED = 0.25, 0.75  # misfits


def misfit_as_addend(word: Word, circuit: Circuit, side: Side) -> float:
    """How far the result's change is from the word's, when that goes from 0 to a random value, over that value.

    It is 0 for an exact sum, and 1 for a word that changes nothing. `side` gives the held inputs and the outputs.
    """
    random = Random(0)
    held = {**side.search.tied, **{p: bit for control in side.controls for p, bit in control.held.items()}}
    columns = [_ONES * held[p] if p in held else random.getrandbits(_LANES) for p in range(circuit.input_count)]
    for position in word.positions[-1:] if word.width > 1 else ():  # then its sign makes no difference
        columns[position] = 0
    cleared = [0 if position in word.positions else column for position, column in enumerate(columns)]
    before, after = (_values(circuit.run(each, 0, _ONES), side.search.outputs) for each in (cleared, columns))
    addends, size = _values(columns, word.positions), 1 << len(side.search.outputs)
    misses = ((new - old - addend) % size for old, new, addend in zip(before, after, addends, strict=True))
    return min(sum(min(miss, size - miss) for miss in misses), 1000 * sum(addends)) / max(sum(addends), 1)


def _values(planes: Sequence[int], positions: Sequence[int]) -> list[int]:
    return list(lane_values([planes[position] for position in positions] or [0], _LANES))
