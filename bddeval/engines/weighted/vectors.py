"""Tries every input that occurs, on the C++ simulator."""

from collections.abc import Sequence
from typing import NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.simulation.probes import Miter
from bddeval.engines.simulation.vectors import MOST_INPUTS, VectorEngine, has_words_for
from bddeval.engines.weighted.offers import offer_to_list
from bddeval.kernel import _kernel
from bddeval.solve.mixture import Mixture
from bddeval.solve.protocol import Declined, Engine, Measurement, Offer, Task
from bddeval.weights.layout import Layout, Slice


class _Listing(NamedTuple):
    """As simulator.hpp has it."""

    lane_inputs: Sequence[int]
    count_bits: int
    blocks: int
    planes: bytes
    held_inputs: Sequence[int]
    held_rows: bytes
    held_counts: Sequence[int]


class ListedVectorEngine(VectorEngine):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        assert task.weights
        self.layout = Layout(task.weights, _kernel.LANES, _kernel.LANE_COUNT_BITS, _kernel.HELD_COUNT_BITS)

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        if not has_words_for(task) or task.settings.request.algo != "direct":
            return Declined()
        return offer_to_list(task, MOST_INPUTS)

    def input_above(self, candidate: Circuit, wce: int, budget: Budget) -> int | None:
        return Engine.input_above(self, candidate, wce, budget)

    def _run(self, code: bytes, miter: Miter, budget: Budget) -> Measurement:
        mixture, report, done = Mixture(self.request), self._poll(budget), 0.0
        for part in self.layout.slices():
            listing, share = self._listing(part), part.page.rows * part.held.rows / self.layout.weights.rows

            def poll(within: float, before: float = done, share: float = share) -> None:
                report(min(before + within * share, 1))

            poll(0)
            tallies, total, witness = self._simulate(code, miter, poll, listing=listing), part.total, None
            if "wce" in miter.maxima:
                find = self._worst_find(tallies)
                row, block = divmod(find.step, listing.blocks)
                witness = self.layout.vector(part, block * _kernel.LANES + find.input, row)
            mixture.add(total << part.shift, self._read(miter, tallies, total), witness)
            done += share
        return mixture.measurement()

    def _listing(self, part: Slice) -> _Listing:
        page, held, _ = part
        planes = b"".join([plane.to_bytes(page.rows // 8, "little") for plane in (*page.planes, *page.counts)])
        rows = b"".join([value.to_bytes((len(held.positions) + 7) // 8, "little") for value in held.values])
        blocks = page.rows // _kernel.LANES
        return _Listing(
            self.layout.lanes.positions, len(page.counts), blocks, planes, held.positions, rows, held.counts
        )
