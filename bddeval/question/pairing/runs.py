"""Pairs circuits with state: each is unrolled, and the run is proven for the inputs that the question counts."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from bddeval.circuit import roles
from bddeval.circuit.cycles.design import Design
from bddeval.circuit.cycles.protocol import Done
from bddeval.circuit.cycles.running import Runner
from bddeval.circuit.cycles.unrolling import NoEndError
from bddeval.circuit.frame import rewired
from bddeval.circuit.graph import FALSE, Circuit
from bddeval.errors import InputError, UsageError
from bddeval.question.exact import build_formula
from bddeval.question.expression.selection import select
from bddeval.question.pairing.best_cycles import advice_on_cycles
from bddeval.question.pairing.combinational import pair_functions
from bddeval.question.pairing.domain import counting_inputs
from bddeval.question.pairing.frames import Pairing, Reading, outputs_read
from bddeval.question.pairing.stated import find_ties, held_by
from bddeval.question.pairing.totals import Total
from bddeval.question.pairing.words import positions_of
from bddeval.question.question import NAMES, Exact, Question

_GOLDEN, _CANDIDATE = 0, 1


def pair_runs(question: Question, candidate: Circuit, needs_number: bool, may_choose: bool) -> list[Pairing]:
    runners = []
    for side, circuit in enumerate((question.golden, candidate)):
        runner = None
        if isinstance(circuit, Circuit) and circuit.machine:
            is_timed = question.cycles and side == _CANDIDATE
            if circuit.has_state or is_timed:
                runner = _runner(question, candidate, side)
            elif circuit.unsettled and question.accumulate:  # as one that gathers its terms by OR
                runner = _runner(question, candidate, side)
                runner = runner if runner.accumulator else None
        runners.append(runner)
    return _paired(question, candidate, runners, needs_number or bool(question.accumulate), may_choose)


def pair_unsettled(question: Question, candidate: Circuit, needs_number: bool, may_choose: bool) -> list[Pairing]:
    """For what looked like a pipeline, but whose registers no ties load. Empty if a run does no better."""
    sides = question.golden, candidate
    for running in ([_CANDIDATE], [_GOLDEN], [_GOLDEN, _CANDIDATE]):
        if all(isinstance(each := sides[side], Circuit) and each.unsettled and each.machine for side in running):
            with suppress(InputError, UsageError):
                runners = [_runner(question, candidate, side) if side in running else None for side in range(2)]
                if all(runner.works for runner in runners if runner):
                    return _paired(question, candidate, runners, needs_number, may_choose)
    return []


def run_alone(question: Question, circuit: Circuit) -> Circuit:
    """With no golden, and without the inputs that the run drives."""
    runner = _runner(question, circuit, _CANDIDATE)
    run = _finished(runner, None, _CANDIDATE)
    gone = {*runner.design.machine.clocks, *dict(runner.protocol.waveforms)}
    kept = [word for word in run.inputs if not gone.issuperset(word.positions)]
    moved = {position: index for index, position in enumerate(sorted(positions_of(kept)))}
    sources = [2 * moved[position] + 2 if position in moved else FALSE for position in range(run.input_count)]
    inputs = tuple(word._replace(positions=tuple(map(moved.__getitem__, word.positions))) for word in kept)
    return replace(run, ports=run.ports._replace(inputs=inputs), code=rewired(run, len(moved), sources).code)


def _runner(question: Question, candidate: Circuit, side: int) -> Runner:
    circuits = [each for each in (question.golden, candidate) if isinstance(each, Circuit)]
    index = -1 if side == _CANDIDATE else 0
    circuit = circuits[index]
    tied = held_by(find_ties(question, circuits)[index])
    design = Design(circuit, tied, _named_operands(question, circuit, side), _stated_results(question, circuit, side))
    return Runner(design, question.cycles, question.accumulate, prefers_own_end=side == _GOLDEN)


def _named_operands(question: Question, circuit: Circuit, side: int) -> Collection[int]:
    golden = question.golden
    if isinstance(golden, Exact) and golden.operation in NAMES:
        return ()
    if isinstance(golden, Exact) and question.type:
        from bddeval.question.pairing.typed_goldens import inputs_named

        return inputs_named(question, golden, circuit.inputs)
    if isinstance(golden, Exact):
        return build_formula(golden, circuit.inputs, question.signed).read
    return positions_of(word for names in question.map if (word := select(circuit.inputs, names[side])))


def _stated_results(question: Question, circuit: Circuit, side: int) -> Sequence[int]:
    option, expression = (("--golden-value", question.golden_value), ("--value", question.value))[side]
    if expression:
        return outputs_read(Reading(circuit, [], False, expression, question.type), option)
    words = [select(circuit.outputs, name) for name in question.outputs]
    return positions_of(filter(None, words)) if all(words) else ()


def _paired(
    question: Question, candidate: Circuit, runners: Sequence[Runner | None], needs_number: bool, may_choose: bool
) -> list[Pairing]:
    """A draft of each run is paired first, since that tells which inputs count and which outputs are read."""

    def paired(golden_run: Circuit | None, candidate_run: Circuit | None) -> list[Pairing]:
        asked = replace(question, golden=golden_run or question.golden)
        return pair_functions(asked, candidate_run or candidate, needs_number, may_choose)

    drafts = [runner.draft if runner else None for runner in runners]
    try:
        pairings = paired(*drafts)
    except InputError:
        for runner in runners:  # a run that has no result explains a refusal of its ports
            if runner and (runner.is_endless or not runner.works):
                _finished(runner, None, _CANDIDATE)
        raise
    runs = [_finished(runner, pairings, side) if runner else None for side, runner in enumerate(runners)]
    if any(run is not draft for run, draft in zip(runs, drafts, strict=True)):
        pairings = paired(*runs)
    warnings = _warnings_on_cycles(question, candidate)
    pairings = [replace(p, stated=question, given=candidate, warnings=(*p.warnings, *warnings)) for p in pairings]
    if (question.accumulate or 0) < 2:
        return pairings
    accumulators = [runner.accumulator if runner else None for runner in runners]
    return [replace(pairing, total=Total(pairing, accumulators), memory={}) for pairing in pairings]


def _finished(runner: Runner, pairings: Sequence[Pairing] | None, side: int) -> Circuit:
    counts, outputs = None, runner.design.results
    if pairings:
        counts = counting_inputs(pairings, side == _GOLDEN)
        outputs = sorted({position for pairing in pairings for position in pairing.outputs_read(side == _GOLDEN)})
    try:
        return runner.finish(counts, outputs)
    except NoEndError as error:
        option = "--cycles N in place of --accumulate" if runner.terms else "--cycles N"
        remedy = f"Say after how many edges its result is read, with {option}"
        if isinstance(runner.unrolling.end, Done):
            remedy = f"Leave out such inputs with --where, or read the result after N edges with {option}"
        else:
            remedy += advice_on_cycles(runner, pairings[0], side == _GOLDEN) if pairings else ""
            if runner.terms:
                remedy = f"No register was seen to sum all the terms. {remedy}"
            else:
                remedy += ". If it sums one term after another, use --accumulate N instead"
        raise InputError(error.problem, error.file, error.line, f"{remedy}.") from None


def _warnings_on_cycles(question: Question, candidate: Circuit) -> list[str]:
    """As for a pipeline that an earlier release has pickled."""
    if question.cycles and not candidate.machine and any(map(roles.is_clock, candidate.inputs)):
        return [f"--cycles does nothing to {candidate.label}, which was read with no registers to run"]
    return []
