"""Runs logic on random inputs: on the C++ simulator, or else on Python integers."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from bddeval import kernel
from bddeval.circuit.graph import Circuit, number
from bddeval.circuit.lanes import largest
from bddeval.circuit.signatures import vector_in
from bddeval.solve import tuning
from bddeval.solve.protocol import Task
from bddeval.solve.random_inputs import random_inputs
from bddeval.solve.settings import FEWEST_SAMPLES, Settings

_PYTHON_LANES = 1 << 14


class Drawn(NamedTuple):
    samples: int
    backend: str
    hits: list[int]  # for each counted output
    vectors: list[int]  # for each word, inputs among which is one that makes it largest


class Probed(NamedTuple):
    logic: Circuit
    words: Sequence[Sequence[int]]  # to make largest; both list output positions
    counted: Sequence[int]


def draw(probed: Probed, task: Task, poll: Callable[[float], None]) -> Drawn:
    """The number of samples is a power of two."""
    is_native, asked = kernel.is_built() and task.weights is None, task.settings.samples
    evaluations = tuning.SAMPLED_EVALUATIONS if is_native else tuning.PYTHON_SAMPLED_EVALUATIONS
    affordable = evaluations // (probed.logic.gate_count + probed.logic.input_count + 1)
    most = tuning.SAMPLES if task.weights is None else tuning.WEIGHTED_SAMPLES
    samples = 1 << ((asked - 1).bit_length() if asked else max(min(affordable, most), FEWEST_SAMPLES).bit_length() - 1)
    return _on_vectors(probed, samples, task.settings, poll) if is_native else _on_integers(probed, samples, task, poll)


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


def _on_integers(probed: Probed, samples: int, task: Task, poll: Callable[[float], None]) -> Drawn:
    logic, words, counted = probed
    random, lanes = Random(task.settings.seed), min(samples, _PYTHON_LANES)
    ones, hits, vectors = (1 << lanes) - 1, [0] * len(counted), []
    for done in range(0, samples, lanes):
        poll(done / samples)
        columns = random_inputs(task, random, lanes)
        outputs = logic.run(columns, 0, ones)
        hits = [before + outputs[position].bit_count() for before, position in zip(hits, counted, strict=True)]
        vectors += [vector_in(columns, largest([outputs[position] for position in word], ones)) for word in words]
    return Drawn(samples, "python", hits, vectors)
