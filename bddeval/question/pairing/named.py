"""The inputs as --where, --weights and --trace name them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.ports import Word
from bddeval.question.pairing.wiring import Wiring
from bddeval.question.question import Exact, Question

if TYPE_CHECKING:
    from bddeval.question.numbers.stated import TypedWord


class NamedInputs(NamedTuple):
    words: Sequence[Word]  # the golden's, and then the candidate's of other names
    sources: Sequence[int]  # by their positions: a shared input's literal, or a constant
    declared: Sequence[Word]  # those of the first side alone
    dropped: frozenset[int]  # the positions of controls that reach no output
    typed: Sequence["TypedWord"] = ()

    @classmethod
    def of(cls, question: Question, golden: Circuit, candidate: Circuit, wiring: Wiring) -> "NamedInputs":
        unused = [control.word for control in wiring.held_controls if control.is_unused]
        if isinstance(question.golden, Exact):
            words, declared, sources = list(candidate.inputs), len(candidate.inputs), tuple(wiring.candidate_sources)
        else:
            words, declared = _both(golden, candidate, wiring), len(golden.inputs)
            sources = (*wiring.golden_sources, *wiring.candidate_sources)
        names = {word.name.casefold() for word in unused}
        dropped = frozenset(p for word in words if word.name.casefold() in names for p in word.positions)
        return cls(words, sources, words[:declared], dropped, _typed(question, words, sources) if question.type else ())


def _typed(question: Question, words: Sequence[Word], sources: Sequence[int]) -> list["TypedWord"]:
    """A format that names a word on one side goes to its partner too."""
    from bddeval.question.numbers.stated import EVERY_WORD, TypedWord, typed_words

    def wired(word: Word) -> tuple[int, ...]:
        return tuple(sources[position] for position in word.positions)

    named = typed_words(tuple(entry for entry in question.type if entry[0] != EVERY_WORD), words)
    partners = {wired(word): format for word, format in named if max(wired(word)) > TRUE}
    typed = {word.positions: TypedWord(word, format) for word, format in typed_words(question.type, words)}
    typed |= {word.positions: TypedWord(word, partners[wired(word)]) for word in words if wired(word) in partners}
    return sorted(typed.values(), key=lambda each: min(each.word.positions))


def _both(golden: Circuit, candidate: Circuit, wiring: Wiring) -> list[Word]:
    """A port is signed if either side declares it so."""

    def wired(word: Word, sources: Sequence[int]) -> tuple[int, ...]:
        return tuple(sources[position] for position in word.positions)

    sides = (golden, wiring.golden_sources), (candidate, wiring.candidate_sources)
    signed = {wired(word, sources) for circuit, sources in sides for word in circuit.inputs if word.signed}
    words = [word._replace(signed=wired(word, wiring.golden_sources) in signed) for word in golden.inputs]
    taken = {word.name.casefold() for word in words}
    for word in candidate.inputs:
        if word.name.casefold() not in taken:
            positions = tuple(golden.input_count + position for position in word.positions)
            words.append(word._replace(positions=positions, signed=wired(word, wiring.candidate_sources) in signed))
    return words
