"""Pairs a candidate with an `exact:` golden, which is built to fit it."""

import shlex
from collections.abc import Iterator, Sequence

from bddeval.circuit import roles
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit, bare
from bddeval.circuit.ports import Word
from bddeval.errors import PairingError
from bddeval.question.exact import Operation, build_formula
from bddeval.question.expression.selection import spell, spell_words
from bddeval.question.pairing.arrangement import (
    arranged_outputs,
    flag_warning,
    named_outputs,
    refuse_gaps,
    unknown_outputs,
)
from bddeval.question.pairing.frames import Pairing, Reading, make_pairing, outputs_read
from bddeval.question.pairing.remarks import Fix, Grounds, Remarks, Suspicion, Unpaired
from bddeval.question.pairing.stated import find_ties
from bddeval.question.pairing.wiring import Side, survey, wire_alone
from bddeval.question.pairing.words import describe, positions_of
from bddeval.question.question import NO_GOLDEN, OPERATORS, PREFIX, Exact, Question
from bddeval.question.value import bits_for


def pair_exact(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    if question.map:
        remedy = "Leave out --map. An expression such as 'exact:b - a' says which port is which."
        raise PairingError(f"{exact.label} has no ports of its own to map", remedy=remedy)
    if exact is NO_GOLDEN:
        return _pair_alone(question, candidate)
    return (_pair_operation if exact.is_named else _pair_formula)(question, exact, candidate)


def _has_indices(word: Word) -> bool:
    """A gap between n3 and n7 may be a tool's numbering, but one between y[3] and y[7] is not."""
    return word.labels[0].endswith("]")


def _reading(question: Question, candidate: Circuit, signed_too: Sequence[Word], remarks: Remarks) -> Reading:
    """The outputs are signed if one of them, or of `signed_too`, is declared so."""
    if question.value:
        return Reading(candidate, [], False, question.value)
    if question.outputs:
        words = named_outputs(candidate, question.outputs, remarks.notes)
        if words is None:
            raise unknown_outputs(question.outputs, [candidate])
    else:
        words = arranged_outputs(candidate, "value", remarks)
    refuse_gaps(candidate, words, _has_indices, remarks.notes, [{"value": spell_words(words)}])
    declared = any(word.signed for word in (*words, *signed_too))
    return Reading(candidate, words, declared if question.signed is None else question.signed)


def _golden_reading(question: Question, golden: Circuit) -> Reading:
    (word,) = golden.outputs
    return Reading(golden, [] if question.golden_value else [word], word.signed, question.golden_value)


def _pair_alone(question: Question, candidate: Circuit) -> Pairing:
    remarks = Remarks()
    reading = _reading(question, candidate, candidate.inputs, remarks)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), (), None)
    zero = _golden_reading(question, build_formula(NO_GOLDEN, candidate.inputs, question.signed).circuit)
    return make_pairing(question, zero, reading, side, wire_alone(side, remarks), remarks)


def _pair_formula(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    remarks = Remarks()
    formula = build_formula(exact, candidate.inputs, question.signed)
    reading = _reading(question, candidate, [], remarks)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), formula.read, None)
    wiring = wire_alone(side, remarks)
    accounted = {*formula.read, *side.search.tied, *positions_of(side.search.words)}
    if unnamed := [word for word in candidate.inputs if not accounted.issuperset(word.positions)]:
        remarks.notes.append(f"the golden does not depend on {describe(unnamed)}")
        for word in (word for word in unnamed if word.width == 1 or roles.is_setting(word)):
            remedy = f"Hold it, as with --tie {shlex.quote(word.name + '=0')}, or name it in the expression"
            values = "both values" if word.width == 1 else "all values"
            warning = f"the errors mix {values} of {word}, which the golden leaves out. {remedy}"
            remarks.suspicions.append(Suspicion(word, Grounds.REACHES, warning))
    counted = None
    if formula.counted:
        remarks.notes.append(f"inputs for which {exact.label} {' or '.join(formula.holes)} are left out")
        passed_on = Builder(wiring.input_count + 1)
        reader = bare(passed_on.code(passed_on.inputs[-1:]))
        counted = Frame(wiring.input_count, wiring.golden_sources, reader).around(formula.counted)
    return make_pairing(question, _golden_reading(question, formula.circuit), reading, side, wiring, remarks, counted)


def _pair_operation(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    remarks = Remarks()
    reading = _reading(question, candidate, candidate.inputs, remarks)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), (), None)
    wiring = wire_alone(side, remarks)
    operation = Operation.on(exact, candidate.inputs, _operands(exact, side, remarks), question.signed)
    if any(word.has_gaps for word in operation.operands):
        refuse_gaps(candidate, operation.operands, _has_indices, remarks.notes, [{"golden": Exact(operation.text)}])
    if question.signed is None and reading.signed and not any(word.signed for word in operation.operands):
        remarks.notes.append("the operands are unsigned, as declared; --signed makes them signed")
    least, most = operation.range
    whole = None
    if question.value or question.golden_value or question.where:
        whole = _golden_reading(question, operation.golden(bits_for(least, most), least < 0))
    if whole and (question.value or question.golden_value):
        golden = whole
    else:
        golden = _golden_reading(question, operation.golden(len(positions_of(reading.words)), reading.signed))
        _remark_on_width(question, operation, reading, remarks)
    return make_pairing(question, golden, reading, side, wiring, remarks, None, whole, operands=operation.operands)


