"""The cases of one candidate whose result is a float, and what is proven of them so far."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from bddeval.algorithms.distribution import Bin
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.floats import blocks
from bddeval.engines.floats.findings import (
    COUNTED,
    FINITE,
    NONZERO,
    UNSHIFTED,
    WORST_CASES,
    Findings,
    Shift,
    added_up,
    findings_of,
    over_shifts,
    spans,
)
from bddeval.engines.floats.tally import Pairs, paired_patterns, tallied
from bddeval.question.numbers.formats import Floating
from bddeval.question.numbers.units import Units
from bddeval.solve.bounds import Bounds
from bddeval.solve.goal import is_sharp
from bddeval.solve.measurement import Cost
from bddeval.solve.problem import Problem
from bddeval.solve.settings import Settings


class Task(NamedTuple):
    """What stays the same from one candidate to the next."""

    format: Floating
    units: Units
    floats: str | None  # as --floats has it
    metrics: Sequence[str]  # without those that only normalise another
    settings: Settings
    counts_bits: bool  # a tally also gives the error rate of each bit


@dataclass(eq=False)
class Case:
    """Some of the inputs, and the cases that are shifted from them. The problem's words are bit patterns."""

    problem: Problem
    findings: Findings
    shifts: Sequence[Shift] = UNSHIFTED
    heads: Sequence[int] = ()  # if it has only these values of the problem's top bits
    head_bits: int = 0
    is_tallied: bool = False
    _paired: Circuit | None = None

    def paired_patterns(self, format: Floating) -> Circuit:
        self._paired = self._paired or paired_patterns(self.problem, format)
        return self._paired

    def take_tally(self, found: Findings) -> None:
        """Of all its inputs that count. What the tally leaves out keeps its bounds."""
        found.bounds = self.findings.bounds | found.bounds
        self.findings = found
        self.is_tallied = True

    @property
    def share(self) -> Fraction:
        return Fraction(sum(shift.kept + shift.negated for shift in self.shifts))

    @property
    def rows(self) -> int:
        """The inputs that a simulation tries."""
        if self.problem.weights:
            return self.problem.weights.rows
        return (len(self.heads) or 1) << self.problem.miter.input_count - self.head_bits

    def every_input(self) -> tuple[Iterator[blocks.Block], int]:
        """And the weight of them all."""
        if weights := self.problem.weights:
            return blocks.weighted(weights), weights.total
        return blocks.every_value(self.problem.miter.input_count - self.head_bits, self.heads or (0,)), self.rows


class Totals(dict[str, Bounds]):
    """The sums and the worst cases over all inputs."""

    def mean(self, metric: str) -> Bounds:
        """Or a worst case. An input with an infinite or NaN result counts for the error rate alone."""
        if metric in WORST_CASES:
            return self[metric]
        span = spans(self)[metric]
        bounds = self[metric].over(self[{"er": COUNTED, "mre": NONZERO}.get(metric, FINITE)], span)
        return bounds if is_sharp(metric, bounds) else bounds.within(span)


@dataclass(eq=False)
class Work:
    """Together, the cases have every input once."""

    problem: Problem
    task: Task
    budget: Budget
    cases: list[Case]
    cost: Cost = field(default_factory=Cost.nothing)
    of_the_whole: Findings = field(default_factory=Findings)  # for what no case can carry over to its shifts
    bins: list[Bin] | None = None  # in ulps, or in units of the smallest number

    def totals(self, instead: Mapping[Case, Mapping[str, Bounds]] | None = None) -> Totals:
        """`instead` has other bounds for some of the cases, which are then no proofs."""
        format, others = self.task.format, instead or {}
        parts = (over_shifts(others.get(case, case.findings.bounds), case.shifts, format) for case in self.cases)
        whole = Findings(added_up(parts))
        whole.narrow({} if instead else self.of_the_whole.bounds)
        return Totals(whole.bounds)

    def tally(
        self, case: Case, inputs: Iterable[blocks.Block], total: int, on_block: Callable[[Pairs], None] = lambda _: None
    ) -> Findings:
        """Of some inputs of a case, which have so much weight in all."""
        format, threads = self.task.format, self.task.settings.threads
        tally = tallied(case.paired_patterns(format), format, inputs, threads, on_block)
        return findings_of(tally, total, case.problem, case.shifts, self.task.counts_bits)
