"""Random inputs that follow the weights, as an integer for each input with a lane for each vector."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from random import Random

from bddeval.circuit.lanes import gathered, planes_of, set_lanes
from bddeval.weights.model import Recording, Table, Weights

_STRETCHES = 32


def biased_lanes(random: Random, lanes: int, chance: Fraction) -> int:
    """Compares a random fraction in each lane with the chance, a binary digit at a time."""
    if chance == 1:
        return (1 << lanes) - 1
    below, undecided, rest = 0, (1 << lanes) - 1, chance.numerator
    while undecided and rest:
        is_one, rest = divmod(2 * rest, chance.denominator)
        digits = random.getrandbits(lanes)
        if is_one:
            below |= undecided & ~digits
        undecided &= digits if is_one else ~digits
    return below


@lru_cache(maxsize=8)
def _running_totals(table: Table) -> list[int]:
    return list(accumulate(table.counts))


def _from_table(table: Table, random: Random, lanes: int) -> list[int]:
    totals = _running_totals(table)
    values = [table.values[bisect_right(totals, random.randrange(totals[-1]))] for _ in range(lanes)]
    return planes_of(values, len(table.positions))


def _recorded(recording: Recording, rows: Sequence[int]) -> list[int]:
    """The rows of these numbers, which are sorted."""
    planes, first_row, done = [0] * len(recording.positions), 0, 0
    for page in recording.pages():
        (agreeing,) = page.counts
        end = bisect_left(rows, first_row + agreeing.bit_count())
        if end > done:
            lanes = range(page.rows) if agreeing.bit_count() == page.rows else set_lanes(agreeing)
            part = gathered(page.planes, page.rows, [lanes[row - first_row] for row in rows[done:end]])
            planes = [plane | more << done for plane, more in zip(planes, part, strict=True)]
        first_row, done = first_row + agreeing.bit_count(), end
    return planes


def _in_order(recording: Recording, lanes: int) -> list[int]:
    """Stretches from all over a long trace, or a short one again and again."""
    if recording.rows > lanes:
        length = max(lanes // _STRETCHES, 1)
        stride = (recording.rows - length) // max((lanes - 1) // length, 1)
        return _recorded(recording, sorted(lane // length * stride + lane % length for lane in range(lanes)))
    whole = _recorded(recording, range(recording.rows))
    return gathered(whole, recording.rows, [lane % recording.rows for lane in range(lanes)])


def draw(weights: Weights, random: Random, lanes: int, keeps_order: bool = False) -> list[int]:
    """With `keeps_order`, neighbouring lanes are neighbouring rows of a trace."""
    columns = {position: biased_lanes(random, lanes, chance) for position, chance in weights.chances.items()}
    for table in weights.tables:
        columns |= zip(table.positions, _from_table(table, random, lanes), strict=True)
    if recording := weights.recording:
        if keeps_order:
            planes = _in_order(recording, lanes)
        else:
            planes = _recorded(recording, sorted(random.randrange(recording.rows) for _ in range(lanes)))
        columns |= zip(recording.positions, planes, strict=True)
    return [columns[position] for position in range(weights.input_count)]
