"""One search: its opening, then annealing or CGP, with progress and checkpoints on the way."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from math import inf
from random import Random
from typing import NamedTuple

from bddeval.analysis.recall import another_question
from bddeval.backends.registry import is_available
from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import HardwareCost
from bddeval.errors import StrictError, UsageError
from bddeval.metrics import needs_number
from bddeval.search.budget import Budget
from bddeval.search.checkpoint import Resumed, read_checkpoint, write_checkpoint
from bddeval.search.evolution import Evolution, State
from bddeval.search.finalists import Finalists
from bddeval.search.genome import Genome, genome_of
from bddeval.search.judge import Judge, Verdict
from bddeval.search.judges import judge_for
from bddeval.search.opening import Opening
from bddeval.search.problem import Problem
from bddeval.search.sample import WIDEST_WORD, Sample
from bddeval.support.machine import cores

CHECKPOINT_SECONDS = 2.0
_PROGRESS_SECONDS = 0.1


class Progress(NamedTuple):
    generation: int
    candidates: int
    seconds: float
    best_cost: float  # the objective
    done: float  # from 0 to 1


def _resumed(problem: Problem, checkpoint: str | None, resume: bool) -> Resumed | None:
    if resume and not checkpoint:
        raise UsageError("--resume needs --checkpoint FILE.")
    if not checkpoint or not os.path.exists(checkpoint):
        return None
    if not resume:
        raise UsageError(f"{checkpoint} exists. Add --resume to go on from it, or remove it to start anew.")
    return read_checkpoint(checkpoint, problem)


class Search:
    """After `run`, the best circuit is that of `finalists`. A checkpoint goes on by the method that it began with."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        checkpoint: str | None = None,
        resume: bool = False,
        threads: int | None = None,
        judge: Judge | None = None,
    ) -> None:
        resumed = _resumed(problem, checkpoint, resume)
        if resumed:
            problem = replace(problem, seed=resumed.seed, method=resumed.method)
        self.judge = judge = judge if judge and not resumed else judge_for(problem, threads)
        unsure = (resumed.state.best, resumed.state.parent) if resumed and not resumed.is_sure else ()
        if not all(judge.proves(genome, genome.active(), judge.bounds) for genome in unsure):
            raise another_question(checkpoint or "", "checkpoint", ["its circuit breaks the limits under this one"])
        self._can_sample = judge.pairing.width <= WIDEST_WORD or not needs_number(problem.metrics)
        self.problem = problem if self._can_sample and is_available("native") else replace(problem, method="cgp")
        if problem.strict:
            StrictError.refuse(self.warnings)
        seed = genome_of(problem.start)
        self.state = resumed.state if resumed else State(Random(problem.seed), seed, seed)
        self.budget = budget
        budget.started -= self.state.seconds
        if not judge.suits_bdds:
            budget.allow_for_simulation(judge.pairing.input_count)
        self.finalists = Finalists(self.problem, judge, budget, threads or cores())
        self.cleaned_cost: HardwareCost | None = None  # of the seed, once ABC has cleaned it up
        self.least_product: HardwareCost | None = None  # of area and delay, among starts of any area
        self.interrupted = False
        self._checkpoint, self._is_resumed = checkpoint, bool(resumed)
        self._progress: Callable[[Progress], None] | None = None
        self._latest: Callable[[], Circuit | None] = lambda: None  # that annealing could go on from
        self._reported = self._saved = self.state.seconds

    @property
    def warnings(self) -> list[str]:
        return [*self.problem.warnings, *self.judge.warnings(self.problem.limits)]

    def run(self, progress: Callable[[Progress], None] | None = None) -> None:
        """Ctrl-C ends it early, with `interrupted` set."""
        self._progress = progress
        method = self._evolve if self.problem.method == "cgp" else self._anneal
        with ExitStack() as afterwards:
            try:
                method(afterwards)
            except KeyboardInterrupt:
                self.interrupted = True
        self._save()

    def _circuit(self, genome: Genome) -> Circuit:
        return self.judge.circuit(genome, genome.active())

    def _sample(self) -> Sample:
        return Sample(self.judge.gauges(), self.problem.seed, self.problem.start.gate_count)

    def _open(self, sample: Sample | None, earlier: list[Circuit]) -> list[Circuit]:
        opening = Opening(self.finalists, sample)
        starts = opening.starts(earlier)
        self.cleaned_cost = self.finalists.cost(opening.cleaned_seed) if opening.cleaned_seed else None
        self.least_product = opening.least_product
        return starts

    def _anneal(self, afterwards: ExitStack) -> None:
        from bddeval.search.annealing import Annealing

        earlier = [self._circuit(self.state.best), self._circuit(self.state.parent)] if self._is_resumed else []
        if earlier:  # even if the time is over
            self.finalists.admit(earlier[0], self.judge.verdict(earlier[0], inf))
        sample = self._sample()
        starts = self._open(sample, earlier)
        annealing = Annealing(self.finalists, sample, self.state, self._tick)
        self._latest = annealing.latest
        afterwards.callback(annealing.conclude)
        annealing.run(starts)

    def _evolve(self, afterwards: ExitStack) -> None:
        """CGP goes on from the seed, and on the built-in gates. The starts only compete with what it finds."""
        evolution = None
        if not self.judge.goal:
            evolution = Evolution(self.problem, self.state if self._is_resumed else None, self.judge)
            self.state = evolution.state
            afterwards.callback(lambda: evolution and self.finalists.admit(evolution.best(), Verdict(True, {})))
        self._open(self._sample() if self._can_sample else None, [])
        self.judge.deadline = self.budget.search_end
        while evolution and evolution.best_cost and (done := self.budget.done(self.state.generation)) < 1:
            left = self.budget.generations - self.state.generation
            evolution.advance(done, int(left) if left < inf else None)
            self._tick(self.judge.shown(evolution.best_cost))

    def _tick(self, best_cost: float | None = None) -> None:
        state = self.state
        state.seconds = self.budget.spent
        if self._progress and state.seconds > self._reported + _PROGRESS_SECONDS:
            self._reported = state.seconds
            best_cost = self.finalists.best_objective if best_cost is None else best_cost
            done = min(self.budget.done(state.generation), 1)
            self._progress(Progress(state.generation, state.candidates, state.seconds, best_cost, done))
        if state.seconds > self._saved + CHECKPOINT_SECONDS:
            self._save()

    def _save(self) -> None:
        self._saved = self.state.seconds
        if not self._checkpoint:
            return
        is_earlier_lost = self._is_resumed and self.finalists.best.circuit is self.problem.start  # by an early Ctrl-C
        if self.problem.method != "cgp" and not is_earlier_lost:
            self.state.best = genome_of(self.finalists.best.circuit)
            self.state.parent = genome_of(self._latest() or self.finalists.best.circuit)
        write_checkpoint(self._checkpoint, self.problem, self.state)
