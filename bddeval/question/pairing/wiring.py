"""What drives each input of the two circuits: a shared input, or a constant."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, product
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word
from bddeval.circuit.roles import is_control, is_selector
from bddeval.question.expression.selection import spell
from bddeval.question.pairing.controls import Control, ControlSearch
from bddeval.question.pairing.inputs import pair_inputs
from bddeval.question.pairing.remarks import Remarks, Unpaired
from bddeval.question.pairing.stated import Tie, held_by
from bddeval.question.pairing.words import WordPairs, positions_of

_MOST_TIES_TRIED_APART = 4
_MOST_MODES_TRIED = 16


class Side(NamedTuple):
    """One circuit's inputs, before they are paired."""

    circuit: Circuit
    ties: Sequence[Tie]
    search: ControlSearch
    controls: tuple[Control, ...]


class Wiring(NamedTuple):
    """The shared inputs are those of the golden that are not held, in its order."""

    input_count: int
    golden_sources: tuple[int, ...]  # a literal over the shared inputs for each input
    candidate_sources: tuple[int, ...]
    held_controls: tuple[Control, ...]  # of the candidate


def survey(
    circuit: Circuit, ties: Sequence[Tie], outputs: Sequence[int], operands: Iterable[int], partner: Circuit | None
) -> Side:
    """`operands` are the positions that the user has named as such, whatever they are called."""
    tied = held_by(ties)
    taken = {*tied, *operands}
    free = [word for word in circuit.inputs if not set(word.positions) <= tied.keys()]
    others = [word for word in free if not is_control(word)]
    partnered = {word.name.casefold() for word in partner.inputs} if partner else set()

    def is_lone_selector(word: Word) -> bool:
        return len(others) > 2 and word.name.casefold() not in partnered and is_selector(word)

    words = [word for word in free if taken.isdisjoint(word.positions) and (is_control(word) or is_lone_selector(word))]
    search = ControlSearch(tuple(words) if len(words) < len(free) else (), tied, tuple(outputs))
    return Side(circuit, ties, search, search.run(circuit))


def _sources(count: int, held: dict[int, int]) -> tuple[int, ...]:
    fresh = iter(range(2, 2 * count + 2, 2))
    return tuple(held[position] if position in held else next(fresh) for position in range(count))


def _held(side: Side, controls: Iterable[Control]) -> dict[int, int]:
    return held_by(side.ties) | {position: bit for control in controls for position, bit in control.held.items()}


def _suggested_tie(side: Side, control: Control) -> tuple[str, int]:
    return spell(side.circuit.inputs, control.word.positions), control.values[0] if control.values else 0


def _require_settled(side: Side, controls: Iterable[Control]) -> None:
    if unsettled := [control for control in controls if not control.is_settled]:
        problem = f"the control input {unsettled[0].word} has no one value that lets the operands through"
        if len(unsettled[0].values) > 1:
            problem = f"several values of the control input {unsettled[0].word} let the operands through"
        names = [_suggested_tie(side, control)[0] for control in unsettled]
        choices = islice(product(*(control.values or [0] for control in unsettled)), _MOST_MODES_TRIED)
        fixes = [{"tie": tuple(zip(names, values, strict=True))} for values in choices]
        raise Unpaired(problem, side.circuit.label, "Choose one with --tie NAME=VALUE", fixes)


def wire_alone(side: Side, remarks: Remarks) -> Wiring:
    """For a golden that is built on the candidate's own inputs."""
    _require_settled(side, side.controls)
    remarks.notes += [control.note("the ") for control in side.controls if not control.is_driven]
    held = _held(side, side.controls)
    sources = _sources(side.circuit.input_count, held)
    return Wiring(len(sources) - len(held), sources, sources, side.controls)


def wire_both(golden: Side, candidate: Side, mapped: WordPairs, remarks: Remarks) -> Wiring:
    # A control that both have stays a shared input unless both settle it.
    names = [{control.word.name.casefold() for control in side.controls} for side in (golden, candidate)]
    unsettled = {c.word.name.casefold() for c in golden.controls + candidate.controls if not c.is_settled}
    staying = names[0] & names[1] & unsettled
    ours, theirs = (tuple(c for c in s.controls if c.word.name.casefold() not in staying) for s in (golden, candidate))
    try:
        _require_settled(golden, ours)
        _require_settled(candidate, theirs)
        return _wire(golden, candidate, ours, theirs, mapped, remarks)
    except Unpaired as refusal:
        if not ours and not theirs:
            raise
        try:  # the other side may have the controls too, under names that say nothing
            return _wire(golden, candidate, (), (), mapped, remarks)
        except Unpaired:
            raise refusal from None


