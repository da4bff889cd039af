"""Decides whether a condition can hold, for where the only other way is a refusal."""

from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import run_lanes
from bddeval.circuit.graph import FALSE, TRUE, bare, number
from bddeval.circuit.ports import Word
from bddeval.circuit.prover import never_true, truth_columns
from bddeval.circuit.signatures import Signatures, vector_in
from bddeval.support.numbers import exact_text
from bddeval.support.text import listing

if TYPE_CHECKING:
    from bddeval.circuit.solver import Solver

MOST_CONFLICTS = 100_000  # for one proof; a few seconds

_LANES = 256
_QUICK_CONFLICTS = 300
_MOST_EVALUATIONS = 1 << 36  # of a gate on an input; a few seconds
_INPUTS_IN_LANES = 14


class Verdict(NamedTuple):
    """With no proof and no example, the solver gave up."""

    is_impossible: bool
    example: int | None = None  # an input that meets the condition; bit i is input i


class Prover:
    """For any number of conditions on one builder, which may grow. Each proof helps the later ones."""

    def __init__(self, gates: Builder) -> None:
        self.gates = gates
        self.work = 0  # of the solver, in its own units
        self._verdicts = {FALSE: Verdict(True), TRUE: Verdict(False, 0)}
        self._tried_in_full: set[int] = set()

    def is_impossible(self, condition: int) -> bool:
        """False means only that no proof was found."""
        return self.decide(condition).is_impossible

    def decide(self, condition: int) -> Verdict:
        if (verdict := self.decide_quickly(condition)) == Verdict(False) and condition not in self._tried_in_full:
            self._tried_in_full.add(condition)
            # Arithmetic on few inputs is hard for the solver, and easy for a truth table.
            if never_true(self.gates, condition, 20_000, 16):
                verdict = Verdict(True)
            else:
                verdict = self._try_every_input(condition) or self._solve(condition, MOST_CONFLICTS)
            self._verdicts[condition] = verdict
        return verdict

    def decide_quickly(self, condition: int) -> Verdict:
        if condition not in self._verdicts:
            if lanes := self._signatures[condition]:
                self._verdicts[condition] = Verdict(False, vector_in(self._columns, lanes))
            elif never_true(self.gates, condition, 200, 12):
                self._verdicts[condition] = Verdict(True)
            else:
                self._verdicts[condition] = self._solve(condition, _QUICK_CONFLICTS)
        return self._verdicts[condition]

    def stating(self, problem: str, condition: int, inputs: Sequence[Word]) -> str:
        """A problem that arises under a condition, with an input that shows it, or else as no more than a doubt."""
        example = self.decide(condition).example
        if example is None:
            return f"the prover gave up, so it cannot be ruled out that {problem}"
        deciding = self.gates.inputs_behind(condition)
        values = [
            f"{word.name}={exact_text(number([example >> position & 1 for position in word.positions], word.signed))}"
            for word in inputs
            if not deciding.isdisjoint(word.positions)
        ]
        return f"{problem}, as for {listing(values)}" if values else problem

    def at(self, example: int) -> Signatures:
        """The value of every literal for one input."""
        return Signatures(self.gates, [example >> position & 1 for position in range(len(self.gates.inputs))], 1)

    @cached_property
    def _columns(self) -> list[int]:
        """The first lane is all zeros, which is both the commonest cause and the clearest example."""
        random = Random(0)
        return [random.getrandbits(_LANES) & ~1 for _ in self.gates.inputs]

    @cached_property
    def _signatures(self) -> Signatures:
        return Signatures(self.gates, self._columns, (1 << _LANES) - 1)

    @cached_property
    def _solver(self) -> "Solver":
        from bddeval.circuit.solver import Solver

        return Solver(self.gates, is_for_many_calls=True)

    def _try_every_input(self, condition: int) -> Verdict | None:
        """None if they are too many."""
        positions = sorted(self.gates.inputs_behind(condition))
        if 1 << len(positions) > _MOST_EVALUATIONS:
            return None
        logic = bare(self.gates.code([condition]))
        if logic.gate_count << len(positions) > _MOST_EVALUATIONS:
            return None
        inner, outer = positions[:_INPUTS_IN_LANES], positions[_INPUTS_IN_LANES:]
        lanes = 1 << len(inner)
        columns = [0] * logic.input_count
        for position, column in zip(inner, truth_columns(len(inner)), strict=True):
            columns[position] = column
        for value in range(1 << len(outer)):
            for bit, position in enumerate(outer):
                columns[position] = (value >> bit & 1) * ((1 << lanes) - 1)
            if holding := run_lanes(logic, columns, lanes)[0]:
                return Verdict(False, vector_in(columns, holding))
        return Verdict(True)

    def _solve(self, condition: int, most_conflicts: int) -> Verdict:
        slices = self._solver.solve([condition], most_conflicts)
        try:
            while True:
                self.work += next(slices)
        except StopIteration as end:
            can_hold = end.value
        if can_hold is False:
            self._solver.require(condition ^ 1)
        return Verdict(can_hold is False, self._solver.example() if can_hold else None)
