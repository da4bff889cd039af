"""Pairs a candidate with an `exact:` golden, which is built to fit it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bddeval.circuit import roles
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit, bare
from bddeval.circuit.ports import Word, find_port
from bddeval.errors import PairingError
from bddeval.question.exact import Formula, Operation, build_formula
from bddeval.question.expression.selection import spell_words
from bddeval.question.pairing.arrangement import (
    arranged_outputs,
    flag_warning,
    has_indices,
    named_outputs,
    refuse_gaps,
    unknown_outputs,
)
from bddeval.question.pairing.frames import Pairing, Reading, make_pairing, outputs_read, typed_reading
from bddeval.question.pairing.operands import function_operands, likely_ties, operation_operands
from bddeval.question.pairing.remarks import Grounds, Remarks, Suspicion
from bddeval.question.pairing.stated import find_ties
from bddeval.question.pairing.wiring import Side, Wiring, survey, wire_alone
from bddeval.question.pairing.words import describe, positions_of
from bddeval.question.question import NO_GOLDEN, OPERAND_COUNTS, Exact, Question
from bddeval.question.value import bits_for

if TYPE_CHECKING:
    from bddeval.question.numbers.formats import Format


def pair_exact(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    if question.map:
        remedy = "Leave out --map. An expression such as 'exact:b - a' says which port is which."
        raise PairingError(f"{exact.label} has no ports of its own to map", remedy=remedy)
    if exact is NO_GOLDEN:
        return _pair_alone(question, candidate)
    if question.type:
        return _pair_typed(question, exact, candidate)
    if exact.operation in OPERAND_COUNTS and not find_port(candidate.inputs, exact.operation):
        return _pair_function(question, exact, candidate)
    return (_pair_operation if exact.is_named else _pair_formula)(question, exact, candidate)


def _reading(question: Question, candidate: Circuit, signed_too: Sequence[Word], remarks: Remarks) -> Reading:
    """The outputs are signed if one of them, or of `signed_too`, is declared so."""
    if question.value:
        return typed_reading(question, Reading(candidate, [], False, question.value))
    if question.outputs:
        words = named_outputs(candidate, question.outputs, remarks.notes)
        if words is None:
            raise unknown_outputs(question.outputs, [candidate])
    else:
        words = arranged_outputs(candidate, "value", remarks, question.type)
    refuse_gaps(candidate, words, has_indices, remarks.notes, [{"value": spell_words(words)}])
    declared = any(word.signed for word in (*words, *signed_too))
    return typed_reading(question, Reading(candidate, words, declared if question.signed is None else question.signed))


def _golden_reading(question: Question, golden: Circuit, format: "Format | None" = None) -> Reading:
    (word,) = golden.outputs
    reading = Reading(golden, [] if question.golden_value else [word], word.signed, question.golden_value)
    return typed_reading(question, reading._replace(types=((word.name, format),))) if format else reading


def _pair_alone(question: Question, candidate: Circuit) -> Pairing:
    remarks = Remarks()
    reading = _reading(question, candidate, candidate.inputs, remarks)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), (), None)
    zero = _golden_reading(question, build_formula(NO_GOLDEN, candidate.inputs, question.signed).circuit)
    zero = zero._replace(types=question.type)
    return make_pairing(question, zero, reading, side, wire_alone(side, remarks), remarks)


def _pair_formula(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    remarks = Remarks()
    formula = build_formula(exact, candidate.inputs, question.signed)
    reading = _reading(question, candidate, [], remarks)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), formula.read, None)
    wiring = wire_alone(side, remarks)
    _remark_on_unnamed(formula, side, remarks)
    return _with_formula(question, exact, formula, reading, side, wiring, remarks)


def _pair_typed(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    from bddeval.question.numbers.stated import typed_words
    from bddeval.question.pairing import typed_goldens

    remarks, has_name = Remarks(), typed_goldens.has_name(exact, candidate.inputs)
    reading = _reading(question, candidate, candidate.inputs if has_name else [], remarks)
    named = () if has_name else typed_goldens.inputs_named(question, exact, candidate.inputs)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), named, None)
    wiring = wire_alone(side, remarks)
    if has_name:
        spelled = typed_goldens.spelled_out(question, exact, side, reading.format, remarks)
    else:
        spelled = typed_goldens.Spelled(exact, tuple(typed_words(question.type, candidate.inputs)))
    may_wrap = exact.is_named and not (question.value or question.golden_value)
    built = typed_goldens.typed_formula(question, spelled, reading, may_wrap)
    typed_goldens.remark_on(question, built, reading, remarks)
    if not has_name:
        _remark_on_unnamed(built.formula, side, remarks)
    facts: dict[str, Any] = {
        "operand_formats": spelled.typed,
        "factors": None if question.golden_value else built.factors,
    }
    if built.wraps:
        whole = typed_goldens.typed_formula(question, spelled, reading)
        facts["unwrapped"] = _golden_reading(question, whole.formula.circuit, whole.format)
        facts["golden_range"] = built.range
    return _with_formula(question, exact, built.formula, reading, side, wiring, remarks, built.format, **facts)


def _remark_on_unnamed(formula: Formula, side: Side, remarks: Remarks) -> None:
    accounted = {*formula.read, *side.search.tied, *positions_of(side.search.words)}
    if unnamed := [word for word in side.circuit.inputs if not accounted.issuperset(word.positions)]:
        remarks.notes.append(f"the golden does not depend on {describe(unnamed)}")
        for word in (word for word in unnamed if word.width == 1 or roles.is_setting(word)):
            values = "both values" if word.width == 1 else "all values"
            problem = f"the errors mix {values} of {word}, which the golden leaves out"
            remedy = "Hold it{hold}, or name it in the expression"
            remarks.suspicions.append(Suspicion(word, Grounds.REACHES, problem, remedy, tuple(likely_ties([word]))))


def _with_formula(
    question: Question,
    exact: Exact,
    formula: Formula,
    reading: Reading,
    side: Side,
    wiring: Wiring,
    remarks: Remarks,
    format: "Format | None" = None,
    **facts: Any,
) -> Pairing:
    has_value = None
    if formula.counted:
        remarks.notes.append(f"inputs for which {exact.label} {' or '.join(formula.holes)} are left out")
        passed_on = Builder(wiring.input_count + 1)
        reader = bare(passed_on.code(passed_on.inputs[-1:]))
        has_value = Frame(wiring.input_count, wiring.golden_sources, reader).around(formula.counted)
    golden = _golden_reading(question, replace(formula.circuit, name=exact.label, source=exact.label), format)
    return make_pairing(question, golden, reading, side, wiring, remarks, has_value, **facts)


def _pair_function(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    """exact:div or exact:sqrt."""
    remarks = Remarks()
    reading = _reading(question, candidate, candidate.inputs if exact.operation == "div" else [], remarks)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), (), None)
    wiring = wire_alone(side, remarks)
    operands = function_operands(exact, side)
    names = [spell_words([word]) for word in operands]
    text = " / ".join(names) if exact.operation == "div" else f"isqrt({names[0]})"
    remarks.notes.append(f"the exact result is {text}")
    formula = build_formula(Exact(text), candidate.inputs, question.signed)
    return _with_formula(question, exact, formula, reading, side, wiring, remarks, operands=tuple(operands))


def _pair_operation(question: Question, exact: Exact, candidate: Circuit) -> Pairing:
    remarks = Remarks()
    reading = _reading(question, candidate, candidate.inputs, remarks)
    side = survey(candidate, find_ties(question, [candidate])[0], outputs_read(reading, "--value"), (), None)
    wiring = wire_alone(side, remarks)
    operation = Operation.on(exact, candidate.inputs, operation_operands(exact, side, remarks), question.signed)
    if any(word.has_gaps for word in operation.operands):
        refuse_gaps(candidate, operation.operands, has_indices, remarks.notes, [{"golden": Exact(operation.text)}])
    if question.signed is None and reading.signed and not any(word.signed for word in operation.operands):
        remarks.notes.append("the operands are unsigned, as declared; --signed makes them signed")
    least, most = operation.range
    whole, golden_range = None, None if question.golden_value else (least, most)
    if question.value or question.golden_value or question.where:
        whole = _golden_reading(question, operation.golden(bits_for(least, most), least < 0))
    if whole and (question.value or question.golden_value):
        golden = whole
    else:
        golden = _golden_reading(question, operation.golden(len(positions_of(reading.words)), reading.signed))
        _remark_on_width(question, operation, reading, remarks)
    return make_pairing(
        question, golden, reading, side, wiring, remarks, None, whole, golden_range, operands=operation.operands
    )


def _may_wrap(question: Question, candidate: Circuit) -> bool:
    if not question.where:
        return True
    from bddeval.question.pairing.condition import demands_fitting

    return not demands_fitting(question.where, candidate.inputs)


def _remark_on_width(question: Question, operation: Operation, reading: Reading, remarks: Remarks) -> None:
    (least, most), width = operation.range, len(positions_of(reading.words))
    with_sign = bits_for(min(least, -reading.signed), most)
    may_wrap = _may_wrap(question, reading.circuit)
    if may_wrap and least < 0 and not reading.signed:
        remarks.notes.append(f"negative results wrap to the {width} unsigned output bits")
    elif may_wrap and width < with_sign:
        remarks.notes.append(f"the exact result has {with_sign} bits and wraps to the {width} of the candidate")
    *lower, top = reading.words
    is_guess = not question.outputs and len(lower) == 1 and top.width == 1 < lower[0].width
    if is_guess and lower[0].width >= with_sign and not roles.may_be_carry(top):
        remarks.warnings.append(flag_warning(top, lower[0]))
