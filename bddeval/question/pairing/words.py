"""Finds, splits and describes port words."""

from collections.abc import Iterable, Sequence
from itertools import chain

from bddeval.circuit.ports import Word, single_bit
from bddeval.support.text import listing


def positions_of(words: Iterable[Word]) -> tuple[int, ...]:
    return tuple(chain.from_iterable(word.positions for word in words))


def bits_of(word: Word, value: int) -> dict[int, int]:
    """By position."""
    return {position: value >> rank & 1 for rank, position in enumerate(word.positions)}


def describe(words: Iterable[Word]) -> str:
    return listing(map(str, words)) or "none"


def without(words: Sequence[Word], used: set[int]) -> list[Word]:
    rest = []
    for word in words:
        kept = [index for index, position in enumerate(word.positions) if position not in used]
        if len(kept) == word.width:
            rest.append(word)
        elif len(kept) == 1:
            rest.append(single_bit(word, kept[0]))
        elif kept:
            positions, indices, labels = (tuple(part[index] for index in kept) for part in word[1:4])
            rest.append(Word(word.name, positions, indices, labels, word.signed, word.vector))  # type: ignore[arg-type]
    return rest


WordPairs = list[tuple[Word, Word]]


def note_opposite_ranges(a: Word, b: Word, notes: list[str]) -> None:
    if len(a.indices) > 1 and a.indices == b.indices[::-1]:
        notes.append(f"{a} and {b} count in opposite directions; they pair lowest bit to lowest bit")
