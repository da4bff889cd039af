"""Pushes a word's weighted sum down through the graph's adders, as far as it goes."""

from collections.abc import Generator, Iterator, Sequence

from bddeval.engines.algebra.adders import Adders
from bddeval.engines.algebra.cells import Cells
from bddeval.engines.algebra.forcing import Identity, identity_for
from bddeval.engines.algebra.form import Form
from bddeval.engines.algebra.graph import Graph
from bddeval.solve import tuning


def cancel_word(word: Sequence[int], graph: Graph) -> Generator[int, None, Form]:
    """Small steps can take a fast adder apart from its top, which hides the rest of it.

    So they are first tried on a copy. If that gets stuck, they wait until no whole adder is left to find.
    """
    form = Form(1 << len(word))
    form.add_word(word, 1)
    canceller, is_first_round = _Canceller(form, graph), True
    while True:
        graph.check_memory()
        trial = _Canceller(canceller.form.copy(), graph)
        yield from trial.take_small_steps()
        if not trial.stuck():
            return trial.form
        has_gained = is_first_round and (yield from canceller.adders.peel(needs_end=True))
        if not has_gained:
            yield from canceller.cells.peel()
            has_gained = yield from canceller.adders.peel(needs_end=True)
        if not has_gained:
            break
        is_first_round = False
    yield from canceller.finish()
    return form


class _Canceller:
    def __init__(self, form: Form, graph: Graph) -> None:
        self.form = form
        self.graph = graph
        self.cells = Cells(form, graph.cuts)
        self.adders = Adders(form, graph)
        self._given_up: set[int] = set()
        self._looked_at: set[tuple[int, int]] = set()  # nodes and their weights

    def stuck(self) -> list[int]:
        """The terms with too many inputs to multiply out, the last first."""
        return sorted(filter(self.graph.is_deep, self.form.weights.keys() - self._given_up), reverse=True)

    def take_small_steps(self) -> Iterator[int]:
        """Those that leave nothing behind."""
        yield from self.cells.peel()
        while fresh := [node for node in self.stuck() if (node, self.form.weights[node]) not in self._looked_at]:
            for node in fresh:
                if node in self.form.weights and (yield from self._take_small_step(node)):
                    yield from self.cells.peel()
            yield tuning.STUCK_TERM_WORK * len(fresh)

    def _take_small_step(self, node: int) -> Generator[int, None, bool]:
        """Such as past a sum whose carry the circuit leaves out, because it is never 1."""
        if self.cells.replace_loosely(node):
            return True
        identity = identity_for(node, self.cells, self.graph.signatures)
        if identity and (value := (yield from self.graph.constant(identity.leftover))) is not None:
            self._apply(identity._replace(leftover=value))
            return True
        self._looked_at.add((node, self.form.weights[node]))
        return False

    def finish(self) -> Iterator[int]:
        """Goes on by any means, the surest first, so long as that leads to more cells."""
        forced = 0
        while forced <= min(tuning.FREELY_FORCED + self.cells.replaced // tuning.CELLS_PER_FORCED, tuning.MOST_FORCED):
            yield from self.take_small_steps()
            if not self.stuck():
                return
            if not (yield from self.adders.peel(needs_end=True)):
                forced += 1
                if not (yield from self.adders.peel(needs_end=False)):
                    yield from self._force_one()

    def _force_one(self) -> Iterator[int]:
        for node in self.stuck():
            yield tuning.STUCK_TERM_WORK
            if identity := identity_for(node, self.cells, self.graph.signatures):
                self._apply(identity)
                self._given_up.add(identity.leftover >> 1)
                return
            self._given_up.add(node)

    def _apply(self, identity: Identity) -> None:
        weight = self.form.weights[identity.term >> 1] * (-1 if identity.term & 1 else 1)
        self.form.add(identity.term, -weight)
        self.form.add(identity.leftover, identity.leftover_factor * weight)
        for literal, factor in identity.parts:
            self.form.add(literal, factor * weight)
