"""Python integers as truth tables: the simulator where the extension is missing, or cannot serve."""

from collections.abc import Sequence
from fractions import Fraction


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
        column = self._columns[level]
        return column | ~self._all_rows if column >> self.rows - 1 else column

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
