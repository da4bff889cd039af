"""Cancels both words, answers what the remainder tells at once, and hands it on for the rest."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import or_
from typing import NamedTuple

from bddeval import kernel
from bddeval.circuit.arithmetic import distance
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, bare
from bddeval.engines.algebra.cancelling import cancel_word
from bddeval.engines.algebra.conditioned import cone_of, squared, sum_where
from bddeval.engines.algebra.graph import Graph
from bddeval.engines.algebra.polynomial import mean, mean_square
from bddeval.engines.algebra.product import operands_of, ratios
from bddeval.engines.algebra.remainder import Remainder, Span, merge_equal_terms
from bddeval.engines.algebra.wrapping import golden_range, wraps
from bddeval.errors import NodeLimitError
from bddeval.metrics import NONZERO_SHARE, Given, definition
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds, root_above
from bddeval.solve.measurement import Declined, Method
from bddeval.solve.problem import Part, Problem, Split
from bddeval.solve.protocol import Engine, Steps
from bddeval.solve.settings import Settings
from bddeval.solve.state import State
from bddeval.solve.steps import timed

NAME = "algebra"
_METHOD = Method(NAME, "polynomial", "python")


def _is_of_difference(metric: str) -> bool:
    return Given.DIFFERENCE in definition(metric).follows_from


class _Cancelled(NamedTuple):
    error: Remainder
    span: Span
    golden: Remainder


class Algebra(Engine):
    def run(self, problem: Problem, state: State) -> Steps:
        gates, f, g = problem.miter.opened()
        cost, is_chosen = state.goal.cost, self.settings.engine == NAME
        most_nodes = _most_nodes(self.settings)
        try:
            found = yield from timed(_error(Graph(gates, most_nodes), f, g), cost.subtracting)
        except NodeLimitError:
            state.give_up(Declined(f"the algebra passed the memory of {most_nodes:,} nodes", is_limit=True))
            return
        if found:
            error = found.error
            cost.subtracting.nodes += len(error.polynomial) + len(error.deep)
            _bound_worst(problem, state, error, found.span)
            yield from timed(_bound_sums(problem, state, found), cost.calculating)
            yield from timed(_tabulate_ratios(problem, state, gates, found), cost.calculating)
            if any(map(_is_of_difference, state.sought())) and (is_chosen or _is_progress(problem, gates, error)):
                yield from _remainders(problem, gates, error, "er" in state.sought())
        if is_chosen and state.sought():  # nothing cancels for the other metrics
            whole = Part(problem.masked()._replace(is_reduced=True))
            yield Split([whole], lambda metric: not (found and _is_of_difference(metric)), credit=NAME)
        if found and not error.deep and {"wce", "mae", "mre"}.intersection(state.sought()):
            span = yield from timed(error.span(tuning.LONG_PEAK_WORK), cost.calculating)
            _bound_worst(problem, state, error, span)
            if span.has_one_sign and not found.span.has_one_sign:
                yield from timed(_bound_sums(problem, state, found._replace(span=span)), cost.calculating)


def _most_nodes(settings: Settings) -> int:
    return max(settings.max_nodes // tuning.ALGEBRA_MEMORY_DIVISOR, tuning.LEAST_ALGEBRA_MEMORY)


def bound_worst_case(state: State) -> Generator[int, None, None]:
    """Only the first of its steps, which holds under any condition and any weights."""
    gates, f, g = state.problem.miter.opened()
    with suppress(NodeLimitError):
        if found := (yield from _error(Graph(gates, _most_nodes(state.goal.settings)), f, g)):
            state.tighten("wce", _METHOD, high=max(found.span.high, -found.span.low))


def _is_progress(problem: Problem, gates: Builder, error: Remainder) -> bool:
    """Whether the deep terms need far less logic than the output bits that differ."""
    needed = bare(gates.code([2 * node for node in error.deep])).gate_count
    return not needed or 100 * needed < tuning.MOST_PERCENT_LEFT * problem.cut().miter.joint.gate_count


def _remainders(problem: Problem, gates: Builder, error: Remainder, seeks_er: bool) -> Iterator[Split]:
    terms = list(error.terms(gates))
    if seeks_er and len({weight > 0 for _, weight in terms}) == 1:  # no two terms can cancel
        any_term = problem.reduced(gates, [FALSE], [gates.any(literal for literal, _ in terms)])
        yield Split([Part(any_term)], "er".__eq__, credit=NAME)
    yield Split([Part(problem.reduced(gates, *error.words(gates)))], _is_of_difference, credit=NAME)


def _error(graph: Graph, f: Sequence[int], g: Sequence[int]) -> Generator[int, None, _Cancelled | None]:
    """Each word is cancelled alone, since low bits that cancel between the two would hide where its adders start."""
    golden = yield from cancel_word(f, graph)
    form = yield from cancel_word(g, graph)
    form.subtract(golden)
    yield from merge_equal_terms(form, graph)
    error, of_golden = Remainder.of(form, graph), Remainder.of(golden, graph)
    span = yield from error.span(tuning.SHORT_PEAK_WORK)
    if not form.has_wrapped or span.low == span.high == 0:
        return _Cancelled(error, span, of_golden)
    f_range = yield from golden_range(of_golden, form.modulus)
    terms = yield from wraps(graph.gates, f, g, span, f_range)
    if terms is None:
        return None
    for literal, weight in terms:
        error.add(literal, weight)
        span = span._replace(low=span.low + min(weight, 0), high=span.high + max(weight, 0))
    return _Cancelled(error, span, of_golden)


def _bound_worst(problem: Problem, state: State, error: Remainder, span: Span) -> None:
    state.tighten("wce", _METHOD, high=max(span.high, -span.low))
    if span.high <= 0 and not problem.is_offset:  # the candidate lies between 0 and the golden
        state.tighten("wcre", _METHOD, high=1)
    lightest = min(filter(None, error.polynomial), key=lambda mask: abs(error.polynomial[mask]), default=0)
    for vector in (lightest, *span.vectors, (1 << problem.miter.input_count) - 1):  # the first may reach wcre
        state.add_witness(vector, _METHOD)


def _bound_sums(problem: Problem, state: State, found: _Cancelled) -> Generator[int, None, None]:
    yield from _bound_means(problem, state, found.error, found.span)
    if "mre" in state.sought():
        yield from _bound_ratios(problem, state, found)


def _bound_means(problem: Problem, state: State, error: Remainder, span: Span) -> Generator[int, None, None]:
    """From the polynomial's moments. They are exact unless deep terms remain, which may each be 0 or 1."""
    chances, deep = problem.chances(), error.deep_span
    cone = problem.condition and cone_of(problem.condition, state.goal.budget.deadline)
    if problem.condition and cone is None:
        return
    total = (yield from sum_where(error.polynomial, cone, chances)) if cone else mean(error.polynomial, chances)
    me = Bounds.exactly(total).plus(deep)
    state.tighten("me", _METHOD, me.low, me.high)
    if span.has_one_sign:
        state.tighten("mae", _METHOD, me.magnitude.low, me.magnitude.high)
    if not cone:
        square = mean_square(error.polynomial, chances)
    elif "mse" in state.sought() and len(error.polynomial) <= tuning.MOST_TERMS_SQUARED:
        square = yield from sum_where((yield from squared(error.polynomial)), cone, chances)
    else:
        return
    reach = 2 * deep.magnitude.high * root_above(square)  # by Minkowski's inequality
    state.tighten("mse", _METHOD, square - reach, square + reach + deep.magnitude.high**2)
    yield 10 * len(error.polynomial)


