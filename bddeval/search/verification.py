"""Measures a search's result as it is written, twice, by algorithms that share as little as possible."""

from collections.abc import Iterator
from fractions import Fraction
from math import inf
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
from bddeval.search.problem import Problem
from bddeval.solve.bounds import Bounds
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Number, magnitude

_REPORTED = ("wce", "mae", "er", "mse")
_REPORTED_OF_FLOATS = ("wulp", "mulp", "mre", "er")

_QUICK_NODES = 2_000_000
_SECOND_EFFORT = 3_000_000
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


def reported_metrics(problem: Problem) -> tuple[str, ...]:
    """Beside those that have a limit."""
    return _REPORTED_OF_FLOATS if has_floats(problem.question.type) else _REPORTED


def verify(problem: Problem, circuit: Circuit, is_wide: bool = False) -> Verified:
    """A metric that has no limit is left out if it is too costly to measure twice, or the outputs form no number."""
    limited = {limit.metric for limit in problem.limits}
    numbers = pair_if_possible(problem.question, circuit)
    pairings = numbers or pair(problem.question, circuit, needs_number(limited))
    values: dict[str, Number | Bounds] = {}
    methods = []
    for metric in dict.fromkeys([*(() if is_wide else reported_metrics(problem)), *sorted(limited)]):
        if METRICS[metric].needs_number and not numbers:
            continue
        try:
            found = [_measure_twice(problem, pairing, circuit, metric, metric in limited) for pairing in pairings]
        except LimitError:
            if metric in limited:
                raise
            continue
        if metric in limited or all(method for _, method in found):
            values[metric] = max((value for value, _ in found), key=lambda value: magnitude(magnitudes(value)[1]))
            methods += [method or f"one algorithm only for {metric}" for _, method in found]
    return Verified(values, list(dict.fromkeys(methods)))


def _measure_twice(
    problem: Problem, pairing: Pairing, circuit: Circuit, metric: str, is_limited: bool
) -> tuple[Number | Bounds, str | None]:
    """The value or its bounds, and how that was confirmed."""
    digits = problem.digits if is_limited and metric != "wce" else None
    settings = make_settings([metric], max_nodes=None if is_limited else _QUICK_NODES, digits=digits)
    first = plan_for(pairing, settings).evaluate(circuit, inf)
    value, method = _known(first, metric), None
    for other in _other_ways(first, metric, thorough=is_limited):
        try:
            second = plan_for(pairing, other._replace(digits=digits)).evaluate(circuit, inf)
        except LimitError:
            continue
        if not _agree(value, again := _known(second, metric)):
            raise VerificationError.of(f"{metric} is {value} by one algorithm and {again} by another")
        method = _METHODS.get(second.engine) or f"{second.algo} on {second.backend}"
        if pairing.weights and second.engine == "sim":
            method = "simulation of every input that occurs"
        break
    if not all(limit.allows(magnitudes(value)[0], first.span) for limit in problem.limits if limit.metric == metric):
        raise VerificationError.of(f"the result has {metric} {value}, which breaks its limit")
    return value, method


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
