"""Intervals for the metrics that are still open."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from time import perf_counter

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import FALSE, bare
from bddeval.engines.contest.opening import cap_by_structure
from bddeval.engines.sampling.drawing import Probed, draw
from bddeval.engines.sampling.events import ErrorLogic, Events
from bddeval.engines.sampling.histogram import histogram
from bddeval.engines.sampling.intervals import Count, Range, probability, weighted_sum
from bddeval.metrics import METRICS
from bddeval.solve.problem import Pair
from bddeval.solve.protocol import Interval, Measurement, Method
from bddeval.solve.settings import CONFIDENCE, DISTRIBUTION, Status
from bddeval.solve.state import Findings

_METHOD = Method("sample", "random", "python", ())
_RISK = 1 - CONFIDENCE


def sample(findings: Findings, deadline: float) -> tuple[Method, Measurement]:
    settings = findings.task.settings
    sought = findings.wanted if settings.engine == "sample" else findings.unsettled()
    if settings.status:
        settings.status(Status("sample", {}))

    def poll(done: float) -> None:
        Budget(0, deadline).check_time()
        if settings.progress:
            settings.progress(done)

    metrics = [metric for metric in sought if metric != DISTRIBUTION]
    method, intervals = _intervals(findings, metrics, poll) if metrics else (_METHOD, {})
    if DISTRIBUTION not in sought:
        return findings.measurement(method, intervals)
    bins = histogram(findings, poll)
    findings.methods[DISTRIBUTION] = _METHOD
    method, found = findings.measurement(method, intervals)
    return method, replace(found, distribution=None, estimated_bins=bins)


def _intervals(
    findings: Findings, metrics: Sequence[str], poll: Callable[[float], None]
) -> tuple[Method, dict[str, Interval]]:
    start = perf_counter()
    pair = Pair.of(findings.task.golden, findings.candidate)
    cap_by_structure(findings, pair)
    gates, f, g = pair.opened()
    logic = ErrorLogic(gates, f, g, findings.task.is_offset, int(findings.high["wce"]))
    worst = [logic.worst(metric) or [FALSE] for metric in metrics if METRICS[metric].is_worst]
    means = {m: _possible(logic.mean(m), findings.bounds(m)) for m in metrics if not METRICS[m].is_worst}
    events = [literal for mean in means.values() for literal, _ in mean.weights]
    events = list(dict.fromkeys([*events, *[logic.has_golden] * ("mre" in means)]))
    outputs = {literal: position for position, literal in enumerate(sorted(set(events).union(*worst)))}
    circuit, built = bare(gates.code(list(outputs))), perf_counter()
    words, counted = [[outputs[x] for x in word] for word in worst], [outputs[x] for x in events]
    drawn = draw(Probed(circuit, words, counted), findings.task, poll)
    method = _METHOD._replace(backend=drawn.backend)
    for vector in drawn.vectors:
        findings.see(vector, method)
    hits = dict(zip(events, drawn.hits, strict=True))
    intervals = {metric: findings.bounds(metric)._replace(samples=drawn.samples) for metric in metrics}
    for metric, mean in means.items():
        counts = [Count(weight, hits[literal]) for literal, weight in mean.weights]
        if metric == "mre":
            found = _mean_where(counts, hits[logic.has_golden], drawn.samples, intervals[metric])
        else:
            found = weighted_sum(counts, drawn.samples, _RISK)
        intervals[metric] = _within(found, mean.slack, intervals[metric])
    findings.cost.subtracting.seconds += built - start
    findings.cost.subtracting.nodes += max(0, circuit.gate_count - pair.joint.gate_count)
    findings.cost.calculating.seconds += perf_counter() - built
    return method, intervals


def _possible(mean: Events, proven: Interval) -> Events:
    """Without the events that are proven not to happen. Each would widen the interval."""
    most = Fraction(proven.high) * (1 + mean.slack)
    return mean._replace(weights=[(x, weight) for x, weight in mean.weights if x != FALSE and abs(weight) <= most])


def _mean_where(counts: Sequence[Count], counted_hits: int, samples: int, proven: Interval) -> Range:
    """Over the inputs that count, whose share is estimated too."""
    total, share = weighted_sum(counts, samples, _RISK / 2), probability(counted_hits, samples, _RISK / 2)
    high = total.high / share.low if share.low else Fraction(proven.high)
    return Range(total.low / share.high, total.seen / (share.seen or 1), high)


def _within(found: Range, slack: Fraction, proven: Interval) -> Interval:
    least, most = Fraction(proven.low), Fraction(proven.high)
    low, seen, high = (
        min(max(x, least), most) for x in (found.low * (1 - slack), found.seen, found.high * (1 + slack))
    )
    return Interval(low, high, seen, CONFIDENCE, proven.samples)
