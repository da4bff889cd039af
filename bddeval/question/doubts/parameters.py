"""Warns when -P, which sets both sides, may have made a circuit its own golden."""

import shlex

from bddeval.circuit.graph import Circuit
from bddeval.errors import InputError
from bddeval.formats.reading import read_again
from bddeval.question.pairing import Pairing


def _shared(circuit: Circuit) -> dict[str, int | str]:
    if circuit.recipe is None:
        return {}
    options = circuit.recipe["options"]
    taken = set(circuit.parameters) - set(options["own_parameters"])
    return {name: value for name, value in options["parameters"].items() if name in taken}


def _shape(circuit: Circuit) -> list[tuple[object, ...]]:
    """Its ports, whichever of them a run has marked as controls."""
    return [word[:-1] for word in (*circuit.inputs, *circuit.outputs)]


def _logic(circuit: Circuit) -> bytes:
    return circuit.machine_run.logic if circuit.machine_run else circuit.code


def doubt_parameters(pairing: Pairing, candidate: Circuit) -> list[str]:
    """For two circuits that came out equal."""
    golden, theirs = pairing.golden, _shared(candidate)
    ours = _shared(golden)
    both = {name: value for name, value in ours.items() if theirs.get(name) == value}
    is_one_file = golden.source == candidate.source and golden == candidate
    suspects, changes_ports = [], []
    for name, value in both.items():
        key = f"golden without {name}"
        try:
            if key not in pairing.memory:
                pairing.memory[key] = read_again(golden, parameters={n: v for n, v in ours.items() if n != name})
        except InputError:  # it cannot do without the parameter
            continue
        default: Circuit = pairing.memory[key]
        if _shape(default) != _shape(golden):  # a width has to be set on both sides
            changes_ports.append(f"{name}={value}")
        elif _logic(default) != _logic(golden):
            suspects.append(f"{name}={value}")
    if not suspects:
        same = f"-P {' -P '.join(map(shlex.quote, changes_ports))} set both sides, so a circuit is compared with itself"
        return [f"{same}. Set one side with --candidate-param"] if changes_ports and is_one_file else []
    given, better = (
        " ".join(f"{option} {shlex.quote(text)}" for text in suspects) for option in ("-P", "--candidate-param")
    )
    return [f"{given} changed the golden too, and the two came out equal. To set the candidate alone, use {better}"]
