"""Tells the base of a file's bare digits, as a simulator's %h and %b write them. A file has one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from bddeval.formats.source import extension
from bddeval.weights.cells import is_bare_hex, is_number

BASES = {2: "binary", 10: "decimal", 16: "hexadecimal"}
MEMORY_FILES = (".hex", ".memh", ".memb", ".mem")  # for $readmemh and $readmemb

_LEAST_HEX_SHARE = 0.05  # of the cells, so that a slip of the pen does not turn a file into hexadecimal
_SHORTEST_BINARY = 3
_FEWEST_BINARY = 4  # cells of only 0 and 1, before that is more than chance
_ROW_LABELS = ("time", "cycle", "index", "address", "addr")  # a simulator prints these in a base of their own
_BARE = re.compile(r"[\da-fA-F_]+", re.ASCII)


class Digits(NamedTuple):
    """How a file's bare values are read."""

    base: int = 10
    own_bases: Mapping[int, int] = {}  # of the columns that label the rows
    doubts: Mapping[int, str] = {}  # a warning for each column that may be in another base
    unlike_decimals: frozenset[int] = frozenset()  # the columns that show the base by themselves
    groups: Mapping[int, tuple[int, ...]] = {}  # by column: the digits between its underscores, if alike in all rows
    notes: tuple[str, ...] = ()

    def base_of(self, column: int) -> int:
        return self.own_bases.get(column, self.base)

    def doubt_on(self, column: int, largest: int) -> str | None:
        """There is none if even the column's largest value is the same in either base."""
        return self.doubts.get(column) if largest >= min(self.base, 10) else None


def is_letters(cells: Sequence[str]) -> bool:
    """As the header a,b is, which is hexadecimal too."""
    return all(len(part) == 1 and part.isalpha() for cell in cells for part in cell.split("_"))


def _is_padded(cells: Sequence[str]) -> bool:
    return len(set(map(len, cells))) == 1 and any(re.fullmatch(r"0[\da-fA-F_]+", cell) for cell in cells)


def _has_hex_digits(cells: Sequence[str]) -> bool:
    """A column of words such as "add" has no digit, and says nothing."""
    enough = 1 if _is_padded(cells) else max(2, _LEAST_HEX_SHARE * len(cells))
    lettered = [cell for cell in cells if is_bare_hex(cell) and not cell.replace("_", "").isdigit()]
    return len(lettered) >= enough and not all(map(str.isalpha, cells))


def _has_only_bits(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip("01_") and max(map(len, cells)) >= _SHORTEST_BINARY


def digits_of(rows: Iterable[Sequence[str]], path: str, stated: int | None, header: Sequence[str] = ()) -> Digits:
    """By the first rows of the file."""
    columns: dict[int, list[str]] = defaultdict(list)
    for cells in rows:
        for index, cell in enumerate(cells) if not is_letters(cells) else ():
            if is_bare_hex(cell) or is_number(cell):
                columns[index].append(cell)
    bare = {index: cells for index, cells in columns.items() if any(map(_BARE.fullmatch, cells))}
    lettered = {index for index, cells in bare.items() if _has_hex_digits(cells)}
    padded = {index for index, cells in bare.items() if _is_padded(cells) and not all(map(_is_marked, cells))}
    bits = {index for index, cells in bare.items() if _has_only_bits(cells)}
    row_labels = {index for index, name in enumerate(header) if name.lower() in _ROW_LABELS and not stated}
    kind, other = extension(path), 10

    def has_other_digits(indices: Iterable[int]) -> bool:
        return any("".join(bare[index]).strip("01_") for index in indices)

    if stated or kind in (".hex", ".memh", ".memb"):
        base, doubted = stated or (2 if kind == ".memb" else 16), set[int]()
    elif lettered and ((lettered | padded) - row_labels):
        base, doubted = 16, set() if kind == ".mem" else bare.keys() - lettered - padded
    elif lettered:
        base, other, doubted = 10, 16, bare.keys() - lettered
    elif bits & padded and not has_other_digits(bare if kind == ".mem" else padded - row_labels):
        base, doubted = 2, {index for index in bare if index not in padded or len(bare[index]) < 2}
    elif kind == ".mem":
        base, doubted = 16, set(bare)
    elif sum(len(bare[index]) for index in bits) >= _FEWEST_BINARY and not has_other_digits(bare):
        base, other, doubted = 10, 2, bits
    else:
        base, other, doubted = 10, 16, padded
    doubts = dict.fromkeys(doubted, base_doubt(base, other))
    own_bases = dict.fromkeys(row_labels & lettered, 16)
    for index in row_labels - lettered - padded if base != 10 else ():
        own_bases[index], doubts[index] = 10, base_doubt(10, base)
    layouts = {index: {tuple(map(len, cell.split("_"))) for cell in cells} for index, cells in bare.items()}
    return Digits(
        base=base,
        own_bases=own_bases,
        doubts=doubts,
        unlike_decimals=frozenset(lettered | (padded if base != 10 else set())),
        groups={index: found.pop() for index, found in layouts.items() if len(found) == 1},
        notes=(f"the values of {path} are read as {BASES[base]}",) if base != 10 and not stated else (),
    )


def base_doubt(base: int, other: int) -> str:
    return f"is read as {BASES[base]}, but may be {BASES[other]}. Say which with --base {base} or --base {other}"


def _is_marked(cell: str) -> bool:
    return cell.lower().startswith("0b") and is_number(cell)
