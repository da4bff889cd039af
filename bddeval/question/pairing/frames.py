"""A question as it applies to one set of ports: the logic that makes both circuits give plain words."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import TRUE, Circuit, bare
from bddeval.circuit.ports import Ports, Word
from bddeval.question.expression.syntax import explained, parse
from bddeval.question.pairing.controls import Control
from bddeval.question.pairing.named import NamedInputs
from bddeval.question.pairing.remarks import Remarks, Suspicion
from bddeval.question.pairing.settled import require_settled
from bddeval.question.pairing.wiring import Side, Wiring
from bddeval.question.pairing.words import positions_of, without
from bddeval.question.question import NO_GOLDEN, Exact, Question
from bddeval.question.value import Form, Value, bits_for

if TYPE_CHECKING:
    from bddeval.question.numbers.formats import Floating, Format
    from bddeval.question.numbers.golden import Factors
    from bddeval.question.numbers.stated import TypedWord, Types
    from bddeval.question.numbers.units import Units
    from bddeval.question.pairing.typed import Output
    from bddeval.weights.model import Weights


class Reading(NamedTuple):
    """How one circuit's outputs are read: as words, lowest first, or else by an expression."""

    circuit: Circuit
    words: Sequence[Word]
    signed: bool
    expression: str | None = None
    types: "Types" = ()  # of the outputs that the expression names
    format: "Format | None" = None  # of the words together


