"""Weights as engines take them: independent factors over the shared inputs. An input that none covers is uniform."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.lanes import lane_values, planes_of

if TYPE_CHECKING:  # it imports NumPy, which is slow to start
    from bddeval.weights.trace import Trace

ANY = -1  # in place of a bit's source, where the circuit does not read it


class Page(NamedTuple):
    """Rows as bit planes. A row whose count is 0 does not occur."""

    rows: int
    planes: Sequence[int]  # one for each position of its factor
    counts: Sequence[int]  # lowest bit first


def free_positions(sources: Sequence[int]) -> tuple[int, ...]:
    return tuple(source // 2 - 1 for source in sources if source > TRUE)


@dataclass(frozen=True, eq=False)
class Table:
    """The values that some inputs take together. Bit i of a value is the input at positions[i]."""

    positions: tuple[int, ...]
    values: Sequence[int]
    counts: Sequence[int]  # all above 0

    @classmethod
    def wired(cls, counts: Mapping[int, int], sources: Sequence[int]) -> "Table":
        """Each bit of the values drives a shared input's literal, must equal a constant, or is ANY."""
        free = [bit for bit, source in enumerate(sources) if source > TRUE]
        held = sum(1 << bit for bit, source in enumerate(sources) if source in (FALSE, TRUE))
        needed = sum(1 << bit for bit, source in enumerate(sources) if source == TRUE)
        mask, kept = (1 << len(sources)) - 1, Counter[int]()
        for value, count in counts.items():
            if len(free) == len(sources):
                kept[value & mask] += count
            elif value & held == needed:
                kept[sum((value >> bit & 1) << rank for rank, bit in enumerate(free))] += count
        return cls(free_positions(sources), list(kept), list(kept.values()))

    @classmethod
    def of_bits(cls, chances: Mapping[int, Fraction]) -> "Table":
        counts = [1]
        for chance in chances.values():
            ones, zeros = chance.numerator, chance.denominator - chance.numerator
            counts = [count * zeros for count in counts] + [count * ones for count in counts]
        return cls(tuple(chances), range(len(counts)), counts)

    @property
    def rows(self) -> int:
        return len(self.values)

    def __mul__(self, other: "Table") -> "Table":
        shift = len(self.positions)
        values = [value | high << shift for high in other.values for value in self.values]
        counts = [count * factor for factor in other.counts for count in self.counts]
        return Table(self.positions + other.positions, values, counts)

    @cached_property
    def page(self) -> Page:
        counts = planes_of(self.counts, max(self.counts).bit_length())
        return Page(self.rows, planes_of(self.values, len(self.positions)), counts)

    def pages(self) -> Iterator[Page]:
        yield self.page


@dataclass(frozen=True, eq=False)
class Recording:
    """A trace, wired to the inputs."""

    trace: "Trace"
    sources: Mapping[int, Sequence[int]]  # by column, as for Table.wired
    held: Mapping[int, int] = field(default_factory=dict)  # bits that its rows must have too, by position

    @cached_property
    def positions(self) -> tuple[int, ...]:
        return free_positions([source for sources in self.sources.values() for source in sources])

    @cached_property
    def rows(self) -> int:
        """Those that agree with the held inputs."""
        if self.held or any(source in (FALSE, TRUE) for sources in self.sources.values() for source in sources):
            return sum(page.counts[0].bit_count() for page in self.pages())
        return self.trace.rows

    def pages(self) -> Iterator[Page]:
        for page in self.trace.pages():
            agreeing, planes = (1 << page.rows) - 1, []
            for column, sources in self.sources.items():
                for bit, source in enumerate(sources):
                    plane = page.columns[column][min(bit, len(page.columns[column]) - 1)]
                    if source > TRUE:
                        planes.append(plane)
                    elif source != ANY:
                        agreeing &= plane if source == TRUE else ~plane
            for position, plane in zip(self.positions, planes, strict=True):
                if position in self.held:
                    agreeing &= plane if self.held[position] else ~plane
            if agreeing:
                yield Page(page.rows, planes, [agreeing])

    def table(self, most_rows: int) -> Table | None:
        """Its different rows, if they are so few."""
        counts = Counter[int]()
        for page in self.pages():
            rows = lane_values([*page.counts, *page.planes], page.rows)
            counts.update(row >> 1 for row in rows if row & 1)
            if len(counts) > most_rows:
                return None
        return Table(self.positions, list(counts), list(counts.values()))


@dataclass(frozen=True, eq=False)
class Weights:
    input_count: int
    tables: tuple[Table, ...] = ()
    biases: Mapping[int, Fraction] = field(default_factory=dict)  # the chance of a 1, above 0 and below 1, by position
    recording: Recording | None = None

    @property
    def listed(self) -> list[Table | Recording]:
        """The factors that list their rows."""
        return [*filter(None, [self.recording]), *self.tables]

    @cached_property
    def chances(self) -> dict[int, Fraction]:
        """Of each input that takes both values by itself."""
        covered = {position for factor in self.listed for position in factor.positions}
        return {p: self.biases.get(p, Fraction(1, 2)) for p in range(self.input_count) if p not in covered}

    def chances_by_level(self, levels: Sequence[int]) -> list[Fraction]:
        """In a variable order, where no factor lists its rows."""
        return [self.chances[position] for position in sorted(self.chances, key=levels.__getitem__)]

    @property
    def rows(self) -> int:
        """The inputs that an enumeration tries."""
        return prod(factor.rows for factor in self.listed) << len(self.chances)

    def given(self, held: Mapping[int, int]) -> "Weights | None":
        """Of the inputs that have these bits, by position. None if there are none."""
        tables = []
        for table in self.tables:
            mask = sum(1 << bit for bit, position in enumerate(table.positions) if position in held)
            needed = sum(held.get(position, 0) << bit for bit, position in enumerate(table.positions))
            rows = [row for row, value in enumerate(table.values) if value & mask == needed]
            tables.append(
                Table(table.positions, [table.values[row] for row in rows], [table.counts[row] for row in rows])
            )
        alone = [position for position in held if position in self.chances]
        tables.append(Table(tuple(alone), [sum(held[position] << bit for bit, position in enumerate(alone))], [1]))
        recording = self.recording and replace(self.recording, held=held)
        biases = {position: chance for position, chance in self.biases.items() if position not in held}
        narrowed = Weights(self.input_count, tuple(tables), biases, recording)
        return narrowed if narrowed.rows else None

    @cached_property
    def total(self) -> int:
        """Of the counts of all inputs."""
        totals = [sum(table.counts) for table in self.tables] + [chance.denominator for chance in self.chances.values()]
        return prod(totals) * (self.recording.rows if self.recording else 1)
