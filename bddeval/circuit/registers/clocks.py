"""Finds the inputs that go on ticking while the others are held."""

from collections.abc import Sequence

from bddeval.circuit import roles
from bddeval.circuit.ports import Word
from bddeval.circuit.registers.cutting import Cut, Store
from bddeval.errors import InputError
from bddeval.support.text import listing


def find_clocks(cut: Cut, inputs: Sequence[Word]) -> set[int]:
    """Their positions. An input is a clock if it is named as one, or is the only input behind a register's clock."""
    words = {position: word for word in inputs for position in word.positions}
    clocks = {position for position, word in words.items() if roles.is_clock(word)}
    clocked: dict[int, Store] = {store.clock: store for store in cut.stores.values() if store.clock is not None}
    sources = {literal: cut.logic.inputs_behind(literal) & words.keys() for literal in clocked}
    for literal, positions in sources.items():
        if len(positions) == 1:
            _require_whole_word(clocked[literal], words[min(positions)], sources)
            clocks |= positions
    for literal, positions in sources.items():
        if positions and clocks.isdisjoint(positions):
            names, label = listing(dict.fromkeys(words[p].name for p in sorted(positions))), clocked[literal].label
            raise InputError(f"any of {names} could be the clock of {label.name}", *label.place, "Name the clock clk.")
    return clocks


def _require_whole_word(store: Store, word: Word, sources: dict[int, set[int]]) -> None:
    if not all({position} in sources.values() for position in word.positions):
        problem = f"{store.label.name} is clocked by one bit of {word}"
        raise InputError(problem, *store.label.place, "Give the clock a port of its own, such as clk.")
