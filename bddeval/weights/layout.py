"""Lays out every input that occurs for a simulator: pages of lanes, each beside every row of the other inputs."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, product
from math import prod
from typing import NamedTuple

from bddeval.circuit.lanes import lane_sum
from bddeval.circuit.signatures import vector_in
from bddeval.weights.model import Page, Recording, Table, Weights

_FULL_PAGE, _LARGEST_PRODUCT = 1 << 11, 1 << 16  # rows
_BITS_A_TABLE, _UNIFORM_LANE_BITS = 4, 16
_HELD_ROWS = 1 << 14


class Slice(NamedTuple):
    """Some of the inputs. The count of each is its lane's times its held row's, shifted left."""

    page: Page  # a lane with no count repeats one that has
    held: Table
    shift: int

    @property
    def total(self) -> int:
        return lane_sum(self.page.counts) * sum(self.held.counts)


def _filled(page: Page, counts: Sequence[int], block: int) -> Page | None:
    """With these counts, in whole blocks."""
    live = 0
    for plane in counts:
        live |= plane
    if not live:
        return None
    rows = -(-page.rows // block) * block
    dead, example = live ^ (1 << rows) - 1, live & -live
    return Page(rows, [plane & live | (dead if plane & example else 0) for plane in page.planes], counts)


def _digits(table: Table, bits: int) -> Iterator[tuple[int, Table]]:
    for shift in range(0, max(table.counts).bit_length(), bits):
        digits = [count >> shift & (1 << bits) - 1 for count in table.counts]
        values = [value for value, digit in zip(table.values, digits, strict=True) if digit]
        if values:
            yield shift, Table(table.positions, values, list(filter(None, digits)))


class Layout:
    """Counts are cut into digits of `lane_bits` and `held_bits`, which add up since every mean is linear in them."""

    def __init__(self, weights: Weights, block: int, lane_bits: int, held_bits: int) -> None:
        self.weights = weights
        self._block = block
        self._lane_bits = lane_bits
        self._held_bits = held_bits
        self.lanes, self._others = _divided(weights)

    def slices(self) -> Iterator[Slice]:
        is_kept = isinstance(self.lanes, Table) and self.weights.rows <= _HELD_ROWS * self.lanes.rows
        return iter(self._kept_slices) if is_kept else self._slices()

    @cached_property
    def _kept_slices(self) -> list[Slice]:
        return list(self._slices())

    def _slices(self) -> Iterator[Slice]:
        for whole in self.lanes.pages():
            for shift in range(0, len(whole.counts), self._lane_bits):
                if page := _filled(whole, whole.counts[shift : shift + self._lane_bits], self._block):
                    for rows in self._held():
                        yield from (Slice(page, held, shift + more) for more, held in _digits(rows, self._held_bits))

    def _held(self) -> Iterator[Table]:
        positions = tuple(position for table in self._others for position in table.positions)
        shifted, shift = [], 0
        for table in self._others:
            shifted.append([value << shift for value in table.values])
            shift += len(table.positions)
        values = map(sum, product(*shifted))
        counts = map(prod, product(*(table.counts for table in self._others)))
        while some := list(islice(values, _HELD_ROWS)):
            yield Table(positions, some, list(islice(counts, _HELD_ROWS)))

    def columns(self, part: Slice, row: int) -> list[int]:
        """An integer for each input, with the page's lanes beside one held row."""
        page, held, _ = part
        columns, ones = dict(zip(self.lanes.positions, page.planes, strict=True)), (1 << page.rows) - 1
        columns |= {position: (held.values[row] >> bit & 1) * ones for bit, position in enumerate(held.positions)}
        return [columns[position] for position in range(self.weights.input_count)]

    def vector(self, part: Slice, lane: int, row: int) -> int:
        """Bit i is input i."""
        values = vector_in(part.page.planes, 1 << lane), part.held.values[row]
        placed = zip(values, (self.lanes.positions, part.held.positions), strict=True)
        return sum(
            (value >> bit & 1) << position for value, positions in placed for bit, position in enumerate(positions)
        )


def _divided(weights: Weights) -> tuple[Table | Recording, list[Table]]:
    """Lanes that all count alike are the cheapest to add up."""
    tables, recording, chances = list(weights.tables), weights.recording, dict(weights.chances)
    is_short = recording and recording.rows < _FULL_PAGE and weights.rows > recording.rows
    if recording and is_short and (table := recording.table(_FULL_PAGE)):
        tables, recording = [*tables, table], None
    uniform = [position for position in chances if position not in weights.biases][:_UNIFORM_LANE_BITS]
    lanes: Table | Recording | None = recording
    if not lanes and 1 << len(uniform) >= _FULL_PAGE:
        lanes = Table.of_bits({position: chances.pop(position) for position in uniform})
    bits = list(chances.items())
    tables += [Table.of_bits(dict(bits[start : start + _BITS_A_TABLE])) for start in range(0, len(bits), _BITS_A_TABLE)]
    if lanes:
        return lanes, tables
    joined, *rest = sorted(tables, key=lambda table: -table.rows) or [Table((), [0], [1])]
    others = []
    for table in rest:
        if joined.rows < _FULL_PAGE and joined.rows * table.rows <= _LARGEST_PRODUCT:
            joined *= table
        else:
            others.append(table)
    return joined, others