def _bound_ratios(problem: Problem, state: State, found: _Cancelled) -> Generator[int, None, None]:
    operands = operands_of(found.golden, problem.miter.width, problem.is_offset)
    summed = operands and (yield from ratios(found.error, found.span.has_one_sign, operands, problem.chances()))
    if not summed:
        return
    total, share = summed
    if problem.condition:
        state.tighten("mre", _METHOD, high=total.high)
    else:
        state.take([(NONZERO_SHARE, share, share), ("mre", total.low, total.high)], _METHOD)


def _tabulate_ratios(problem: Problem, state: State, gates: Builder, found: _Cancelled) -> Generator[int, None, None]:
    metrics = [metric for metric in state.sought() if definition(metric).is_relative]
    if not metrics or problem.condition or problem.weighed_for(metrics).weights or not kernel.is_built():
        return
    operands = operands_of(found.golden, problem.miter.width, problem.is_offset)
    monomials = reduce(or_, found.error.polynomial, 0)
    if not operands or monomials.bit_count() > tuning.MOST_TABULATED_BITS:
        return
    remainder = problem.reduced(gates, *found.error.words(gates))
    if remainder.miter.input_count > tuning.MOST_TABULATED_BITS:
        return
    from bddeval.engines.algebra.tabulated import relative_errors  # NumPy is slow to start

    fewer, f, g = remainder.miter.opened()
    masks = [1 << problem.positions.index(position) for position in remainder.positions]
    if errors := (yield from relative_errors(bare(fewer.code(distance(fewer, f, g))), masks, operands)):
        state.tighten("wcre", _METHOD, errors.worst, errors.worst)
        if problem.weights is None:
            state.take(
                [(NONZERO_SHARE, errors.nonzero_share, errors.nonzero_share), ("mre", *errors.total[:2])], _METHOD
            )
