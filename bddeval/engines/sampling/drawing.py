"""Runs logic on random inputs: on the C++ simulator, or else on Python integers."""

from collections.abc import Callable, Sequence
from math import inf
from random import Random
from time import monotonic
from typing import NamedTuple

from bddeval import kernel
from bddeval.circuit.graph import Circuit, number
from bddeval.circuit.lanes import largest
from bddeval.circuit.signatures import vector_in
from bddeval.solve import tuning
from bddeval.solve.problem import Problem
from bddeval.solve.settings import FEWEST_SAMPLES, Settings
from bddeval.solve.steps import LateError, paced

_PYTHON_LANES = 1 << 14
_PART_OF_TIME_LEFT = 0.7  # for a second, smaller draw


class Drawn(NamedTuple):
    samples: int
    backend: str
    hits: list[int]  # for each counted output
    vectors: list[int]  # for each word, inputs among which is one that makes it largest


class Probed(NamedTuple):
    logic: Circuit
    words: Sequence[Sequence[int]]  # to make largest; both list output positions
    counted: Sequence[int]


def draw(probed: Probed, problem: Problem, settings: Settings, deadline: float) -> Drawn:
    """The number of samples is a power of two. Only the clock lowers it, never what was seen, so intervals hold."""
    is_native, asked = kernel.is_built() and problem.weights is None, settings.samples
    evaluations = tuning.SAMPLED_EVALUATIONS if is_native else tuning.PYTHON_SAMPLED_EVALUATIONS
    affordable = evaluations // (probed.logic.gate_count + probed.logic.input_count + 1)
    most = tuning.SAMPLES if problem.weights is None else tuning.WEIGHTED_SAMPLES
    samples = 1 << (asked - 1).bit_length() if asked else _allowed(min(affordable, most))
    if monotonic() > deadline:  # a short run of the simulator would not look at the clock
        samples = FEWEST_SAMPLES
    while True:
        poll = paced(settings.progress, deadline if samples > FEWEST_SAMPLES else inf)
        try:
            if is_native:
                return _on_vectors(probed, samples, settings, poll)
            return _on_integers(probed, samples, problem, Random(settings.seed), poll)
        except LateError as late:
            samples = _allowed(int(samples * late.share * _PART_OF_TIME_LEFT))


def _allowed(samples: int) -> int:
    return 1 << max(samples, FEWEST_SAMPLES).bit_length() - 1


def _on_vectors(probed: Probed, samples: int, settings: Settings, poll: Callable[[float], None]) -> Drawn:
    from bddeval.engines.simulation.vectors import earliest_of_best
    from bddeval.kernel import _kernel
    from bddeval.kernel.instructions import instruction_set

    logic, words, counted = probed
    backend, blocks = instruction_set(), samples // _kernel.LANES
    tallies = _kernel.sample(logic.code, words, counted, blocks, settings.seed, backend, settings.threads, poll)
    finds = [earliest_of_best([tally.maxima[index] for tally in tallies]) for index in range(len(words))]
    vectors = [number(_kernel.sampled_input(settings.seed, logic.input_count, f.step, f.input)) for f in finds]
    return Drawn(samples, backend, list(map(sum, zip(*(tally.counts for tally in tallies), strict=True))), vectors)


def _on_integers(
    probed: Probed, samples: int, problem: Problem, random: Random, poll: Callable[[float], None]
) -> Drawn:
    logic, words, counted = probed
    lanes = min(samples, _PYTHON_LANES)
    ones, hits, vectors = (1 << lanes) - 1, [0] * len(counted), []
    for done in range(0, samples, lanes):
        poll(done / samples)
        columns = problem.random_inputs(random, lanes)
        outputs = logic.run(columns, 0, ones)
        hits = [before + outputs[position].bit_count() for before, position in zip(hits, counted, strict=True)]
        vectors += [vector_in(columns, largest([outputs[position] for position in word], ones)) for word in words]
    return Drawn(samples, "python", hits, vectors)
