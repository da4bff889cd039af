"""Gets past a cell that is no exact adder, and leaves what it gets wrong as a term of its own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.graph import FALSE
from bddeval.circuit.signatures import Signatures
from bddeval.engines.algebra.cells import Cells

_XOR_TABLES = {2: 0b0110, 3: 0b10010110}


class _Reading(NamedTuple):
    """A term as the sum bit of an adder."""

    wrong_lanes: int  # where the terms over its leaves are not what that adder would give
    is_alone: bool
    total: int
    addends: tuple[int, int, int]


class Identity(NamedTuple):
    """A term as a weighted sum of literals, for every input. So it keeps a sum's value even if it is badly chosen."""

    term: int
    parts: Sequence[tuple[int, int]]  # literals below it, and their factors
    leftover: int
    leftover_factor: int


def identity_for(node: int, cells: Cells, signatures: Signatures) -> Identity | None:
    gates = cells.cuts.gates
    if reading := min(_readings(node, cells, signatures), default=None):
        _, carry = arithmetic.full_adder(gates, *reading.addends)
        return Identity(reading.total, [(addend, 1) for addend in reading.addends], carry, -2)
    left, right = gates.operands[2 * node : 2 * node + 2]
    if left < right and not signatures[left ^ 1] & signatures[right ^ 1] and not gates.as_mux(node):
        both = gates.and_(left ^ 1, right ^ 1)  # its inverse is an OR that serves as a sum
        return Identity(2 * node + 1, [(left ^ 1, 1), (right ^ 1, 1)], both, -1)
    return None


def _readings(node: int, cells: Cells, signatures: Signatures) -> Iterator[_Reading]:
    """An XOR is the sum bit of four adders, which differ in the polarity of their inputs."""
    for cut in cells.cuts.of(node):
        leaves = sorted(cut)
        table = cells.cuts.table(node, leaves)
        inverted = table & 1
        if table ^ inverted * ((1 << (1 << len(leaves))) - 1) != _XOR_TABLES.get(len(leaves)):
            continue
        others = [other for other in cells.terms_over(cut) if other != node]
        x, y, z = [*(2 * leaf for leaf in leaves), FALSE][:3]
        for flip_y, flip_z in ((0, 0), (0, 1), (1, 0), (1, 1)):
            total, addends = 2 * node ^ inverted ^ flip_y ^ flip_z, (x, y ^ flip_y, z ^ flip_z)
            a, b, c = (signatures[addend] for addend in addends)
            weight = cells.form.weights[node] * (-1 if total & 1 else 1)
            terms = [(signatures[2 * other], cells.form.weights[other]) for other in others]
            terms.append((a & b | (a ^ b) & c, -2 * weight))
            yield _Reading(_unusual_lanes(terms, signatures.ones), not others, total, addends)


def _unusual_lanes(terms: Sequence[tuple[int, int]], ones: int) -> int:
    """How often a sum of weighted signatures differs from its most common value."""
    lanes_by_value = {0: ones}
    for signature, weight in terms:
        split: Counter[int] = Counter()
        for value, lanes in lanes_by_value.items():
            split[value + weight] |= lanes & signature
            split[value] |= lanes & ~signature
        lanes_by_value = {value: lanes for value, lanes in split.items() if lanes}
    return ones.bit_count() - max(lanes.bit_count() for lanes in lanes_by_value.values())
