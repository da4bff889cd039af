"""Sweeps the miter, and cuts it to what can differ."""

from collections.abc import Sequence

from bddeval.engines.opening import bound_by_structure
from bddeval.engines.splits.sweeping import sweep
from bddeval.metrics import definition
from bddeval.solve.measurement import Declined
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Part, Problem, Split
from bddeval.solve.protocol import Engine, Offer, Steps
from bddeval.solve.state import State


def _survives_cut(metric: str) -> bool:
    return bool(definition(metric).follows_from)


class Reduction(Engine):
    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        """It is sure to end, and must, since simulation waits for its output. The algebra reduces by itself."""
        return Declined() if self.settings.engine == "algebra" else Offer(work=0)

    def run(self, problem: Problem, state: State) -> Steps:
        masked = problem.masked()
        joint = yield from sweep(masked.miter.joint)
        swept = masked._replace(miter=Miter.of_joint(joint, masked.miter.is_shared_in(joint)), is_reduced=True)
        bound_by_structure(state, swept.miter)
        if not state.sought():
            return
        cut, needs_words = swept.cut(), not all(map(_survives_cut, state.sought()))
        if needs_words and cut.miter.input_count == swept.miter.input_count:  # then one simulation gives all
            yield Split([Part(swept)], is_rewriting=True)
            return
        yield Split([Part(cut)], _survives_cut, is_rewriting=True)
        if needs_words:
            yield Split([Part(swept)], lambda metric: not _survives_cut(metric), is_rewriting=True)
