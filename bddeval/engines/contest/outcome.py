"""From a contest to an answer, an estimate, or an error that says what is known."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from bddeval.circuit.graph import Circuit
from bddeval.engines.contest.opening import reduction_method
from bddeval.engines.contest.schedule import Contest
from bddeval.engines.offers import Bid, bid
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError
from bddeval.solve.protocol import Measurement, Method, Task
from bddeval.solve.settings import Request
from bddeval.solve.state import Findings

_EFFORT_FOR_BOUNDS = 8_000_000

Explain = Callable[[list[str]], LimitError]  # why these metrics are out of reach


def contend(
    task: Task, candidate: Circuit, exact_deadline: float, deadline: float, stopped: LimitError | None, explain: Explain
) -> tuple[Method, Measurement]:
    """`stopped` is the limit that the first trial met, if that ends the search for exact values."""
    findings, settings = Findings(task, candidate), task.settings
    method = reduction_method(findings)
    findings.explore(method)
    if not (stopped or settings.is_prescribed or settings.engine == "sample"):
        try:
            if task.weights:
                _bound_by_all_inputs(findings, exact_deadline)
            else:
                Contest(findings, exact_deadline).run()
        except TimeLimitError as error:
            stopped = error.with_traceback(None)
    undecided = [metric for metric in findings.unsettled() if not findings.is_decided(metric)]
    if settings.engine == "sample" or (undecided and settings.estimate):
        from bddeval.engines.sampling.engine import sample

        try:
            return sample(findings, deadline)
        except TimeLimitError as error:
            stopped = error.with_traceback(None)
    elif not undecided:
        return findings.measurement(findings.bounding_method or method)
    failure = stopped or explain(undecided)
    failure.partial = findings.measurement(findings.bounding_method or method)
    raise failure


def _bound_by_all_inputs(findings: Findings, deadline: float) -> None:
    """The contenders know no weights, but a worst case over all inputs bounds that over those that occur."""
    task = findings.task
    assert task.weights
    worst = tuple(metric for metric in findings.low if metric == "wce" or metric in findings.wanted)
    settings = replace(task.settings, request=Request(worst), effort=task.settings.effort or _EFFORT_FOR_BOUNDS)
    uniform = Findings(task._replace(settings=settings, ceilings={}, weights=None), findings.candidate)
    method = reduction_method(findings)
    try:
        uniform.explore(method)
        Contest(uniform, deadline).run()
    finally:
        for metric in worst:
            if not task.weights.listed:  # every input occurs
                findings.see(uniform.worst_inputs[metric], uniform.methods.get(metric, method))
            findings.cap(metric, uniform.high[metric], uniform.methods.get(metric, method))


def input_above(task: Task, candidate: Circuit, wce: int, deadline: float, explain: Explain) -> list[int] | None:
    method, found = contend(
        task._replace(ceilings={"wce": Fraction(wce)}), candidate, deadline, deadline, None, explain
    )
    worst = found.intervals["wce"] if found.intervals else None
    if worst and worst.low <= wce < worst.high:
        raise explain(["wce"])
    is_above = (worst.low if worst else found.metrics["wce"]) > wce
    return method.input_bits(found.picked or 0) if is_above else None


def out_of_reach(task: Task, metrics: list[str]) -> LimitError:
    settings, inputs = task.settings, task.golden.input_count
    simulation = bid("sim", task)
    if not isinstance(simulation, Bid) and (settings.engine == "sim" or "mre" in metrics):
        return LimitError(simulation.reason)
    problem = f"the BDDs passed the limit of {settings.max_nodes:,} nodes"
    if settings.engine == "sat":
        problem = f"the SAT solver used up the effort that the limit of {settings.max_nodes:,} nodes allows"
    elif settings.engine != "bdd":
        problem += ", no other engine finished"
    if isinstance(simulation, Bid):
        return NodeLimitError(f"{problem}. Try --engine sim, which tries all 2^{inputs} inputs, or raise --max-nodes.")
    remedy = "Raise --max-nodes, or give a --timeout to let the engines go on for that long"
    if settings.engine != "auto":
        remedy = "Raise --max-nodes, or leave out --engine, --algo, --backend and --order to let every engine try"
    return NodeLimitError(f"{problem}, and 2^{inputs} inputs are too many to simulate. {remedy}.")
