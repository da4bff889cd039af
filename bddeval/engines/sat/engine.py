"""Worst cases by SAT: the bits of the error are fixed from the top, with one incremental solver."""

from collections.abc import Generator, Sequence
from fractions import Fraction
from math import ceil
from random import Random

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE
from bddeval.circuit.solver import NODES_A_CONFLICT, Solver
from bddeval.engines.contest.job import Job, Steps
from bddeval.solve import tuning
from bddeval.solve.protocol import Method
from bddeval.solve.steps import timed

METHOD = Method("sat", "bits", "cadical", ())


def maximise_wce(job: Job) -> Steps:
    gates, f, g = job.pair.opened()
    yield from _Search(job, "wce", gates, arithmetic.distance(gates, f, g)).run()


def maximise_whd(job: Job) -> Steps:
    gates, f, g = job.pair.opened()
    wrong = [bit for bit in map(gates.xor, f, g) if bit != FALSE]
    yield from _Search(job, "whd", gates, arithmetic.count_ones(gates, wrong)).run()


def bound_wcre(job: Job) -> Steps:
    """To a power of two. An estimate of mre needs this, or a rare error over a small value could be of any size."""
    gates, f, g = job.pair.opened()
    findings, solver = job.findings, Solver(gates)
    error = arithmetic.distance(gates, f, g)
    golden = arithmetic.offset_magnitude(gates, f) if findings.task.is_offset else f
    while (power := max(ceil(findings.low["wcre"]) - 1, 0).bit_length()) < len(f):
        scaled = [*[FALSE] * power, *golden]
        is_above = arithmetic.less(gates, scaled, arithmetic.resize(error, len(scaled)))
        conflicts_left = job.budget.max_nodes // NODES_A_CONFLICT - solver.conflicts
        answer = yield from solver.solve([is_above, gates.any(golden)], conflicts_left)
        if answer is False:
            findings.cap("wcre", Fraction(1 << power), job.credited(METHOD))
        if not answer:
            return
        if findings.see(job.pair.widened(solver.example()), job.credited(METHOD))["wcre"] <= 1 << power:
            raise RuntimeError("the SAT solver gave an input whose wcre is not what it said")


class _Search:
    def __init__(self, job: Job, metric: str, gates: Builder, word: Sequence[int]) -> None:
        self.job = job
        self.findings = job.findings
        self.metric = metric
        self.word = word
        self.solver = Solver(gates)
        self.random = Random(0)
        self.method = job.credited(METHOD)

    def run(self) -> Steps:
        cost, pair_gates = self.findings.cost, self.job.pair.joint.gate_count
        cost.subtracting.nodes += len(self.solver.gates.operands) // 2 - self.solver.gates.first_gate - pair_gates
        ceiling = self.findings.task.ceilings.get(self.metric)
        if ceiling is not None and not self.findings.is_decided(self.metric):
            yield from timed(self._decide(int(ceiling)), cost.calculating)
        yield from timed(self._fix_bits(), cost.calculating)

    def _can_reach(self, value: int, literal: int) -> Generator[int, None, bool | None]:
        """`literal` implies that the error is at least `value`. None if the budget is spent."""
        findings, metric = self.findings, self.metric
        while findings.low[metric] < value <= findings.high[metric]:  # others move these between the turns
            conflicts_left = self.job.budget.max_nodes // NODES_A_CONFLICT - self.solver.conflicts
            if conflicts_left <= 0:
                return None
            answer = yield from self.solver.solve([literal], min(conflicts_left, self.solver.conflicts_a_turn))
            if answer is None:
                answer = yield from self._try_nearby(literal)
            if answer is False:
                findings.cap(metric, value - 1, self.method)
            elif answer and findings.see(self.job.pair.widened(self.solver.example()), self.method)[metric] < value:
                raise RuntimeError(f"the SAT solver gave an input whose {metric} is not what it said")
        return findings.low[metric] >= value

    def _try_nearby(self, literal: int) -> Generator[int, None, bool | None]:
        """Holds all but a stretch of the inputs as in the worst one so far. That makes short work of a multiplier."""
        inputs, worst = self.solver.gates.inputs, self.job.pair.narrowed(self.findings.worst_inputs[self.metric])
        held = [each ^ 1 ^ worst >> index & 1 for index, each in enumerate(inputs)]
        for _ in range(tuning.NEARBY_TRIES):
            start, count = self.random.randrange(len(held)), self.random.randint(len(held) // 4, 3 * len(held) // 4)
            assumed = [*held[start:], *held[:start]][:count]
            if (
                yield from self.solver.solve([literal, *assumed], self.solver.conflicts_a_turn // tuning.NEARBY_DIVISOR)
            ):
                return True
        return None

    def _decide(self, ceiling: int) -> Generator[int, None, None]:
        """One question: can it be above the ceiling?"""
        width = max(len(self.word), ceiling.bit_length())
        limit, word = arithmetic.constant(ceiling, width), arithmetic.resize(self.word, width)
        yield from self._can_reach(ceiling + 1, arithmetic.less(self.solver.gates, limit, word))
        yield 0  # the contest may end here

    def _fix_bits(self) -> Generator[int, None, None]:
        fixed = 0
        self.findings.cap(self.metric, (1 << len(self.word)) - 1, self.method)
        for bit in reversed(range(len(self.word))):
            is_set = yield from self._can_reach(fixed | 1 << bit, self.word[bit])
            if is_set is None:
                return
            fixed |= is_set << bit
            self.solver.require(self.word[bit] ^ (not is_set))