def _may_wrap(question: Question, candidate: Circuit) -> bool:
    if not question.where:
        return True
    from bddeval.question.pairing.condition import demands_fitting

    return not demands_fitting(question.where, candidate.inputs)


def _remark_on_width(question: Question, operation: Operation, reading: Reading, remarks: Remarks) -> None:
    (least, most), width = operation.range, len(positions_of(reading.words))
    needed = bits_for(least, most)
    with_sign = bits_for(min(least, -reading.signed), most)
    may_wrap = _may_wrap(question, reading.circuit)
    if may_wrap and least < 0 and not reading.signed:
        remarks.notes.append(f"negative results wrap to the {width} unsigned output bits")
    elif may_wrap and width < with_sign:
        remarks.notes.append(f"the exact result has {with_sign} bits and wraps to the {width} of the candidate")
    if may_wrap and needed - width > 1:
        output = spell(reading.circuit.outputs, positions_of(reading.words))
        low_bits = f"({operation.text})[{width - 1}:0]"
        if reading.signed:
            output, low_bits = f"signed({output})", f"signed({low_bits})"
        remarks.warnings.append(
            f"{operation.exact.label} wraps from {needed} bits to the {width} of the candidate. If those are the top"
            f" bits, use --value {shlex.quote(f'{output} << {needed - width}')}; if the low ones are meant, use the"
            f" golden {shlex.quote(PREFIX + low_bits)}"
        )
    *lower, top = reading.words
    is_guess = not question.outputs and len(lower) == 1 and top.width == 1 < lower[0].width
    if is_guess and lower[0].width >= with_sign and not roles.may_be_carry(top):
        remarks.warnings.append(flag_warning(top, lower[0]))


def _operands(exact: Exact, side: Side, remarks: Remarks) -> list[Word]:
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
            refuse_gaps(candidate, words, _has_indices, remarks.notes, _formulas(exact, candidate, words))
        remarks.notes.append(f"the operands are the low and the high half of {whole}")
        return [
            Word(whole.name, part, (), (), whole.signed) for part in (whole.positions[:half], whole.positions[half:])
        ]
    ambiguous = exact.operation == "sub" and sum(word.width > 1 for word in words) > 2
    if len(words) < 2 or ambiguous or (exact.operation == "mul" and len(words) > 2):
        problem = f"{exact.label} cannot find two operands among the inputs {describe(words)}"
        remedy = "Write the golden as an expression, or hold the other inputs with --tie NAME=VALUE"
        raise Unpaired(problem, candidate.label, remedy, _formulas(exact, candidate, words))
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
        is_narrow, hold = _is_narrow(word, operands), f"--tie {shlex.quote(f'{word.name}=0')}"
        if not is_narrow and not _is_named_setting(word):  # a tie alone would leave it in the sum
            others = f" {OPERATORS[exact.operation]} ".join(spell_words([other]) for other in operands if other != word)
            hold += f" and the golden {shlex.quote(PREFIX + others)}"
        remedy = f"If it is none, hold it, as with {hold}; if it is one, write the golden as an expression"
        may_be_setting = f"input {word} counts as an operand, but may be a setting. {remedy}"
        if is_narrow:
            ignored = f"input {word} reaches no output, but counts as an operand. {remedy}"
            remarks.suspicions.append(Suspicion(word, Grounds.IS_IGNORED, ignored))
        if roles.is_setting(word) or (is_narrow and not roles.says_nothing(word)):
            remarks.suspicions.append(Suspicion(word, Grounds.REACHES_AND_ERRS, may_be_setting))
        elif word.width > 1 and exact.operation == "add":
            remarks.suspicions.append(Suspicion(word, Grounds.IS_NOT_ADDED, may_be_setting))


def _is_narrow(word: Word, operands: list[Word]) -> bool:
    """Than two of the operands."""
    return sum(other.width > word.width for other in operands) > 1


def _formulas(exact: Exact, candidate: Circuit, words: list[Word]) -> Iterator[Fix]:
    operator, names = OPERATORS[exact.operation], [spell_words([word]) for word in words]
    by_width = sorted(words, key=lambda word: -word.width)
    if len(words) > 2 and by_width[2].width < by_width[1].width and by_width[2].width <= 2:
        yield {"tie": tuple((word.name, 0) for word in by_width[2:])}
    if len(words) == 1:
        yield {"golden": Exact(f"{names[0]} {operator} {names[0]}")}
    elif words:
        rest = " + " if exact.operation == "mul" else f" {operator} "
        yield {"golden": Exact(rest.join([f"{names[0]} {operator} {names[1]}", *names[2:]]))}
