"""Port words, and the rule by which single bits form them."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

MOST_PORT_BITS = 16_384

_INDEXED = re.compile(
    r"(.+)\[(-?\d{1,9})\]|(.+)<(\d{1,9})>|(.+)\((\d{1,9})\)|(.+)_(\d{1,9})_?|(.*\D)(\d{1,9})", re.ASCII
)


class Word(NamedTuple):
    """A named group of input or output bits. Every tuple starts with the lowest bit."""

    name: str
    positions: tuple[int, ...]  # among the circuit's inputs, or its outputs
    indices: tuple[int, ...]  # as the file numbers the bits; none for a lone bit
    labels: tuple[str, ...]  # as the file names the bits
    signed: bool = False
    vector: bool = False  # declared as one port, not gathered from single bits
    control: bool = False  # the logic shows it to be a clock, a reset, an enable or a done, where its name may not

    @property
    def width(self) -> int:
        return len(self.positions)

    @property
    def has_gaps(self) -> bool:
        return bool(self.indices) and abs(self.indices[-1] - self.indices[0]) >= self.width

    def is_signed_if(self, stated: bool | None) -> bool:
        """Under --signed, --unsigned or neither. A carry is 0 or 1 whatever the other words are."""
        return self.signed if stated is None else stated and (self.width > 1 or self.signed)

    def __str__(self) -> str:
        return f"{self.name}[{self.indices[-1]}:{self.indices[0]}]" if self.width > 1 else self.name


class Ports(NamedTuple):
    inputs: tuple[Word, ...]
    outputs: tuple[Word, ...]
    anonymous: bool = False  # the reader made the names up, so they say nothing about pairing


class Declared(NamedTuple):
    """A port as a file declares it: a vector with these indices, lowest bit first, or else a single bit."""

    name: str
    indices: Sequence[int] | None = None
    signed: bool = False


def indices_between(left: int, right: int) -> range:
    """Of a vector that is declared [left:right], from its lowest bit, which is on the right."""
    return range(right, left + 1) if left >= right else range(right, left - 1, -1)


def vectors(**widths: int) -> list[Declared]:
    return [Declared(name, range(width)) for name, width in widths.items()]


def form_words(declared: Iterable[Declared]) -> tuple[Word, ...]:
    """Numbers the bits in declared order, and gathers single bits such as a[3], a_3 and a3 into words."""
    words: list[Word] = []
    families: dict[str, list[tuple[int, int, Declared]]] = {}
    position = 0
    for port in declared:
        if port.indices is not None:
            positions = tuple(range(position, position + len(port.indices)))
            labels = tuple(f"{port.name}[{index}]" for index in port.indices)
            words.append(Word(port.name, positions, tuple(port.indices), labels, port.signed, vector=True))
            position += len(positions)
            continue
        if match := _INDEXED.fullmatch(port.name):
            stem, index = (part for part in match.groups() if part is not None)
            families.setdefault(stem, []).append((int(index), position, port))
        else:
            words.append(_lone_bit(port, position))
        position += 1
    for stem, members in families.items():
        indices, positions, ports = zip(*sorted(members), strict=True)
        if len(members) == 1 or len(set(indices)) < len(members):
            words.extend(map(_lone_bit, ports, positions))
        else:
            words.append(Word(stem, positions, indices, tuple(port.name for port in ports)))
    return tuple(sorted(words, key=lambda word: min(word.positions)))


@lru_cache(maxsize=64)
def plain_ports(inputs: int, outputs: int) -> Ports:
    """Shared between chromosomes, so that an Evaluator sees at a glance that the ports are as before."""
    operands = vectors(i=inputs) if inputs % 2 else vectors(a=inputs // 2, b=inputs // 2)
    return Ports(form_words(operands if inputs else []), form_words(vectors(y=outputs)), anonymous=True)


def _lone_bit(port: Declared, position: int) -> Word:
    return Word(port.name, (position,), (), (port.name,), port.signed)


def bit_labels(words: Iterable[Word]) -> list[str]:
    """The name of every bit, by position."""
    by_position = {p: label for word in words for p, label in zip(word.positions, word.labels, strict=True)}
    return [by_position[position] for position in range(len(by_position))]


def single_bit(word: Word, index: int) -> Word:
    return Word(word.labels[index], (word.positions[index],), (), (word.labels[index],))


def find_port(words: Sequence[Word], name: str) -> Word | None:
    """The word, or else the single bit, of that name. Letter case counts only where it tells two apart."""
    for fold in (str, str.casefold):
        found = [word for word in words if fold(word.name) == fold(name)] or [
            single_bit(word, index)
            for word in words
            for index, label in enumerate(word.labels)
            if fold(label) == fold(name)
        ]
        if found:
            return found[0] if len(found) == 1 else None
    return None
