"""Finds how to feed an accumulator one term after another, and when the last has arrived."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from bddeval.circuit.cycles.design import Design
from bddeval.circuit.cycles.ending import without_modes
from bddeval.circuit.cycles.protocol import After, Operands, Protocol
from bddeval.circuit.cycles.trial import (
    ALL,
    GROUP,
    is_stopped_by_lone_bit,
    moments,
    sample,
    side_by_side,
    start_of,
    unlike_first,
    variety,
)
from bddeval.circuit.lanes import lane_values
from bddeval.circuit.machine import Register

_LONGEST_DRAIN = 64  # edges from the last term to the result
_MOST_ASYMMETRY = 0.5  # the change of a sum when two terms are swapped, over that when one is replaced

# Each group of lanes differs from the first in one way.
_SWAPPED, _OTHER_FIRST, _OTHER_SECOND, _OTHER_LAST, _OTHER_AFTER, _OTHER_START = range(1, 7)
_GROUPS = 7


class Feeding(NamedTuple):
    protocol: Protocol
    drain: int  # further edges until the last term shows. -1 if an output shows it before its own edge.
    register: Register  # that holds the sum
    is_symmetric: bool  # the order of the terms hardly matters, as in a sum

    def end(self, terms: int) -> After:
        return After(terms * self.protocol.interval + self.drain)


def find_feeding(design: Design, terms: int) -> Feeding | None:
    """A protocol with a term at each edge, under which every term reaches the result, and nothing else does.

    Some protocol does that for many a design that is no accumulator. So where the order of the terms matters, only
    the usual one is taken.
    """
    protocols: Iterator[Protocol] = chain.from_iterable(design.protocols(for_sums=True))
    usual = try_feeding(design, next(protocols), terms)
    if usual:  # it needs no more edges ahead, which could only change what the sum starts from
        protocols = (protocol for protocol in protocols if protocol.waveforms != usual.protocol.waveforms)
    found = (try_feeding(design, protocol, terms) for protocol in protocols)
    best = next((each for each in chain([usual], found) if each and each.is_symmetric), usual)
    if best is None:
        return None
    freed = without_modes(design, best.protocol, lambda other: bool(try_feeding(design, other, terms)))
    return best._replace(protocol=freed)


def try_feeding(design: Design, protocol: Protocol, terms: int) -> Feeding | None:
    """The terms between the first and the last are 0, so that the sum neither overflows nor drowns them."""
    terms = max(terms, 2)
    first = sample(design, 0)
    last, other = sample(design, 1, first), sample(design, 2, first)
    zero = without_operands(design, first)

    def columns(usual: Sequence[int], changes: dict[int, Sequence[int]]) -> list[int]:
        return side_by_side(*(changes.get(group, usual) for group in range(_GROUPS)))

    sequence = [columns(first, {_SWAPPED: last, _OTHER_FIRST: other}), *[columns(zero, {})] * (terms - 1)]
    sequence[1] = columns(zero, {_OTHER_SECOND: other})
    sequence[-1] = columns(last, {_SWAPPED: first, _OTHER_LAST: other})
    after = [own if p in design.term_inputs else first[p] for p, own in enumerate(sample(design, 3))]
    operands = Operands(columns(zero, {}), sequence, columns(zero, {_OTHER_AFTER: after}))
    start = columns(start_of(design, 0), {_OTHER_START: start_of(design, 1)})
    earliest = -1 if protocol.interval == 1 else 0
    run = moments(design, protocol, operands, start, GROUP * _GROUPS)
    awaited = islice(run, terms * protocol.interval + earliest, terms * protocol.interval + _LONGEST_DRAIN)
    for drain, moment in enumerate(awaited, earliest):
        words = [[moment.outputs[position] for position in word.positions] for word in design.result_words]
        sums = [word for word in words if unlike_first(word, _OTHER_FIRST)]
        bits = [bit for word in sums for bit in word]
        if unlike_first(bits, _OTHER_AFTER):
            return None
        if live := unlike_first(bits, _OTHER_LAST):
            skips_terms = terms > 2 and not unlike_first(bits, _OTHER_SECOND)
            live &= unlike_first(bits, _OTHER_FIRST)
            if skips_terms or unlike_first(bits, _OTHER_START) or is_stopped_by_lone_bit(design, protocol, first, live):
                return None
            keeping = [index for index, bit in enumerate(moment.state) if unlike_first([bit], _OTHER_FIRST)]
            return Feeding(protocol, drain, design.register_behind(protocol, keeping), any(map(_is_symmetric, sums)))
    return None


def without_operands(design: Design, inputs: Sequence[int]) -> list[int]:
    """What an accumulator is given before its first term and after its last."""
    return [0 if position in design.term_inputs else signal for position, signal in enumerate(inputs)]


def variety_of_one_term(design: Design, feeding: Feeding) -> int:
    inputs = sample(design, 0)
    zero = without_operands(design, inputs)
    run = moments(design, feeding.protocol, Operands(zero, [inputs], zero), start_of(design, 0), GROUP)
    outputs = next(islice(run, feeding.end(1).edges, None)).outputs
    return variety([outputs[position] for word in design.result_words for position in word.positions])


def _is_symmetric(word: Sequence[int]) -> bool:
    size = 1 << len(word)

    def values(group: int) -> list[int]:
        return list(lane_values([bit >> GROUP * group & ALL for bit in word], GROUP))

    def distance(group: int) -> int:
        return sum(min((a - b) % size, (b - a) % size) for a, b in zip(values(0), values(group), strict=True))

    return distance(_SWAPPED) < _MOST_ASYMMETRY * distance(_OTHER_FIRST)