@dataclass(frozen=True, eq=False)
class Pairing:
    """Each frame takes the shared inputs, and gives its circuit's plain word."""

    question: Question
    golden: Circuit  # as read, or built to fit
    golden_frame: Frame
    candidate_frame: Frame
    form: Form
    golden_words: tuple[Word, ...]  # that form each side's number, lowest first; none for an expression
    candidate_words: tuple[Word, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # those that the ports alone give
    suspicions: tuple[Suspicion, ...]
    side: Side  # of the candidate that was paired
    held_controls: tuple[Control, ...]
    counted: Circuit | None = None  # one output: whether an input counts. Both words are 0 where it does not.
    weights: "Weights | None" = None  # of the shared inputs, unless all are equally likely
    unmasked: "Pairing | None" = None  # where not all inputs count: the same, with words that are never made 0
    word: str | None = None  # with --each-word
    is_number: bool = True  # and not only bits side by side
    operands: tuple[Word, ...] = ()  # of a golden that has a name
    overflows: bool = False  # by the widths, the golden has values that the candidate's output cannot hold
    stated: Question | None = None  # where this candidate's logic had a say in `question`
    ranges: tuple[tuple[int, int], ...] = ()  # the least and the most that each side's word can stand for
    golden_range: tuple[int, int] = (0, 0)  # the same, before the golden wraps
    given: Circuit | None = None  # the candidate as it was read, if either side had to be run
    total: Any = None  # with --accumulate: a Total, of which this pairs one term
    units: "Units | None" = None  # with --type
    memory: dict[str, Any] = field(default_factory=dict)  # for what doubts work out once

    @property
    def width(self) -> int:
        return self.form.width

    @property
    def signed(self) -> bool:
        return self.form.is_offset

    @property
    def floating(self) -> "Floating | None":
        """The result's format, if that is a float."""
        return self.units.floating if self.units else None

    @property
    def golden_wraps(self) -> bool:
        """Whether the exact result can pass the range of the golden's word."""
        (least, most), (low, high) = self.golden_range, self.ranges[0]
        return least < low or most > high

    @property
    def input_count(self) -> int:
        return self.golden_frame.input_count

    @property
    def golden_outputs(self) -> tuple[int, ...]:
        return positions_of(self.golden_words)

    @property
    def candidate_outputs(self) -> tuple[int, ...]:
        return positions_of(self.candidate_words)

    @property
    def sources(self) -> tuple[int | None, ...]:
        """For each input of the candidate, the golden input that it is, or None if it is held."""
        positions = {source: position for position, source in enumerate(self.golden_frame.sources) if source > TRUE}
        return tuple(map(positions.get, self.candidate_frame.sources))

    @property
    def free_words(self) -> list[Word]:
        """The golden's inputs that are not held."""
        held = {position for position, source in enumerate(self.golden_frame.sources) if source <= TRUE}
        return without(self.golden.inputs, held)

    @property
    def reference(self) -> Circuit:
        """The golden's plain word, on the shared inputs."""
        sources, words = self.golden_frame.sources, list(self.golden.inputs)
        if self.input_count < len(sources):
            words = [w._replace(positions=tuple(sources[p] // 2 - 1 for p in w.positions)) for w in self.free_words]
        return Circuit("", Ports(tuple(words), ()), self.golden_frame.around(self.golden).code)

    def outputs_read(self, is_golden: bool) -> Sequence[int]:
        """The positions of one side's outputs that its number depends on."""
        question = self.question
        if is_golden:
            return outputs_read(
                Reading(self.golden, self.golden_words, False, question.golden_value, question.type), ""
            )
        return outputs_read(Reading(self.side.circuit, self.candidate_words, False, question.value, question.type), "")

    def measured(self, candidate: Circuit) -> Circuit:
        """The logic that stands for a candidate that it fits: its run, if it has one."""
        return self.side.circuit if self.given else candidate

    def fits(self, candidate: Circuit) -> bool:
        """Whether it serves another candidate with the same ports, whose controls may work differently."""
        if self.stated:
            return candidate == (self.given or self.side.circuit)
        paired = self.side.circuit
        same_registers = (candidate.unsettled, candidate.has_state) == (paired.unsettled, paired.has_state)
        return same_registers and self.side.search.run(candidate) == self.side.controls


class _Reader:
    """The logic behind one circuit, while it is built."""

    def __init__(self, reading: Reading, input_count: int, option: str, signed: bool | None) -> None:
        self.circuit = reading.circuit
        self.gates = Builder(input_count + reading.circuit.output_count)
        self.shared = self.gates.inputs[:input_count]
        outputs = self.gates.inputs[input_count:]
        if reading.types or reading.format:
            self.output = _typed_output(reading, self.gates, outputs, option, signed)
            return  # its value follows from the formats of both sides
        if reading.expression is None:
            self.value = Value.of_word([outputs[position] for position in positions_of(reading.words)], reading.signed)
            return
        from bddeval.question.expression.compiler import Compiler

        with explained(f"{option} ", reading.expression, reading.circuit.outputs):
            compiler = Compiler(self.gates, reading.circuit.outputs, outputs, signed)
            self.value = compiler.value(parse(reading.expression))
            compiler.refuse_holes()

    def value_in(self, gates: Builder, sources: Sequence[int]) -> Value:
        """Copies the circuit and this logic into a builder over the shared inputs."""
        outputs = gates.include(self.circuit, sources)
        bits = gates.include(bare(self.gates.code(self.value.bits)), [*gates.inputs, *outputs])
        return self.value._replace(bits=bits)

    def frame(self, sources: Sequence[int], form: Form, counted: Circuit | None) -> Frame:
        value = self.value
        if counted:
            (counts,) = self.gates.include(counted, self.shared)
            value = value._replace(bits=[self.gates.and_(bit, counts) for bit in value.bits])
        return Frame(len(self.shared), sources, bare(self.gates.code(form.plain(value))))


def _typed_output(
    reading: Reading, gates: Builder, outputs: Sequence[int], option: str, signed: bool | None
) -> "Output":
    from bddeval.question.pairing.typed import Output

    if reading.expression is not None:
        return Output.of_expression(gates, outputs, reading.types, reading.circuit, reading.expression, option, signed)
    bits = [outputs[position] for position in positions_of(reading.words)]
    return Output.of_word(gates, bits, reading.format, reading.signed)


def typed_reading(question: Question, reading: Reading) -> Reading:
    """With the format of its words. An expression that only names bits of some format stands for those."""
    if not question.type:
        return reading
    from bddeval.question.pairing.typed import named_result, result_format

    types, circuit = reading.types or question.type, reading.circuit
    words = reading.words if reading.expression is None else named_result(types, circuit, reading.expression)
    if not words:
        return reading._replace(types=types)
    format = reading.format or result_format(types, circuit, words, is_optional=question.each_word)
    return Reading(circuit, words, reading.signed, None, types, format)


def outputs_read(reading: Reading, option: str) -> tuple[int, ...]:
    """The positions of the outputs that a side's number depends on."""
    if reading.expression is None:
        return positions_of(reading.words)
    if reading.types:
        from bddeval.question.pairing.typed import outputs_named

        return outputs_named(reading.types, reading.circuit, reading.expression, option)
    from bddeval.question.expression.compiler import Compiler

    circuit = reading.circuit
    gates = Builder(circuit.output_count)
    with explained(f"{option} ", reading.expression, circuit.outputs):
        compiler = Compiler(gates, circuit.outputs, gates.inputs, None)
        compiler.value(parse(reading.expression))
    return tuple(sorted(compiler.read))


def _overflows(golden: tuple[int, int], candidate: Value) -> bool:
    """By whole bits, so that a shifted output which stops just short of the golden's top does not count."""
    whole = Value.of_word(range(bits_for(candidate.least, candidate.most)), candidate.signed)
    return golden[0] < whole.least or golden[1] > whole.most


def make_pairing(
    question: Question,
    golden: Reading,
    candidate: Reading,
    side: Side,
    wiring: Wiring,
    remarks: Remarks,
    counted: Circuit | None = None,
    unwrapped: Reading | None = None,
    golden_range: tuple[int, int] | None = None,
    operand_formats: Sequence["TypedWord"] = (),
    factors: "Factors | None" = None,
    **facts: Any,
) -> Pairing:
    """`unwrapped` is the golden with all its bits, where that wraps to the candidate's.

    `golden_range` may stand for it where no condition needs its logic. `operand_formats` and `factors` are what an
    exact golden knows of the words that it names.
    """
    for reading, sources, option in (
        (golden, wiring.golden_sources, "--golden-value"),
        (candidate, wiring.candidate_sources, "--value"),
    ):
        if reading.circuit.unsettled:
            require_settled(reading.circuit, reading.circuit.unsettled, sources, outputs_read(reading, option))
    stated_sign = None if isinstance(question.golden, Exact) else question.signed  # an exact result has its own
    ours = _Reader(golden, wiring.input_count, "--golden-value", stated_sign)
    theirs = _Reader(candidate, wiring.input_count, "--value", question.signed)
    units = None
    if question.type or question.where or question.weights or question.trace:
        named = NamedInputs.of(question, golden.circuit, candidate.circuit, wiring)
        named = named._replace(typed=operand_formats or named.typed)
    if question.type:
        from bddeval.question.pairing import typed

        on_rounding = [] if question.golden is NO_GOLDEN else remarks.notes
        typed.require_named_words(question, [golden.circuit, candidate.circuit])
        ours.value, theirs.value, places, own_places = typed.aligned(ours.output, theirs.output, on_rounding)
        units = typed.units_of(question, named, candidate.format, factors, remarks)
        units = replace(units, places=places, own_places=own_places)
        if golden_range and not units.floating:
            added_places = places - ours.output.places
            golden_range = golden_range[0] << added_places, golden_range[1] << added_places
    form = Form.holding(ours.value, theirs.value)
    golden_range = golden_range or ours.value[1:]
    weights = None
    if question.weights or question.trace:
        from bddeval.question.pairing.weighing import Weigher

        weights = Weigher(question, named, form.is_offset, remarks).weights(wiring.input_count)
    if question.where:
        from bddeval.question.pairing.condition import Values, with_condition

        whole = _Reader(unwrapped or golden, wiring.input_count, "--golden-value", stated_sign)
        if units:
            whole.value = typed.aligned(whole.output, theirs.output, []).golden
        values = Values(partial(whole.value_in, sources=wiring.golden_sources), theirs.value)
        counted = with_condition(question, named, wiring.input_count, values, counted, remarks.notes)
    golden_frame = ours.frame(wiring.golden_sources, form, None)
    if units:
        counted = typed.with_float_operands(question, units.inputs, wiring.input_count, counted)
        units = replace(units, admitted=counted)
        if units.floating:
            counted = typed.with_float_golden(question, units.floating, golden_frame.around(golden.circuit), counted)
    unmasked = Pairing(
        question,
        golden.circuit,
        golden_frame,
        theirs.frame(wiring.candidate_sources, form, None),
        form,
        tuple(golden.words),
        tuple(candidate.words),
        tuple(dict.fromkeys(remarks.notes)),
        tuple(dict.fromkeys(remarks.warnings)),
        tuple(remarks.suspicions),
        side,
        wiring.held_controls,
        weights=weights,
        overflows=_overflows(golden_range, theirs.value),
        ranges=(ours.value[1:], theirs.value[1:]),
        golden_range=golden_range,
        units=units,
        **facts,
    )
    if counted is None:
        return unmasked
    return replace(
        unmasked,
        golden_frame=ours.frame(wiring.golden_sources, form, counted),
        candidate_frame=theirs.frame(wiring.candidate_sources, form, counted),
        counted=counted,
        unmasked=unmasked,
        memory={},
    )
