"""The words of one input and its results, as numbers and as bit patterns."""

from collections.abc import Sequence
from typing import NamedTuple

from bddeval.circuit.graph import TRUE, number
from bddeval.question.pairing import Pairing
from bddeval.support.numbers import Number, exact_text, number_text


class Shown(NamedTuple):
    value: Number
    pattern: str | None = None  # in hexadecimal, if it has a format

    def __str__(self) -> str:
        if self.pattern is None:
            return exact_text(self.value) if self.value % 1 == 0 else number_text(self.value)
        return f"{number_text(self.value)} ({self.pattern})"


def input_values(pairing: Pairing, shared: Sequence[int]) -> dict[str, Shown]:
    """Of the golden's inputs. A word that has a format stands for all the ports that it is made of."""
    typed = pairing.units.inputs if pairing.units else ()
    if total := pairing.total:
        size, formats = pairing.input_count, {each.sources: each.format for each in typed}
        found = {}
        for word in total.words:
            bits = [shared[position] for position in word.positions]
            format = formats.get(tuple(2 * (position % size) + 2 for position in word.positions))
            found[word.name] = Shown(number(bits, word.signed))
            if format:
                found[word.name] = Shown(format.value_of(number(bits)), format.pattern_text(number(bits)))
        return found
    sources, bits, found = pairing.golden_frame.sources, pairing.golden_frame.drive(shared, 1), {}
    for word in pairing.golden.inputs:
        own = {sources[position] for position in word.positions if sources[position] > TRUE} if typed else set()
        holders = [each for each in typed if each.name == word.name or not own.isdisjoint(each.sources)]
        for each in holders:
            pattern = each.pattern_in(shared)
            found[each.name] = Shown(each.format.value_of(pattern), each.format.pattern_text(pattern))
        if not holders:
            found[word.name] = Shown(number([bits[position] for position in word.positions], word.signed))
    return found


def output_value(pairing: Pairing, plain: int) -> Shown:
    """From a plain word without its offset. A golden has a pattern only if the candidate's format can hold it."""
    if not (units := pairing.units):
        return Shown(plain)
    pattern = units.pattern_of(plain)
    text = units.result.pattern_text(pattern) if units.result and pattern is not None else None
    return Shown(units.value_of(plain), text)
