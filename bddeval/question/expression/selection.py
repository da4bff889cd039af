"""Bits of ports, as a user names them: `a`, `a[3]`, `a[7:4]`, `{a, b}` and `reverse(a)`."""

import re
from collections.abc import Sequence
from itertools import groupby

from bddeval.circuit.ports import Word, find_port
from bddeval.question.expression.syntax import PLAIN_NAME, Flaw, Node, parse
from bddeval.support.recursion import deep_recursion


def ranks_of(word: Word, top: int, lowest: int, column: int) -> range:
    """The places in a word of a slice, whose indices are those that the file declares."""
    indices = word.indices or (0,)
    for index in (top, lowest):
        if index not in indices:
            raise Flaw(f"{word} has no bit {index if abs(index) < 1 << 32 else 'so far out'}", column)
    if indices.index(top) < indices.index(lowest):
        raise Flaw(f"the slice runs against the direction of {word} (reverse(x) turns bits round)", column)
    return range(indices.index(lowest), indices.index(top) + 1)


def select(words: Sequence[Word], text: str) -> Word | None:
    """None if the text does not name bits of these words."""
    if found := find_port(words, text.strip()):
        return found
    try:
        with deep_recursion():
            positions = positions_in(words, parse(text))
    except Flaw:
        return None
    return Word(text.strip(), tuple(positions), (), (text.strip(),) * len(positions))


def _index(node: Node) -> int:
    if node.kind == "negate":
        return -_index(node.operands[0])
    if node.kind != "number":
        raise Flaw("an index must be a number", node.column)
    return node.number


def positions_in(words: Sequence[Word], node: Node) -> Sequence[int]:
    """Of the bits that a tree names, lowest first. Raises Flaw if it does more than name bits."""
    if node.kind == "concat":
        return [position for part in reversed(node.operands) for position in positions_in(words, part)]
    if node.kind == "call" and node.name == "reverse" and len(node.operands) == 1:
        return positions_in(words, node.operands[0])[::-1]
    named = node.operands[0] if node.kind == "slice" else node
    word = find_port(words, named.name) if named.kind == "name" else None
    if word is None:
        raise Flaw("this is no port", node.column)
    if node is named:
        return word.positions
    _, top, lowest = node.operands
    return [word.positions[rank] for rank in ranks_of(word, _index(top), _index(lowest), node.column)]


def spell_name(name: str) -> str:
    return name if re.fullmatch(PLAIN_NAME, name) else f"\\{name} "


def spell_parts(words: Sequence[Word], positions: Sequence[int]) -> list[str]:
    """From the top bit down, with neighbours in one word joined as a slice."""
    places = {
        position: (number, rank) for number, word in enumerate(words) for rank, position in enumerate(word.positions)
    }
    ranked = enumerate(places[position] for position in reversed(positions))
    parts = []
    for (number, _), members in groupby(ranked, lambda item: (item[1][0], item[0] + item[1][1])):
        word, ranks = words[number], [rank for _, (_, rank) in members]
        if len(ranks) == word.width:
            parts.append(spell_name(word.name))
        elif len(ranks) > 1:
            parts.append(f"{spell_name(word.name)}[{word.indices[ranks[0]]}:{word.indices[ranks[-1]]}]")
        elif re.fullmatch(PLAIN_NAME, word.labels[ranks[0]]):
            parts.append(word.labels[ranks[0]])
        else:
            parts.append(f"{spell_name(word.name)}[{word.indices[ranks[0]]}]")
    return parts


def spell(words: Sequence[Word], positions: Sequence[int]) -> str:
    """The text that selects these bits."""

    def joined(parts: list[str]) -> str:
        return parts[0] if len(parts) == 1 else f"{{{', '.join(parts)}}}"

    forward, backward = spell_parts(words, positions), spell_parts(words, positions[::-1])
    return f"reverse({joined(backward)})" if len(backward) < len(forward) else joined(forward)


def spell_with_gaps(word: Word) -> str:
    """The word, with a zero for each bit that its numbering skips."""
    parts = []
    for rank, position in enumerate(word.positions):
        if rank and (skipped := abs(word.indices[rank] - word.indices[rank - 1]) - 1):
            parts.append(f"{skipped}'b0")
        parts += spell_parts([word], [position])
    return f"{{{', '.join(reversed(parts))}}}"


def spell_words(words: Sequence[Word]) -> str:
    """Whole words, given lowest first, as one number."""
    parts = [spell_with_gaps(word) if word.has_gaps else spell_name(word.name) for word in reversed(words)]
    return parts[0] if len(parts) == 1 else f"{{{', '.join(parts)}}}"
