"""Which inputs of a candidate are the operands of a golden that has a name."""

from collections.abc import Iterator
from itertools import islice, product

from bddeval.circuit import roles
from bddeval.circuit.ports import Word
from bddeval.question.expression.selection import spell_words
from bddeval.question.pairing.addends import ADDED, misfit_as_addend
from bddeval.question.pairing.arrangement import has_indices, refuse_gaps
from bddeval.question.pairing.remarks import Fix, Grounds, Remarks, Suspicion, Unpaired
from bddeval.question.pairing.wiring import Side
from bddeval.question.pairing.words import describe
from bddeval.question.question import OPERAND_COUNTS, OPERATORS, Exact

_MOST_TIES_TRIED = 27
_REMEDY = "Write the golden as an expression, or hold the other inputs with --tie NAME=VALUE"


def function_operands(exact: Exact, side: Side) -> list[Word]:
    """Of exact:div, whose dividend comes first, or of exact:sqrt."""
    count, tied = OPERAND_COUNTS[exact.operation], side.search.tied
    words = [word for word in side.circuit.inputs if word not in side.search.words]
    if len(words) > count:
        words = [word for word in words if not (roles.is_control(word) and tied.keys() >= set(word.positions))]
    if len(words) > count:
        words = [word for word in words if not tied.keys() >= set(word.positions)]
    if len(words) != count:
        wanted = "two operands" if count == 2 else "one operand"
        problem = f"{exact.label} cannot find {wanted} among the inputs {describe(words)}"
        raise Unpaired(problem, side.circuit.label, _REMEDY, likely_ties(_beyond_operands(words, count)))
    return sorted(words, key=lambda word: (roles.rank_in_quotient(word), -word.width))


def operation_operands(exact: Exact, side: Side, remarks: Remarks) -> list[Word]:
    candidate, tied = side.circuit, side.search.tied
    words = [word for word in candidate.inputs if word not in side.search.words]
    free = [word for word in words if not tied.keys() >= set(word.positions)]

    def is_setting(word: Word) -> bool:
        """A tied port is no operand if it is narrower than those, and no carry."""
        if roles.is_control(word) or (len(free) > 1 and (exact.operation == "mul" or _is_named_setting(word))):
            return True
        return _is_narrow(word, free) and not roles.may_be_carry(word)

    settings = [word for word in words if word not in free and is_setting(word)]
    words = [word for word in words if word not in settings]
    if len(words) == 1 and words[0].width % 2 == 0:
        whole, half = words[0], words[0].width // 2
        if whole.has_gaps:
            refuse_gaps(candidate, words, has_indices, remarks.notes, _formulas(exact, side, words))
        remarks.notes.append(f"the operands are the low and the high half of {whole}")
        return [
            Word(whole.name, part, (), (), whole.signed) for part in (whole.positions[:half], whole.positions[half:])
        ]
    ambiguous = exact.operation == "sub" and sum(word.width > 1 for word in words) > 2
    if len(words) < 2 or ambiguous or (exact.operation == "mul" and len(words) > 2):
        problem = f"{exact.label} cannot find two operands among the inputs {describe(words)}"
        raise Unpaired(problem, candidate.label, _REMEDY, _formulas(exact, side, words))
    if exact.operation == "sub":
        words.sort(key=lambda word: word.width == 1)  # a borrow-in may be declared first
    if exact.operation == "sub" or len(words) > 2 or settings:
        terms = f" {OPERATORS[exact.operation]} ".join(word.name for word in words[:12])
        remarks.notes.append(f"the exact result is {terms}{' ...' * (len(words) > 12)}")
    _suspect_settings(exact, [word for word in words if word in free], remarks)
    return words


def _is_named_setting(word: Word) -> bool:
    return roles.is_selector(word) or roles.is_setting(word)


def _suspect_settings(exact: Exact, operands: list[Word], remarks: Remarks) -> None:
    """A carry-in counts even if the circuit ignores it, but a third port of another name may be a setting."""
    for word in (word for word in operands if len(operands) > 2 and not roles.may_be_carry(word)):
        is_narrow, fixes = _is_narrow(word, operands), tuple(likely_ties([word]))
        if not is_narrow and not _is_named_setting(word):  # a tie alone would leave it in the sum
            others = f" {OPERATORS[exact.operation]} ".join(spell_words([other]) for other in operands if other != word)
            fixes = tuple({"golden": Exact(others), **fix} for fix in fixes)
        remedy = "If it is none, hold it{hold}; if it is one, write the golden as an expression"
        may_be_setting = f"input {word} counts as an operand, but may be a setting"
        if is_narrow:
            ignored = f"input {word} reaches no output, but counts as an operand"
            remarks.suspicions.append(Suspicion(word, Grounds.IS_IGNORED, ignored, remedy, fixes))
        if roles.is_setting(word) or (is_narrow and not roles.says_nothing(word)):
            remarks.suspicions.append(Suspicion(word, Grounds.REACHES_AND_ERRS, may_be_setting, remedy, fixes))
        elif word.width > 1 and exact.operation == "add":
            remarks.suspicions.append(Suspicion(word, Grounds.IS_NOT_ADDED, may_be_setting, remedy, fixes))


def _is_narrow(word: Word, operands: list[Word]) -> bool:
    """Than two of the operands."""
    return sum(other.width > word.width for other in operands) > 1


def _beyond_operands(words: list[Word], count: int) -> list[Word]:
    """The operands are the widest that are not named as settings."""
    return sorted(words, key=lambda word: (_is_named_setting(word), -word.width))[count:]


def likely_ties(words: list[Word]) -> Iterator[Fix]:
    """A mask may keep its bits with ones or with zeros, and a level may count from 1."""
    choices = [dict.fromkeys((0, (1 << word.width) - 1, 1)) for word in words]
    for values in islice(product(*choices), _MOST_TIES_TRIED) if words else ():
        yield {"tie": tuple((word.name, value) for word, value in zip(words, values, strict=True))}


def _formulas(exact: Exact, side: Side, words: list[Word]) -> Iterator[Fix]:
    """Only a port that the circuit is seen to add gets a place in the sum."""

    def is_term(word: Word) -> bool:
        if _is_named_setting(word) or word.width <= 2:
            return False
        return exact.operation != "mul" or misfit_as_addend(word, side.circuit, side) < ADDED

    operator = OPERATORS[exact.operation]
    if len(words) == 1:
        yield {"golden": Exact(f" {operator} ".join([spell_words(words)] * 2))}
        return
    terms = [word for word in words if exact.operation == "mul" and is_term(word)][: len(words) - 2]
    rest = [word for word in words if word not in terms]
    beyond = _beyond_operands(rest, 2)
    terms += filter(is_term, beyond)
    settings = [word for word in beyond if word not in terms]
    if not terms:
        yield from likely_ties(settings)
    factors = f" {operator} ".join(spell_words([word]) for word in rest if word not in beyond)
    between = " + " if exact.operation == "mul" else f" {operator} "
    golden = Exact(between.join([factors, *(spell_words([word]) for word in terms)]))
    for ties in list(likely_ties(settings)) or [{}]:
        yield {"golden": golden, **ties}
    yield from likely_ties(_beyond_operands(words, 2))
