"""With --accumulate: the two sums, where a pairing has one term of each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.cycles.accumulator import Accumulator
from bddeval.circuit.cycles.protocol import MOST_CYCLES
from bddeval.circuit.cycles.unrolling import MOST_GATES, numbered
from bddeval.circuit.frame import Frame, input_literals, run_once
from bddeval.circuit.graph import TRUE, Circuit, bare, number
from bddeval.circuit.ports import MOST_PORT_BITS, Declared, Ports, Word, form_words
from bddeval.errors import InputError, UsageError
from bddeval.question.pairing.controls import ControlSearch
from bddeval.question.pairing.domain import counting_inputs
from bddeval.question.pairing.frames import Pairing, Reading, make_pairing
from bddeval.question.pairing.remarks import Remarks
from bddeval.question.pairing.wiring import Side, Wiring
from bddeval.question.question import NO_GOLDEN, Exact, Question
from bddeval.question.value import Form, Value, bits_for
from bddeval.support.alarm import doing
from bddeval.support.text import counted
from bddeval.weights.runs import weights_of_runs

Range = tuple[int, int]


class Summand(NamedTuple):
    """One side. Without an accumulator of its own, its terms are added exactly."""

    circuit: Circuit  # for one term
    frame: Frame
    form: Form  # of the frame's word
    term_range: Range
    range: Range  # of the sum. That wraps, if its terms could pass this.
    accumulator: Accumulator | None
    outputs: Sequence[int]  # those that are read

    def value(self, gates: Builder, outputs: Sequence[int]) -> Value:
        """What the circuit's outputs stand for."""
        *low, top = gates.include(self.frame.reader, [*[0] * self.frame.input_count, *outputs])
        return Value([*low, top ^ self.form.is_offset][: bits_for(*self.term_range)], *self.term_range)

    def term(self, gates: Builder, shared: Sequence[int]) -> Value:
        return self.value(gates, gates.include(self.circuit, self.frame.drive(shared, TRUE)))

    def total_for(self, terms: Sequence[Sequence[int]]) -> int:
        """For the shared bits of each term, by running the circuit."""

        def read(outputs: Sequence[int]) -> int:
            return self.form.value_of(number(run_once(self.frame.reader, [*terms[0], *outputs])))

        inputs = [self.frame.drive(term, 1) for term in terms]
        if self.accumulator:
            return read(self.accumulator.outputs_for(inputs))
        total = sum(read(run_once(self.circuit, bits)) for bits in inputs)
        return number(arithmetic.constant(total, bits_for(*self.range)), self.range[0] < 0)


