"""How the outputs of each circuit form one number."""

from collections.abc import Callable, Iterable, Sequence

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word, find_port
from bddeval.errors import PairingError
from bddeval.question.pairing.words import (
    WordPairs,
    describe,
    note_opposite_ranges,
    positions_of,
    without,
)


def pair_outputs(
    golden: Circuit, candidate: Circuit, mapped: WordPairs, names: Sequence[str], notes: list[str]
) -> tuple[list[Word], list[Word]]:
    renamed = {a.name.casefold(): b.name for a, b in mapped}
    ours = named_outputs(golden, names, notes)
    theirs = named_outputs(candidate, [renamed.get(name.casefold(), name) for name in names], notes)
    if names and ours is None and theirs is None:
        raise unknown_outputs(names, [golden, candidate])
    picks_one_word = len(mapped) == len(golden.outputs) == 1 and sum(word.width > 1 for word in candidate.outputs) > 1
    if picks_one_word and not names:
        theirs = named_outputs(candidate, [mapped[0][1].name], notes)
    ours = ours or arranged_outputs(golden, notes)
    if theirs is None and len(ours) == len(candidate.outputs):  # the same ports, perhaps declared in another order
        same = [find_port(candidate.outputs, renamed.get(word.name.casefold(), word.name)) for word in ours]
        found = [word for word in same if word]
        theirs = found if sorted(found) == sorted(candidate.outputs) else None
    theirs = theirs or arranged_outputs(candidate, notes)
    weights = [{position: i for i, position in enumerate(positions_of(side))} for side in (ours, theirs)]
    if any(weights[0].get(a.positions[0]) != weights[1].get(b.positions[0]) for a, b in mapped):
        raise PairingError("--map pairs outputs of different weights", remedy="Order them with --outputs.")
    for circuit, words, other in ((golden, ours, theirs), (candidate, theirs, ours)):
        differs = len(positions_of(words)) != len(positions_of(other))
        refuse_gaps(circuit, words, lambda _: differs, notes)  # noqa: B023
    if len(ours) == len(theirs):
        for a, b in zip(ours, theirs, strict=True):
            note_opposite_ranges(a, b, notes)
    return ours, theirs


def named_outputs(circuit: Circuit, names: Sequence[str], notes: list[str]) -> list[Word] | None:
    """The words of --outputs, lowest first, if the circuit has them all."""
    words = [word for name in reversed(names) if (word := find_port(circuit.outputs, name))]
    if not names or len(words) < len(names):
        return None
    used = positions_of(words)
    if len(set(used)) < len(used):
        raise PairingError("--outputs names a port twice", remedy="Name each once.")
    if rest := without(circuit.outputs, set(used)):
        notes.append(f"the outputs {describe(rest)} are left out")
    return words


def arranged_outputs(circuit: Circuit, notes: list[str]) -> list[Word]:
    words = list(circuit.outputs)
    wide = sum(word.width > 1 for word in words)
    if len(words) == 1:
        return words
    if wide == 0:
        notes.append(f"the outputs form one number in declared order, lowest first: {describe(words)}")
        return words
    if wide == 1 and len(words) == 2:
        words.sort(key=lambda word: word.width == 1)
        notes.append(f"output {words[1]} is the bit above {words[0]}")
        return words
    remedy = "List them, top word first, with --outputs NAME,NAME."
    raise PairingError(f"the outputs {describe(words)} do not form one number", circuit.label, remedy=remedy)


def refuse_gaps(circuit: Circuit, words: Iterable[Word], is_fatal: Callable[[Word], bool], notes: list[str]) -> None:
    """Closing a gap that a dropped bit left would give every bit above it the wrong weight."""
    for word in words:
        if word.has_gaps and is_fatal(word):
            problem = f"some bits of {word} are missing, so the weights of the others are in doubt"
            raise PairingError(problem, circuit.label, remedy="Declare every bit, even those that are not used.")
        if word.has_gaps:
            notes.append(f"the numbers in {word} have gaps; its bits are taken in rising order")


def unknown_outputs(names: Sequence[str], circuits: list[Circuit]) -> PairingError:
    remedy = " ".join(f"{circuit.label} has {describe(circuit.outputs)}." for circuit in circuits)
    return PairingError(f"--outputs {','.join(names)} names outputs that are not there", remedy=remedy)
