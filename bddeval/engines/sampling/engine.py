"""Intervals for the metrics that are still open."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from bddeval import kernel
from bddeval.backends.protocol import Budget
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import output_at
from bddeval.circuit.graph import FALSE, TRUE, bare
from bddeval.engines.sampling.drawing import Probed, draw
from bddeval.engines.sampling.events import ErrorEvents, Events, Weight
from bddeval.engines.sampling.histogram import histogram
from bddeval.engines.sampling.intervals import Count, Range, probability, weighted_sum
from bddeval.errors import TimeLimitError
from bddeval.metrics import DISTRIBUTION, definition
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval, Method
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Part, Problem
from bddeval.solve.protocol import Engine, Steps
from bddeval.solve.settings import CONFIDENCE
from bddeval.solve.state import State
from bddeval.solve.steps import finish_within, halfway_to

if TYPE_CHECKING:  # it needs the kernel
    from bddeval.engines.sampling.importance import Proposal

_METHOD = Method("sample", "random", "python")
_RISK = 1 - CONFIDENCE


class _Source(NamedTuple):
    """Logic from uniform random bits to a problem's inputs."""

    gates: Builder
    inputs: Sequence[int]
    weight: Weight | None = None

    @classmethod
    def of(cls, problem: Problem, proposal: "Proposal | None") -> "_Source":
        count = problem.miter.input_count
        gates = Builder(proposal.logic.input_count if proposal else count)
        if not proposal:
            return cls(gates, gates.inputs)
        outputs = gates.include(proposal.logic, gates.inputs)
        return cls(gates, outputs[:count], Weight(proposal.heaviest, outputs[count:], proposal.most))

    def vector_for(self, random_bits: int) -> int:
        return output_at(bare(self.gates.code(self.inputs)), random_bits) if self.weight else random_bits


class Sampling(Engine):
    """It always ends with its estimates. Where the time is short, it draws fewer inputs."""

    def run(self, problem: Problem, state: State) -> Steps:
        part = problem.tied() or Part(problem)  # so that fewer of the inputs fail the condition
        metrics, deadline = [metric for metric in state.at_hand if metric != DISTRIBUTION], state.goal.budget.deadline
        ratios = [metric for metric in metrics if definition(metric).is_relative]
        start = perf_counter()
        self._bound_worst_case(state, metrics, halfway_to(deadline))
        proposal = _proposal(state, halfway_to(deadline)) if ratios else None
        state.goal.cost.subtracting.seconds += perf_counter() - start
        if proposal:
            metrics = [metric for metric in metrics if metric not in ratios]
            self._estimate(Part(problem), state, ratios, halfway_to(deadline) if metrics else deadline, proposal)
        if metrics:
            self._estimate(part, state, metrics, deadline)
        if DISTRIBUTION in state.at_hand:
            most_bins = (self.settings.bins or 0) - bool(problem.condition)  # it needs none for what does not count
            state.goal.estimated_bins = histogram(part.problem, state, most_bins)
            state.methods[DISTRIBUTION] = _METHOD
        yield 0

    def _bound_worst_case(self, state: State, metrics: Sequence[str], deadline: float) -> None:
        """An interval must allow for an unseen error as large as that. The algebra bounds a multiplier's."""
        miter = state.problem.miter
        is_of_use = any(definition(metric).needs_number for metric in metrics)
        if self.settings.only_estimates and is_of_use and _is_wide_multiplier(miter):
            from bddeval.engines.algebra.engine import bound_worst_case

            with suppress(TimeLimitError):
                finish_within(
                    bound_worst_case(state), tuning.SAMPLING_ALGEBRA_WORK, Budget(self.settings.max_nodes, deadline)
                )

    def _estimate(
        self, part: Part, state: State, metrics: Sequence[str], deadline: float, proposal: "Proposal | None" = None
    ) -> None:
        start, goal, problem = perf_counter(), state.goal, part.problem
        source = _Source.of(problem, proposal)
        gates = source.gates
        both, width = gates.include(problem.masked().miter.joint, source.inputs), problem.miter.width
        logic = ErrorEvents(gates, both[:width], both[width:], problem.is_offset, state)
        worst = [logic.worst(metric) or [FALSE] for metric in metrics if definition(metric).is_worst]
        means = {metric: logic.mean(metric, source.weight) for metric in metrics if not definition(metric).is_worst}
        (counts,) = gates.include(problem.condition, source.inputs) if problem.condition else [TRUE]
        counts = TRUE if goal.counted_share.is_exact else counts
        known_share = Bounds.exactly(Fraction(goal.counted_share.low, part.share) if problem.condition else 1)
        among = {metric: logic.has_golden if definition(metric).is_relative else counts for metric in means}
        if proposal:
            known_share, among = proposal.nonzero_share, dict.fromkeys(means, TRUE)
        events = [literal for mean in means.values() for literal, _ in mean.weights]
        events = list(dict.fromkeys([*events, *(literal for literal in among.values() if literal != TRUE)]))
        outputs = {literal: position for position, literal in enumerate(sorted(set(events).union(*worst)))}
        circuit, built = bare(gates.code(list(outputs))), perf_counter()
        words, counted = [[outputs[x] for x in word] for word in worst], [outputs[x] for x in events]
        drawn = draw(Probed(circuit, words, counted), problem, self.settings, deadline)
        method = _METHOD._replace(backend=drawn.backend)
        for vector in drawn.vectors:
            state.add_witness(problem.widened(source.vector_for(vector)), method)
        hits = dict(zip(events, drawn.hits, strict=True))
        for metric in metrics:
            proven = state.final_bounds(metric)
            goal.estimates[metric] = Interval(proven.low, proven.high, samples=drawn.samples)
            state.methods[metric] = method
            if metric not in means:
                continue
            if among[metric] != TRUE:  # the share of the inputs that count is estimated too, at half of the risk
                share, risk = probability(hits[among[metric]], drawn.samples, _RISK / 2), _RISK / 2
            else:
                share, risk = Range(Fraction(known_share.low), known_share.middle, Fraction(known_share.high)), _RISK
            total = weighted_sum([Count(w, hits[x]) for x, w in means[metric].weights], drawn.samples, risk)
            goal.estimates[metric] = _interval(total, share, means[metric], proven)._replace(samples=drawn.samples)
        goal.cost.subtracting.seconds += built - start
        goal.cost.subtracting.nodes += max(0, circuit.gate_count - problem.miter.joint.gate_count)
        goal.cost.calculating.seconds += perf_counter() - built


def _is_wide_multiplier(miter: Miter) -> bool:
    is_wide = miter.input_count > tuning.MOST_INPUTS_UNASKED
    return is_wide and miter.golden.gate_count > miter.input_count**2 // 4 and miter.has_adder_trees


def _proposal(state: State, deadline: float) -> "Proposal | None":
    if not kernel.is_built() or state.problem.weights:
        return None
    from bddeval.engines.sampling.importance import proposal_for

    return proposal_for(state, deadline, _METHOD)


def _interval(total: Range, share: Range, mean: Events, proven: Bounds) -> Interval:
    """Of a sum over a share, within what is proven."""
    sums = Bounds(total.low * (1 - mean.slack), total.high * (1 + mean.slack))
    found = sums.over(Bounds(share.low, share.high), proven)
    ends = found.low, found.high, total.seen / (share.seen or 1)
    low, high, seen = (Fraction(min(max(end, proven.low), proven.high)) for end in ends)
    return Interval(low, high, seen, CONFIDENCE)
