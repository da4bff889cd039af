"""Which input of the candidate is which input of the golden circuit."""

from collections.abc import Iterator
from itertools import combinations

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word, single_bit
from bddeval.question.expression.selection import spell, spell_parts
from bddeval.question.pairing.remarks import Fix, Unpaired
from bddeval.question.pairing.words import WordPairs, describe, note_opposite_ranges, positions_of, without
from bddeval.support.text import listing


def pair_inputs(
    golden: Circuit, candidate: Circuit, mapped: WordPairs, left_out: tuple[set[int], set[int]], notes: list[str]
) -> dict[int, int]:
    """From the candidate's positions to the golden's, for all but those that each side leaves out."""
    if golden.ports is candidate.ports and not mapped and not any(left_out):
        return {position: position for position in range(golden.input_count)}
    ours = without(golden.inputs, {*left_out[0], *positions_of(a for a, _ in mapped)})
    theirs = without(candidate.inputs, {*left_out[1], *positions_of(b for _, b in mapped)})
    named = not (golden.ports.anonymous or candidate.ports.anonymous)
    pairs = _by_name(ours, theirs) if named or not (ours or theirs) else None
    if pairs is None and (pairs := _by_order(ours, theirs, named)):
        notes.append("inputs pair in declared order: " + listing(f"{a}={b}" for a, b in pairs))
    if pairs is None and (pairs := _as_flat_lists(ours, theirs, golden.ports.anonymous, candidate.ports.anonymous)):
        notes.append(f"inputs pair bit by bit in declared order: {describe(ours)} with {describe(theirs)}")
    if pairs is None:
        raise _refusal(golden, candidate, ours, theirs)
    partners: dict[int, int] = {}
    for a, b in mapped + pairs:
        partners.update(zip(b.positions, a.positions, strict=True))
        note_opposite_ranges(a, b, notes)
    return partners


def _refusal(golden: Circuit, candidate: Circuit, ours: list[Word], theirs: list[Word]) -> Unpaired:
    problem = (
        f"the inputs do not pair: golden has {describe(golden.inputs)}; candidate has {describe(candidate.inputs)}"
    )
    counts = len(positions_of(ours)), len(positions_of(theirs))
    if counts[0] == counts[1]:
        remedy = "Pair them with --map GOLDEN_PORT=CANDIDATE_PORT"
        return Unpaired(problem, candidate.label, remedy, _maps(golden, candidate, ours, theirs))
    remedy = f"Both need as many bits, not {counts[0]} and {counts[1]}. "
    parametric = golden.parameters or candidate.parameters
    remedy += "Set the widths with -P, or hold" if parametric else "Hold"
    larger = (golden, ours, theirs) if counts[0] > counts[1] else (candidate, theirs, ours)
    return Unpaired(problem, candidate.label, remedy + " the others constant with --tie NAME=VALUE", _ties(*larger))


def _maps(golden: Circuit, candidate: Circuit, ours: list[Word], theirs: list[Word]) -> Iterator[Fix]:
    """Words of one name and width stay together, and the others take the remaining bits in order."""
    alike = {(a.name.casefold(), a.width) for a in ours} & {(b.name.casefold(), b.width) for b in theirs}
    remaining = positions_of(b for b in theirs if (b.name.casefold(), b.width) not in alike)
    pairs = []
    for word in (a for a in ours if (a.name.casefold(), a.width) not in alike):
        pairs.append((spell(golden.inputs, word.positions), spell(candidate.inputs, remaining[: word.width])))
        remaining = remaining[word.width :]
    yield {"map": tuple(pairs)}


def _ties(circuit: Circuit, words: list[Word], others: list[Word]) -> Iterator[Fix]:
    def zeroed(*groups: tuple[int, ...]) -> Fix:
        return {"tie": tuple((part, 0) for group in groups for part in spell_parts(circuit.inputs, group))}

    surplus = len(positions_of(words)) - len(positions_of(others))
    shared = _shared_names(words, others)
    unshared = [word for word in reversed(words) if word.name.casefold() not in shared]
    groups = [group for size in (1, 2, 3) for group in combinations(unshared[:8], size)]
    for group in [group for group in (*groups, unshared) if len(positions_of(group)) == surplus][:4]:
        yield zeroed(*(word.positions for word in group))
    widths = {word.name.casefold(): word.width for word in others}
    if len(shared) == len(others):
        yield zeroed(*(word.positions[widths.get(word.name.casefold(), 0) :] for word in words))
    if len(words) == len(others):
        yield zeroed(*(word.positions[other.width :] for word, other in zip(words, others, strict=True)))
    yield zeroed(positions_of(words)[-surplus:])


def _by_name(ours: list[Word], theirs: list[Word]) -> WordPairs | None:
    for fold in (str, str.casefold):
        by_name = {fold(word.name): word for word in theirs}
        if len(by_name) == len(theirs) and sorted(by_name) == sorted(fold(word.name) for word in ours):
            pairs = [(word, by_name[fold(word.name)]) for word in ours]
            return pairs if all(a.width == b.width for a, b in pairs) else None
    return None


def _shared_names(ours: list[Word], theirs: list[Word]) -> set[str]:
    return {word.name.casefold() for word in ours} & {word.name.casefold() for word in theirs}


def _by_order(ours: list[Word], theirs: list[Word], named: bool) -> WordPairs | None:
    if [word.width for word in ours] != [word.width for word in theirs]:
        return None
    pairs = list(zip(ours, theirs, strict=True))
    shared = _shared_names(ours, theirs) if named else set()
    contradicts_names = any(a.name.casefold() in shared and a.name.casefold() != b.name.casefold() for a, b in pairs)
    return None if contradicts_names else pairs


def _as_flat_lists(ours: list[Word], theirs: list[Word], *anonymous: bool) -> WordPairs | None:
    def is_flat(words: list[Word]) -> bool:
        return len(words) == 1 or all(word.width == 1 for word in words)

    def bits(words: list[Word]) -> list[Word]:
        listed = [single_bit(word, index) for word in words for index in range(word.width)]
        return listed if len(words) == 1 and not words[0].has_gaps else sorted(listed, key=lambda bit: bit.positions)

    if not (any(anonymous) or ((is_flat(ours) or is_flat(theirs)) and not _shared_names(ours, theirs))):
        return None
    a, b = bits(ours), bits(theirs)
    return list(zip(a, b, strict=True)) if len(a) == len(b) else None
