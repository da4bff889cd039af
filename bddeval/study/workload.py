"""Candidates from real CGP runs."""

from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import NamedTuple

from bddeval.analysis.constraints import Limit
from bddeval.circuit.graph import Circuit
from bddeval.generators.kinds import generate
from bddeval.question.question import Question
from bddeval.search.evolution import Evolution
from bddeval.search.genome import Genome
from bddeval.search.problem import Problem

SEED_ADDERS = ("rca", "cla", "cska")


class Trial(NamedTuple):
    """One CGP run. Its WCE limit is 2^(share * bits)."""

    bits: int
    signed: bool
    adder: str
    share: Fraction
    seed: int

    @property
    def limit(self) -> int:
        return 1 << round(self.share * self.bits)

    @property
    def golden(self) -> Circuit:
        return generate("rca", self.bits, signed=self.signed)


def trials(bits: int, signed: bool, runs: int, seed: int) -> Iterator[Trial]:
    """The limits spread from 2^(0.2 bits) to 2^(0.8 bits), and the seed adders take turns."""
    for run in range(runs):
        share = Fraction(1, 5) + Fraction(3, 5) * (Fraction(run % 5, min(runs, 5) - 1) if runs > 1 else Fraction(1, 2))
        yield Trial(bits, signed, SEED_ADDERS[(run + bits // 4) % len(SEED_ADDERS)], share, 1000 * seed + run)


def candidates(trial: Trial, generations: int, count: int) -> list[Circuit]:
    """An even sample of the mutants whose error the search had to know, whether they passed or not."""
    start = generate(trial.adder, trial.bits, signed=trial.signed)
    problem = Problem(start, Question(trial.golden), [Limit("wce", Fraction(trial.limit))], seed=trial.seed)
    evolution, random = Evolution(problem, staged=False), Random(trial.seed)
    sample: list[Circuit] = []
    seen: list[tuple[Genome, list[int]]] = []
    evolution.observer = lambda genome, active: seen.append((genome, active))
    for part in range(count):
        while evolution.state.generation < generations * (part + 1) // count:
            evolution.step()
        if seen:
            sample.append(evolution.judge.circuit(*random.choice(seen)))
        seen.clear()
    return sample
