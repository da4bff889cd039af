"""Which outputs of the candidate are compared with which of the golden."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word, find_port
from bddeval.question.expression.selection import spell, spell_words
from bddeval.question.pairing.arrangement import (
    arranged_outputs,
    data_outputs,
    named_outputs,
    orderings,
    refuse_gaps,
    unknown_outputs,
)
from bddeval.question.pairing.remarks import Fix, Remarks, Unpaired
from bddeval.question.pairing.words import WordPairs, describe, note_opposite_ranges, positions_of, without
from bddeval.question.question import Question


class Outputs(NamedTuple):
    """The words of each side's number, lowest first."""

    golden: list[Word]
    candidate: list[Word]
    word: str | None = None  # with --each-word
    is_number: bool = True


def pair_outputs(
    question: Question, golden: Circuit, candidate: Circuit, mapped: WordPairs, needs_number: bool, remarks: Remarks
) -> Outputs:
    """A side whose value is an expression gets no words."""
    attempt = Remarks()
    try:
        outputs = _as_numbers(question, golden, candidate, mapped, attempt)
    except Unpaired:
        if needs_number or question.type or question.outputs or question.value or question.golden_value:
            raise
        return _as_bits(golden, candidate, mapped, remarks.notes)
    remarks.notes += attempt.notes
    remarks.warnings += attempt.warnings if needs_number else []
    return outputs


def _as_numbers(
    question: Question, golden: Circuit, candidate: Circuit, mapped: WordPairs, remarks: Remarks
) -> Outputs:
    names, notes = question.outputs, remarks.notes
    renamed = {a.name.casefold(): b.name for a, b in mapped}
    ours = named_outputs(golden, names, notes)
    theirs = named_outputs(candidate, [renamed.get(name.casefold(), name) for name in names], notes)
    if names and ours is None and theirs is None:
        raise unknown_outputs(names, [golden, candidate])
    picks_one_word = len(mapped) == len(golden.outputs) == 1 and (
        sum(word.width > 1 for word in candidate.outputs) > 1 or mapped[0][1] not in candidate.outputs
    )
    if picks_one_word and not names and mapped[0][0] in golden.outputs:
        theirs = named_outputs(candidate, [mapped[0][1].name], notes)
    ours = [] if question.golden_value else ours or arranged_outputs(golden, "golden_value", remarks, question.type)
    if question.value:
        return Outputs(ours, [])
    if theirs is None and ours:  # the same ports, perhaps declared in another order
        found = [find_port(candidate.outputs, renamed.get(word.name.casefold(), word.name)) for word in ours]
        if set(found) == set(data_outputs(candidate, notes)) and len(set(found)) == len(found):
            theirs = [word for word in found if word]
    theirs = theirs or arranged_outputs(candidate, "value", remarks, question.type)
    if ours:
        _check_alike(golden, candidate, Outputs(ours, theirs), mapped, notes)
    return Outputs(ours, theirs)


def _check_alike(golden: Circuit, candidate: Circuit, outputs: Outputs, mapped: WordPairs, notes: list[str]) -> None:
    ours, theirs = outputs.golden, outputs.candidate
    weights = [{position: i for i, position in enumerate(positions_of(side))} for side in (ours, theirs)]
    for a, b in mapped:
        if any(weights[0].get(x) != weights[1].get(y) for x, y in zip(a.positions, b.positions, strict=False)):
            remedy = "Say what each side's number is with --outputs or --value"
            raise Unpaired(
                "--map pairs outputs of different weights", None, remedy, _mapped_value(candidate, ours, mapped)
            )
    differs = len(positions_of(ours)) != len(positions_of(theirs))
    for circuit, words, option in ((golden, ours, "golden_value"), (candidate, theirs, "value")):
        if any(word.has_gaps for word in words):
            refuse_gaps(circuit, words, lambda _: differs, notes, [{option: spell_words(words)}])
    if len(ours) == len(theirs):
        for a, b in zip(ours, theirs, strict=True):
            note_opposite_ranges(a, b, notes)


def _mapped_value(candidate: Circuit, ours: list[Word], mapped: WordPairs) -> Iterator[Fix]:
    partners = {x: y for a, b in mapped for x, y in zip(a.positions, b.positions, strict=False)}
    rest = iter(positions_of(without(candidate.outputs, set(partners.values()))))
    found = (partners[position] if position in partners else next(rest, None) for position in positions_of(ours))
    yield {"value": spell(candidate.outputs, [position for position in found if position is not None])}


