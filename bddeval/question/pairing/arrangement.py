"""How the outputs of one circuit form a number."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, permutations
from typing import TYPE_CHECKING

from bddeval.circuit import roles
from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word
from bddeval.errors import PairingError
from bddeval.question.expression.selection import select, spell_words
from bddeval.question.pairing.remarks import Fix, Remarks, Unpaired
from bddeval.question.pairing.words import describe, positions_of, without

if TYPE_CHECKING:
    from bddeval.question.numbers.stated import Types

_MOST_WORDS_TRIED = 16
_MOST_WORDS_JOINED = 4


def data_outputs(circuit: Circuit, notes: list[str]) -> list[Word]:
    words = [word for word in circuit.outputs if not roles.is_handshake(word)] or list(circuit.outputs)
    if len(words) < len(circuit.outputs):
        notes.append(f"the control outputs {describe(w for w in circuit.outputs if w not in words)} are left out")
    return words


def named_outputs(circuit: Circuit, names: Sequence[str], notes: list[str]) -> list[Word] | None:
    """The words of --outputs, lowest first, if the circuit has them all."""
    words = [word for name in reversed(names) if (word := select(circuit.outputs, name))]
    if not names or len(words) < len(names):
        return None
    used = positions_of(words)
    if len(set(used)) < len(used):
        raise PairingError("--outputs names a port twice", remedy="Name each once.")
    if rest := without(circuit.outputs, set(used)):
        notes.append(f"the outputs {describe(rest)} are left out")
    return words


def arranged_outputs(circuit: Circuit, option: str, remarks: Remarks, types: "Types" = ()) -> list[Word]:
    """`option` is the one that states this side's value."""
    words = data_outputs(circuit, remarks.notes)
    wide = [word for word in words if word.width > 1]
    if len(words) == 1:
        return words
    if types:
        from bddeval.question.pairing.typed import typed_result

        if result := typed_result(types, words, remarks.notes):
            return [result]
    if not wide:
        is_adder_cell = len(words) == 2 and any(map(roles.is_sum, words))
        arranged = sorted(words, key=roles.may_be_carry if is_adder_cell else roles.is_carry)
        how = "in declared order" if arranged == words else "with the carry on top"
        remarks.notes.append(f"the outputs form one number {how}, lowest first: {describe(arranged)}")
        if sum(map(roles.is_carry, words)) > 1:
            remarks.warnings.append(_carries_warning(arranged, option))
        return arranged
    if len(wide) == 1 and len(words) == 2:
        word, bit = sorted(words, key=lambda word: word.width == 1)
        if roles.is_just_below(bit, word):
            remarks.notes.append(f"output {bit} is the bit below {word}")
            return [bit, word]
        remarks.notes.append(f"output {bit} is the bit above {word}")
        if roles.is_flag(bit):
            remarks.warnings.append(flag_warning(bit, word))
        return [word, bit]
    remedy = (
        "Name the result's words, top word first, with --outputs NAME,NAME, or compare two netlists with --each-word"
    )
    problem = f"the outputs {describe(words)} do not form one number"
    refusal = Unpaired(problem, circuit.label, remedy, orderings(words, option))
    refusal.has_many_outputs = option == "value"
    raise refusal


def _carries_warning(words: list[Word], option: str) -> str:
    carries = [spell_words([word]) for word in words if roles.is_carry(word)]
    rest = [word for word in words if not roles.is_carry(word)]
    value = f"{spell_words(rest)} + {1 << len(rest)} * ({' + '.join(carries)})" if rest else " + ".join(carries)
    return (
        f"the carries {', '.join(carries)} get different weights. If they weigh the same, as in a compressor, use"
        f" --{option.replace('_', '-')} {shlex.quote(value)}; if not, list the outputs with --outputs"
    )


def flag_warning(bit: Word, word: Word) -> str:
    without_it, with_it = shlex.quote(word.name), shlex.quote(f"{bit.name},{word.name}")
    return (
        f"output {bit} counts as the top bit, but looks like a flag. Leave it out with --outputs {without_it},"
        f" or keep it with --outputs {with_it}"
    )


def orderings(words: list[Word], option: str) -> Iterator[Fix]:
    """Ways to read several outputs, the likeliest first."""
    is_named_in_parts = any(map(roles.rank_by_name, words))
    if sum(word.width > 1 for word in words) > 1 and not is_named_in_parts:
        yield {"each_word": True}  # nothing says that they are parts of one number
    alone, joined = lone_results(words), joined_outputs(words, option)
    has_halves = any(word.width > 1 and roles.rank_by_name(word) for word in words)
    yield from (*joined, *alone) if has_halves else (*alone, *joined)


def lone_results(words: list[Word]) -> list[Fix]:
    """Each word that could be the whole result, and then each with a carry on top."""
    wide = [word for word in words if word.width > 1][:_MOST_WORDS_TRIED]
    carries = [word for word in words if roles.may_be_carry(word)][:_MOST_WORDS_JOINED]
    groups = [*([word] for word in wide), *([carry, word] for word in wide for carry in carries)]
    return [{"outputs": tuple(word.name for word in group)} for group in groups]


def joined_outputs(words: list[Word], option: str) -> list[Fix]:
    """Words side by side, and the sum and the carries of a carry-save form."""
    likely = sorted([word for word in words if not roles.is_flag(word)] or words, key=roles.rank_by_name)
    wide = [word for word in words if word.width > 1][:_MOST_WORDS_JOINED]
    groups = [likely[::-1], likely, *permutations(wide, 2)]
    fixes: list[Fix] = [{"outputs": names} for names in dict.fromkeys(tuple(w.name for w in g) for g in groups)]
    fixes.insert(1, {option: spell_words(likely)})
    for pair in combinations(wide, 2):
        a, b = (spell_words([word]) for word in pair)
        fixes += [{option: value} for value in (f"{a} + {b}", f"{a} + 2 * {b}", f"2 * {a} + {b}")]
    return fixes


def has_indices(word: Word) -> bool:
    """A gap between n3 and n7 may be a tool's numbering, but one between y[3] and y[7] is not."""
    return word.labels[0].endswith("]")


def refuse_gaps(
    circuit: Circuit, words: Iterable[Word], is_fatal: Callable[[Word], bool], notes: list[str], fixes: Iterable[Fix]
) -> None:
    """Closing a gap that a dropped bit left would give every bit above it the wrong weight."""
    for word in words:
        if word.has_gaps and is_fatal(word):
            problem = f"some bits of {word} are missing, so the weights of the others are in doubt"
            raise Unpaired(problem, circuit.label, "Declare every bit, or say what the number is", fixes)
        if word.has_gaps:
            notes.append(f"the numbers in {word} have gaps; its bits are taken in rising order")


def unknown_outputs(names: Sequence[str], circuits: list[Circuit]) -> PairingError:
    remedy = " ".join(dict.fromkeys(f"{circuit.label} has {describe(circuit.outputs)}." for circuit in circuits))
    return PairingError(f"--outputs {','.join(names)} names outputs that are not there", remedy=remedy)
