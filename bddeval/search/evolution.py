"""The (1+lambda) evolution strategy. Fitness is the cost if the error is within the limits, and else infinite.

A run is a series of climbs from the seed. Each climb widens the limits in stages, because a mutant that
spends the whole error budget on one gate blocks every better use of it. The best of all climbs is kept.
Between steps, the parent is always proven to be within the limits.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random

from bddeval.backends.registry import is_available
from bddeval.circuit.graph import Circuit
from bddeval.search.genome import Genome, genome_of
from bddeval.search.judge import Judge
from bddeval.search.judges import judge_for
from bddeval.search.problem import Problem
from bddeval.search.screen import REMEMBERED_INPUTS

# A stage ends after this many mutants without a gain, for each gene in use. Later climbs are more patient.
_PATIENCE = (12, 50, 200, 400, 800)
_LAST_STAGE_FACTOR = 3
_MOST_FLOAT_STAGES = 3  # a limit on floats may have hundreds of bits, and each stage takes slow proofs
_LONGEST_STRIDE = 1024


@dataclass
class State:
    """All that a checkpoint needs to go on as if the run had not stopped."""

    random: Random
    parent: Genome
    best: Genome
    halvings: int = 0  # of the limits, at this stage of the climb
    stalled: int = 0
    stride: int = 1  # how many changes may pass on the screen's word before one proof covers them
    climbs: int = 0
    generation: int = 0
    candidates: int = 0
    seconds: float = 0.0
    counterexamples: deque[list[int]] = field(default_factory=lambda: deque(maxlen=REMEMBERED_INPUTS))


class Evolution:
    def __init__(
        self, problem: Problem, state: State | None = None, judge: Judge | None = None, staged: bool = True
    ) -> None:
        """Without `staged`, it is the paper's plain strategy: one climb, under the full limits."""
        self.problem, self.judge, self.staged = problem, judge or judge_for(problem), staged
        self.observer: Callable[[Genome, list[int]], None] | None = None  # sees each mutant whose error matters
        widest = max(int(bound).bit_length() for bound in self.judge.bounds.values())
        if self.judge.pairing.floating:
            widest = min(widest, _MOST_FLOAT_STAGES)
        self.first_halvings = max(0, widest - 1) if staged else 0  # enough to bring the limits down to about 1
        self.start = genome_of(problem.start)
        if staged and self.judge.is_wide and (pruned := self._pruned()):
            self.start, self.first_halvings = pruned, 0
        if state is None:
            state = State(Random(problem.seed), self.start, self.start, self.first_halvings)
        self.state = state
        self.best_cost = self.judge.cost(state.best, state.best.active())
        self.judge.screen.resume(state.counterexamples)
        self.walker = None
        if staged and is_available("native"):
            from bddeval.search.native_walk import NativeWalker

            self.walker = NativeWalker(problem, self.start, self.judge.screen)
        self._adopt(state.parent)

    def _pruned(self) -> Genome | None:
        """The seed without its lightest partial products, in a chromosome of the seed's length."""
        from bddeval.search.pruning import pruned_seeds

        judge = self.judge
        for circuit in pruned_seeds(judge):
            genome = genome_of(circuit)
            genome.gates.extend(self.start.gates[len(genome.gates) :])
            if len(genome.gates) == len(self.start.gates) and judge.proves(genome, genome.active(), judge.bounds):
                return genome
        return None

    def best(self) -> Circuit:
        return self.judge.circuit(self.state.best, self.state.best.active())

    def _adopt(self, genome: Genome, active: list[int] | None = None) -> None:
        active = genome.active() if active is None else active
        self.active, self.cost = frozenset(active), self.judge.cost(genome, active)
        self.bounds = {metric: bound / (1 << self.state.halvings) for metric, bound in self.judge.bounds.items()}
        self.wce = int(self.bounds["wce"]) if "wce" in self.bounds else None
        self.ceilings = self.judge.screen.ceilings(genome, active, self.judge.screened(self.bounds))
        self.state.parent = genome
        if self.cost < self.best_cost:
            self.state.best, self.best_cost = genome, self.cost
        if self.walker:
            parent_wce = None if self.wce is None else self.judge.wce(genome, active)
            self.tie_bounds = self.bounds if parent_wce is None else self.bounds | {"wce": Fraction(parent_wce)}
            self.walker.aim(self.wce, parent_wce, self.ceilings)

    def advance(self, done: float, most_generations: int | None = None) -> None:
        """At least one generation. `done` is the share of the run that has passed."""
        state = self.state
        if not state.climbs and state.halvings > max(0.0, 1 - 2 * done) * self.first_halvings:
            self._next_stage()  # so that even a short run spends half its time under the full limits
        if not self.walker:
            return self.step()
        due = max(1, (self._patience() - state.stalled) // self.problem.offspring + 1)
        seed, cost_before = state.random.getrandbits(64), self.cost
        allowed = min(due, most_generations or due)
        end, generations, changes = self.walker.walk(state.parent, seed, allowed, state.stride)
        while self.judge.is_slow and changes < state.stride and generations < allowed:  # one proof for several gains
            seed = state.random.getrandbits(64)
            end, more, changed = self.walker.walk(end, seed, allowed - generations, state.stride - changes)
            generations, changes = generations + more, changes + changed
        if changes:
            self._prove_walk(end, changes)
        else:
            state.parent = end
        self._count(generations, cost_before)

    def _prove_walk(self, end: Genome, changes: int) -> None:
        state, active = self.state, end.active()
        gains = self.judge.cost(end, active) < self.cost
        if self.judge.proves(end, active, self.bounds if gains else self.tie_bounds):
            self._adopt(end, active)
            state.stride = min(2 * state.stride, _LONGEST_STRIDE)
        else:
            state.stride = max(1, changes // 2)

    def step(self) -> None:
        """One generation, in Python."""
        state, problem, random = self.state, self.problem, self.state.random
        contenders, drifted, cost_before = [], None, self.cost
        for _ in range(problem.offspring):
            mutant, matters = state.parent.mutant(random, 1 + int(random.random() * problem.mutations), self.active)
            if not matters:
                drifted = mutant
            elif (cost := self.judge.cost(mutant, active := mutant.active())) <= self.cost:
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
        self._count(1, cost_before)

    def _patience(self) -> int:
        state = self.state
        genes = 3 * len(self.active) + len(state.parent.outputs)
        return genes * _PATIENCE[min(state.climbs, len(_PATIENCE) - 1)] * (1 if state.halvings else _LAST_STAGE_FACTOR)

    def _count(self, generations: int, cost_before: int) -> None:
        state, candidates = self.state, generations * self.problem.offspring
        state.generation, state.candidates = state.generation + generations, state.candidates + candidates
        state.stalled = 0 if self.cost < cost_before else state.stalled + candidates
        if self.staged and state.stalled > self._patience():
            self._next_stage()

    def _next_stage(self) -> None:
        state = self.state
        state.stalled = 0
        if state.halvings:
            state.halvings -= 1
            return self._adopt(state.parent)
        state.climbs, state.halvings = state.climbs + 1, self.first_halvings
        self._adopt(self.start)
