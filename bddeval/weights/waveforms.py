"""Reads a value change dump (VCD). There is a vector for each time at which an input changes."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, takewhile
from typing import NamedTuple

from bddeval.circuit.ports import Word
from bddeval.errors import InputError
from bddeval.support.text import counted, listing
from bddeval.weights.sources import Source, paged

_Token = tuple[int, str]  # with its line
_WHOLE_RANGE = re.compile(r"\[-?\d+:-?\d+\]$")


class _Variable(NamedTuple):
    code: str  # by which its changes name it
    width: int
    is_signed: bool


def is_waveform(head: Sequence[str]) -> bool:
    return bool(re.match(r"\s*\$(date|version|timescale|scope|comment|var)\b", "".join(head[:20])))


def waveform_source(
    lines: Iterator[str], path: str, find: Callable[[str], Word | None], notes: list[str], warnings: list[str]
) -> Source:
    """The remarks are whole once it is read."""
    tokens = ((number, token) for number, line in enumerate(lines, 1) for token in line.split())
    scopes = _definitions(tokens, path)
    found = {
        scope: {word: variable for name, variable in variables.items() if (word := find(name))}
        for scope, variables in scopes.items()
    }

    def merit(scope: tuple[str, ...]) -> tuple[int, int, int]:
        """The parts of a design often have ports of the same names, so the outermost scope that fits wins."""
        exact = sum(word.width == variable.width for word, variable in found[scope].items())
        return sum(word.width for word in found[scope]), exact, -len(scope)

    scope = max(found, key=merit, default=())
    if not (inputs := found.get(scope)):
        names = listing(dict.fromkeys(name for variables in scopes.values() for name in variables))
        raise InputError("names no input of the circuit", path, remedy=f"Dump the circuit's own ports. It has {names}.")
    notes.append(f"{path} gives a vector for each time at which an input changes in {'.'.join(scope) or 'it'}")
    if rivals := [".".join(other) for other in found if merit(other) == merit(scope) and found[other] != inputs]:
        problem = f"the inputs are taken from {'.'.join(scope)}, though {listing(rivals)} of {path} has them too"
        warnings.append(f"{problem}. Dump only one")
    vectors = _vectors(tokens, list(inputs.values()), path, notes)
    return Source(path, len(inputs), [word.name for word in inputs], paged(vectors))


def _until_end(tokens: Iterator[_Token]) -> list[str]:
    return list(takewhile("$end".__ne__, (token for _, token in tokens)))


def _definitions(tokens: Iterator[_Token], path: str) -> dict[tuple[str, ...], dict[str, _Variable]]:
    scopes: dict[tuple[str, ...], dict[str, _Variable]] = {}
    scope: tuple[str, ...] = ()
    for line, keyword in tokens:
        words = _until_end(tokens)
        if keyword == "$enddefinitions":
            return scopes
        if keyword in ("$scope", "$upscope"):
            scope = (*scope, *words[-1:]) if keyword == "$scope" else scope[:-1]
        elif keyword == "$var":
            if len(words) < 4 or not re.fullmatch(r"[0-9]{1,9}", words[1]):
                raise InputError("this $var is not whole", path, line, "Write the dump again.")
            name = _WHOLE_RANGE.sub("", "".join(words[3:]).removeprefix("\\"))
            scopes.setdefault(scope, {})[name] = _Variable(words[2], int(words[1]), words[0] in ("integer", "int"))
    raise InputError("ends within its definitions; it may be truncated", path, remedy="Write the dump again.")


def _vectors(
    tokens: Iterator[_Token], variables: list[_Variable], path: str, notes: list[str]
) -> Iterator[tuple[int, list[int]]]:
    """Of the changes within one time, only the last counts."""
    bits = {variable.code: "x" for variable in variables}
    previous: list[int | None] = [None] * len(variables)
    unknown, changed_at = 0, 0
    for line, token in chain(tokens, [(0, "#")]):
        if token[0] in "bBrRsS":
            value, code = token[1:], next(tokens, (line, ""))[1]
            if not code:
                raise InputError("ends within a value; it may be truncated", path, line, "Write the dump again.")
            if code in bits and token[0] not in "bB":
                raise InputError(f"{token[:24]!r} is no vector of bits", path, line, "Dump the circuit's own ports.")
        else:
            value, code = token[0], token[1:]
        if token == "$comment":
            _until_end(tokens)
        elif token[0] == "#" and changed_at:
            vector = [_number(bits[variable.code], variable) for variable in variables]
            if vector != previous and None in vector:
                unknown += 1
            elif vector != previous:
                yield changed_at, [number for number in vector if number is not None]
            previous, changed_at = vector, 0
        elif token[0] not in "#$" and code in bits:
            bits[code], changed_at = value, line
    if unknown:
        notes.append(f"{counted(unknown, 'vector')} of {path} with an x or a z in an input: left out")


def _number(bits: str, variable: _Variable) -> int | None:
    if not bits or bits.strip("01"):
        return None
    value = int(bits, 2)
    return value - (1 << variable.width) if variable.is_signed and value >> variable.width - 1 else value
