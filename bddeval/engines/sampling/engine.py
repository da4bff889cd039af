"""Intervals for the metrics that are still open."""

from collections.abc import Sequence
from fractions import Fraction
from time import perf_counter

from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import FALSE, bare
from bddeval.engines.contest.findings import Findings
from bddeval.engines.contest.pair import Pair
from bddeval.engines.protocol import Interval, Method
from bddeval.engines.sampling.drawing import draw
from bddeval.engines.sampling.events import ErrorLogic, Events
from bddeval.engines.sampling.intervals import Count, Range, probability, weighted_sum
from bddeval.engines.settings import CONFIDENCE, Status
from bddeval.metrics import METRICS

_RISK = 1 - CONFIDENCE


def sample(findings: Findings, deadline: float) -> tuple[Method, dict[str, Interval]]:
    settings, start = findings.task.settings, perf_counter()
    metrics = findings.wanted if settings.engine == "sample" else findings.unsettled()
    if settings.status:
        settings.status(Status("sample", {}))
    pair = Pair.of(findings.task.golden, findings.candidate)
    gates, f, g = pair.opened()
    wce_bound = min(int(findings.high["wce"]), sum(1 << bit for bit in pair.differing_bits()))
    logic = ErrorLogic(gates, f, g, findings.task.is_offset, wce_bound)
    worst = [logic.worst(metric) or [FALSE] for metric in metrics if METRICS[metric].is_worst]
    means = {m: _possible(logic.mean(m), findings.bounds(m)) for m in metrics if not METRICS[m].is_worst}
    events = [literal for mean in means.values() for literal, _ in mean.weights]
    events = list(dict.fromkeys([*events, *[logic.has_golden] * ("mre" in means)]))
    outputs = {literal: position for position, literal in enumerate(sorted(set(events).union(*worst)))}
    circuit, built = bare(gates.code(list(outputs))), perf_counter()

    def poll(done: float) -> None:
        Budget(0, deadline).check_time()
        if settings.progress:
            settings.progress(done)

    drawn = draw(circuit, [[outputs[x] for x in word] for word in worst], [outputs[x] for x in events], settings, poll)
    method = Method("sample", "random", drawn.backend, ())
    findings.cap("wce", wce_bound, method)
    findings.cap("whd", len(pair.differing_bits()), method)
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
