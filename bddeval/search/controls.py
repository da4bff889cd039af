"""Gives a search's result the seed's control behaviour, which its errors say nothing about."""

from collections.abc import Sequence

from bddeval.circuit import arithmetic, roles
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit
from bddeval.question.pairing import Pairing
from bddeval.question.pairing.words import positions_of
from bddeval.search.genome import circuit_costs


def with_controls(found: Circuit, seed: Circuit, pairing: Pairing) -> Circuit:
    """With an enable off or a reset on, it does what the seed does. So do its valid and ready outputs."""
    compared = set(pairing.side.search.outputs)
    handshakes = set(positions_of(filter(roles.is_handshake, seed.outputs))) - compared
    if not pairing.held_controls and not handshakes:
        return found
    gates = Builder(seed.input_count)
    inputs = gates.inputs

    def copy(circuit: Circuit, held: dict[int, int]) -> Sequence[int]:
        return gates.include(circuit, [held.get(position, literal) for position, literal in enumerate(inputs)])

    outputs = copy(
        found, {position: bit for control in pairing.held_controls for position, bit in control.held.items()}
    )
    for control in (control for control in pairing.held_controls if not control.is_unused):
        for position, bit in control.held.items():
            outputs = arithmetic.choose(gates, inputs[position] ^ bit, copy(seed, {position: bit ^ 1}), outputs)
    as_seed = copy(seed, {})
    literals = [as_seed[position] if position in handshakes else literal for position, literal in enumerate(outputs)]
    whole = Circuit(found.name, found.ports, gates.code(literals))
    return whole if circuit_costs(whole)[0] <= circuit_costs(seed)[0] else Circuit(found.name, found.ports, seed.code)
