"""What --type changes in a pairing: how each side's number is read, and which inputs count."""

import shlex
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import TRUE, Circuit, bare
from bddeval.circuit.ports import Word
from bddeval.errors import PairingError
from bddeval.question.expression.selection import select, spell
from bddeval.question.expression.syntax import explained, parse
from bddeval.question.expression.typed import TypedCompiler
from bddeval.question.numbers.coding import Quantity, Scaled, decoded, rounded
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import FLOATS, FixedPoint, Floating, Format
from bddeval.question.numbers.golden import Factors
from bddeval.question.numbers.stated import (
    EVERY_WORD,
    Types,
    by_positions,
    fitting,
    formats_for,
    has_floats,
    has_fractions,
    named_words,
    typed_words,
    width_mismatch,
)
from bddeval.question.numbers.units import Product, TypedInput, Units
from bddeval.question.pairing.named import NamedInputs
from bddeval.question.pairing.remarks import Fix, Remarks, Unpaired
from bddeval.question.pairing.words import describe, positions_of, without
from bddeval.question.question import Question
from bddeval.question.value import Value
from bddeval.support.numbers import number_text

GOLDEN_WORD = "exact"  # the output of an exact: golden


class Output(NamedTuple):
    """One side's number, in the builder behind its circuit."""

    gates: Builder
    number: Quantity
    bits: Sequence[int] = ()  # if it is a word with a format
    format: Format | None = None

    @classmethod
    def of_word(cls, gates: Builder, bits: Sequence[int], format: Format | None, signed: bool) -> "Output":
        return cls(gates, decoded(gates, bits, format) if format else Scaled(Value.of_word(bits, signed)), bits, format)

    @classmethod
    def of_expression(
        cls,
        gates: Builder,
        outputs: Sequence[int],
        types: Types,
        circuit: Circuit,
        text: str,
        option: str,
        signed: bool | None,
    ) -> "Output":
        compiler = _compiler(gates, outputs, types, circuit, signed)
        with explained(f"{option} ", text, circuit.outputs):
            number = compiler.quantity(parse(text))
            compiler.refuse_holes()
        return cls(gates, number)

    @property
    def places(self) -> int:
        return self.number.places if isinstance(self.number, Scaled) else 0


def _compiler(
    gates: Builder, outputs: Sequence[int], types: Types, circuit: Circuit, signed: bool | None
) -> TypedCompiler:
    formats = by_positions(typed_words(types, circuit.outputs, is_strict=False))
    return TypedCompiler(gates, circuit.outputs, outputs, signed, formats, has_fractions(types))


def outputs_named(types: Types, circuit: Circuit, text: str, option: str) -> tuple[int, ...]:
    """The positions of the outputs that an expression reads."""
    gates = Builder(circuit.output_count)
    compiler = _compiler(gates, gates.inputs, types, circuit, None)
    with explained(f"{option} ", text, circuit.outputs):
        compiler.quantity(parse(text))
    return tuple(sorted(compiler.read))


def named_result(types: Types, circuit: Circuit, text: str) -> list[Word]:
    """The word that an expression names, if it does no more than that, and a format fits the word."""
    word = select(circuit.outputs, text)
    return [word] if word and result_format(types, circuit, [word], is_optional=True) else []


def typed_result(types: Types, words: Sequence[Word], notes: list[str]) -> Word | None:
    """The one output with a format, where the others are flags and cannot be part of the number."""
    typed = [word for word, _ in typed_words(types, words, is_strict=False)]
    named = [word for word, formats in named_words(types, words) if fitting(formats, word.width)]
    if len(chosen := named or typed) != 1:
        return None
    rest = without(words, set(chosen[0].positions))
    if not named and not has_floats(types) and not all(map(roles.is_flag, rest)):
        return None
    if rest:
        notes.append(f"the outputs {describe(rest)} are left out, since --type gives them no format")
    return chosen[0]


def result_format(types: Types, circuit: Circuit, words: Sequence[Word], is_optional: bool = False) -> Format | None:
    """Of the number that some outputs form. If `is_optional`, one that no format fits stays an integer."""
    positions = positions_of(words)
    own = [formats for word, formats in named_words(types, circuit.outputs) if word.positions == positions]
    formats = own[0] if own else formats_for(types, EVERY_WORD)
    if (format := fitting(formats, len(positions))) or not formats or (is_optional and not own):
        return format
    name = spell(circuit.outputs, positions)
    problem = width_mismatch(f"the result {name}", len(positions), formats)
    remedy = f"Give it a format of its own with --type {shlex.quote(name + '=FORMAT')}"
    raise Unpaired(problem, circuit.label, remedy, _likely_formats(formats, name, len(positions)))


def _likely_formats(stated: Sequence[Format], name: str, width: int) -> Iterator[Fix]:
    """A product has twice the fraction bits of its operands, and a sum has as many."""
    for format in stated:
        likely: list[Format] = [each for each in FLOATS.values() if isinstance(format, Floating)]
        if isinstance(format, FixedPoint):
            places = dict.fromkeys([2 * format.fraction_bits, format.fraction_bits, *range(width + 1)])
            likely = [FixedPoint(width - p, p, format.signed) for p in places if p <= width - format.signed]
        yield from ({"type": ((name, each),)} for each in likely if each.width == width)


