"""Gates for a cell's truth table. They are factored where that can be, which is how a mapper finds the cell again."""

from collections.abc import Sequence
from operator import ge, le, ne

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit, bare
from bddeval.cost.cells import Function

Rows = Sequence[int]  # a truth table's bits; the first pin is a row's lowest bit


def logic_of(function: Function) -> Circuit:
    gates = Builder(function.pins)
    rows = [function.table >> row & 1 for row in range(1 << function.pins)]
    return bare(gates.code([_factored(gates, rows, gates.inputs)]))


def _where(rows: Rows, mask: int, value: int) -> Rows:
    """The table of the other pins, where those of the mask have a value."""
    return tuple(bit for row, bit in enumerate(rows) if row & mask == value)


def _splits_off(rows: Rows, pin: int) -> bool:
    """Whether one gate joins the pin to a function of the others, or the pin does not matter."""
    low, high = _where(rows, 1 << pin, 0), _where(rows, 1 << pin, 1 << pin)
    return low == high or len(set(low)) == 1 or len(set(high)) == 1 or all(map(ne, low, high))


def _factored(gates: Builder, rows: Rows, pins: Sequence[int]) -> int:
    if len(set(rows)) == 1:
        return rows[0]
    loose = [pin for pin in range(len(pins)) if _splits_off(rows, pin)]
    if not loose and (whole := _by_first_pair(gates, rows, pins)) is not None:
        return whole
    pin = loose[0] if loose else 0
    low, high = _where(rows, 1 << pin, 0), _where(rows, 1 << pin, 1 << pin)
    others = [*pins[:pin], *pins[pin + 1 :]]
    zero, one = _factored(gates, low, others), _factored(gates, high, others)
    if low != high and all(map(le, low, high)):
        return gates.or_(zero, gates.and_(pins[pin], one))
    if low != high and all(map(ge, low, high)):
        return gates.or_(one, gates.and_(pins[pin] ^ 1, zero))
    return gates.mux(pins[pin], one, zero)


def _by_first_pair(gates: Builder, rows: Rows, pins: Sequence[int]) -> int | None:
    """For a cell such as AOI22, in which the first pin and another act only through one function of theirs."""
    for partner in range(1, len(pins)):
        mask = 1 | 1 << partner
        parts = [_where(rows, mask, value) for value in (0, 1, mask - 1, mask)]
        if len(other := set(parts) - {parts[0]}) == 1:
            pair = _factored(gates, [int(part != parts[0]) for part in parts], [pins[0], pins[partner]])
            rest = [pin for index, pin in enumerate(pins) if not mask >> index & 1]
            return _factored(gates, [*parts[0], *other.pop()], [*rest, pair])
    return None
