"""Saves a search so that it can go on after an interruption or a kill."""

import hashlib
from random import Random
from typing import Any

from bddeval.circuit.graph import Circuit
from bddeval.circuit.plain import ONE
from bddeval.errors import InputError
from bddeval.search.evolution import State
from bddeval.search.genome import Genome, genome_of
from bddeval.search.problem import Problem
from bddeval.support.stored import damaged, read_stored, write_stored

VERSION = 1

_COUNTERS = ("halvings", "stalled", "stride", "climbs", "generation", "candidates")


def _behaviour(circuit: Circuit) -> str:
    """A digest of what the circuit does, which stays the same if a later reader builds other gates."""
    lanes = (1 << 4096) - 1
    inputs = [int.from_bytes(hashlib.shake_128(b"%d" % i).digest(512)) for i in range(circuit.input_count)]
    return hashlib.sha256(b"".join(bits.to_bytes(512) for bits in circuit.run(inputs, 0, lanes))).hexdigest()[:32]


def _identity(problem: Problem) -> dict[str, Any]:
    golden = problem.question.golden
    return {
        "seed circuit": _behaviour(problem.start),
        "golden": _behaviour(golden) if isinstance(golden, Circuit) else golden.label,
        "limits": sorted(map(str, problem.limits)),
        "objective": problem.objective,
    }


def write_checkpoint(path: str, problem: Problem, state: State) -> None:
    content = {
        "problem": _identity(problem),
        "seed": problem.seed,
        **{name: getattr(state, name) for name in (*_COUNTERS, "seconds")},
        **{
            name: {"gates": g.gates[g.first_gate :], "outputs": g.outputs}
            for name, g in (("parent", state.parent), ("best", state.best))
        },
        "counterexamples": ["".join(map(str, bits)) for bits in state.counterexamples],
        "random": state.random.getstate()[1],
    }
    write_stored(path, "checkpoint", VERSION, content)


def read_checkpoint(path: str, problem: Problem) -> tuple[int, State]:
    """The run's random seed, and its state."""
    record = read_stored(path, "checkpoint", VERSION, "Leave out --resume to start anew.")
    try:
        for name, value in _identity(problem).items():
            if record["problem"][name] != value:
                raise InputError(f"is from a search with another {name}", path, remedy="Give the same, or a new file.")
        random = Random()
        random.setstate((3, tuple(record["random"]), None))
        parent, best = (_genome(record[name], problem.start) for name in ("parent", "best"))
        if len(parent.gates) != len((seed := genome_of(problem.start)).gates):
            parent = seed  # the seed does the same with other gates, so this climb begins again
        counters: dict[str, Any] = {name: int(record[name]) for name in _COUNTERS}
        state = State(random, parent, best, seconds=float(record["seconds"]), **counters)
        state.counterexamples.extend([int(bit, 2) for bit in text] for text in record["counterexamples"])
        if min(counters.values()) < 0 or max(state.halvings, state.stride) > 1 << 16 or not state.stride:
            raise ValueError
        if any(len(bits) != problem.start.input_count for bits in state.counterexamples):
            raise ValueError
        return int(record["seed"]), state
    except (KeyError, TypeError, ValueError, OverflowError):
        raise damaged(path, "checkpoint") from None


def _genome(stored: dict[str, Any], start: Circuit) -> Genome:
    first_gate = start.input_count + 2
    gates = [(0, 0, 0)] * first_gate + [(int(a), int(b), int(function)) for a, b, function in stored["gates"]]
    outputs = list(map(int, stored["outputs"]))
    sound = all(0 <= a < w and 0 <= b < w and 0 <= f < ONE for w, (a, b, f) in enumerate(gates) if w >= first_gate)
    if not sound or len(outputs) != start.output_count or not all(0 <= wire < len(gates) for wire in outputs):
        raise ValueError
    return Genome(gates, outputs, first_gate)
