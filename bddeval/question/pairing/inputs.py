"""Which input of the candidate is which input of the golden circuit."""

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word, single_bit
from bddeval.errors import PairingError
from bddeval.question.pairing.words import WordPairs, describe, note_opposite_ranges, positions_of, without
from bddeval.support.text import listing


def pair_inputs(golden: Circuit, candidate: Circuit, mapped: WordPairs, notes: list[str]) -> tuple[int, ...]:
    if golden.ports is candidate.ports and not mapped:
        return tuple(range(golden.input_count))
    ours = without(golden.inputs, set(positions_of(a for a, _ in mapped)))
    theirs = without(candidate.inputs, set(positions_of(b for _, b in mapped)))
    named = not (golden.ports.anonymous or candidate.ports.anonymous)
    pairs = _by_name(ours, theirs) if named else None
    if pairs is None and (pairs := _by_order(ours, theirs, named)):
        notes.append("inputs pair in declared order: " + listing(f"{a}={b}" for a, b in pairs))
    if pairs is None and (pairs := _as_flat_lists(ours, theirs, golden.ports.anonymous, candidate.ports.anonymous)):
        notes.append(f"inputs pair bit by bit in declared order: {describe(ours)} with {describe(theirs)}")
    if pairs is None or any(a.width != b.width for a, b in mapped):
        problem = (
            f"the inputs do not pair: golden has {describe(golden.inputs)}; candidate has {describe(candidate.inputs)}"
        )
        remedy = "Pair them with --map GOLDEN_PORT=CANDIDATE_PORT."
        if golden.input_count != candidate.input_count:
            remedy = f"Even with --map, both need as many bits, not {golden.input_count} and {candidate.input_count}."
        raise PairingError(problem, candidate.label, remedy=remedy)
    sources: dict[int, int] = {}
    for a, b in mapped + pairs:
        sources.update(zip(b.positions, a.positions, strict=True))
        note_opposite_ranges(a, b, notes)
    return tuple(sources[position] for position in range(candidate.input_count))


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
