"""Worst cases by SAT: the bits of the error are fixed from the top, with one incremental solver."""

from collections.abc import Generator
from math import ceil
from random import Random

from bddeval.circuit import arithmetic
from bddeval.circuit.graph import FALSE
from bddeval.circuit.solver import NODES_PER_CONFLICT, Solver
from bddeval.metrics import definition
from bddeval.solve import tuning
from bddeval.solve.measurement import Declined, Method
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Engine, Steps
from bddeval.solve.state import State
from bddeval.solve.steps import timed

METHOD = Method("sat", "bits", "cadical")


def _conflicts_left(solver: Solver, state: State) -> int:
    return state.goal.budget.max_nodes // NODES_PER_CONFLICT - solver.conflicts


class BitByBit(Engine):
    def run(self, problem: Problem, state: State) -> Steps:
        search, cost = _Search(problem, state), state.goal.cost
        gates = search.solver.gates
        cost.subtracting.nodes += len(gates.operands) // 2 - gates.first_gate - problem.miter.joint.gate_count
        threshold = state.goal.thresholds.get(search.metric)
        if threshold is not None and state.root.branch is None and not state.root.is_finished(search.metric):
            yield from timed(search.decide(int(threshold)), cost.calculating)
        yield from timed(search.fix_bits(), cost.calculating)
        reason = f"the SAT solver used up the memory of {self.settings.max_nodes:,} nodes"
        state.give_up(Declined(reason, is_limit=True))


class RatioBound(Engine):
    """Bounds wcre to a power of two. Without that, a rare error over a small value could give mre any size."""

    def run(self, problem: Problem, state: State) -> Steps:
        gates, f, g = problem.miter.opened()
        solver, error = Solver(gates), arithmetic.distance(gates, f, g)
        golden = arithmetic.offset_magnitude(gates, f) if problem.is_offset else f
        while (power := max(ceil(state.bounds("wcre").low) - 1, 0).bit_length()) < len(f):
            scaled = [*[FALSE] * power, *golden]
            is_above = arithmetic.less(gates, scaled, arithmetic.resize(error, len(scaled)))
            answer = yield from solver.solve([is_above, gates.any(golden)], _conflicts_left(solver, state))
            if answer is False:
                state.tighten("wcre", METHOD, high=1 << power)
            if not answer:
                return
            if state.add_witness(solver.example(), METHOD)["wcre"] <= 1 << power:
                raise RuntimeError("the SAT solver gave an input whose wcre is not what it said")


class _Search:
    def __init__(self, problem: Problem, state: State) -> None:
        self.state = state
        (self.metric,) = state.at_hand
        gates, f, g = problem.miter.opened()
        self.word = definition(self.metric).error(gates, f, g)
        self.solver = Solver(gates)
        self.random = Random(0)

    def decide(self, threshold: int) -> Generator[int, None, None]:
        """One question: can it be above the threshold?"""
        width = max(len(self.word), threshold.bit_length())
        limit, word = arithmetic.constant(threshold, width), arithmetic.resize(self.word, width)
        yield from self._can_reach(threshold + 1, arithmetic.less(self.solver.gates, limit, word))
        yield 0  # the run may end here

    def fix_bits(self) -> Generator[int, None, None]:
        fixed = 0
        self.state.tighten(self.metric, METHOD, high=(1 << len(self.word)) - 1)
        for bit in reversed(range(len(self.word))):
            is_set = yield from self._can_reach(fixed | 1 << bit, self.word[bit])
            if is_set is None:
                return
            fixed |= is_set << bit
            self.solver.require(self.word[bit] ^ (not is_set))

    def _can_reach(self, value: int, literal: int) -> Generator[int, None, bool | None]:
        """`literal` implies that the error is at least `value`. None if the budget is spent."""
        state, metric = self.state, self.metric
        while (bounds := state.bounds(metric)).low < value <= bounds.high:  # others move these between the slices
            if (conflicts_left := _conflicts_left(self.solver, state)) <= 0:
                return None
            answer = yield from self.solver.solve([literal], min(conflicts_left, self.solver.conflicts_per_slice))
            if answer is None:
                answer = yield from self._try_nearby(literal)
            if answer is False:
                state.tighten(metric, METHOD, high=value - 1)
            elif answer and state.add_witness(self.solver.example(), METHOD)[metric] < value:
                raise RuntimeError(f"the SAT solver gave an input whose {metric} is not what it said")
        return bounds.low >= value

    def _try_nearby(self, literal: int) -> Generator[int, None, bool | None]:
        """Holds all but a stretch of the inputs as in the worst one so far. That makes short work of a multiplier."""
        inputs, worst = self.solver.gates.inputs, self.state.witness(self.metric)
        held = [each ^ 1 ^ worst >> index & 1 for index, each in enumerate(inputs)]
        conflicts = self.solver.conflicts_per_slice // tuning.NEARBY_DIVISOR
        for _ in range(tuning.NEARBY_TRIES):
            start, count = self.random.randrange(len(held)), self.random.randint(len(held) // 4, 3 * len(held) // 4)
            assumed = [*held[start:], *held[:start]][:count]
            if (yield from self.solver.solve([literal, *assumed], conflicts)):
                return True
        return None
