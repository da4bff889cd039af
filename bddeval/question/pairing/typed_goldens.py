"""Fits an `exact:` golden to a candidate whose words have formats."""

from collections.abc import Sequence
from typing import NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.builder import Builder
from bddeval.circuit.ports import Word, find_port
from bddeval.question.expression.selection import spell
from bddeval.question.expression.syntax import explained, parse
from bddeval.question.expression.typed import TypedCompiler
from bddeval.question.numbers.formats import FixedPoint, Floating, Format
from bddeval.question.numbers.golden import Target, TypedFormula, build_typed_formula
from bddeval.question.numbers.stated import (
    EVERY_WORD,
    TypedWord,
    by_positions,
    fitting,
    formats_for,
    has_fractions,
    typed_words,
    width_mismatch,
)
from bddeval.question.pairing.frames import Reading
from bddeval.question.pairing.operands import likely_ties
from bddeval.question.pairing.remarks import Remarks, Unpaired
from bddeval.question.pairing.typed import GOLDEN_WORD
from bddeval.question.pairing.wiring import Side
from bddeval.question.pairing.words import describe, positions_of, without
from bddeval.question.question import NAMES, OPERAND_COUNTS, OPERATORS, PREFIX, Exact, Question

SPARE_PLACES = 24  # of a quotient or a root, beyond those of a fixed-point result


class Spelled(NamedTuple):
    """A golden as an expression, with the formats of the words that it names."""

    exact: Exact
    typed: tuple[TypedWord, ...]


def has_name(exact: Exact, inputs: Sequence[Word]) -> bool:
    return exact.is_named or (exact.operation in NAMES and not find_port(inputs, exact.operation))


def inputs_named(question: Question, exact: Exact, inputs: tuple[Word, ...]) -> set[int]:
    """The positions of those that an expression reads."""
    gates, formats = Builder(len(positions_of(inputs))), by_positions(typed_words(question.type, inputs))
    compiler = TypedCompiler(gates, inputs, gates.inputs, question.signed, formats, has_fractions(question.type))
    with explained(PREFIX, exact.operation, inputs):
        compiler.quantity(parse(exact.operation), precision=1)
    return compiler.read


def spelled_out(question: Question, exact: Exact, side: Side, result: Format | None, remarks: Remarks) -> Spelled:
    """Of a golden that has a name."""
    inputs, operation = side.circuit.inputs, exact.operation
    typed = typed_words(question.type, inputs) or _halves(question, side, remarks)
    rest = without(inputs, {*positions_of(word for word, _ in typed), *positions_of(side.search.words)})
    is_float = any(isinstance(format, Floating) for format in (result, *(format for _, format in typed)))
    may_carry = operation in ("add", "sub") and not is_float
    carries = [word for word in rest if may_carry and word.width == 1 and _is_carry_in(word, side)]
    integers = [word for word in rest if word not in carries and not _is_held(word, side)]
    count = OPERAND_COUNTS.get(operation, 2)
    if len(typed) < count and not formats_for(question.type, EVERY_WORD):
        integers = [word for word in rest if word.width > 1 or word in integers]
    elif integers:
        raise _unexplained(question, exact, side, integers)
    operands = sorted([*(word for word, _ in typed), *integers], key=lambda word: min(word.positions))
    if len(operands) > count:
        operands = [word for word in operands if operation == "add" or not _is_held(word, side)]
    if len(operands) < count or (len(operands) > count and operation != "add"):
        wanted = "two operands" if count == 2 else "one operand"
        problem = f"{exact.label} cannot find {wanted} among the inputs {describe(operands)}"
        product = " * ".join(spell(inputs, word.positions) for word in operands[:2])
        sums = [" + ".join([product, *(spell(inputs, word.positions) for word in operands[2:])])]
        fixes = [{"golden": Exact(text)} for text in sums if operation == "mul" and len(operands) > 2]
        raise Unpaired(problem, side.circuit.label, "Write the golden as an expression", fixes)
    if operation == "div":
        operands.sort(key=roles.rank_in_quotient)
    if carries:
        places = max((format.fraction_bits for _, format in typed if isinstance(format, FixedPoint)), default=0)
        typed += [TypedWord(word, FixedPoint(1 - places, places, signed=False)) for word in carries]
        remarks.notes.append(f"{describe(carries)} counts as one step of the operands")
    names = [spell(inputs, word.positions) for word in (*operands, *carries)]
    root = "sqrt" if has_fractions(question.type) else "isqrt"
    text = f"{root}({names[0]})" if operation == "sqrt" else f" {OPERATORS.get(operation, '/')} ".join(names)
    if operation not in ("add", "mul") or len(names) > 2:
        remarks.notes.append(f"the exact result is {text}")
    return Spelled(Exact(text), tuple(typed))


