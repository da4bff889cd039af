"""Reads the lines that $display and $monitor print, such as `t=10 a= 27 b= 10`."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

from bddeval.circuit.ports import Word
from bddeval.errors import InputError
from bddeval.support.text import counted, listing
from bddeval.weights.bases import base_doubt, digits_of
from bddeval.weights.sheet import ROWS_SURVEYED, is_comment
from bddeval.weights.sources import Source, paged

_VALUE = r"[-+]?[\w']++"
_REST_OF_REAL = r"\.\d+(?:[eE][-+]?\d+)?|(?<=\d[eE])[-+]\d+\b"
_NAME = r"(?<![\w.\]])(?:\w++\.)*+([A-Za-z_]\w*+(?:\[\d+(?::\d+)?\])?)"
_PAIR = re.compile(rf"{_NAME}[ \t]*+[=:][ \t]*+({_VALUE})({_REST_OF_REAL})?", re.ASCII)
_UNKNOWN = re.compile(r"(?!0x)[\da-f_]*[xz][\da-fxz_]*", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d[\w'.+-]*|[\da-f]+", re.IGNORECASE)
_ROW = re.compile(r"""\s*"?[-+$]?[\da-f][\da-fxh'_.]*"?\s*(?:[,;]|$|\s[-+]?[\da-f][\da-fxh'_.]*\b)""", re.IGNORECASE)
_EQUALS = re.compile(r"[ \t]*=")


def _pairs(line: str) -> list[tuple[str, str]]:
    """A word and a colon before a pair are a label, as in `check: a=1`."""
    pairs, start = [], 0
    while match := _PAIR.search(line, start):
        is_label = _EQUALS.match(line, match.end()) and not match[2][0].isdigit()
        pairs += [] if is_label else [(match[1], match[2] + (match[3] or ""))]
        start = match.start(2) if is_label else match.end()
    return pairs


def is_log(head: Sequence[str]) -> bool:
    """Whether more lines name their numbers than only list them. Some simulators put a # before every line."""
    named = sum(any(_NUMBER.fullmatch(value) for _, value in _pairs(line)) for line in head)
    listed = sum(not is_comment(line) and not _pairs(line) and bool(_ROW.match(line)) for line in head)
    return named > 0 and (not listed or sum(not is_comment(line) and bool(_pairs(line)) for line in head) > listed + 2)


def log_source(
    lines: Iterator[str],
    path: str,
    find: Callable[[str], Word | None],
    base: int | None,
    notes: list[str],
    warnings: list[str],
) -> Source:
    """A line is a vector if it has all the inputs that the first lines name. The remarks are whole once it is read."""
    words: dict[str, Word | None] = {}

    def named() -> Iterator[tuple[int, dict[Word, str], list[str]]]:
        """Each line that gives any input, with its other values."""
        for number, line in enumerate(lines, 1):
            inputs, others = dict[Word, str](), []
            for name, value in _pairs(line):
                if name not in words:
                    words[name] = find(name)
                if (word := words[name]) is None:
                    others.append(value)
                elif inputs.setdefault(word, value) != value and not warnings:
                    warnings.append(f"line {number} of {path} gives {word.name} two values, and the first is taken")
            if inputs:
                yield number, inputs, others

    stream = named()
    head = list(islice(stream, ROWS_SURVEYED))
    if not head:
        remedy = f"Print each as a=12, by its name in the netlist. It has {listing(words) or 'no names'}."
        raise InputError("names no input of the circuit", path, remedy=remedy)
    columns = max((list(inputs) for _, inputs, _ in head), key=len)
    digits = digits_of(([inputs.get(word, "") for word in columns] for _, inputs, _ in head), path, base)
    if base is None and digits.base == 10 and (other := digits_of((o for _, _, o in head), path, None).base) != 10:
        digits = digits._replace(doubts=dict.fromkeys(range(len(columns)), base_doubt(10, other)))

    def rows() -> Iterator[tuple[int, list[str]]]:
        partial, unknown = [], 0
        for number, inputs, _ in chain(head, stream):
            if not all(word in inputs for word in columns):
                partial.append(number)
            elif any(map(_UNKNOWN.fullmatch, inputs.values())):
                unknown += 1
            else:
                yield number, [inputs[word] for word in columns]
        if unknown:
            notes.append(f"{counted(unknown, 'line')} of {path} with an x or a z in an input: left out")
        if partial:
            problem = (
                f"{path} has {counted(len(partial), 'line')} with only some of the inputs, from line {partial[0]} on"
            )
            warnings.append(f"{problem}. Those are left out; print each vector on one line")

    names = [word.name for word in columns]
    return Source(path, len(columns), names, paged(rows()), digits=digits, notes=digits.notes, is_text=True)
