"""Finds the --cycles at which a design that never stands still fits the other side best."""

from dataclasses import replace
from itertools import islice
from random import Random
from typing import NamedTuple

from bddeval.circuit.cycles.protocol import MOST_CYCLES, Operands
from bddeval.circuit.cycles.running import Runner
from bddeval.circuit.cycles.trial import ALL, GROUP, moments, start_of
from bddeval.circuit.frame import run_lanes
from bddeval.circuit.lanes import distance, lane_sum
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.rules import pair_if_possible
from bddeval.question.pairing.sample import PLAUSIBLE, fits_far_better
from bddeval.question.question import NO_GOLDEN


class _Best(NamedTuple):
    misfit: float
    cycles: int


def advice_on_cycles(runner: Runner, pairing: Pairing, is_golden: bool) -> str:
    """What follows the sentence that asks for the option."""
    if pairing.question.golden is NO_GOLDEN or not (best := _best(runner, pairing, is_golden)):
        return ""
    options = f"--cycles {best.cycles}"
    if pairing.question.signed is None:
        for other in pair_if_possible(replace(pairing.question, signed=True), pairing.side.circuit)[:1]:
            signed = _best(runner, other, is_golden) if other.input_count == pairing.input_count else None
            if signed and fits_far_better(signed.misfit, best.misfit):
                best, options = signed, f"--cycles {signed.cycles} --signed"
    partner = "candidate" if is_golden else "golden"
    if best.misfit <= PLAUSIBLE:
        return f". It fits the {partner} best with {options}"
    return f". It fits the {partner} poorly at every N, and least so with {options}"


def _best(runner: Runner, pairing: Pairing, is_golden: bool) -> _Best | None:
    """The earliest of the best. None if the other side hardly varies."""
    random = Random(0)
    columns = [random.getrandbits(GROUP) for _ in range(pairing.input_count)]
    sides = [(pairing.candidate_frame, pairing.side.circuit), (pairing.golden_frame, pairing.golden)]
    (frame, _), (other_frame, other) = sides[::-1] if is_golden else sides
    wanted = run_lanes(other_frame.around(other), columns, GROUP)
    spread = lane_sum(distance(wanted, [bit >> 1 | (bit & 1) << GROUP - 1 for bit in wanted]))
    if not spread:
        return None
    design = runner.design
    run = moments(design, runner.protocol, Operands.held(frame.drive(columns, ALL)), start_of(design, 0), GROUP)
    best, seen = None, set()
    for edge, moment in enumerate(islice(run, 1, MOST_CYCLES + 1), 1):
        word = run_lanes(frame.reader, [*columns, *moment.outputs], GROUP)
        here = _Best(lane_sum(distance(wanted, word)) / spread, edge)
        best = min(best or here, here)
        if not here.misfit or (state := hash(tuple(moment.state))) in seen:
            break
        seen.add(state)
    return best
