"""A problem as cases: a segment of one operand beside a segment of the other."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from itertools import product
from time import monotonic
from typing import NamedTuple
from weakref import WeakKeyDictionary

from bddeval.circuit.graph import FALSE, TRUE, Circuit
from bddeval.circuit.lanes import Sure, lane_values, run_partly
from bddeval.engines.cases import golden
from bddeval.engines.cases.cut import Cut, cut, prepares_an_operand
from bddeval.engines.cases.formula import WIDEST_OPERAND, Formula
from bddeval.engines.cases.segments import Segment, is_steered, segments_of
from bddeval.errors import TimeLimitError
from bddeval.kernel import _kernel
from bddeval.question.value import Form
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.goal import Goal
from bddeval.solve.measurement import Declined
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Problem

_NO_FORMULA = Declined(
    f"the golden was not shown to be arithmetic on one or two operands of up to {WIDEST_OPERAND} bits"
)


@contextmanager
def kernel_call(goal: Goal) -> Iterator[tuple[int, float]]:
    """Gives the threads and the seconds that it may take."""
    try:
        yield goal.settings.threads, goal.budget.deadline - monotonic()
    except _kernel.TimeLimit:
        raise TimeLimitError from None


class Case(NamedTuple):
    places: tuple[int, int]  # of its segments, among those of their operands
    segments: tuple[Segment, Segment]
    skew: int  # bit i of the first operand is decided along with bit i + skew of the second

    @property
    def bits(self) -> int:
        return self.segments[0].bits + self.segments[1].bits

    @property
    def fronts(self) -> list[bytes]:
        return [segment.front.code for segment in self.segments]

    def to_model(self, restriction: _kernel.Restriction) -> tuple[bytes, tuple[int, ...], int]:
        """All that its model depends on. Cases that differ only by shifts have the same."""
        (first, second), unread = restriction.bits, restriction.unread
        return restriction.code, (first, second), min(max(self.skew + unread[0] - unread[1], -first), second)


class CaseSplit:
    """What it finds is kept, so that the next engine and the estimates start from there."""

    def __init__(self, problem: Problem, formula: Formula) -> None:
        self.formula = formula
        self._candidate = problem.miter.candidate  # and not the miter, which would keep this in _SPLITS for ever
        self._is_offset = problem.is_offset
        self._counted = problem.condition
        self.cases: list[Case] = []  # that have inputs which count, the heaviest first
        self.unmodelled: set[int] = set()  # the cases that have only a range, and may yet get a model
        self.survey: _kernel.Survey
        self._is_started = False
        self._failure: Declined | None = None

    @cached_property
    def cut(self) -> Cut:
        return cut(self._candidate, self._is_offset, self._counted, self.formula.operands)

    @cached_property
    def segments(self) -> list[list[Segment]]:
        pairs = zip(self.cut.fronts, self.formula.operands, strict=True)
        return [segments_of(front, operand.signed) for front, operand in pairs]

    @cached_property
    def prepares_an_operand(self) -> bool:
        return prepares_an_operand(self._candidate, self.formula.operands)

    @cached_property
    def is_steered(self) -> bool:
        """Whether the candidate seems to work from leading ones."""
        return self.prepares_an_operand and any(map(is_steered, self.segments))

    @cached_property
    def class_bits(self) -> int:
        """The most input bits that the core sees on one case."""
        return sum(max(segment.read_bits for segment in segments) for segments in self.segments)

    @property
    def has_few_classes(self) -> bool:
        return self.class_bits <= tuning.CLASS_BITS_UNASKED

    def mean(self, summand: _kernel.Summand) -> Bounds:
        """Over all inputs, as far as it is known. One that does not count adds 0."""
        total, inputs = self.survey.total(summand), sum(len(operand.positions) for operand in self.formula.operands)
        low, high = (Fraction(total.exact + Fraction(end), 1 << inputs) for end in (total.low, total.high))
        return Bounds(low, high)

    def vector_at(self, case: int, point: Sequence[int]) -> int:
        return self.formula.vector_of(list(map(Segment.value_at, self.cases[case].segments, point)))

    def restrict(self, core: Circuit, fronts: Sequence[Sequence[bytes]], goal: Goal) -> list[_kernel.Restriction]:
        with kernel_call(goal) as how:
            return _kernel.restrict_all(core.code, fronts, *how)

    def start(self, problem: Problem, goal: Goal, tries_hard: bool) -> Generator[int, None, Declined | None]:
        """Proves the golden's formula, and gives each case the range that three-valued simulation shows."""
        if not self._is_started:
            is_proven = yield from golden.prove(self.formula, problem, goal if tries_hard else None)
            self._failure = (yield from self._list_cases(problem, goal)) if is_proven else _NO_FORMULA
            self._is_started = True
        return self._failure

    def _list_cases(self, problem: Problem, goal: Goal) -> Generator[int, None, Declined | None]:
        adds = self.formula.term.adds_operands()
        cases = [
            Case((i, j), (first, second), 0 if adds else second.bits - first.bits)
            for (i, first), (j, second) in product(*map(enumerate, self.segments))
        ]
        known, every_lane = self._known_signals(), (1 << len(cases)) - 1
        counts, _ = run_partly(self.cut.condition, known, every_lane)
        ranges = _ranges(run_partly(self.cut.core, known, every_lane), len(cases))
        lanes = [lane for lane in range(len(cases)) if not counts.zero >> lane & 1]
        lanes.sort(key=lambda lane: -cases[lane].bits)
        yield self.cut.core.gate_count + tuning.CASE_WORK * len(cases)

        form, steps = Form(problem.miter.width, problem.is_offset), list[tuple[int, int, int, int]]()
        if (bilinear := self.formula.term.bilinear()) is None:
            self.formula.term.add_steps(steps)
        self.survey = _kernel.Survey(bilinear, steps, form.value_of(0), form.value_of((1 << form.width) - 1))
        room: int = tuning.LEAST_MODEL_NODES
        for lane in lanes:
            case, (least, most), condition = cases[lane], ranges[lane], None
            if not counts.one >> lane & 1:
                condition, work = self._condition(case, room, goal)
                yield work
                if condition is None:
                    return Declined("the condition has no small BDD on some of the cases")
                room -= condition.nodes
            self.survey.add_case([segment.span for segment in case.segments], case.skew, least, most - least, condition)
        self.cases = [cases[lane] for lane in lanes]
        self.unmodelled = set(range(len(lanes)))
        return None

    def _known_signals(self) -> list[Sure]:
        """Of the cut, with a lane for each case. The second operand's segment changes fastest."""
        rows, columns = map(len, self.segments)
        row_lanes = [(1 << columns) - 1 << columns * row for row in range(rows)]
        first_column = sum(1 << columns * row for row in range(rows))
        column_lanes = [first_column << column for column in range(columns)]
        known = []
        for segments, lanes in zip(self.segments, (row_lanes, column_lanes), strict=True):
            for literals in zip(*(segment.front.output_literals for segment in segments), strict=True):
                on = list(zip(literals, lanes, strict=True))
                known.append(Sure(*(sum(mask for literal, mask in on if literal == value) for value in (FALSE, TRUE))))
        return known

    def _condition(self, case: Case, most_nodes: int, goal: Goal) -> tuple[_kernel.Model | None, int]:
        with kernel_call(goal) as (_, seconds):
            return _kernel.model_condition(
                self.cut.condition.code, case.fronts, case.skew, tuning.CASE_BDD_NODES, most_nodes, seconds
            )


def _ranges(word: Sequence[Sure], lanes: int) -> list[tuple[int, int]]:
    """The least and the most of a word in two's complement, in each lane."""
    *low, sign = word
    plain, every_lane = [*low, Sure(sign.one, sign.zero)], (1 << lanes) - 1
    ends = [bit.one for bit in plain], [bit.zero ^ every_lane for bit in plain]
    least, most = ([value - (1 << len(low)) for value in lane_values(planes, lanes)][::-1] for planes in ends)
    return list(zip(least, most, strict=True))


_SPLITS: WeakKeyDictionary[Miter, CaseSplit | None] = WeakKeyDictionary()


def split_of(problem: Problem) -> CaseSplit | Declined:
    """It is not started. The problem's weights are ignored."""
    if len(problem.positions) != problem.reference.input_count or problem.is_reduced:
        return Declined()
    if problem.miter not in _SPLITS:
        formula = golden.guess(problem)
        _SPLITS[problem.miter] = formula and CaseSplit(problem, formula)
    return _SPLITS[problem.miter] or _NO_FORMULA
