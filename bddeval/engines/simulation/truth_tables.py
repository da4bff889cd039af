"""Python integers as truth tables: the simulator for small circuits where the extension is missing."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from bddeval.circuit.lanes import lane_values
from bddeval.circuit.prover import truth_columns

MOST_INPUTS = 20


class TruthTables:
    """Bit k of a table is its value for input k. The last row repeats for ever, so that ~ works as it is."""

    true, false = -1, 0

    def __init__(self, variables: int) -> None:
        self.variables, self.rows = variables, 1 << variables
        self._all_rows = (1 << self.rows) - 1

    def var(self, level: int) -> int:
        return truth_columns(self.variables)[level] | ~self._all_rows

    def probability(self, function: int) -> Fraction:
        return Fraction((function & self._all_rows).bit_count(), self.rows)

    def pick(self, function: int) -> int:
        return (function & -function).bit_length() - 1

    def nodes(self) -> int:
        return 0

    def values(self, word: Sequence[int]) -> Iterator[int]:
        """The word's unsigned value in each row."""
        return lane_values([bit & self._all_rows for bit in word], self.rows)
