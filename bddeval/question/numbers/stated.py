"""What --type and --floats state, and the words of a circuit that it applies to."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.ports import Word
from bddeval.errors import PairingError, UsageError
from bddeval.question.expression.selection import select
from bddeval.question.numbers.formats import FixedPoint, Floating, Format, parse_format

EVERY_WORD = ""
FLOAT_INPUTS = ("normal", "finite", "all")

# Each word's name with a format. A name may come again with a format of another width, for the other side.
Types = tuple[tuple[str, Format], ...]


class TypedWord(NamedTuple):
    word: Word
    format: Format


def parse_types(given: Any) -> Types:
    """From 'bf16', from a list such as ['q3.3', 'y=q6.3'], or from a dict by word, where '*' is every word."""
    if isinstance(given, Mapping):
        entries = [(str(name), text) for name, text in given.items()]
    elif isinstance(given, Iterable):
        texts = [given] if isinstance(given, str) else list(map(str, given))
        parts = (part for text in texts for part in re.findall(r"(?:\{[^{}]*\}|[^,])+", text) or [""])
        entries = [(name, text) for name, _, text in (part.rpartition("=") for part in parts)]
    else:
        raise UsageError("type takes a format such as 'bf16', or a dict by word such as {'y': 'fp32'}.")
    types: dict[tuple[str, int], Format] = {}
    for name, text in entries:
        word, format = EVERY_WORD if name.strip() == "*" else name.strip(), parse_format(text)
        if (other := types.setdefault((word, format.width), format)) != format:
            problem = f"--type gives {word or 'every word'} two formats of one width, {other} and {format}"
            raise UsageError(f"{problem}. Keep one, or give each word its own, as in --type a={format}.")
    return tuple((word, format) for (word, _), format in types.items())


def with_types(types: Types, added: Types) -> Types:
    """An added format replaces one of its width for the same word."""
    replaced = {(word, format.width) for word, format in added}
    return (*((word, format) for word, format in types if (word, format.width) not in replaced), *added)


def has_floats(types: Types) -> bool:
    return any(isinstance(format, Floating) for _, format in types)


def has_fractions(types: Types) -> bool:
    return any(isinstance(each, Floating) or (isinstance(each, FixedPoint) and each.fraction_bits) for _, each in types)


def formats_for(types: Types, name: str) -> list[Format]:
    return [format for word, format in types if word == name]


def fitting(formats: Sequence[Format], width: int) -> Format | None:
    """One of that very width goes before one that takes any."""
    found = (format.for_width(width) for format in sorted(formats, key=lambda format: -format.width))
    return next(filter(None, found), None)


def named_words(types: Types, words: Sequence[Word]) -> list[tuple[Word, list[Format]]]:
    """Those that --type names, each with all its formats."""
    names = dict.fromkeys(name for name, _ in types if name != EVERY_WORD)
    return [(word, formats_for(types, name)) for name in names if (word := select(words, name))]


def width_mismatch(word: str, width: int, formats: Sequence[Format]) -> str:
    has = " and ".join(f"{format} has {format.width or 'at least 2'}" for format in formats)
    return f"{word} has {width} bit{'' if width == 1 else 's'}, and {has}"


def typed_words(types: Types, words: Sequence[Word], is_strict: bool = True) -> list[TypedWord]:
    """In declared order. A format with no name goes to the words of its width that are no controls or settings.

    If `is_strict`, a word that is named with formats of other widths is refused.
    """
    found: list[TypedWord] = []
    taken: set[int] = set()
    for word, formats in named_words(types, words):
        format = fitting(formats, word.width)
        if format is None and is_strict:
            problem = f"--type {word.name}: {width_mismatch(word.name, word.width, formats)}"
            raise PairingError(problem, remedy="Give it a format of its own width.")
        if not taken.isdisjoint(word.positions):
            raise PairingError(f"--type gives a bit of {word.name} two formats", remedy="Name each bit once.")
        taken.update(word.positions)
        found += [TypedWord(word, format)] if format else []
    for word in words:
        is_number = taken.isdisjoint(word.positions) and not (roles.is_control(word) or roles.is_setting(word))
        if is_number and (format := fitting(formats_for(types, EVERY_WORD), word.width)):
            found.append(TypedWord(word, format))
    return sorted(found, key=lambda typed: min(typed.word.positions))


def by_positions(typed: Iterable[TypedWord]) -> dict[tuple[int, ...], Format]:
    return {word.positions: format for word, format in typed}
