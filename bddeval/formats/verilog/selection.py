"""Reads and writes part of a signal through array indices, bit selects and part selects."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from bddeval.circuit.arithmetic import Bits, choose
from bddeval.circuit.graph import FALSE, TRUE, number
from bddeval.circuit.netlist import Netlist
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.scope import Value


class Step(NamedTuple):
    """One pair of brackets: `width` bits, starting where the index says."""

    selector: Value
    indices: range  # as declared, from the lowest bit
    stride: int
    width: int
    below: int = 0  # how many of the bits lie below the indexed one

    def start(self, index: int) -> int:
        return (index - self.indices.start) * self.indices.step * self.stride - self.below

    def misses(self, least: int, most: int) -> bool:
        """Whether every index from least to most selects nothing."""
        lowest, highest = sorted((self.start(least), self.start(most)))
        return highest + self.width <= 0 or lowest >= len(self.indices) * self.stride

    def halves(self, bits_left: int, least: int) -> tuple[int, int]:
        """The least index if the next index bit from the top is 0, and if it is 1."""
        if self.selector.signed and bits_left == len(self.selector.bits):
            return 0, least
        return least, least + (1 << bits_left - 1)

    def whole(self) -> tuple[int, int]:
        """All the index's bits, and its least value."""
        count = len(self.selector.bits)
        return count, -(1 << count - 1) if self.selector.signed else 0


Filler = Callable[[int], list[int]]

NOWHERE = FALSE  # stands for the wire of an index that is out of range


def window(bits: Bits, start: int, width: int, outside: Filler) -> Bits:
    if start >= 0 and start + width <= len(bits):
        return bits[start : start + width]
    below = min(max(-start, 0), width)
    inside = bits[max(start, 0) : max(start + width, 0)]
    return [*outside(below), *inside, *outside(width - below - len(inside))]


def read(netlist: Netlist, bits: Bits, steps: Sequence[Step], outside: Filler) -> Bits:
    for step in steps:
        if is_constant(step.selector.bits):
            bits = window(bits, step.start(number(*step.selector)), step.width, outside)
        else:
            bits = _multiplex(netlist, bits, step, outside, *step.whole())
    return bits


def _multiplex(netlist: Netlist, bits: Bits, step: Step, outside: Filler, bits_left: int, least: int) -> Bits:
    if bits_left == 0 or step.misses(least, least + (1 << bits_left) - 1):
        return window(bits, step.start(least), step.width, outside)
    select, halves = step.selector.bits[bits_left - 1], step.halves(bits_left, least)
    if select <= TRUE:
        return _multiplex(netlist, bits, step, outside, bits_left - 1, halves[select])
    zero, one = (_multiplex(netlist, bits, step, outside, bits_left - 1, half) for half in halves)
    return choose(netlist, select, one, zero)


def written(netlist: Netlist, old: Bits, steps: Sequence[Step], new: Bits, hold: Callable[[Bits], Bits]) -> Bits:
    """`old` with the selected part replaced. `hold` gives what bits are if a variable index passes them by."""
    if not steps:
        return new
    step = steps[0]
    if is_constant(step.selector.bits):
        result, choices = list(old), iter([(number(*step.selector), TRUE)])
    else:
        result, choices = list(hold(old)), _decode(netlist, step, TRUE, *step.whole())
    for index, condition in choices:
        start = step.start(index)
        before = window(result, start, step.width, lambda count: [FALSE] * count)
        after = choose(netlist, condition, written(netlist, before, steps[1:], new, hold), before)
        first, last = max(start, 0), min(start + step.width, len(result))
        if first < last:
            result[first:last] = after[first - start : last - start]
    return result


def _decode(netlist: Netlist, step: Step, condition: int, bits_left: int, least: int) -> Iterator[tuple[int, int]]:
    """Each index that selects something, with the condition for it."""
    if condition == FALSE or step.misses(least, least + (1 << bits_left) - 1):
        return
    if bits_left == 0:
        yield least, condition
        return
    for value, half in enumerate(step.halves(bits_left, least)):
        chosen = netlist.and_(condition, step.selector.bits[bits_left - 1] ^ value ^ 1)
        yield from _decode(netlist, step, chosen, bits_left - 1, half)


def fixed_start(steps: Sequence[Step]) -> int | None:
    """Where the selected bits start, if every index is a constant within its range."""
    start = 0
    for step in steps:
        if not is_constant(step.selector.bits):
            return None
        offset = step.start(number(*step.selector))
        if not 0 <= offset <= len(step.indices) * step.stride - step.width:
            return None
        start += offset
    return start


def fixed_wires(netlist: Netlist, wires: Bits, steps: Sequence[Step]) -> Bits | None:
    """The wires that constant indices select, or None if an index is not constant."""
    if not all(is_constant(step.selector.bits) for step in steps):
        return None
    return read(netlist, wires, steps, lambda count: [NOWHERE] * count)
