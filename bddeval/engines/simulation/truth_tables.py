"""Python integers as truth tables: the simulator where the extension is missing, or cannot serve."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from bddeval.backends.loading import load_outputs
from bddeval.circuit.graph import Circuit

_MOST_BITS_KEPT = 1 << 31


class TruthTables:
    """Bit k of a table is its value in row k. The last row repeats for ever, so that ~ works as it is."""

    true, false = -1, 0

    def __init__(self, columns: Sequence[int], rows: int, counts: Sequence[int]) -> None:
        """`counts` has the planes of each row's count."""
        self.rows = rows
        self.counts = counts
        self._all_rows = (1 << rows) - 1
        self._columns = columns
        self.total = self.mass(self.true)

    def var(self, level: int) -> int:
        return self._repeating(self._columns[level])

    def _repeating(self, plane: int) -> int:
        return plane | ~self._all_rows if plane >> self.rows - 1 else plane

    def outputs(self, circuit: Circuit, check: Callable[[], None]) -> list[int]:
        """Integers that are never negative are four times as fast, but running on those keeps every gate's table."""
        if circuit.gate_count * self.rows > _MOST_BITS_KEPT:
            return load_outputs(self, circuit, range(circuit.input_count), check)
        return [self._repeating(plane) for plane in circuit.run(self._columns, 0, self._all_rows)]

    def mass(self, function: int) -> int:
        return sum((function & plane).bit_count() << bit for bit, plane in enumerate(self.counts))

    def probability(self, function: int) -> Fraction:
        return Fraction(self.mass(function), self.total)

    def pick(self, function: int) -> int:
        """A row."""
        return (function & -function).bit_length() - 1

    def nodes(self) -> int:
        return 0

    def planes(self, word: Sequence[int]) -> list[int]:
        """Without the rows that repeat the last."""
        return [bit & self._all_rows for bit in word]
