"""Cancels both words, answers what the remainder tells at once, and hands it on for the rest."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from fractions import Fraction

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, bare
from bddeval.engines.algebra.cancelling import cancel_word
from bddeval.engines.algebra.graph import Graph
from bddeval.engines.algebra.polynomial import mean, mean_square
from bddeval.engines.algebra.remainder import Remainder, Span, merge_equal_terms
from bddeval.engines.algebra.wrapping import golden_range, wraps
from bddeval.engines.contest.job import Job, Steps
from bddeval.solve import tuning
from bddeval.solve.problem import OF_DIFFERENCE, Pair
from bddeval.solve.protocol import Method
from bddeval.solve.steps import timed

NAME = "algebra"
_METHOD = Method(NAME, "polynomial", "python", ())


def cancel(job: Job) -> Steps:
    gates, f, g = job.pair.opened()
    cost, pair = job.findings.cost, replace(job.pair, made_by=NAME)
    is_chosen = job.findings.task.settings.engine == NAME
    found = yield from timed(_error(gates, f, g), cost.subtracting)
    if found:
        error, span = found
        cost.subtracting.nodes += len(error.polynomial) + len(error.deep)
        yield from timed(_answer(job, error, span), cost.calculating)
    if found and OF_DIFFERENCE.intersection(job.sought()) and (is_chosen or _is_progress(pair, gates, error)):
        terms = list(error.terms(gates))
        if "er" in job.sought() and len({weight > 0 for _, weight in terms}) == 1:  # no two terms can cancel
            yield pair.with_words(gates, [FALSE], [gates.any(literal for literal, _ in terms)], ["er"])
        yield pair.with_words(gates, *error.words(gates), OF_DIFFERENCE)
    if is_chosen and job.sought():  # the other metrics are not of the difference, so nothing cancels for them
        yield replace(pair, metrics=pair.metrics - OF_DIFFERENCE if found else pair.metrics)
    if found and not error.deep and {"wce", "mae"}.intersection(job.sought()):
        span = yield from timed(error.span(tuning.LONG_PEAK_WORK), cost.calculating)
        yield from _answer(job, error, span)


def _is_progress(pair: Pair, gates: Builder, error: Remainder) -> bool:
    """Whether the deep terms need far less logic than the output bits that differ."""
    needed = bare(gates.code([2 * node for node in error.deep])).gate_count
    return not needed or needed < tuning.MOST_PERCENT_LEFT / 100 * pair.cut().joint.gate_count


def _error(gates: Builder, f: Sequence[int], g: Sequence[int]) -> Generator[int, None, tuple[Remainder, Span] | None]:
    """Each word is cancelled alone, since low bits that cancel between the two would hide where its adders start."""
    graph = Graph(gates)
    golden = yield from cancel_word(f, graph)
    form = yield from cancel_word(g, graph)
    form.subtract(golden)
    yield from merge_equal_terms(form, graph)
    error = Remainder.of(form, graph)
    span = yield from error.span(tuning.SHORT_PEAK_WORK)
    if not form.has_wrapped or span.low == span.high == 0:
        return error, span
    f_range = yield from golden_range(Remainder.of(golden, graph), form.modulus)
    terms = yield from wraps(gates, f, g, span, f_range)
    if terms is None:
        return None
    for literal, weight in terms:
        error.add(literal, weight)
        span = span._replace(low=span.low + min(weight, 0), high=span.high + max(weight, 0))
    return error, span


def _answer(job: Job, error: Remainder, span: Span) -> Generator[int, None, None]:
    findings = job.findings
    findings.cap("wce", max(span.high, -span.low), _METHOD)
    if span.high <= 0 and not findings.task.is_offset:  # the candidate lies between 0 and the golden
        findings.cap("wcre", Fraction(1), _METHOD)
    for vector in (*span.vectors, (1 << job.pair.joint.input_count) - 1):
        findings.see(job.pair.widened(vector), _METHOD)
    if not error.deep:
        mean_error = mean(error.polynomial)
        findings.settle("me", mean_error, _METHOD)
        findings.settle("mse", mean_square(error.polynomial), _METHOD)
        if span.high <= 0 or span.low >= 0:
            findings.settle("mae", abs(mean_error), _METHOD)
    yield 10 * len(error.polynomial)
