"""The ports that --tie and --map name."""

from collections.abc import Sequence
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word
from bddeval.errors import PairingError
from bddeval.question.expression.selection import select
from bddeval.question.pairing.words import WordPairs, bits_of, describe, positions_of
from bddeval.question.question import Question
from bddeval.support.numbers import Number, decimal_text, exact_text
from bddeval.support.text import counted


class Tie(NamedTuple):
    word: Word
    bits: dict[int, int]  # by position
    is_shared: bool  # every circuit has the port


def find_ties(question: Question, circuits: Sequence[Circuit]) -> list[list[Tie]]:
    """For each circuit."""
    ties: list[list[Tie]] = [[] for _ in circuits]
    for name, given in question.tie:
        words = [select(circuit.inputs, name) for circuit in circuits]
        if not any(words):
            remedy = " ".join(f"{circuit.label} has {describe(circuit.inputs)}." for circuit in circuits)
            raise PairingError(f"--tie {name} names no input", remedy=remedy)
        for circuit, word, found in zip(circuits, words, ties, strict=True):
            if word is None:
                continue
            value = given if isinstance(given, int) else _pattern(question, circuit, word, given)
            least, most = -(1 << word.width - 1) if word.width > 1 else 0, (1 << word.width) - 1
            if not least <= value <= most:
                remedy = f"Give a value from {exact_text(least)} to {exact_text(most)}."
                raise PairingError(f"--tie {name}={exact_text(value)} does not fit {word}", remedy=remedy)
            if len({*word.positions, *held_by(found)}) < word.width + len(held_by(found)):
                raise PairingError(f"--tie holds a bit of {name} twice", remedy="Tie each bit once.")
            found.append(Tie(word, bits_of(word, value), all(words)))
    return ties


def _pattern(question: Question, circuit: Circuit, word: Word, value: Number) -> int:
    """Of the nearest value in the word's format, or of a whole number if it has none."""
    from bddeval.question.numbers.stated import by_positions, typed_words

    option = f"--tie {word.name}={decimal_text(value)}"
    format = by_positions(typed_words(question.type, circuit.inputs)).get(word.positions)
    if format is None:
        if value % 1 != 0:
            raise PairingError(f"{option} is no whole number, and {word} has no format", remedy="Give it a --type.")
        return int(value)
    if (pattern := format.nearest(value)) is None:
        remedy = f"Give a value that {format} has, or the bits in hexadecimal, as in 0x1f."
        raise PairingError(f"{option} is out of range for {format}", remedy=remedy)
    return pattern


def held_by(ties: Sequence[Tie]) -> dict[int, int]:
    return {position: bit for tie in ties for position, bit in tie.bits.items()}


class Mapped(NamedTuple):
    inputs: WordPairs
    outputs: WordPairs


def find_mapped(question: Question, golden: Circuit, candidate: Circuit) -> Mapped:
    mapped = Mapped([], [])
    for ours, theirs in question.map:
        if (a := select(golden.inputs, ours)) and (b := select(candidate.inputs, theirs)):
            if a.width != b.width:
                remedy = "Pair as many bits on each side. A slice such as x[3:0] names part of a port."
                problem = f"--map {ours}={theirs} pairs {counted(a.width, 'bit')} with {b.width}"
                raise PairingError(problem, remedy=remedy)
            mapped.inputs.append((a, b))
        elif (a := select(golden.outputs, ours)) and (b := select(candidate.outputs, theirs)):
            mapped.outputs.append((a, b))
        else:
            ports = (f"{c.label} has {describe(c.inputs)} -> {describe(c.outputs)}." for c in (golden, candidate))
            remedy = " ".join(dict.fromkeys(ports))
            raise PairingError(f"--map {ours}={theirs} names no two inputs and no two outputs", remedy=remedy)
    for pairs in mapped:
        for side in zip(*pairs, strict=True):
            if len(set(positions_of(side))) < len(positions_of(side)):
                raise PairingError("--map uses a port twice", remedy="Pair each port once.")
    return mapped