def require_named_words(question: Question, circuits: Sequence[Circuit]) -> None:
    for name in dict.fromkeys(name for name, _ in question.type if name != EVERY_WORD):
        if not any(select(words, name) for circuit in circuits for words in (circuit.inputs, circuit.outputs)):
            ports = (f"{c.label} has {describe(c.inputs)} -> {describe(c.outputs)}." for c in circuits)
            raise PairingError(f"--type {name} names no port", remedy=" ".join(dict.fromkeys(ports)))


class Aligned(NamedTuple):
    """Both numbers as integers of one unit, or as the patterns of one floating-point format."""

    golden: Value
    candidate: Value
    places: int = 0
    own_places: int = 0


def aligned(golden: Output, candidate: Output, notes: list[str]) -> Aligned:
    if isinstance(format := candidate.format, Floating):
        bits = golden.bits
        if golden.format != format:
            notes.append(f"the golden's result is rounded to {format}, the candidate's format")
            bits = rounded(golden.gates, golden.number, format)
        return Aligned(Value.of_word(bits, signed=False), Value.of_word(candidate.bits, signed=False))
    ours, theirs = golden.number, candidate.number
    if not isinstance(ours, Scaled) or not isinstance(theirs, Scaled):
        problem = "a result that is a float, a quotient or a root can only be compared with a floating-point output"
        raise PairingError(problem, remedy="Name that output with --outputs, and give it its format with --type.")
    places = max(ours.places, theirs.places)
    return Aligned(ours.at(places), theirs.at(places), places, theirs.places)


def units_of(
    question: Question, named: NamedInputs, result: Format | None, factors: Factors | None, remarks: Remarks
) -> Units:
    inputs, product = _typed_inputs(question, named, remarks), None
    if factors:
        by_sources = {each.sources: each for each in inputs}
        first, second = (tuple(named.sources[p] for p in positions) for positions in (factors.first, factors.second))
        product = Product(factors.operator, by_sources[first], by_sources[second])
    return Units(inputs, result, product=product)


def _typed_inputs(question: Question, named: NamedInputs, remarks: Remarks) -> tuple[TypedInput, ...]:
    """Each once, under the golden's name for it."""
    found: dict[tuple[str, tuple[int, ...]], TypedInput] = {}
    for word, format in named.typed:
        sources = tuple(named.sources[position] for position in word.positions)
        is_held = max(sources) <= TRUE
        key = (word.name, sources) if is_held else ("", sources)
        typed = found.setdefault(key, TypedInput(word.name, sources, format))
        if is_held:
            pattern = typed.pattern_in([])
            value = number_text(format.value_of(pattern))
            remarks.notes.append(f"{word.name} is held at {value}, which is {format.pattern_text(pattern)} in {format}")
    covered = {source for typed in found.values() for source in typed.sources}
    for word in named.declared if (formats := formats_for(question.type, EVERY_WORD)) else ():
        sources = tuple(named.sources[position] for position in word.positions)
        is_operand = word.width > 1 and not (roles.is_control(word) or roles.is_setting(word))
        if is_operand and max(sources) > TRUE and covered.isdisjoint(source for source in sources if source > TRUE):
            option = shlex.quote(f"{word.name}={FixedPoint(word.width, 0, word.is_signed_if(question.signed))}")
            remarks.warnings.append(
                f"{width_mismatch(f'input {word.name}', word.width, formats)}, so it is read as an integer."
                f" Give it a format of its own, or say that it is one with --type {option}"
            )
    return tuple(found.values())


def _counts(fields: Fields, floats: str | None) -> int:
    return {None: fields.is_normal, "finite": fields.is_finite, "all": TRUE}[floats]


def with_float_operands(
    question: Question, inputs: Sequence[TypedInput], input_count: int, counted: Circuit | None
) -> Circuit | None:
    """Whether an input counts by its operands, given those that did before. None if all do."""
    gates = Builder(input_count)
    floats = [Fields(gates, each.format, each.sources) for each in inputs if isinstance(each.format, Floating)]
    return _with_demands(gates, [_counts(fields, question.floats) for fields in floats], counted)


def with_float_golden(question: Question, format: Floating, golden: Circuit, counted: Circuit | None) -> Circuit | None:
    """The same by the golden, whose outputs are its pattern."""
    gates = Builder(golden.input_count)
    fields = Fields(gates, format, gates.include(golden, gates.inputs))
    return _with_demands(gates, [_counts(fields, question.floats)], counted)


def _with_demands(gates: Builder, demands: list[int], counted: Circuit | None) -> Circuit | None:
    if gates.all(demands) == TRUE:
        return counted
    before = gates.include(counted, gates.inputs) if counted else []
    return bare(gates.code([gates.all([*before, *demands])]))
