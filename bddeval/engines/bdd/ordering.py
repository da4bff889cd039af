"""The variable order: a level for each input of the golden circuit, 0 at the top."""

from collections.abc import Container, Sequence
from functools import lru_cache

from bddeval import kernel
from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import find_port
from bddeval.errors import UsageError
from bddeval.solve import tuning
from bddeval.solve.problem import Problem


def levels_for(problem: Problem, order: str | tuple[str, ...]) -> Sequence[int]:
    """The whole golden's order, among the inputs that the problem has."""
    whole, count = _kept_levels(problem.reference, order), problem.miter.input_count
    if len(problem.positions) == len(whole):
        return whole
    from_the_top = sorted(range(len(problem.positions)), key=lambda index: whole[problem.positions[index]])
    return _levels([*from_the_top, *range(count)], count)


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
        from_the_top += [*_interleaved(golden), *range(golden.input_count)]
    return _levels(from_the_top, golden.input_count)


_kept_levels = lru_cache(maxsize=4)(variable_levels)  # each part of a split asks again


def likely_orders(logic: Circuit, golden: Circuit, positions: Sequence[int]) -> list[tuple[int, ...]]:
    """Orders to try for logic whose inputs are at these positions among the golden's."""
    index_of = {position: index for index, position in enumerate(positions)}

    def of_golden(from_the_top: list[int]) -> list[int]:
        return [index_of[position] for position in from_the_top if position in index_of]

    by_cones = _by_cones(logic)
    controls, data = _by_data_flow(logic)
    golden_controls, golden_data = map(of_golden, _by_data_flow(golden))
    orders = [
        by_cones,
        by_cones[::-1],
        [*controls, *data[::-1]],
        [*controls, *data],
        [*golden_controls, *golden_data[::-1]],
        of_golden(_by_cones(golden)),
        of_golden(_interleaved(golden)),
    ]
    return list(dict.fromkeys(_levels([*order, *range(logic.input_count)], logic.input_count) for order in orders))


def _levels(from_the_top: Sequence[int], input_count: int) -> tuple[int, ...]:
    levels = {position: level for level, position in enumerate(dict.fromkeys(from_the_top))}
    return tuple(map(levels.__getitem__, range(input_count)))


def _by_data_flow(circuit: Circuit) -> tuple[list[int], list[int]]:
    """The inputs that only steer, and the others as the outputs read them when much-read signals are passed over.

    That puts a shifter's amount apart from its data, and interleaves the words that a multiplexer chooses among.
    """
    first_gate, operands = circuit.input_count + 1, [(left >> 1, right >> 1) for left, right in circuit.gates()]
    readers = [0] * (first_gate + len(operands))
    for a, b in operands:
        readers[a] += 1
        readers[b] += 1
    much_read = {node for node, count in enumerate(readers) if count > tuning.MOST_READERS_OF_DATA}
    walk = _Walk(first_gate, operands)
    data = walk.inputs_behind([literal >> 1 for literal in circuit.output_literals], much_read)
    return walk.inputs_behind(walk.passed_over), data


class _Walk:
    """Depth first, the second operand before the first. No node is visited twice, also in a later call."""

    def __init__(self, first_gate: int, operands: Sequence[tuple[int, int]]) -> None:
        self.first_gate = first_gate
        self.operands = operands
        self.passed_over: list[int] = []
        self._seen = bytearray(first_gate + len(operands))

    def inputs_behind(self, roots: list[int], to_pass_over: Container[int] = ()) -> list[int]:
        pending, found = roots[::-1], []
        while pending:
            node = pending.pop()
            if node in to_pass_over:
                self.passed_over.append(node)
            elif not self._seen[node]:
                self._seen[node] = 1
                if node >= self.first_gate:
                    pending += self.operands[node - self.first_gate]
                elif node:
                    found.append(node - 1)
        return found


def _interleaved(circuit: Circuit) -> list[int]:
    bits = [(-rank, word.width == 1, p) for word in circuit.inputs for rank, p in enumerate(word.positions)]
    return [position for *_, position in sorted(bits)]


def _by_cones(circuit: Circuit) -> list[int]:
    """Each output bit, from the lowest, puts the inputs that it adds to the cone above those before.

    For an adder, that interleaves the operands with the top bits first, whatever the ports are called.
    """
    if kernel.is_built():
        from bddeval.kernel import _kernel

        return _kernel.inputs_by_cones(circuit.code)
    first_gate, literals = circuit.input_count + 1, circuit.output_literals
    depths, operands = [0] * first_gate, []
    for left, right in circuit.gates():
        a, b = left >> 1, right >> 1
        if depths[a] > depths[b]:
            a, b = b, a
        depths.append(depths[b] + 1)
        operands.append((a, b))  # the deeper side is visited first: that is the carry, and its inputs weigh less
    return _Walk(first_gate, operands).inputs_behind([literal >> 1 for literal in literals])[::-1]


def _by_names(circuit: Circuit, names: Sequence[str]) -> list[int]:
    positions: list[int] = []
    for name in names:
        if (word := find_port(circuit.inputs, name.strip())) is None:
            raise UsageError(f"--order takes auto, interleave, declared, or golden inputs; {name!r} is none of those.")
        positions += reversed(word.positions)
    return positions
