"""Turns `s ? p + x : p` into `p + (x & s)`.

Serial multipliers are mostly written the first way. Unrolled, the second is an array of adders, which the algebra
answers at any width. A multiplexer is replaced only if its two sides become one signal when the addend is 0.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, Circuit, bare
from bddeval.circuit.signatures import Signatures

_FEWEST_BITS = 3
_MOST_SELECTS = 16  # that are tried, those of the widest words first


class _Choice(NamedTuple):
    """A multiplexer."""

    node: int
    added: int
    kept: int


def with_gated_addends(circuit: Circuit) -> Circuit:
    """The same function."""
    gates = Builder(circuit.input_count)
    outputs = gates.include(circuit, gates.inputs)
    nodes = range(gates.first_gate, len(gates.operands) // 2)
    by_select = defaultdict[int, list[_Choice]](list)
    for node in nodes:
        if found := gates.as_mux(node):
            select, one, zero = found
            is_added_at_one = one >> 1 > zero >> 1  # a sum comes after the word that it adds to
            by_select[select ^ (not is_added_at_one)].append(
                _Choice(node, *((one, zero) if is_added_at_one else (zero, one)))
            )
    widest = sorted(by_select, key=lambda select: -len(by_select[select]))[:_MOST_SELECTS]
    replaced: dict[int, int] = {}
    for select in sorted(widest, key=lambda select: by_select[select][-1].node):
        if len(by_select[select]) >= _FEWEST_BITS:
            replaced |= _gated(gates, nodes, select, by_select[select], replaced)
    if not replaced:
        return circuit
    return bare(gates.code(list(map(_copier(gates, replaced, nodes), outputs))))


def _gated(
    gates: Builder, nodes: range, select: int, choices: list[_Choice], replaced: Mapping[int, int]
) -> dict[int, int]:
    """The new literal of each gate that chooses by `select`, where there is one."""
    operands = gates.operands
    kept = {choice.kept >> 1 for choice in choices}
    chosen = {choice.node for choice in choices}
    dependent, addend = set(kept), set()
    for node in nodes:
        sources = {operands[2 * node] >> 1, operands[2 * node + 1] >> 1}
        if node not in dependent and node not in chosen and not dependent.isdisjoint(sources):
            dependent.add(node)
    waiting = {choice.added >> 1 for choice in choices} & dependent - kept
    adder = set(waiting)
    while waiting:
        node = waiting.pop()
        sources = {operands[2 * node] >> 1, operands[2 * node + 1] >> 1}
        addend |= sources - dependent
        waiting |= (sources & dependent) - kept - adder
        adder |= waiting
    if select >> 1 in dependent or not addend or not replaced.keys().isdisjoint(adder):
        return {}
    at_zero = Signatures(gates, [0] * len(gates.inputs), 1)
    neutral = {node: at_zero[2 * node] for node in addend}  # an addend's bit may be held inverted
    region = sorted(dependent - kept)
    without = _copier(gates, neutral, region)
    gated = _copier(gates, {node: gates.mux(select, 2 * node, bit) for node, bit in neutral.items()}, region)
    found = {choice.node: gated(choice.added) for choice in choices if without(choice.added) == choice.kept}
    if len(found) < _FEWEST_BITS:
        return {}
    for node in region:  # a carry out has no multiplexer, since it is chosen against 0
        left, right = operands[2 * node : 2 * node + 2]
        if left < right and select in (left, right) and without(other := left + right - select) == FALSE:
            found[node] = gated(other)
    return found


def _copier(gates: Builder, given: Mapping[int, int], nodes: Iterable[int]) -> Callable[[int], int]:
    """Builds these gates again, with other literals for the `given` nodes. It gives the new literal for an old one."""
    moved = dict(given)

    def copy_of(literal: int) -> int:
        return moved.get(literal >> 1, literal & ~1) ^ literal & 1

    for node in nodes:
        left, right = gates.operands[2 * node : 2 * node + 2]
        if node not in given and (left >> 1 in moved or right >> 1 in moved):
            moved[node] = (gates.xor if left > right else gates.and_)(copy_of(left), copy_of(right))
    return copy_of
