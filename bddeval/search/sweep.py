"""Many searches, over limits and repeats, on the workers that `eval` uses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from bddeval.analysis.constraints import Limit
from bddeval.errors import BddevalError
from bddeval.library.pool import run_all
from bddeval.search.approximate import Approximation, solve, start_budget
from bddeval.search.problem import Problem
from bddeval.search.search import Search
from bddeval.support.machine import cores


class SweepJob(NamedTuple):
    limits: Sequence[Limit]
    seed: int

    @property
    def name(self) -> str:
        limits = "_".join(map(str, self.limits)).translate(str.maketrans({"=": "", "%": "pct", ".": "p", "/": "over"}))
        return f"{limits}_seed{self.seed}"


class Finished(NamedTuple):
    run: SweepJob
    result: Approximation | BddevalError


@dataclass
class Sweep:
    problem: Problem
    generations: int | None
    seconds: float | None
    threads: int = cores()

    def runs(self, choices: Sequence[Sequence[Limit]], repeats: int) -> list[SweepJob]:
        """Every combination of one limit from each choice."""
        combinations = dict.fromkeys(product(*choices))
        return [SweepJob(limits, self.problem.seed + repeat) for limits in combinations for repeat in range(repeats)]

    def results(
        self, runs: Sequence[SweepJob], processes: int | None = None, scheduler: str | None = None
    ) -> Iterator[Finished]:
        if scheduler is None:
            return run_all(self, iter(runs), processes, quick=False)
        from bddeval.library.cluster import run_on_cluster

        self.problem.question.send_data_whole()
        return run_on_cluster(self, iter(runs), scheduler)

    def run(self, job: SweepJob) -> Finished:
        problem = replace(self.problem, limits=job.limits, seed=job.seed)
        budget = start_budget(self.generations, self.seconds)
        try:
            return Finished(job, solve(Search(problem, budget, threads=self.threads)))
        except BddevalError as error:
            return self.lost(job, error)

    def lost(self, job: SweepJob, error: BddevalError) -> Finished:
        return Finished(job, error)
