"""Intervals for the metrics that are still open."""

from collections.abc import Sequence
from fractions import Fraction
from time import perf_counter

from bddeval.circuit.graph import FALSE, TRUE, bare
from bddeval.engines.sampling.drawing import Probed, draw
from bddeval.engines.sampling.events import ErrorEvents, Events
from bddeval.engines.sampling.histogram import histogram
from bddeval.engines.sampling.intervals import Count, Range, probability, weighted_sum
from bddeval.metrics import DISTRIBUTION, definition
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval, Method
from bddeval.solve.problem import Part, Problem
from bddeval.solve.protocol import Engine, Steps
from bddeval.solve.settings import CONFIDENCE
from bddeval.solve.state import State

_METHOD = Method("sample", "random", "python")
_RISK = 1 - CONFIDENCE


class Sampling(Engine):
    """It always ends with its estimates. Where the time is short, it draws fewer inputs."""

    def run(self, problem: Problem, state: State) -> Steps:
        part = problem.tied() or Part(problem)  # so that fewer of the inputs fail the condition
        if metrics := [metric for metric in state.at_hand if metric != DISTRIBUTION]:
            self._estimate(part, state, metrics)
        if DISTRIBUTION in state.at_hand:
            most_bins = (self.settings.bins or 0) - bool(problem.condition)  # it needs none for what does not count
            state.goal.estimated_bins = histogram(part.problem, state, most_bins)
            state.methods[DISTRIBUTION] = _METHOD
        yield 0

    def _estimate(self, part: Part, state: State, metrics: Sequence[str]) -> None:
        start, goal, problem = perf_counter(), state.goal, part.problem
        miter = problem.masked().miter
        gates, f, g = miter.opened()
        logic = ErrorEvents(gates, f, g, problem.is_offset, state)
        worst = [logic.worst(metric) or [FALSE] for metric in metrics if definition(metric).is_worst]
        means = {metric: logic.mean(metric) for metric in metrics if not definition(metric).is_worst}
        (counts,) = gates.include(problem.condition, gates.inputs) if problem.condition else [TRUE]
        counts = TRUE if goal.counted_share.is_exact else counts
        among = {metric: logic.has_golden if definition(metric).is_relative else counts for metric in means}
        events = [literal for mean in means.values() for literal, _ in mean.weights]
        events = list(dict.fromkeys([*events, *(literal for literal in among.values() if literal != TRUE)]))
        outputs = {literal: position for position, literal in enumerate(sorted(set(events).union(*worst)))}
        circuit, built = bare(gates.code(list(outputs))), perf_counter()
        words, counted = [[outputs[x] for x in word] for word in worst], [outputs[x] for x in events]
        drawn = draw(Probed(circuit, words, counted), problem, self.settings, goal.budget.deadline)
        method = _METHOD._replace(backend=drawn.backend)
        for vector in drawn.vectors:
            state.add_witness(problem.widened(vector), method)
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
                known = Fraction(goal.counted_share.low, part.share) if problem.condition else Fraction(1)
                share, risk = Range(known, known, known), _RISK
            total = weighted_sum([Count(w, hits[x]) for x, w in means[metric].weights], drawn.samples, risk)
            goal.estimates[metric] = _interval(total, share, means[metric], proven)._replace(samples=drawn.samples)
        goal.cost.subtracting.seconds += built - start
        goal.cost.subtracting.nodes += max(0, circuit.gate_count - miter.joint.gate_count)
        goal.cost.calculating.seconds += perf_counter() - built


def _interval(total: Range, share: Range, mean: Events, proven: Bounds) -> Interval:
    """Of a sum over a share, within what is proven."""
    sums = Bounds(total.low * (1 - mean.slack), total.high * (1 + mean.slack))
    found = sums.over(Bounds(share.low, share.high), proven)
    ends = found.low, found.high, total.seen / (share.seen or 1)
    low, high, seen = (Fraction(min(max(end, proven.low), proven.high)) for end in ends)
    return Interval(low, high, seen, CONFIDENCE)
