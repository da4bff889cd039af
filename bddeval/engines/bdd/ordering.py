"""The variable order: a level for each input of the golden circuit, 0 at the top."""

from collections.abc import Sequence

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import find_port
from bddeval.errors import UsageError


def variable_levels(golden: Circuit, order: str | Sequence[str]) -> tuple[int, ...]:
    if order == "auto":
        from_the_top = _by_cones(golden)
    elif order == "interleave":
        from_the_top = _interleaved(golden)
    elif order == "declared":
        from_the_top = list(range(golden.input_count))
    else:
        from_the_top = _by_names(golden, order.split(",") if isinstance(order, str) else order)
    if len(set(from_the_top)) < golden.input_count:
        from_the_top += _interleaved(golden)
    levels = {position: level for level, position in enumerate(dict.fromkeys(from_the_top))}
    return tuple(levels[position] for position in range(golden.input_count))


def _interleaved(circuit: Circuit) -> list[int]:
    bits = [(-rank, word.width == 1, p) for word in circuit.inputs for rank, p in enumerate(word.positions)]
    return [position for *_, position in sorted(bits)]


def _by_cones(circuit: Circuit) -> list[int]:
    """Each output bit, from the lowest, puts the inputs that it adds to the cone above those before.

    For an adder, that interleaves the operands with the top bits first, whatever the ports are called.
    """
    first_gate, literals = circuit.input_count + 1, circuit.output_literals
    depths, operands = [0] * first_gate, []
    for left, right in circuit.gates():
        a, b = left >> 1, right >> 1
        if depths[a] > depths[b]:
            a, b = b, a
        depths.append(depths[b] + 1)
        operands.append((a, b))  # the deeper side is visited first: that is the carry, and its inputs weigh less
    seen, from_the_bottom = bytearray(len(depths)), []
    pending = [literal >> 1 for literal in reversed(literals)]
    while pending:
        node = pending.pop()
        if not seen[node]:
            seen[node] = 1
            if node >= first_gate:
                pending += operands[node - first_gate]
            elif node:
                from_the_bottom.append(node - 1)
    return from_the_bottom[::-1]


def _by_names(circuit: Circuit, names: Sequence[str]) -> list[int]:
    positions: list[int] = []
    for name in names:
        if (word := find_port(circuit.inputs, name.strip())) is None:
            raise UsageError(f"--order takes auto, interleave, declared, or golden inputs; {name!r} is none of those.")
        positions += reversed(word.positions)
    return positions
