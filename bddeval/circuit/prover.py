"""Proves small conditions impossible, such as "no branch of this full case is taken"."""

from functools import cache
from heapq import heappop, heappush

from bddeval.circuit.builder import Builder


@cache
def truth_columns(variables: int) -> tuple[int, ...]:
    """The truth table of each variable, as an integer with a bit for every combination."""
    columns: list[int] = []
    for variable in range(variables):
        rows = 1 << variable
        columns = [*(column | column << rows for column in columns), ((1 << rows) - 1) << rows]
    return tuple(columns)


def never_true(builder: Builder, literal: int, most_gates: int, most_leaves: int) -> bool:
    """Tries every value on narrow cuts through the literal's cone. False means only that no proof was found."""
    operands = builder.operands
    frontier, seen = [-(literal & ~1)], {literal & ~1}
    inside: list[int] = []
    narrow_cut: tuple[int, list[int]] | None = None
    next_try = 4
    while -frontier[0] >= 2 * builder.first_gate and len(inside) < most_gates:
        gate = -heappop(frontier)
        inside.append(gate)
        for operand in {operands[gate] & ~1, operands[gate + 1] & ~1} - seen:
            seen.add(operand)
            heappush(frontier, -operand)
        # A deeper cut proves all that a shallower one does, so only a few need a truth table.
        if len(frontier) <= most_leaves:
            narrow_cut = len(inside), frontier.copy()
        if narrow_cut and len(inside) >= next_try:
            if _false_on(builder, literal, inside[: narrow_cut[0]], narrow_cut[1]):
                return True
            narrow_cut, next_try = None, 2 * len(inside)
    return narrow_cut is not None and _false_on(builder, literal, inside[: narrow_cut[0]], narrow_cut[1])


def _false_on(builder: Builder, literal: int, gates: list[int], negated_leaves: list[int]) -> bool:
    ones = (1 << (1 << len(negated_leaves))) - 1
    tables = {-leaf: column for leaf, column in zip(negated_leaves, truth_columns(len(negated_leaves)), strict=True)}

    def table(of: int) -> int:
        return tables[of ^ 1] ^ ones if of & 1 else tables[of]

    for gate in reversed(gates):
        left, right = builder.operands[gate : gate + 2]
        tables[gate] = table(left) ^ table(right) if left > right else table(left) & table(right)
    return not table(literal)
