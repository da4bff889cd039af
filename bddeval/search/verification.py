"""Measures a search's result as it is written, twice, by algorithms that share as little as possible."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import inf
from time import monotonic
from typing import NamedTuple

from bddeval.algorithms import cross_check
from bddeval.analysis.constraints import magnitudes
from bddeval.analysis.options import make_settings
from bddeval.analysis.plans import plan_for
from bddeval.analysis.result import Result
from bddeval.backends.registry import is_available
from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError, LimitError
from bddeval.metrics import METRICS, MRE_TOLERANCE, measured, needs_number
from bddeval.question.numbers.stated import has_floats
from bddeval.question.pairing import Pairing, pair, pair_if_possible
from bddeval.search.judge import MOST_SIMULATED_INPUTS
from bddeval.search.problem import Problem
from bddeval.solve.bounds import Bounds
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Number, magnitude

PROVEN_ONCE = "one algorithm only for "

_REPORTED = ("wce", "mae", "er", "mse")
_REPORTED_OF_FLOATS = ("wulp", "mulp", "mre", "er")

_QUICK_NODES = 2_000_000
_SECOND_EFFORT = 3_000_000
_LEAST_SECONDS = 0.5  # for the other metrics and the second opinions, even if the time is over
_METHODS = {"sim": "simulation of every input", "sat": "a SAT solver", "algebra": "algebra"}


class VerificationError(BddevalError):
    """Two exact algorithms disagree, or the result breaks its limit: a fault in bddeval, or a damaged checkpoint."""

    exit_code = 1

    @classmethod
    def of(cls, finding: str) -> "VerificationError":
        return cls(f"{finding}. That is a fault in bddeval; please report it with the command and its files.")


class Verified(NamedTuple):
    metrics: dict[str, Number | Bounds]  # with several words, the worst of each
    checked_by: list[str]


class _Measured(NamedTuple):
    metric: str
    result: Result
    digits: int | None


def reported_metrics(problem: Problem) -> tuple[str, ...]:
    """Beside those that have a limit."""
    return _REPORTED_OF_FLOATS if has_floats(problem.question.type) else _REPORTED


def _worst_case_metric(problem: Problem, has_number: bool) -> str | None:
    """The one to show where only means are limited."""
    if any(METRICS[metric].is_worst for metric in problem.metrics):
        return None
    return reported_metrics(problem)[0] if has_number else "whd"


def verify(problem: Problem, circuit: Circuit, is_wide: bool = False, end: float = inf) -> Verified:
    """Each limited metric is measured once, however long that takes. All else is left out if it cannot be done by
    the `end`, a time of `monotonic`. Of a wide circuit, only the worst case is tried beside the limited metrics.
    """
    numbers = pair_if_possible(problem.question, circuit)
    pairings = numbers or pair(problem.question, circuit, needs_number(problem.metrics))
    worst = _worst_case_metric(problem, bool(numbers))
    extras = [metric for metric in (worst, *(() if is_wide else reported_metrics(problem))) if metric]
    extras = [m for m in dict.fromkeys(extras) if m not in problem.metrics and (numbers or not METRICS[m].needs_number)]
    found = [_measure(problem, pairing, circuit, metric, inf) for metric in problem.metrics for pairing in pairings]
    end = max(end, monotonic() + _LEAST_SECONDS)
    for metric in extras:
        with suppress(LimitError):
            deadline = _share_of(end, 2)
            found += [_measure(problem, pairing, circuit, metric, deadline) for pairing in pairings]
    values: dict[str, Number | Bounds] = {}
    methods = []
    for each in found:
        is_limited = each.metric in problem.metrics
        method = _confirm(each, circuit, is_limited, end if is_limited else _share_of(end, 2))
        methods.append(method or PROVEN_ONCE + each.metric)
        known = [_known(each.result, each.metric), *([values[each.metric]] if each.metric in values else [])]
        values[each.metric] = max(known, key=lambda value: magnitude(magnitudes(value)[1]))
    order = dict.fromkeys([*reported_metrics(problem), *sorted(values)])
    return Verified({metric: values[metric] for metric in order if metric in values}, list(dict.fromkeys(methods)))


def _share_of(end: float, parts: int) -> float:
    """The end of the first of so many parts of the time that is left."""
    return monotonic() + (end - monotonic()) / parts


def _measure(problem: Problem, pairing: Pairing, circuit: Circuit, metric: str, deadline: float) -> _Measured:
    is_limited = metric in problem.metrics
    digits = problem.digits if is_limited and metric != "wce" else None
    settings = make_settings([metric], max_nodes=None if is_limited else _QUICK_NODES, digits=digits)
    if not is_limited and deadline == inf and pairing.input_count > MOST_SIMULATED_INPUTS:
        settings = settings._replace(effort=_SECOND_EFFORT)
    result = plan_for(pairing, settings).evaluate(circuit, deadline)
    value = _known(result, metric)
    if not all(limit.allows(magnitudes(value)[0], result.span) for limit in problem.limits if limit.metric == metric):
        raise VerificationError.of(f"the result has {metric} {value}, which breaks its limit")
    return _Measured(metric, result, digits)


def _confirm(first: _Measured, circuit: Circuit, is_thorough: bool, deadline: float) -> str | None:
    """How a second algorithm found the same value. None if none finished."""
    metric, pairing, value = first.metric, first.result.pairing, _known(first.result, first.metric)
    for other in _other_ways(first.result, metric, is_thorough):
        try:
            end = _share_of(deadline, 2) if other.effort == 0 else deadline  # a quicker way may follow the fast path
            second = plan_for(pairing, other._replace(digits=first.digits)).evaluate(circuit, end)
        except LimitError:
            continue
        if not _agree(value, again := _known(second, metric)):
            raise VerificationError.of(f"{metric} is {value} by one algorithm and {again} by another")
        if pairing.weights and second.engine == "sim":
            return "simulation of every input that occurs"
        return _METHODS.get(second.engine) or f"{second.algo} on {second.backend}"
    return None


def _known(result: Result, metric: str) -> Number | Bounds:
    value = result.proven(metric)
    assert value is not None
    return value


def _agree(first: Number | Bounds, second: Number | Bounds) -> bool:
    """Whether one value could be behind both."""

    def as_bounds(value: Number | Bounds) -> Bounds:
        if isinstance(value, float):
            return Bounds.near(Fraction(value), MRE_TOLERANCE)
        return value if isinstance(value, Bounds) else Bounds.exactly(value)

    low, high, _ = as_bounds(first).within(as_bounds(second))
    return low <= high


def _other_ways(first: Result, metric: str, thorough: bool) -> Iterator[Settings]:
    """The cheapest first. Each leaves out the first result's engine, or has it use another formula."""
    settings = make_settings([metric], max_nodes=_QUICK_NODES)
    if first.pairing.floating:  # the integer engines in place of the tally
        yield from [settings._replace(engine="bdd", effort=_SECOND_EFFORT)] if first.engine == "sim" else []
        return
    others = settings._replace(excluded=first.engine)
    yield others._replace(effort=0)  # the fast path alone
    source = measured(metric)
    algo = "noabs" if source in ("wce", "mae") else cross_check.ALGO if source in cross_check.FORMULAS else None
    if algo:
        effort = _SECOND_EFFORT if thorough or first.pairing.weights else None
        yield settings._replace(engine=first.engine, algo=algo, is_prescribed=True, effort=effort)
    if not thorough:
        return
    yield others._replace(effort=_SECOND_EFFORT, max_nodes=make_settings().max_nodes)
    if algo and first.engine == "bdd" and not first.took_turns:  # others would take minutes to fail
        yield make_settings([metric], backend="cudd" if is_available("cudd") else "python")._replace(algo=algo)
