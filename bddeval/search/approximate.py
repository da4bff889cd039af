"""From an error budget to a verified circuit."""

import os
import re
import secrets
from collections.abc import Callable, Mapping
from dataclasses import replace
from time import monotonic
from typing import Any, NamedTuple

from bddeval.analysis.constraints import LimitsLike, parse_limits
from bddeval.analysis.intervals import bounds_text, read_bounds
from bddeval.analysis.recall import another_question
from bddeval.circuit.graph import Circuit
from bddeval.errors import InputError, StrictError, UsageError
from bddeval.formats.reading import PathLike, load, loads
from bddeval.formats.writing import dumps, save, written_format
from bddeval.library.claims import header_lines
from bddeval.question.question import Golden, Question, make_question, with_own_parameters
from bddeval.search.checkpoint import read_checkpoint, write_checkpoint
from bddeval.search.controls import with_controls
from bddeval.search.evolution import Evolution
from bddeval.search.genome import circuit_costs
from bddeval.search.judges import judge_for
from bddeval.search.problem import DEFAULT_NODE_BUDGET, Problem
from bddeval.search.verification import VerificationError, verify
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval
from bddeval.support.numbers import Number

DEFAULT_SECONDS = 10.0
CHECKPOINT_SECONDS = 2.0
_MOST_INPUTS_IN_FULL = 28  # of a wide circuit whose header has the metrics without a limit too
_WARNING, _BOUNDS = "Warning: ", "Proven bounds of "


class Progress(NamedTuple):
    generation: int
    candidates: int
    seconds: float
    best_cost: int
    done: float  # from 0 to 1


class Approximation(NamedTuple):
    circuit: Circuit
    metrics: dict[str, Number]  # exact
    area: int
    delay: int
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
    start: Circuit,
    limits: LimitsLike,
    *,
    golden: Golden | None = None,
    objective: str = "area",
    seed: int | None = None,
    offspring: int = 4,
    mutations: int = 3,
    max_nodes: int | None = None,
    strict: bool = False,
    digits: int | None = None,
    candidate_param: Mapping[str, int | str] | None = None,
    **asked: Any,
) -> Problem:
    seed = secrets.randbelow(10**6) if seed is None else seed
    question = make_question(golden or start, **asked)
    start = with_own_parameters(start, candidate_param, "--candidate-param")
    _refuse_state(start, question)
    budget = max_nodes or DEFAULT_NODE_BUDGET
    return Problem(start, question, parse_limits(limits), objective, seed, offspring, mutations, budget, strict, digits)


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
    start: Circuit,
    limits: LimitsLike,
    *,
    generations: int | None = None,
    time: float | None = None,
    checkpoint: PathLike | None = None,
    resume: bool = False,
    progress: Callable[[Progress], None] | None = None,
    format: str = "verilog",
    **options: Any,
) -> Approximation:
    """The smallest circuit found within the limits. Ctrl-C ends the search early, with `interrupted` set."""
    problem = make_problem(start, limits, **options)
    path = os.fspath(checkpoint) if checkpoint else None
    return solve(problem, generations, time, format, path, resume, progress)


def solve(
    problem: Problem,
    generations: int | None,
    seconds: float | None,
    format: str = "verilog",
    checkpoint: str | None = None,
    resume: bool = False,
    progress: Callable[[Progress], None] | None = None,
    threads: int | None = None,
) -> Approximation:
    if resume and not checkpoint:
        raise UsageError("--resume needs --checkpoint FILE.")
    state = None
    if checkpoint and os.path.exists(checkpoint):
        if not resume:
            raise UsageError(f"{checkpoint} exists. Add --resume to go on from it, or remove it to start anew.")
        seed, state, is_sure = read_checkpoint(checkpoint, problem)
        problem = replace(problem, seed=seed)
        if not is_sure:
            judge = judge_for(problem, threads)
            if not all(judge.proves(genome, genome.active(), judge.bounds) for genome in (state.best, state.parent)):
                raise another_question(checkpoint, "checkpoint", ["its circuit breaks the limits under this one"])
    evolution = Evolution(problem, state, threads)
    if problem.strict:
        StrictError.refuse(evolution.judge.warnings(problem.limits))
    seconds = DEFAULT_SECONDS if seconds is None and generations is None else seconds
    interrupted = False
    try:
        _evolve(evolution, generations, seconds, checkpoint, progress)
    except KeyboardInterrupt:
        interrupted = True
    if checkpoint:
        write_checkpoint(checkpoint, problem, evolution.state)
    return _conclude(evolution, format, interrupted)


def _evolve(
    evolution: Evolution,
    generations: int | None,
    seconds: float | None,
    checkpoint: str | None,
    progress: Callable[[Progress], None] | None,
) -> None:
    state = evolution.state
    origin, reported, saved = monotonic() - state.seconds, state.seconds, state.seconds
    while evolution.best_cost:
        done = 0.0 if generations is None else state.generation / generations if generations else 1.0
        done = done if seconds is None else max(done, state.seconds / seconds if seconds else 1.0)
        if done >= 1:
            return
        evolution.advance(done, generations and generations - state.generation)
        state.seconds = monotonic() - origin
        if progress and state.seconds > reported + 0.1:
            reported = state.seconds
            progress(
                Progress(
                    state.generation, state.candidates, state.seconds, evolution.judge.shown(evolution.best_cost), done
                )
            )
        if checkpoint and state.seconds > saved + CHECKPOINT_SECONDS:
            saved = state.seconds
            write_checkpoint(checkpoint, evolution.problem, state)


def _conclude(evolution: Evolution, format: str, interrupted: bool) -> Approximation:
    problem, state, judge = evolution.problem, evolution.state, evolution.judge
    best = with_controls(evolution.best(), problem.start, judge.pairing)
    golden = problem.question.golden
    name = os.path.basename(golden.label) if isinstance(golden, Circuit) else golden.label
    by_word = ", each for its worst word" if problem.question.each_word else ""
    on_inputs = " on the inputs that those options give" if judge.pairing.weights or problem.question.where else ""
    options = [*problem.question.options(), *(f"--max {limit}" for limit in problem.limits), f"--seed {problem.seed}"]
    written = loads(dumps(best, format), format)
    if [word.positions for word in written.inputs + written.outputs] == [
        w.positions for w in best.inputs + best.outputs
    ]:
        written = replace(written, ports=best.ports)  # BLIF cannot say which words are signed
    verified = verify(problem, written, judge.is_wide and judge.pairing.input_count > _MOST_INPUTS_IN_FULL)
    values = {name: value for name, value in verified.metrics.items() if not isinstance(value, Bounds)}
    area, delay = circuit_costs(best)
    result = judge.pairing.units and judge.pairing.units.result
    header = [
        f"Approximates {name} with {result or ('signed' if judge.pairing.signed else 'unsigned')} outputs.",
        f"Found by bddeval approximate {' '.join(options)}",
        *(_WARNING + warning for warning in judge.warnings(problem.limits)),
        f"Area {area}, delay {delay}. These errors are exact{on_inputs}{by_word}:",
        *header_lines(values),
        *(
            f"{_BOUNDS}{name} {bounds_text(each)}"
            for name, each in verified.metrics.items()
            if isinstance(each, Bounds)
        ),
    ]
    counts = state.generation, state.candidates, evolution.judge.proofs
    return Approximation(
        best,
        values,
        area,
        delay,
        verified.checked_by,
        header,
        problem.seed,
        *counts,
        state.seconds,
        interrupted,
    )