def _partners(words: Sequence[Word], candidate: Circuit, mapped: WordPairs) -> list[Word | None]:
    stated = dict(mapped)
    free = without(candidate.outputs, set(positions_of(stated.values())))
    return [stated.get(word) or find_port(free, word.name) for word in words]


def _as_bits(golden: Circuit, candidate: Circuit, mapped: WordPairs, notes: list[str]) -> Outputs:
    """For metrics that need no number."""
    ours, theirs = data_outputs(golden, notes), data_outputs(candidate, notes)
    stated = [pair for pair in mapped if pair[0].width == pair[1].width]
    rest = without(ours, set(positions_of(a for a, _ in stated)))
    others = without(theirs, set(positions_of(b for _, b in stated)))
    named = not (golden.ports.anonymous or candidate.ports.anonymous)
    found = [find_port(others, word.name) if named else None for word in rest]
    alike = [(a, b) for a, b in zip(rest, found, strict=True) if b and a.width == b.width]
    pairs = stated + alike
    rest = without(rest, set(positions_of(a for a, _ in alike)))
    others = without(others, set(positions_of(b for _, b in alike)))
    if len(positions_of(rest)) != len(positions_of(others)) or len(alike) < sum(map(bool, found)) or stated != mapped:
        problem = f"the outputs do not pair: golden has {describe(ours)}; candidate has {describe(theirs)}"
        fixes = [{"outputs": tuple(a.name for a, _ in reversed(pairs))}] if pairs else []
        remedy = "Choose those to compare with --outputs NAME,NAME"
        raise Unpaired(problem, candidate.label, remedy, [*fixes, *orderings(ours, "golden_value")])
    if rest:
        notes.append(f"outputs pair bit by bit in declared order: {describe(rest)} with {describe(others)}")
    for a, b in pairs:
        note_opposite_ranges(a, b, notes)
    return Outputs([*(a for a, _ in pairs), *rest], [*(b for _, b in pairs), *others], is_number=False)


def each_word_names(question: Question, golden: Circuit, notes: list[str]) -> list[Word]:
    if not question.outputs:
        return data_outputs(golden, notes)
    words = named_outputs(golden, question.outputs, notes)
    if words is None:
        raise unknown_outputs(question.outputs, [golden])
    return sorted(words, key=lambda word: min(word.positions))


def pair_each_word(
    question: Question, golden: Circuit, candidate: Circuit, mapped: WordPairs, notes: list[str]
) -> list[Outputs]:
    ours = each_word_names(question, golden, notes)
    found = _partners(ours, candidate, mapped)
    theirs = [word for word in found if word]
    unused = without(data_outputs(candidate, []), set(positions_of(theirs)))
    if missing := [word for word, partner in zip(ours, found, strict=True) if partner is None]:
        problem = f"the golden's outputs {describe(missing)} have no partner among {describe(candidate.outputs)}"
        remedy = "Pair them with --map GOLDEN_PORT=CANDIDATE_PORT, or choose words with --outputs"
        present = tuple(word.name for word in ours if word not in missing)
        fixes = [*_word_maps(candidate, missing, unused), *[{"outputs": present}] * bool(present)]
        raise Unpaired(problem, candidate.label, remedy, fixes)
    if unused:
        notes.append(f"the outputs {describe(unused)} are left out")
    paired = [Outputs([a], [b], a.name) for a, b in zip(ours, theirs, strict=True)]
    for outputs in paired:
        _check_alike(golden, candidate, outputs, [], notes)
    return paired


def _word_maps(candidate: Circuit, missing: list[Word], unused: list[Word]) -> Iterator[Fix]:
    if len(missing) == len(unused):
        yield {
            "map": tuple((a.name, spell(candidate.outputs, b.positions)) for a, b in zip(missing, unused, strict=True))
        }
    remaining, pairs = positions_of(unused), []
    if len(positions_of(missing)) == len(remaining):
        for word in missing:
            pairs.append((word.name, spell(candidate.outputs, remaining[: word.width])))
            remaining = remaining[word.width :]
        yield {"map": tuple(pairs)}