def _wire(
    golden: Side,
    candidate: Side,
    ours: tuple[Control, ...],
    theirs: tuple[Control, ...],
    mapped: WordPairs,
    remarks: Remarks,
) -> Wiring:
    partners = _pair_around_ties(golden, candidate, ours, theirs, mapped, remarks.notes)
    golden_held, candidate_held = _held(golden, ours), _held(candidate, theirs)
    golden_held = {partners[p]: bit for p, bit in candidate_held.items() if p in partners} | golden_held
    golden_sources = _sources(golden.circuit.input_count, golden_held)
    candidate_sources = tuple(
        candidate_held[position] if position in candidate_held else golden_sources[partners[position]]
        for position in range(candidate.circuit.input_count)
    )
    for control in (control for control in ours if not control.is_driven):
        remarks.notes.append(control.note("the " if control in theirs else "the golden's "))
    for control in (control for control in theirs if not control.is_driven):
        remarks.notes.append(control.note("the " if control in ours else "the candidate's "))
    golden_of = {position: position for position in range(golden.circuit.input_count)}
    warned: set[int] = set()
    for side, held, to_golden in ((golden, ours, golden_of), (candidate, theirs, partners)):
        for control in (control for control in side.controls if control not in held and not control.is_unused):
            positions = [to_golden[position] for position in control.word.positions]
            if not {*golden_held, *warned}.issuperset(positions):
                warned.update(positions)
                remarks.warnings.append(_mixed_modes(side, control, golden, candidate, positions, partners))
    return Wiring(len(golden_sources) - len(golden_held), golden_sources, candidate_sources, theirs)


def _mixed_modes(
    side: Side, control: Control, golden: Side, candidate: Side, positions: list[int], partners: dict[int, int]
) -> str:
    name, value = _suggested_tie(side, control)
    candidate_of = {ours: theirs for theirs, ours in partners.items()}
    ours = spell(golden.circuit.inputs, positions)
    theirs = spell(candidate.circuit.inputs, [candidate_of[position] for position in positions])
    tie, pair = shlex.quote(f"{name}={value}"), shlex.quote(f"{ours}={theirs}")
    return (
        f"the errors mix all values of the control input {control.word}. Choose one, as with --tie {tie},"
        f" or say that it is an operand with --map {pair}"
    )


def _pair_around_ties(
    golden: Side,
    candidate: Side,
    ours: tuple[Control, ...],
    theirs: tuple[Control, ...],
    mapped: WordPairs,
    notes: list[str],
) -> dict[int, int]:
    """A tied port holds its partner too, if it has one. So as few as possible are left out of the pairing."""
    sides = golden, candidate
    is_mapped = [set(positions_of(pair[index] for pair in mapped)) for index in (0, 1)]
    ties = [(i, tie) for i, side in enumerate(sides) for tie in side.ties if is_mapped[i].isdisjoint(tie.bits)]
    shared = [(index, tie) for index, tie in ties if tie.is_shared]
    refusal = None
    for apart in _subsets([(index, tie) for index, tie in ties if not tie.is_shared]):
        left_out = set(positions_of(c.word for c in ours)), set(positions_of(c.word for c in theirs))
        for index, tie in (*shared, *apart):
            left_out[index].update(tie.bits)
        try:
            return pair_inputs(golden.circuit, candidate.circuit, mapped, left_out, notes)
        except Unpaired as error:
            refusal = error
    assert refusal is not None
    raise refusal


def _subsets(ties: list[tuple[int, Tie]]) -> Iterator[Sequence[tuple[int, Tie]]]:
    sizes = range(len(ties) + 1) if len(ties) <= _MOST_TIES_TRIED_APART else (0, len(ties))
    for size in sizes:
        yield from combinations(ties, size)
