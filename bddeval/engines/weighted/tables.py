"""Tries every input that occurs, on Python integers."""

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.simulation.tables import TableEngine
from bddeval.engines.simulation.truth_tables import TruthTables
from bddeval.engines.weighted.offers import offer_to_list
from bddeval.solve.mixture import Mixture
from bddeval.solve.protocol import Declined, Measurement, Offer, Task
from bddeval.weights.layout import Layout

MOST_INPUTS = 24
_COUNT_BITS = 64  # which keeps the sums for mre within a float


class ListedTableEngine(TableEngine):
    def __init__(self, task: Task) -> None:
        super().__init__(task._replace(weights=None))
        assert task.weights
        self.layout = Layout(task.weights, 1, _COUNT_BITS, task.weights.total.bit_length())

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        return offer_to_list(task, MOST_INPUTS)

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        mixture, layout = Mixture(self.request), self.layout
        for part in layout.slices():
            page, held, shift = part
            for row, count in enumerate(held.counts):
                tables = TruthTables(layout.columns(part, row), page.rows, page.counts)
                found = self._measure_on(tables, candidate, budget)
                witness = None if found.picked is None else layout.vector(part, found.picked, row)
                mixture.add(tables.total * count << shift, found, witness)
        return mixture.measurement()
