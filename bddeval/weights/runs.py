"""The weights of several terms in a row, from those of one."""

from collections import Counter
from collections.abc import Iterator

from bddeval.circuit.lanes import lane_values
from bddeval.weights.model import Recording, Table, Weights


def weights_of_runs(weights: Weights, terms: int) -> Weights:
    """The terms are independent, except that a trace is cut into runs. Rows that fill no run are left out."""
    starts = [term * weights.input_count for term in range(terms)]
    tables = [
        Table(tuple(start + position for position in table.positions), table.values, table.counts)
        for start in starts
        for table in weights.tables
    ]
    biases = {start + position: chance for start in starts for position, chance in weights.biases.items()}
    if recording := weights.recording:
        width = len(recording.positions)
        runs = zip(*[_rows(recording)] * terms, strict=False)
        counts = Counter(sum(row << width * term for term, row in enumerate(run)) for run in runs)
        positions = tuple(start + position for start in starts for position in recording.positions)
        tables.append(Table(positions, list(counts), list(counts.values())))
    return Weights(terms * weights.input_count, tuple(tables), biases)


def _rows(recording: Recording) -> Iterator[int]:
    """In their order."""
    for page in recording.pages():
        rows = list(lane_values([*page.counts, *page.planes], page.rows))
        yield from (row >> 1 for row in reversed(rows) if row & 1)
