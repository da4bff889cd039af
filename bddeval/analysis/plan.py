"""All that is set up for the candidates of one pairing."""

import shlex
from collections.abc import Callable, Sequence

from bddeval.analysis.constraints import Limit, tightest_bounds
from bddeval.analysis.result import Result, quick_results, warnings_on
from bddeval.circuit import arithmetic
from bddeval.circuit.graph import Circuit
from bddeval.engines import table
from bddeval.errors import LimitError, UsageError
from bddeval.question.pairing import Pairing
from bddeval.question.question import Exact as ExactGolden
from bddeval.solve.measurement import Outcome
from bddeval.solve.problem import Problem
from bddeval.solve.settings import Settings
from bddeval.solve.solver import Counted, Solver
from bddeval.support.numbers import Exact


def nothing_counts(pairing: Pairing) -> UsageError:
    has_floats = pairing.units and (pairing.units.floating or pairing.units.has_float_operands)
    floats = (
        " Only normal numbers count, unless --floats says otherwise."
        if has_floats and not pairing.question.floats
        else ""
    )
    if floats and not pairing.question.where:
        doubts = "".join(f" Note that {warning}." for warning in pairing.warnings)
        return UsageError(f"no input is left to measure.{floats} Check --type, and any --tie or data.{doubts}")
    if where := pairing.question.where:
        remedy = f"Check it against the range and the sign of each port, and against the other options.{floats}"
        return UsageError(f"--where {shlex.quote(where)} leaves no input to measure. {remedy}")
    return UsageError(f"{pairing.golden.label} has no value for any input. Check its divisors and --tie.")


class Plan:
    def __init__(self, pairing: Pairing, settings: Settings, limits: Sequence[Limit] = ()) -> None:
        """Of a metric with a limit, it is enough to know whether it breaks it."""
        self.pairing = pairing
        plain = pairing.unmasked or pairing
        self._frame = plain.candidate_frame
        problem = Problem.of(plain.reference, pairing.signed, pairing.counted, pairing.weights)
        if isinstance(golden := pairing.question.golden, ExactGolden) and not golden.is_named:
            problem = problem._replace(expression=golden.operation)
        self.problem = problem
        self._solver = Solver(problem, settings, table.ENGINES, tightest_bounds(limits, pairing.width))

    def evaluate(self, candidate: Circuit, deadline: float) -> Result:
        try:
            return Result(self.pairing, candidate, self.solve(candidate, deadline))
        except LimitError as error:
            error.partial = error.partial and Result(self.pairing, candidate, error.partial)
            raise

    def solve(self, candidate: Circuit, deadline: float) -> Outcome:
        """As `evaluate`, with an Outcome in place of each Result."""
        return self._solver.solve(self._frame.around(candidate), deadline, self._count(deadline))

    def _count(self, deadline: float) -> Counted:
        counted = self._solver.count(deadline)
        if not counted.share.high:
            raise nothing_counts(self.pairing)
        return counted

    def shortcut(self) -> Callable[[Circuit], Result | None] | None:
        """For the next candidates, if the last one was quick. Where it gives None, `evaluate` must take over."""
        shortcut = self._solver.shortcut()
        return shortcut and quick_results(self.pairing, shortcut, self._solver)

    def doubts(self, candidate: Circuit) -> list[str]:
        return warnings_on(self.pairing, candidate)

    def input_above(self, candidate: Circuit, limit: Exact, deadline: float) -> list[int] | None:
        """The bits of an input of the candidate whose error is above the limit. The only metric is wce or wulp."""
        vector = self._solver.input_above(self._frame.around(candidate), int(limit), deadline)
        return None if vector is None else self._frame.drive(arithmetic.constant(vector, self.pairing.input_count), 1)
