"""Which column of a histogram has the values, and which their counts."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from bddeval.errors import InputError
from bddeval.weights.sources import Source

_TALLY = r"counts?|cnt|freq\w*|occurrences?|hits|samples|total|tally|times"
_SHARE = r"prob\w*|pmf|pdf|share|density|percent\w*|pct|fraction|proportion"
_MAY_COUNT = r"weights?|p|n|num|number"  # a network's weights are values
_VALUE = r"values?|val|bins?|inputs?|operands?|x|levels?|pixels?|intensity"
_CUMULATIVE = r"cum\w*|cdf|accum\w*|running"
_FEWEST_ROWS = 3  # that can show a pattern
_NAME_THEM = "Name the two columns value and count"


class Columns(NamedTuple):
    values: int
    counts: int
    are_named: bool = False  # the header tells them apart
    warnings: tuple[str, ...] = ()


def _has_word(name: str, pattern: str) -> bool:
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)
    return any(re.fullmatch(pattern, word.lower()) for word in words)


def _rank(name: str, word: str) -> int:
    """Higher for a likelier count, and below 0 for a value. `word` is the input that the histogram is for."""
    if _has_word(name, f"{_TALLY}|{_SHARE}"):
        return 2
    if name.casefold() == word.casefold() or _has_word(name, _VALUE):
        return -1
    return int(_has_word(name, _MAY_COUNT))


def choose_columns(source: Source, word: str) -> Columns:
    if source.is_flat:
        return Columns(0, 0)
    names = list(source.header or [""] * source.width)
    above = list(source.title[: source.width])
    is_units = source.header and not any(_rank(name, word) for name in names)
    if is_units and len(above) == source.width and len({_rank(name, word) for name in above}) > 1:
        names = above if all(len(name.split()) == 1 for name in above) else names
    columns = list(range(source.width))
    if source.width > 2 and source.header and not names[0]:  # pandas numbers its rows
        columns = columns[1:]
    sums = [column for column in columns if _has_word(names[column], _CUMULATIVE)]
    ranks = {column: _rank(names[column], word) for column in columns if column not in sums}
    if sums and len(ranks) < 2:
        problem = f"its column {names[sums[0]]} is cumulative, and no other has the counts"
        raise InputError(problem, source.label, remedy="Give each value's own count.")
    if len(ranks) == 2:
        values, counts = sorted(ranks, key=ranks.__getitem__)
        return Columns(values, counts, ranks[values] != ranks[counts])
    top = max(ranks.values(), default=0)
    tallies = [column for column, rank in ranks.items() if rank == top > 0]
    named_values = [column for column, rank in ranks.items() if rank < 0]
    if not tallies or len(named_values) != 1:
        remedy = "Give rows of a value and its count, or name those columns value and count. Samples go to --trace."
        problem = f"has {source.width} column{'s' * (source.width > 1)}, and a histogram has two"
        raise InputError(problem, source.label, remedy=remedy)
    own = [column for column in tallies if word.lower() in re.split(r"[\W_]+", names[column].lower())]
    counts, *others = own or tallies
    # A count beside its probability says the same twice.
    rivals = [names[c] for c in others if _has_word(names[c], _SHARE) == _has_word(names[counts], _SHARE)]
    warning = f"the counts of {source.label} are its column {names[counts]}, though {' or '.join(rivals)} may be meant"
    return Columns(named_values[0], counts, True, (f"{warning}. Keep only one",) if rivals else ())


def doubt_columns(path: str, columns: Columns, values: Sequence[int], counts: Sequence[Fraction | int]) -> list[str]:
    """By the numbers themselves."""
    if len(values) < _FEWEST_ROWS:
        return []
    has_fractions = any(count.denominator > 1 for count in counts)
    ends_at_whole = counts[-1] in (1, 100) if has_fractions else counts[-1] == 100 and not columns.are_named
    if ends_at_whole and counts[0] < counts[-1] and all(low <= high for low, high in pairwise(counts)):
        return [f"column {columns.counts + 1} of {path} looks cumulative, but is read as each value's own count"]
    could_be_values = all(count.denominator == 1 for count in counts) and len(set(counts)) == len(counts)
    is_in_order = all(low < high for low, high in pairwise(values))
    looks_swapped = len(set(values)) < len(values) or all(low < high for low, high in pairwise(counts))
    if not columns.are_named and could_be_values and not is_in_order and looks_swapped:
        return [f"column {columns.values + 1} of {path} is read as the values, but looks like the counts. {_NAME_THEM}"]
    return []
