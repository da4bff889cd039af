"""From an error budget to a verified circuit."""

import os
import re
import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from time import monotonic
from typing import Any, NamedTuple

from bddeval.analysis.constraints import Limit, LimitsLike, parse_limits
from bddeval.analysis.intervals import bounds_text, read_bounds
from bddeval.circuit.graph import Circuit
from bddeval.cost.estimate import cost_model
from bddeval.cost.figures import CostModel
from bddeval.cost.gates import GateModel
from bddeval.cost.mapping import abc_path
from bddeval.errors import InputError, LimitError, UnavailableError, UsageError
from bddeval.formats.reading import PathLike, load, loads
from bddeval.formats.writing import dumps, save, written_format
from bddeval.library.claims import header_lines
from bddeval.metrics import canonical
from bddeval.question.pairing import pair_if_possible
from bddeval.question.question import Exact, Golden, Question, as_golden, make_question, with_own_parameters
from bddeval.search.budget import Budget
from bddeval.search.costs import OBJECTIVES, as_written, figure_text
from bddeval.search.problem import DEFAULT_NODE_BUDGET, LIMITED_COSTS, METHODS, Problem
from bddeval.search.search import Progress, Search
from bddeval.search.starts import exact_design
from bddeval.search.verification import VerificationError, verify
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval
from bddeval.support.numbers import Number

DEFAULT_SECONDS = 10.0
_MOST_INPUTS_IN_FULL = 28  # of a wide circuit whose header has the metrics without a limit too
_WARNING, _BOUNDS = "Warning: ", "Proven bounds of "

Libraries = Iterable[PathLike] | PathLike | None


class Approximation(NamedTuple):
    circuit: Circuit
    metrics: dict[str, Number]  # exact
    area: float  # by the cost model; whole numbers on the built-in gates
    delay: float
    checked_by: list[str]
    header: list[str]
    seed: int
    generations: int
    candidates: int
    proofs: int
    seconds: float
    interrupted: bool

    @property
    def warnings(self) -> list[str]:
        return [line.removeprefix(_WARNING) for line in self.header if line.startswith(_WARNING)]

    @property
    def intervals(self) -> dict[str, Interval]:
        """The limited metrics that have proven bounds, and so are not in `metrics`."""
        entries = (line.removeprefix(_BOUNDS).split() for line in self.header if line.startswith(_BOUNDS))
        return {name: Interval(*read_bounds(text)[:2]) for name, text in entries}

    def save(self, path: PathLike) -> None:
        """Writes the netlist, named after the file, and checks that the file reads back as the verified text."""
        stem = re.sub(r"\W", "_", os.path.basename(path).partition(".")[0], flags=re.ASCII)
        circuit = replace(self.circuit, name=stem if re.match(r"[A-Za-z_]", stem) else self.circuit.name)
        save(circuit, path, self.header)
        written = load(path)
        if written.code != loads(dumps(circuit, written_format(path)), written_format(path)).code:
            raise VerificationError.of(f"{os.fspath(path)} does not read back as it was written")


def make_problem(
    start: Golden,
    limits: LimitsLike,
    *,
    golden: Golden | None = None,
    bits: int | None = None,
    objective: str | None = None,
    cost_lib: Libraries = None,
    abc: bool = True,
    method: str | None = None,
    seed: int | None = None,
    offspring: int | None = None,
    mutations: int | None = None,
    max_nodes: int | None = None,
    strict: bool = False,
    format: str = "verilog",
    digits: int | None = None,
    candidate_param: Mapping[str, int | str] | None = None,
    **asked: Any,
) -> Problem:
    question = make_question(golden or start, **asked)
    if isinstance(start := as_golden(start), Exact):
        start = exact_design(question, start.operation, bits)
    elif bits is not None:
        raise UsageError("--bits is for exact:add and exact:mul. A netlist has its own width, so leave it out.")
    start = with_own_parameters(start, candidate_param, "--candidate-param")
    _refuse_state(start, question)
    parsed = parse_limits(limits, LIMITED_COSTS)
    model, warnings = _model_for(cost_lib, parsed)
    tunes_cgp = {
        name: value for name, value in (("offspring", offspring), ("mutations", mutations)) if value is not None
    }
    if tunes_cgp and method not in (None, "cgp"):
        raise UsageError(f"--offspring and --mutations are for CGP. Leave them out with --method {method}.")
    return Problem(
        start,
        question,
        parsed,
        _objective(objective, parsed, start, question),
        secrets.randbelow(10**6) if seed is None else seed,
        node_budget=max_nodes or DEFAULT_NODE_BUDGET,
        strict=strict,
        digits=digits,
        model=model,
        method=method or ("cgp" if tunes_cgp else METHODS[0]),
        uses_abc=abc and bool(abc_path()),
        warnings=warnings,
        format=format,
        **tunes_cgp,
    )


