"""Splits by the inputs, after which engines see neither fixed bits nor listed values."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import TYPE_CHECKING

from bddeval.metrics import definition
from bddeval.solve import tuning
from bddeval.solve.measurement import Declined
from bddeval.solve.problem import Part, Problem, Split
from bddeval.solve.protocol import Engine, Offer, Steps
from bddeval.solve.state import State

if TYPE_CHECKING:
    from bddeval.weights.model import Table


class Ties(Engine):
    """A condition that fixes bits is a tie of those bits."""

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        self._part = problem.tied()
        return Offer(work=0, is_exclusive=True) if self._part else Declined()

    def run(self, problem: Problem, state: State) -> Steps:
        assert self._part
        yield Split([self._part], share=self._part.share)


class Cases(Engine):
    """Takes the listed values one by one. Each leaves inputs that are independent."""

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        assert problem.weights
        is_all_listed = not problem.weights.chances  # then each case is one input, and a simulator does better
        if self.settings.only_estimates or self.settings.engine == "sim":
            return Declined()
        return Declined() if is_all_listed and self.settings.engine == "auto" else Offer(work=tuning.PART_WORK)

    def run(self, problem: Problem, state: State) -> Steps:
        assert problem.weights
        recording, tables = problem.weights.recording, list(problem.weights.tables)
        recorded = recording and recording.table(tuning.MOST_CASES)
        tables += [recorded] if recorded else []
        if (recording and not recorded) or prod(table.rows for table in tables) > tuning.MOST_CASES:
            remedy = "Give the weights fewer values, or give samples of the inputs to --trace"
            state.give_up(Declined(f"the weights have over {tuning.MOST_CASES:,} values together", remedy))
        else:
            yield Split(_cases(problem, tables))


def _cases(problem: Problem, tables: Sequence["Table"]) -> Iterator[Part]:
    total = prod(sum(table.counts) for table in tables)
    counts = map(prod, product(*(table.counts for table in tables)))
    cases = zip(counts, product(*(table.values for table in tables)), strict=True)
    for count, values in sorted(cases, key=lambda case: -case[0]):
        rows = zip(tables, values, strict=True)
        bits = {position: value >> bit & 1 for table, value in rows for bit, position in enumerate(table.positions)}
        yield Part(problem.holding(bits), Fraction(count, total))


class AllInputs(Engine):
    """A worst case over all inputs bounds that over the listed ones, and with it every mean."""

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        return Offer(delay=tuning.ALL_INPUTS_DELAY)

    def run(self, problem: Problem, state: State) -> Steps:
        yield Split([Part(problem._replace(weights=None))], lambda name: definition(name).is_worst, is_superset=True)