def _is_held(word: Word, side: Side) -> bool:
    return side.search.tied.keys() >= set(word.positions)


def _is_carry_in(word: Word, side: Side) -> bool:
    return roles.may_be_carry(word) or (roles.says_nothing(word) and not _is_held(word, side))


def _halves(question: Question, side: Side, remarks: Remarks) -> list[TypedWord]:
    """Of a lone word that holds both operands."""
    words = [word for word in side.circuit.inputs if word not in side.search.words]
    if len(words) != 1 or words[0].width % 2:
        return []
    half = words[0].width // 2
    if not (format := fitting(formats_for(question.type, EVERY_WORD), half)):
        return []
    remarks.notes.append(f"the operands are the low and the high half of {words[0]}")
    parts = words[0].positions[:half], words[0].positions[half:]
    return [TypedWord(Word(spell(words, part), part, (), ()), format) for part in parts]


def _unexplained(question: Question, exact: Exact, side: Side, words: list[Word]) -> Unpaired:
    """For inputs that have no format, and are neither held nor carries."""
    formats, widest = formats_for(question.type, EVERY_WORD), max(words, key=lambda word: word.width)
    if formats and widest.width > 3 and not roles.is_setting(widest):
        problem = width_mismatch(f"the operand {widest.name}", widest.width, formats)
        remedy = "Give it a format of its own with --type NAME=FORMAT, or hold it with --tie NAME=VALUE"
    else:
        problem = f"{exact.label} has no place for {describe(words)}, which --type gives no format"
        remedy = "Hold such inputs with --tie NAME=VALUE, or write the golden as an expression"
    return Unpaired(problem, side.circuit.label, remedy, likely_ties(words))


def typed_formula(question: Question, spelled: Spelled, reading: Reading, may_wrap: bool = False) -> TypedFormula:
    """A golden that has a name wraps to a result in two's complement, as it does for integers."""
    result = reading.format
    if result is None and reading.words:
        result = FixedPoint(len(positions_of(reading.words)), 0, reading.signed)
    own = [each for each in formats_for(question.type, GOLDEN_WORD) if isinstance(each, FixedPoint)]
    places = own[0].fraction_bits if own else SPARE_PLACES + getattr(result, "fraction_bits", 0)
    target = Target(
        rounds_to=result if isinstance(result, Floating) else None,
        places=places,
        wraps_to=result if may_wrap and isinstance(result, FixedPoint) else None,
    )
    inputs, is_real = reading.circuit.inputs, has_fractions(question.type)
    return build_typed_formula(spelled.exact, inputs, question.signed, spelled.typed, is_real, target)


def remark_on(question: Question, built: TypedFormula, reading: Reading, remarks: Remarks) -> None:
    format = built.format
    if not isinstance(format, FixedPoint):
        return
    if built.wraps:
        remarks.notes.append(f"the exact result wraps to the {format.integer_bits} integer bits of the candidate")
    if built.is_cut:
        cut = f"the exact result has no end in binary, so it is cut towards zero after {format.fraction_bits} places"
        if formats_for(question.type, GOLDEN_WORD):
            remarks.notes.append(cut)
        else:
            example = reading.format if isinstance(reading.format, FixedPoint) else "uq1.0"
            remarks.warnings.append(f"{cut}. To choose them, give it a format, as in --type {GOLDEN_WORD}={example}")
