"""Saves a search so that it can go on after an interruption or a kill."""

from random import Random
from typing import Any, NamedTuple

from bddeval.analysis.recall import another_question, behaviour, ports_text, recall_question, store_question
from bddeval.circuit.graph import Circuit
from bddeval.circuit.plain import ONE
from bddeval.cost.gates import GateModel
from bddeval.search.evolution import State
from bddeval.search.genome import Genome, genome_of
from bddeval.search.problem import METHODS, Problem
from bddeval.support.stored import damaged, read_stored, write_stored

VERSION = 3

_COUNTERS = ("halvings", "stalled", "stride", "climbs", "generation", "candidates")


class Resumed(NamedTuple):
    seed: int
    method: str  # before version 3, always CGP
    state: State
    is_sure: bool  # that it answers this question; version 1 does not say


def _identity(problem: Problem, version: int) -> dict[str, Any]:
    golden = problem.question.golden
    identity = {
        "seed circuit": behaviour(problem.start),
        "limits": sorted(map(str, problem.limits)),
        "objective": problem.objective,
        "cost model": problem.model.name,
    }
    if version == 1:
        return identity | {"golden": behaviour(golden) if isinstance(golden, Circuit) else golden.label}
    return identity | {"ports": ports_text(problem.start)}


def _difference(name: str, then: Any, now: Any) -> str:
    if name in ("seed circuit", "golden"):
        return f"it has another {name}"
    shown = (", ".join(value) if isinstance(value, list) else value for value in (then, now))
    return f"it has the {name} {', not '.join(map(str, shown))}"


def write_checkpoint(path: str, problem: Problem, state: State) -> None:
    content = {
        "problem": _identity(problem, VERSION),
        "question": store_question(problem.question),
        "seed": problem.seed,
        "method": problem.method,
        **{name: getattr(state, name) for name in (*_COUNTERS, "seconds")},
        **{
            name: {"gates": g.gates[g.first_gate :], "outputs": g.outputs}
            for name, g in (("parent", state.parent), ("best", state.best))
        },
        "counterexamples": ["".join(map(str, bits)) for bits in state.counterexamples],
        "random": state.random.getstate()[1],
    }
    write_stored(path, "checkpoint", VERSION, content)


def read_checkpoint(path: str, problem: Problem) -> Resumed:
    record = read_stored(path, "checkpoint", VERSION, "Leave out --resume to start anew.")
    try:
        differences, unproven = (
            recall_question(record["question"], problem.question) if record["version"] > 1 else ([], [])
        )
        stored = {"cost model": GateModel.name} | record["problem"]  # the only one before version 3
        for name, value in _identity(problem, record["version"]).items():
            if stored[name] != value:
                differences.append(_difference(name, stored[name], value))
        if differences:
            raise another_question(path, "checkpoint", differences)
        random = Random()
        random.setstate((3, tuple(record["random"]), None))
        parent, best = (_genome(record[name], problem.start) for name in ("parent", "best"))
        method = record["method"] if record["version"] > 2 else "cgp"
        if method == "cgp" and len(parent.gates) != len((seed := genome_of(problem.start)).gates):
            parent = seed  # the seed does the same with other gates, so this climb begins again
        counters: dict[str, Any] = {name: int(record[name]) for name in _COUNTERS}
        state = State(random, parent, best, seconds=float(record["seconds"]), **counters)
        state.counterexamples.extend([int(bit, 2) for bit in text] for text in record["counterexamples"])
        if min(counters.values()) < 0 or max(state.halvings, state.stride) > 1 << 16 or not state.stride:
            raise ValueError
        if method not in METHODS or any(len(bits) != problem.start.input_count for bits in state.counterexamples):
            raise ValueError
        return Resumed(int(record["seed"]), method, state, is_sure=not unproven and record["version"] > 1)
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