def _model_for(libraries: Libraries, limits: Iterable[Limit]) -> tuple[CostModel, tuple[str, ...]]:
    """And any warning. Without ABC the built-in gates stand in, unless a limit is in the library's units."""
    try:
        return cost_model(libraries), ()
    except UnavailableError as error:
        if any(limit.metric in LIMITED_COSTS and not limit.is_percent for limit in limits):
            raise
        return GateModel(), (f"all costs are those of the built-in gates, since {str(error).rstrip('.')}",)


def _objective(stated: str | None, limits: list[Limit], start: Circuit, question: Question) -> str:
    """With limits on costs alone, it is an error."""
    if stated is None and limits and all(limit.metric in LIMITED_COSTS for limit in limits):
        if not (pairings := pair_if_possible(question, start)):
            return "er"
        return "mulp" if pairings[0].floating else "mae"
    if stated is None or stated in OBJECTIVES:
        return stated or "area"
    try:
        return canonical(stated)
    except UsageError:
        raise UsageError(
            f"there is no objective {stated!r}. Choose from {', '.join(OBJECTIVES)}, or a metric."
        ) from None


def _refuse_state(start: Circuit, question: Question) -> None:
    remedy = "Give it the combinational part, such as the multiplier or the adder, with --top."
    if question.cycles or question.accumulate:
        raise UsageError(
            "approximate designs combinational logic, so it takes no --cycles or --accumulate. Leave it out."
        )
    if start.has_state:
        raise InputError("has state, and approximate changes only combinational logic", start.label, remedy=remedy)
    if isinstance(question.golden, Circuit) and question.golden.has_state:
        raise InputError(
            "has state, and approximate needs a combinational golden", question.golden.label, remedy=remedy
        )


def approximate(
    start: Golden,
    limits: LimitsLike,
    *,
    generations: int | None = None,
    time: float | None = None,
    checkpoint: PathLike | None = None,
    resume: bool = False,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Approximation:
    """The best circuit found within the limits. `start` is a circuit, or 'exact:add' or 'exact:mul' with `bits`.

    Ctrl-C ends the search early, with `interrupted` set. If no circuit meets a limit on a cost, it raises LimitError.
    """
    budget = start_budget(generations, time)
    search = Search(
        make_problem(start, limits, **options), budget, os.fspath(checkpoint) if checkpoint else None, resume
    )
    return solve(search, progress)


def start_budget(generations: int | None, seconds: float | None) -> Budget:
    """Its time runs from now."""
    return Budget(generations, DEFAULT_SECONDS if seconds is None and generations is None else seconds, monotonic())


def solve(search: Search, progress: Callable[[Progress], None] | None = None) -> Approximation:
    """Runs the search, and measures its result as it will be written."""
    search.run(progress)
    problem, state, judge = search.problem, search.state, search.judge
    best, cost, rank = search.finalists.best
    area, delay = cost.area or 0, cost.delay or 0
    costs = f"{figure_text(area)}, delay {figure_text(delay)}"
    if rank.excess:
        wanted = " and ".join(map(str, problem.cost_limits))
        raise LimitError(
            f"no circuit was found within {wanted}. The nearest has area {costs}. Raise a limit, or --time."
        )
    is_wide = judge.is_wide and judge.pairing.input_count > _MOST_INPUTS_IN_FULL
    end = min(search.budget.end, monotonic() + DEFAULT_SECONDS / 2) if search.interrupted else search.budget.end
    metrics, checked_by = verify(problem, as_written(best, problem.format), is_wide, end)
    values = {name: value for name, value in metrics.items() if not isinstance(value, Bounds)}
    bounds = [f"{_BOUNDS}{name} {bounds_text(each)}" for name, each in metrics.items() if isinstance(each, Bounds)]
    header = [*_preamble(search, costs), *header_lines(values), *bounds]
    counts = state.generation, state.candidates, judge.proofs
    return Approximation(
        best, values, area, delay, checked_by, header, problem.seed, *counts, search.budget.spent, search.interrupted
    )


def _preamble(search: Search, costs: str) -> list[str]:
    problem, pairing = search.problem, search.judge.pairing
    golden = problem.question.golden
    name = os.path.basename(golden.label) if isinstance(golden, Circuit) else golden.label
    result = pairing.units and pairing.units.result
    options = [*problem.question.options(), *(f"--max {limit}" for limit in problem.limits), f"--seed {problem.seed}"]
    model = "" if isinstance(problem.model, GateModel) else f", by {problem.model.name}"
    by_word = ", each for its worst word" if problem.question.each_word else ""
    on_inputs = " on the inputs that those options give" if pairing.weights or problem.question.where else ""
    return [
        f"Approximates {name} with {result or ('signed' if pairing.signed else 'unsigned')} outputs.",
        f"Found by bddeval approximate {' '.join(options)}",
        *(_WARNING + warning for warning in search.warnings),
        f"Area {costs}{model}. These errors are exact{on_inputs}{by_word}:",
    ]
