"""The (1+lambda) evolution strategy. Fitness is the cost if the error is within the limits, and else infinite.

A run is a series of climbs from the seed. Each climb widens the limits in stages, because a mutant that
spends the whole error budget on one gate blocks every better use of it. The best of all climbs is kept.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from bddeval.circuit.graph import Circuit
from bddeval.search.genome import Genome, genome_of
from bddeval.search.problem import Judge, Problem

_STAGE_PATIENCE, _CLIMB_PATIENCE = 8, 150  # mutants without a gain, for each gene in use


@dataclass
class State:
    """All that a checkpoint needs to go on as if the run had not stopped."""

    random: Random
    parent: Genome
    best: Genome
    halvings: int = 0  # of the limits, at this stage of the climb
    stalled: int = 0
    climbs: int = 0
    generation: int = 0
    candidates: int = 0
    seconds: float = 0.0


class Evolution:
    def __init__(
        self, problem: Problem, state: State | None = None, threads: int | None = None, staged: bool = True
    ) -> None:
        """Without `staged`, it is the paper's plain strategy: one climb, under the full limits."""
        self.problem, self.judge, self.staged = problem, Judge(problem, threads), staged
        self.observer: Callable[[Genome, list[int]], None] | None = None  # sees each mutant whose error matters
        if state is None:
            random = Random(problem.seed)
            parent = genome_of(problem.start, random)
            state = State(random, parent, parent, self._first_halvings())
        self.state = state
        self.best_cost = state.best.cost(state.best.active(), problem.objective)
        self._adopt(state.parent)

    def best(self) -> Circuit:
        return self.judge.circuit(self.state.best, self.state.best.active())

    def _first_halvings(self) -> int:
        """Enough to bring the limits down to about 1."""
        return self.staged * max(0, max(int(bound).bit_length() for bound in self.judge.bounds.values()) - 1)

    def _adopt(self, genome: Genome, active: list[int] | None = None) -> None:
        active = genome.active() if active is None else active
        self.active, self.cost = frozenset(active), genome.cost(active, self.problem.objective)
        self.bounds = {metric: bound / (1 << self.state.halvings) for metric, bound in self.judge.bounds.items()}
        self.wce = int(self.bounds["wce"]) if "wce" in self.bounds else None
        self.ceilings = self.judge.screen.ceilings(genome, active, self.bounds)
        self.state.parent = genome
        if self.cost < self.best_cost:
            self.state.best, self.best_cost = genome, self.cost

    def step(self) -> None:
        """One generation."""
        state, problem, random = self.state, self.problem, self.state.random
        contenders, drifted, cost_before = [], None, self.cost
        for _ in range(problem.offspring):
            mutant, matters = state.parent.mutant(random, 1 + int(random.random() * problem.mutations), self.active)
            if not matters:
                drifted = mutant
            elif (cost := mutant.cost(active := mutant.active(), problem.objective)) <= self.cost:
                contenders.append((cost, mutant, active))
        contenders.sort(key=lambda contender: contender[0])
        for _, mutant, active in contenders:  # the cheapest first, so the first within the limits has won
            if self.observer:
                self.observer(mutant, active)
            rejected = self.judge.screen.rejects(mutant, active, self.wce, self.ceilings)
            if not rejected and self.judge.proves(mutant, active, self.bounds):
                self._adopt(mutant, active)
                break
        else:
            state.parent = drifted or state.parent
        state.generation, state.candidates = state.generation + 1, state.candidates + problem.offspring
        state.stalled = 0 if self.cost < cost_before else state.stalled + problem.offspring
        genes = 3 * len(self.active) + len(state.parent.outputs)
        if self.staged and state.stalled > genes * (_STAGE_PATIENCE if state.halvings else _CLIMB_PATIENCE):
            self._next_stage()

    def _next_stage(self) -> None:
        state = self.state
        state.stalled = 0
        if state.halvings:
            state.halvings -= 1
            return self._adopt(state.parent)
        state.climbs, state.halvings = state.climbs + 1, self._first_halvings()
        self._adopt(genome_of(self.problem.start, state.random))
