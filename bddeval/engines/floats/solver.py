"""Measures a candidate whose result is a float: classes of exponents first, and then one case of each."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from fractions import Fraction
from functools import partial
from math import inf
from time import perf_counter

from bddeval import kernel
from bddeval.backends.protocol import Budget
from bddeval.circuit.frame import rewired
from bddeval.circuit.graph import TRUE
from bddeval.engines.floats.blocks import ROW_BITS
from bddeval.engines.floats.case import Case, Task, Work
from bddeval.engines.floats.findings import FINITE, Shift, nothing_known
from bddeval.engines.floats.histogram import Histogram, joined_bins
from bddeval.engines.floats.tally import Pairs, is_native
from bddeval.errors import NodeLimitError, TimeLimitError
from bddeval.question.numbers.formats import Floating
from bddeval.question.numbers.units import Units
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Method
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Problem
from bddeval.solve.settings import Status
from bddeval.support.recursion import deep_recursion

_SIMULATING = ("auto", "sim", "sample")


def _head_positions(units: Units) -> list[int]:
    """Of the signs and the exponents that are not held, interleaved from the top."""
    ranked = [
        (-rank if rank < format.exponent_bits else -inf, source // 2 - 1)
        for typed in units.inputs
        if isinstance(format := typed.format, Floating)
        for rank, source in enumerate(typed.sources[format.fraction_bits :])
        if source > TRUE
    ]
    return [position for _, position in sorted(ranked)]


def _reordered(problem: Problem, last: list[int]) -> Problem:
    """With these inputs on top of the others."""
    count = problem.miter.input_count
    order = [*(position for position in range(count) if position not in last), *last]
    sources = [2 * order.index(position) + 2 for position in range(count)]
    return problem._replace(
        miter=Miter(*(rewired(side, count, sources) for side in problem.miter.sides)),
        condition=problem.condition and rewired(problem.condition, count, sources),
        positions=order,
    )


class FloatSolver:
    """For one candidate. What it has proven stays in `work` when a limit ends it."""

    def __init__(self, problem: Problem, task: Task, deadline: float) -> None:
        self.task = task
        self.settings = task.settings
        whole = Case(problem, nothing_known(task.format))
        self.work = Work(problem, task, Budget(task.settings.max_nodes, deadline), [whole])
        self.work.cost.loading.nodes = sum(side.gate_count for side in problem.miter.sides)
        self.method = Method("sim", "exhaustive", _simulator())
        self._has_too_many_classes = False
        self._done = 0  # of the inputs that are simulated

    @property
    def is_split(self) -> bool:
        return self.work.cases[0].problem is not self.work.problem

    def solve(self, is_finished: Callable[[str, Bounds], bool] | None) -> None:
        """Until each metric is finished or out of reach. With None, it only simulates.

        Raises TimeLimitError at the deadline.
        """
        cost = self.work.cost
        engines = partial(self._use_engines, is_finished)
        steps = (self._split, cost.subtracting), (self._simulate, cost.calculating), (engines, cost.calculating)
        for step, spent in steps:
            start = perf_counter()
            try:
                step()
            finally:
                spent.seconds += perf_counter() - start

    def _work_to_simulate(self, rows: int) -> int:
        return rows * (1 if is_native(self.task.format) else tuning.PYTHON_FLOAT_SLOWDOWN) // tuning.FLOATS_PER_WORK

    def _is_quick(self, case: Case) -> bool:
        return self._work_to_simulate(case.rows) <= tuning.QUICK_FLOAT_WORK

    def _split(self) -> None:
        """Weights may tie an operand's exponent to its fraction, so those leave the problem whole."""
        work, heads = self.work, _head_positions(self.task.units)
        if work.problem.weights or self._is_quick(work.cases[0]) or not 0 < len(heads) < work.problem.miter.input_count:
            return
        self._show("classes of exponents")
        try:
            work.cases = list(self._classes(heads))
        except NodeLimitError:
            self._has_too_many_classes = True
        else:
            work.cost.subtracting.nodes = len(work.cases)
            self.method = self.method._replace(algo="shifts")

    def _classes(self, heads: list[int]) -> Iterator[Case]:
        from bddeval.engines.floats.classes import Classes, Listed

        settings, format, problem = self.settings, self.task.format, _reordered(self.work.problem, heads)
        first_head, listed = problem.miter.input_count - len(heads), list[int]()
        may_list = settings.engine in _SIMULATING and problem.miter.input_count <= ROW_BITS and is_native(format)
        effort = inf if settings.timeout and not settings.estimate else settings.effort or tuning.EFFORT_ON_SHIFTS
        if may_list:  # a circuit with no structure should not take much longer than simulating all of it
            effort = min(effort, max(self._work_to_simulate(self.work.cases[0].rows) // 2, tuning.LEAST_EFFORT))
        limits = nullcontext()
        if kernel.is_built():
            from bddeval.backends.native import kernel_limits

            limits = kernel_limits()  # type: ignore[assignment]
        with limits, deep_recursion():
            classes = Classes(problem, format, len(heads), settings.in_ulps, self.work.budget)
            for found in classes.find(effort, self._most_simulation if may_list else 0):
                if isinstance(found, Listed):
                    listed += found.heads
                else:
                    bits = {first_head + bit: found.head >> bit & 1 for bit in range(len(heads))}
                    yield Case(problem.holding(bits), nothing_known(format), found.shifts)
        if listed:
            share = Fraction(len(listed), 1 << len(heads))
            yield Case(problem, nothing_known(format), [Shift(0, share)], listed, len(heads))

    def _show(self, doing: str) -> None:
        if self.settings.status:
            self.settings.status(Status(doing, {}))

    @property
    def _most_simulation(self) -> int:
        settings = self.settings
        if settings.effort is not None:
            return settings.effort
        if settings.estimate:
            return tuning.QUICK_WORK if settings.only_estimates else tuning.SURE_WORK_BEFORE_ESTIMATING
        if settings.engine == "sim":
            return tuning.MOST_FLOAT_WORK_ASKED
        most: int = tuning.MOST_FLOAT_WORK_UNASKED
        return most if is_native(self.task.format) else most // 4  # the engines are then the likelier to be quicker

    @property
    def could_simulate(self) -> bool:
        """Whether --engine sim would give everything."""
        return self._work_to_simulate(sum(case.rows for case in self.work.cases)) <= tuning.MOST_FLOAT_WORK_ASKED

    def _simulate(self) -> None:
        """All the cases if they are in reach together, and else those that are quick."""
        work, cases, weights = self.work, self.work.cases, self.work.problem.weights
        if self.settings.engine not in _SIMULATING:
            return
        is_one_list = weights and any(factor.rows == weights.rows for factor in weights.listed)
        if self._work_to_simulate(sum(case.rows for case in cases)) > self._most_simulation and not is_one_list:
            cases = [case for case in cases if case.heads or self._is_quick(case)]
        self._show("sim")
        rows = sum(case.rows for case in cases)
        for case in cases:
            self._tally(case, rows)
        if self.settings.bins and len(cases) == len(work.cases) and (share := work.totals()[FINITE].low):
            parts = ((case.findings.bins or [], case.shifts) for case in cases)
            work.bins = joined_bins(parts, self.settings.bins, self.settings.in_ulps, Fraction(share))

    def _tally(self, case: Case, all_rows: int) -> None:
        settings = self.settings
        histogram = Histogram(self.task.format, settings.bins, settings.in_ulps) if settings.bins else None

        def on_block(pairs: Pairs) -> None:
            self.work.budget.check_time()
            if histogram:
                histogram.add(pairs)
            self._done += pairs.block.length
            if settings.progress:
                settings.progress(min(self._done / all_rows, 1))

        inputs, total = case.every_input()
        found = self.work.tally(case, inputs, total, on_block)
        found.bins = histogram.bins(total) if histogram else None
        case.take_tally(found)

    def _use_engines(self, is_finished: Callable[[str, Bounds], bool] | None) -> None:
        if not is_finished or all(case.is_tallied for case in self.work.cases):
            return
        from bddeval.engines.floats.wide import WideCases

        self._show("one case of each class")
        wide = WideCases(self.work, is_finished)
        try:
            wide.solve(is_patient=not self._has_too_many_classes)
        finally:
            self.method = wide.engines.method or self.method
        if wide.engines.is_late:
            raise TimeLimitError


def _simulator() -> str:
    if not kernel.is_built():
        return "python"
    from bddeval.kernel.instructions import instruction_set

    return instruction_set()
