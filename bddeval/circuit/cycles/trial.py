"""Tries a protocol on a few hundred inputs. That suggests how to run a design; unrolling proves what it relies on."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice, pairwise
from operator import or_
from random import Random
from typing import NamedTuple

from bddeval.circuit.cycles.design import Design, Role
from bddeval.circuit.cycles.protocol import MOST_CYCLES, Done, End, Operands, Protocol, Still
from bddeval.circuit.cycles.stepping import Moment
from bddeval.circuit.frame import run_lanes
from bddeval.circuit.lanes import lane_values
from bddeval.circuit.signatures import rare_lanes

GROUP = 256  # lanes
ALL = (1 << GROUP) - 1

_PATIENCE = 64  # edges for which the slow inputs are awaited, beyond twice those of the last that finished


def sample(design: Design, seed: int, like: Sequence[int] | None = None) -> list[int]:
    """A group of lanes for each input: uniform, mostly zeros, and mostly ones. `like` gives all but the operands."""
    random, quarter = Random(seed), GROUP // 4
    columns = []
    for _ in range(design.circuit.input_count):
        uneven = rare_lanes(random, 2 * quarter, 3) ^ (1 << quarter) - 1
        columns.append(uneven << 2 * quarter | random.getrandbits(2 * quarter))
    operands = set(design.operands)
    return [own if p in operands or like is None else like[p] for p, own in enumerate(columns)]


def side_by_side(*groups: Sequence[int]) -> list[int]:
    return [sum(lanes << GROUP * index for index, lanes in enumerate(row)) for row in zip(*groups, strict=True)]


def start_of(design: Design, seed: int) -> list[int]:
    """The state, with random values where there is no initial one."""
    random = Random(seed)
    return [random.getrandbits(GROUP) if bit is None else ALL * bit for bit in design.stepper.initial]


def moments(
    design: Design, protocol: Protocol, operands: Operands, state: Sequence[int], lanes: int
) -> Iterator[Moment]:
    return protocol.run(design.stepper, operands, state, lambda step, columns: run_lanes(step, columns, lanes))


def unlike_first(signals: Sequence[int], group: int) -> int:
    """The lanes of a group in which any signal differs from the same lane of the first group."""
    return reduce(or_, [signal >> GROUP * group ^ signal for signal in signals], 0) & ALL


def variety(outputs: Sequence[int]) -> int:
    """The number of different results in the first group."""
    return len(set(lane_values([signal & ALL for signal in outputs], GROUP)))


def is_stopped_by_lone_bit(design: Design, protocol: Protocol, inputs: Sequence[int], live: int) -> bool:
    """Whether an input that was left free lets the operands through at only one of its levels."""
    free = design.free(protocol, Role.UNNAMED) if design.has_two_operands else []
    return any(live & inputs[position] in (0, live) for position in free)


class Run(NamedTuple):
    end: End | None  # None if no lane came to one
    finished: int  # lanes
    cycles: int  # of the last that did
    outputs: Sequence[int]  # of each at its end
    is_endless: bool  # the others are proven never to finish


def run_to_end(
    design: Design, protocol: Protocol, end: End, run: Iterator[Moment], lanes: int, most_cycles: int
) -> Run:
    """For Done or Still. Of Still, it finds the period by itself."""
    ones = (1 << lanes) - 1
    watched = [*design.results, *([end.position] if isinstance(end, Done) else [])]
    behind = design.stepper.state_behind(protocol.levels("running"), watched)
    finished = cycles = 0
    armed = 0 if isinstance(end, Done) and end.is_after_change else ones
    outputs = [0] * design.circuit.output_count
    # Brent's way to find a cycle: compare with a moment that is renewed at each power of two.
    marked_at, marked_state, marked_results, has_moved = 0, None, None, False
    for edge, (now, following) in enumerate(pairwise(islice(run, 1, most_cycles + 2)), 1):
        state, results = [armed, *(now.state[i] for i in behind)], [now.outputs[p] for p in design.results]
        if isinstance(end, Done):
            is_done = now.outputs[end.position] ^ (0 if end.level else ones)
            arriving = is_done & armed & ~finished
            armed |= ones ^ is_done
        else:
            arriving = ones & ~finished & ~reduce(or_, [now.state[i] ^ following.state[i] for i in behind], 0)
        if arriving:
            outputs = [old | new & arriving for old, new in zip(outputs, now.outputs, strict=True)]
            finished, cycles = finished | arriving, edge
        if finished == ones or (lanes > 1 and finished and isinstance(end, Done) and edge > 2 * cycles + _PATIENCE):
            break
        has_moved |= results != marked_results
        if state == marked_state:
            if isinstance(end, Still) and not has_moved:
                return Run(Still(edge - marked_at), ones, marked_at, now.outputs, False)
            return Run(end if finished else None, finished, cycles, outputs, True)
        if edge >= 2 * marked_at:
            marked_at, marked_state, marked_results, has_moved = edge, state, results, False
    return Run(end if finished else None, finished, cycles, outputs, False)


class Trial(NamedTuple):
    """Of a protocol with held operands."""

    protocol: Protocol
    end: End | None
    finished: int  # of the sample's inputs, how many
    cycles: int
    variety: int
    works: bool  # the result follows the operands, and no unknown start
    is_cut_short: bool  # more edges might finish more inputs

    @property
    def is_complete(self) -> bool:
        return self.finished == GROUP


def try_protocol(design: Design, protocol: Protocol, end: End, most_cycles: int) -> Trial:
    """The second group of lanes starts from other unknown values, and the third has other operands."""
    inputs = sample(design, 0)
    operands = Operands.held(side_by_side(inputs, inputs, sample(design, 1, inputs)))
    start = side_by_side(start_of(design, 0), start_of(design, 1), start_of(design, 0))
    words = [position for word in design.result_words for position in word.positions]
    live = unknown = 0

    def watched() -> Iterator[Moment]:
        nonlocal live, unknown
        for moment in moments(design, protocol, operands, start, 3 * GROUP):
            results = [moment.outputs[position] for position in words]
            live, unknown = live | unlike_first(results, 2), unlike_first(results, 1)
            yield moment

    run = run_to_end(design, protocol, end, watched(), 3 * GROUP, most_cycles)
    results = [run.outputs[position] for position in words]
    is_complete = run.finished & ALL == ALL
    if isinstance(end, Done) or is_complete:  # else it is judged by all that it showed on its way
        live = unlike_first(results, 2) & run.finished & run.finished >> 2 * GROUP
        unknown = unlike_first([*results, run.finished], 1)
    works = bool(live) and not unknown and not is_stopped_by_lone_bit(design, protocol, inputs, live)
    finished = (run.finished & ALL).bit_count()
    return Trial(protocol, run.end, finished, run.cycles, variety(results), works, not (is_complete or run.is_endless))


def words_followed(design: Design, trial: Trial) -> set[str]:
    """The names of the operands that are seen to change the result at the end of a complete trial."""
    assert trial.end
    inputs, others = sample(design, 0), sample(design, 1)
    words = [word for word in design.circuit.inputs if word.positions[0] in design.operands]
    changed = [[others[p] if p in word.positions else own for p, own in enumerate(inputs)] for word in words]
    count = len(changed) + 1
    operands, start = Operands.held(side_by_side(inputs, *changed)), side_by_side(*[start_of(design, 0)] * count)
    run = moments(design, trial.protocol, operands, start, GROUP * count)
    outputs = run_to_end(design, trial.protocol, trial.end, run, GROUP * count, MOST_CYCLES).outputs
    results = [outputs[position] for position in design.results]
    return {word.name for group, word in enumerate(words, 1) if unlike_first(results, group)}


def operands_that_reach(design: Design, protocol: Protocol, edges: int) -> set[int]:
    """The positions of those that are seen to change the result within so many edges."""
    inputs, start = sample(design, 0), start_of(design, 0)
    flipped = [[ALL ^ own if p == position else own for p, own in enumerate(inputs)] for position in design.operands]
    count = len(flipped) + 1
    run = moments(
        design, protocol, Operands.held(side_by_side(inputs, *flipped)), side_by_side(*[start] * count), GROUP * count
    )
    reaching = set()
    for moment in islice(run, edges + 1):
        results = [moment.outputs[position] for position in design.results]
        unseen = [(group, p) for group, p in enumerate(design.operands, 1) if p not in reaching]
        reaching |= {position for group, position in unseen if unlike_first(results, group)}
    return reaching