class Total:
    """`accumulators` has the golden's and the candidate's, where a side has one."""

    def __init__(self, term: Pairing, accumulators: Sequence[Accumulator | None]) -> None:
        question = term.question
        self.term = term
        self.count = question.accumulate or 1
        if self.count > MOST_CYCLES:
            raise UsageError(f"--accumulate {self.count} passes the limit of {MOST_CYCLES:,} terms. Ask for fewer.")
        ranges = [
            (least, most) if accumulator else (self.count * least, self.count * most)
            for (least, most), accumulator in zip(term.ranges, accumulators, strict=True)
        ]
        is_named = isinstance(question.golden, Exact) and question.golden.is_named
        self.wraps = bool(accumulators[1]) and is_named and not (question.value or question.golden_value)
        if self.wraps:
            ranges[0] = ranges[1]
        plain = term.unmasked or term
        sides = (term.golden, plain.golden_frame, True), (term.side.circuit, plain.candidate_frame, False)
        self.sides = [
            Summand(circuit, frame, term.form, term.ranges[i], ranges[i], accumulators[i], term.outputs_read(is_golden))
            for i, (circuit, frame, is_golden) in enumerate(sides)
        ]
        self.form = Form.holding(*(Value((), *each) for each in ranges))
        self.input_count = self.count * term.input_count
        self.is_independent = not (term.weights and term.weights.recording)
        self.notes = list(self._notes())

    @cached_property
    def words(self) -> list[Word]:
        """The operands of each term in turn."""
        return numbered(self.term.reference.inputs, self.term.input_count, self.count)

    def values_for(self, vector: int) -> list[int]:
        """The golden's sum and the candidate's."""
        size = self.term.input_count
        terms = [arithmetic.constant(vector >> size * index, size) for index in range(self.count)]
        return [side.total_for(terms) for side in self.sides]

    @property
    def overflow(self) -> str | None:
        """A warning, if by the widths the golden's sum can pass what the candidate's accumulator holds."""
        golden, candidate = self.sides
        if not candidate.accumulator or golden.accumulator or self.term.question.golden is NO_GOLDEN:
            return None
        (least, most), (low, high) = self.term.golden_range, candidate.range
        fitting = min(low // least if least < 0 else self.count, high // most if most > 0 else self.count)
        if fitting >= self.count or self.term.overflows:
            return None
        register = candidate.accumulator.feeding.register.word
        effect = "The golden then wraps too" if self.wraps else "That counts as an error"
        return (
            f"the sum of {self.count} terms can pass the range of register {register}. {effect}."
            f" Up to --accumulate {fitting}, every sum fits"
        )

    def _notes(self) -> Iterator[str]:
        for side in self.sides:
            if not side.accumulator and side.circuit.label != NO_GOLDEN.label:
                yield f"the {self.count} results of {side.circuit.label} are added exactly"
        if recording := self.term.weights and self.term.weights.recording:
            runs, rest = divmod(recording.rows, self.count)
            if not runs:
                problem = f"has {counted(recording.rows, 'row')}, too few for --accumulate {self.count}"
                raise InputError(problem, recording.trace.origin, remedy="Give it a row for each term.")
            left = f"; the last {counted(rest, 'row')} cannot fill one" if rest else ""
            yield f"{recording.trace.origin} is cut into {counted(runs, 'run')} of {self.count} rows{left}"

    @cached_property
    def unrolled(self) -> Pairing:
        """Of two combinational circuits that have all the terms as their inputs. Its side has the candidate."""
        if self.input_count > MOST_PORT_BITS:
            raise self._too_large(f"{MOST_PORT_BITS:,} input bits")
        with doing(f"unrolling {self.count} terms"):
            golden, candidate = (self._sum(side) for side in self.sides)
            counts = self.term.counted and self._for_every_term(self.term.counted)
        sources = input_literals(self.input_count)
        pairing = make_pairing(
            Question(golden),
            Reading(golden, golden.outputs, golden.outputs[0].signed),
            Reading(candidate, candidate.outputs, candidate.outputs[0].signed),
            Side(candidate, [], ControlSearch(outputs=candidate.outputs[0].positions), ()),
            Wiring(self.input_count, sources, sources, ()),
            Remarks(),
            counts,
        )
        weights = self.term.weights and weights_of_runs(self.term.weights, self.count)
        return replace(
            pairing, weights=weights, unmasked=pairing.unmasked and replace(pairing.unmasked, weights=weights)
        )

    def _too_large(self, limit: str) -> InputError:
        accumulator = self.sides[1].accumulator
        what = f"register {accumulator.feeding.register.word}" if accumulator else "the sum"
        problem = f"unrolling {what} for {self.count:,} terms passes the limit of {limit}"
        return InputError(problem, self.sides[1].circuit.label, remedy="Give it fewer terms.")

    def _for_every_term(self, condition: Circuit) -> Circuit:
        size = condition.input_count
        gates = Builder(size * self.count)
        holding = [gates.include(condition, gates.inputs[size * i : size * (i + 1)])[0] for i in range(self.count)]
        return bare(gates.code([gates.all(holding)]))

    def _sum(self, side: Summand) -> Circuit:
        if side.circuit.gate_count * self.count > MOST_GATES:
            raise self._too_large(f"{MOST_GATES:,} gates")
        gates, size = Builder(self.input_count), self.term.input_count
        terms = [gates.inputs[size * index : size * (index + 1)] for index in range(self.count)]
        width = bits_for(*side.range)
        if side.accumulator:
            unrolling = side.accumulator.unrolling(self.count)
            counts = counting_inputs([self.term], is_golden=side is self.sides[0])
            unrolling.prove(self._for_every_term(counts), side.outputs)
            sources = [source for term in terms for source in side.frame.drive(term, TRUE)]
            logic = unrolling.logic()
            reader = Builder(self.input_count + logic.output_count)
            value = side.value(reader, reader.inputs[self.input_count :])
            code = Frame(self.input_count, sources, bare(reader.code(value.bits))).around(logic).code
        else:
            total = arithmetic.constant(0, width)
            for term in terms:
                total = arithmetic.add(gates, total, side.term(gates, term).extended(width))[:-1]
            code = gates.code(total)
        outputs = form_words([Declared("sum", range(width), side.range[0] < 0)])
        return Circuit(side.circuit.name, Ports(tuple(self.words), outputs), code, side.circuit.source)
