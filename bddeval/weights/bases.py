"""Tells the columns of bare hexadecimal or binary digits, as a simulator's %h and %b write them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from bddeval.weights.cells import is_bare_hex, is_number

_LEAST_HEX_SHARE = 0.05  # of the cells, so that a slip of the pen does not turn a column into hexadecimal
_SHORTEST_BINARY = 3
_NAMES = {16: "hexadecimal", 2: "binary"}


def is_letters(cells: Sequence[str]) -> bool:
    """As the header a,b is, which is hexadecimal too."""
    return all(len(cell) == 1 and cell.isalpha() for cell in cells)


def _is_padded(cells: Sequence[str]) -> bool:
    return len(set(map(len, cells))) == 1 and any(re.fullmatch(r"0[\da-fA-F]+", cell) for cell in cells)


def _has_hex_digits(cells: Sequence[str]) -> bool:
    """A column of words such as "add" has no digit, and says nothing."""
    enough = 1 if _is_padded(cells) else max(2, _LEAST_HEX_SHARE * len(cells))
    return sum(map(is_bare_hex, cells)) >= enough and not all(map(str.isalpha, cells))


def bases_of(rows: Iterable[Sequence[str]]) -> dict[int, int]:
    """By column, where that is not 10. Beside a hexadecimal column, one that is padded with zeros is so too."""
    columns: dict[int, list[str]] = defaultdict(list)
    for cells in rows:
        for index, cell in enumerate(cells) if not is_letters(cells) else ():
            if is_bare_hex(cell) or is_number(cell):
                columns[index].append(cell)
    padded = [index for index, cells in columns.items() if _is_padded(cells)]
    if lettered := [index for index, cells in columns.items() if _has_hex_digits(cells)]:
        return dict.fromkeys(sorted([*lettered, *padded]), 16)
    return {i: 2 for i in padded if len(columns[i][0]) >= _SHORTEST_BINARY and not "".join(columns[i]).strip("01")}


def notes_on_bases(bases: Mapping[int, int], path: str) -> list[str]:
    numbers = ", ".join(str(index + 1) for index in bases)
    return [f"of the columns of {path}, these are read as {_NAMES[base]}: {numbers}" for base in set(bases.values())]
