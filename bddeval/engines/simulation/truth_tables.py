"""Python integers as truth tables: the simulator where the extension is missing, or cannot serve."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import repeat

from bddeval.circuit.lanes import lane_values
from bddeval.circuit.prover import truth_columns

MOST_INPUTS = 20


class TruthTables:
    """Bit k of a table is its value in row k. The last row repeats for ever, so that ~ works as it is."""

    true, false = -1, 0

    def __init__(self, columns: Sequence[int], rows: int, counts: Sequence[int] = ()) -> None:
        """`counts` has the planes of each row's count, if that is not 1."""
        self.rows = rows
        self._all_rows = (1 << rows) - 1
        self._columns = columns
        self._counts = counts or [self._all_rows]
        self._is_weighted = bool(counts)
        self.total = self._mass(self.true)

    @classmethod
    def of_every_input(cls, variables: int) -> "TruthTables":
        return cls(truth_columns(variables), 1 << variables)

    def var(self, level: int) -> int:
        column = self._columns[level]
        return column | ~self._all_rows if column >> self.rows - 1 else column

    def _mass(self, function: int) -> int:
        return sum((function & plane).bit_count() << bit for bit, plane in enumerate(self._counts))

    def probability(self, function: int) -> Fraction:
        return Fraction(self._mass(function), self.total)

    def pick(self, function: int) -> int:
        """A row."""
        return (function & -function).bit_length() - 1

    def nodes(self) -> int:
        return 0

    def values(self, word: Sequence[int]) -> Iterator[int]:
        """The word's unsigned value in each row."""
        return lane_values([bit & self._all_rows for bit in word], self.rows)

    def counts(self) -> Iterable[int]:
        """In the order of `values`."""
        return self.values(self._counts) if self._is_weighted else repeat(1, self.rows)
