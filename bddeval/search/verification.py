"""Measures a search's result as it is written, twice, by algorithms that share as little as possible."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from bddeval.analysis.evaluator import evaluate
from bddeval.analysis.result import Result
from bddeval.backends.registry import is_available
from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError, LimitError
from bddeval.search.problem import Problem
from bddeval.support.numbers import Number

REPORTED = ("wce", "mae", "er", "mse")

_QUICK_NODES, _QUICK_INPUTS = 2_000_000, 26


class VerificationError(BddevalError):
    """Two exact algorithms disagree, or the result breaks its limit: a fault in bddeval, or a damaged checkpoint."""

    exit_code = 1


class Verified(NamedTuple):
    metrics: dict[str, Number]
    checked_by: list[str]
    signed: bool


def verify(problem: Problem, circuit: Circuit) -> Verified:
    """A metric that has no limit is left out if it is too costly to measure."""
    limited = {limit.metric for limit in problem.limits}
    values: dict[str, Number] = {}
    methods, signed = [], False
    for metric in dict.fromkeys([*REPORTED, *sorted(limited)]):
        try:
            nodes = None if metric in limited else _QUICK_NODES
            first = evaluate(problem.golden, circuit, [metric], max_nodes=nodes, **problem.pairing)
        except LimitError:
            if metric in limited:
                raise
            continue
        value, signed = first.metrics[metric], first.signed
        second = next(_second_opinions(problem, first, metric, thorough=metric in limited), None)
        if second and second.metrics[metric] != value:
            raise VerificationError(f"{metric} is {value} by one algorithm and {second.metrics[metric]} by another.")
        if not all(limit.allows(value, first.outputs) for limit in problem.limits if limit.metric == metric):
            raise VerificationError(f"the result has {metric} {value}, which breaks its limit.")
        if second or metric in limited:
            values[metric] = value
            methods.append(_describe(second) if second else f"one algorithm only for {metric}")
    return Verified(values, list(dict.fromkeys(methods)), signed)


def _second_opinions(problem: Problem, first: Result, metric: str, thorough: bool) -> Iterator[Result]:
    simulate: list[dict[str, Any]] = [{"engine": "sim"}] if first.engine == "bdd" else []
    library = "cudd" if first.backend == "native" and is_available("cudd") else "python"
    attempts = [*simulate * (first.inputs <= _QUICK_INPUTS), {"algo": "noabs", "max_nodes": _QUICK_NODES}]
    attempts += [*simulate * (first.inputs <= 32), {"backend": library}] * thorough
    for options in attempts if metric != "mre" else ():
        try:
            yield evaluate(problem.golden, first.candidate, [metric], **options, **problem.pairing)
        except LimitError:
            continue


def _describe(result: Result) -> str:
    return "simulation of every input" if result.engine == "sim" else f"{result.algo} on {result.backend}"
