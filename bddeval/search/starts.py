"""Circuits to start a search from, built to fit its limits, if the golden is a sum or a product.

A ladder is a family of designs, from the most accurate to the cheapest. Bisection finds the last rung that fits.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from random import Random
from typing import NamedTuple

from bddeval.circuit.arithmetic import resize
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import run_lanes
from bddeval.circuit.graph import TRUE, Circuit, bare
from bddeval.circuit.ports import Declared, Ports, form_words
from bddeval.errors import UsageError
from bddeval.generators.kinds import KINDS, WIDEST_ADDER, WIDEST_MULTIPLIER, generate, parameter_ranges
from bddeval.generators.trees import ADDERS, Sum, Term, add_up, addend_terms, product_terms
from bddeval.question.numbers.formats import Floating
from bddeval.question.numbers.stated import EVERY_WORD
from bddeval.question.pairing import Pairing
from bddeval.question.question import Question

OPERATIONS = ("add", "mul")
_SMALLEST_ADDER = "ripple"
_TRIED_INPUTS = 4096

Chances = Callable[[Circuit], Sequence[float]]  # that each output is 1, on the inputs that count


def exact_design(question: Question, operation: str, bits: int | None) -> Circuit:
    """The seed for `approximate exact:mul --bits N`: a tree and a ripple-carry adder, the smallest exact start."""
    if operation not in OPERATIONS:
        remedy = "Give exact:add, exact:mul, or a netlist with that as its --golden."
        raise UsageError(f"approximate cannot build exact:{operation} by itself. {remedy}")
    format = dict(question.type).get(EVERY_WORD)
    if isinstance(format, Floating):
        return generate(f"f{operation}", bits, type=format)
    bits = format.width if format and bits is None else bits
    if bits is None:
        raise UsageError(f"exact:{operation} needs the width of its operands, as in --bits 8.")
    signed = bool(question.signed)
    widest = WIDEST_ADDER if operation == "add" else WIDEST_MULTIPLIER
    if not 1 <= bits <= widest:
        raise UsageError(f"--bits must be from 1 to {widest} for exact:{operation}.")
    width = bits + 1 if operation == "add" else 2 * bits
    inputs = form_words(Declared(name, range(bits), signed) for name in "ab")
    ports = Ports(inputs, form_words([Declared("y", range(width), signed)]))
    gates = Builder(2 * bits)
    total = _terms(gates, operation, [gates.inputs[:bits], gates.inputs[bits:]], signed)
    name = f"{operation}{bits}{'s' if signed else 'u'}"
    return Circuit(name, ports, gates.code(add_up(gates, total, width, _SMALLEST_ADDER)))


def _terms(gates: Builder, operation: str, operands: Sequence[Sequence[int]], signed: bool) -> Sum:
    return (
        addend_terms(operands, signed) if operation == "add" else product_terms(gates, operands[0], operands[1], signed)
    )


class Arithmetic(NamedTuple):
    """Where a seed has the operands and the result of a sum or a product."""

    seed: Circuit
    operation: str
    signed: bool
    operands: Sequence[Sequence[int]]  # positions among its inputs
    result: Sequence[int]  # and among its outputs
    format: Floating | None = None

    def terms(self) -> tuple[Builder, Sum]:
        gates = Builder(self.seed.input_count)
        words = [[gates.inputs[position] for position in word] for word in self.operands]
        return gates, _terms(gates, self.operation, words, self.signed)

    def with_result(self, gates: Builder, word: Sequence[int]) -> Circuit:
        """Any other outputs are as the seed has them."""
        outputs = dict(zip(self.result, resize(word, len(self.result), self.signed), strict=True))
        if len(outputs) < self.seed.output_count:
            outputs = dict(enumerate(gates.include(self.seed, gates.inputs))) | outputs
        return replace(self.seed, code=gates.code([outputs[position] for position in sorted(outputs)]))

    def summed(self, change: Callable[[Sum], Sum], adder: str) -> Circuit:
        gates, total = self.terms()
        return self.with_result(gates, add_up(gates, change(total), len(self.result), adder))

    def generated(self, kind: str, **parameters: int) -> Circuit:
        gates = Builder(self.seed.input_count)
        design = generate(kind, len(self.operands[0]), signed=self.signed, type=self.format, **parameters)
        inputs = [gates.inputs[position] for word in self.operands[:2] for position in word]
        return self.with_result(gates, gates.include(design, inputs))


def find_arithmetic(seed: Circuit, pairing: Pairing) -> Arithmetic | None:
    """Random inputs are enough to tell, since each start is then proven against the golden itself."""
    sources = pairing.candidate_frame.sources
    words = [word.positions for word in seed.inputs if any(sources[position] > TRUE for position in word.positions)]
    operands = sorted(words, key=len, reverse=True)
    is_pair = len(operands) == 2
    if not (is_pair or (len(operands) == 3 and len(operands[2]) == 1)) or not pairing.candidate_outputs:
        return None
    format = pairing.floating
    if format and list(map(len, operands)) != [format.width] * 2:
        return None
    random = Random(0)
    columns = [random.getrandbits(_TRIED_INPUTS) for _ in range(pairing.input_count)]
    golden = run_lanes(pairing.reference, columns, _TRIED_INPUTS)
    could_multiply = is_pair and len(operands[0]) <= WIDEST_MULTIPLIER
    for operation in OPERATIONS if could_multiply else ("add",):
        for signed in (pairing.signed, not pairing.signed):
            found = Arithmetic(seed, operation, signed and not format, operands, pairing.candidate_outputs, format)
            exact = found.generated(f"f{operation}") if format else found.summed(lambda total: total, _SMALLEST_ADDER)
            if run_lanes(pairing.candidate_frame.around(exact), columns, _TRIED_INPUTS) == golden:
                return found
    return None


class Ladder(NamedTuple):
    rungs: int
    build: Callable[[int, str], Circuit]  # from a rung and a key of ADDERS
    adders: Sequence[str] = (_SMALLEST_ADDER,)  # those that make a difference

    @property
    def is_tree(self) -> bool:
        return len(self.adders) > 1

    def last_where(self, holds: Callable[[Circuit], bool], adder: str = _SMALLEST_ADDER) -> int:
        """-1 if it holds for none."""
        return bisect_left(range(self.rungs), True, key=lambda rung: not holds(self.build(rung, adder))) - 1


def ladders(shape: Arithmetic, chances: Chances) -> Iterator[Ladder]:
    """The most promising come first, since time may run out."""
    if not shape.format:
        yield from _trees(shape, chances)
    if len(shape.operands[0]) == len(shape.operands[1]):
        yield from _families(shape)


def _trees(shape: Arithmetic, chances: Chances) -> Iterator[Ladder]:
    gates, total = shape.terms()
    chance = dict(zip(total.terms, chances(bare(gates.code([term.literal for term in total.terms]))), strict=True))
    changes = _ADDER_CHANGES if shape.operation == "add" else _PRODUCT_CHANGES
    rungs = 1 + (len(shape.result) if shape.operation == "add" else len(total.terms))
    for change in changes:
        yield Ladder(rungs, cache(partial(_changed, shape, partial(change, chance))), tuple(ADDERS))


def _changed(shape: Arithmetic, change: Callable[[int, Sum], Sum], rung: int, adder: str) -> Circuit:
    return shape.summed(partial(change, rung), adder)


def _mean(terms: Sequence[Term], chance: dict[Term, float]) -> int:
    """Of their sum, rounded. Whole numbers keep it right for words of any width."""
    return sum(round(chance[term] * 1024) << term.column for term in terms) + 512 >> 10


def _dropped(chance: dict[Term, float], count: int, total: Sum) -> Sum:
    """Zero stays zero, which a relative error needs. A term that is mostly 1 is held there."""
    held = sum(round(chance[term]) << term.column for term in total.terms[:count])
    return Sum(total.terms[count:], total.constant + held)


def _centred_on_mean(chance: dict[Term, float], count: int, total: Sum) -> Sum:
    return Sum(total.terms[count:], total.constant + _mean(total.terms[:count], chance))


def _centred_on_range(chance: dict[Term, float], count: int, total: Sum) -> Sum:
    return Sum(total.terms[count:], total.constant + sum(1 << term.column for term in total.terms[:count]) // 2)


def _promoted(chance: dict[Term, float], count: int, total: Sum) -> Sum:
    """The lightest terms that stay count twice. They share inputs with the dropped ones, and so make up for them."""
    dropped, kept = total.terms[:count], total.terms[count:]
    column = kept[0].column if kept else 0
    raised = [term for term in kept if term.column == column] if dropped else []
    terms = [*(Term(column + 1, term.literal) for term in raised), *kept[len(raised) :]]
    return Sum(terms, total.constant + _mean(dropped, chance) - _mean(raised, chance))


def _split_low(total: Sum, lower: int) -> tuple[list[Term], list[Term]]:
    """The terms that need no adder below that column, and the others."""
    first = {term.column: term for term in reversed(total.terms) if term.column < lower}
    kept = [term for term in total.terms if first.get(term.column, term) == term]
    return kept, [term for term in total.terms if first.get(term.column, term) != term]


def _truncating_one_operand(chance: dict[Term, float], lower: int, total: Sum) -> Sum:
    return Sum(_split_low(total, lower)[0], total.constant)


def _rounding_one_operand(chance: dict[Term, float], lower: int, total: Sum) -> Sum:
    """Its highest dropped bit is the carry into the adder, which halves the error at no cost."""
    kept, dropped = _split_low(total, lower)
    return Sum([*kept, *(Term(column + 1, literal) for column, literal in dropped[-1:])], total.constant)


def _truncating_both_operands(chance: dict[Term, float], lower: int, total: Sum) -> Sum:
    low = [term for term in total.terms if term.column < lower]
    return Sum(total.terms[len(low) :], total.constant + min(_mean(low, chance), (1 << lower) - 1))


_PRODUCT_CHANGES = (_centred_on_mean, _centred_on_range, _promoted, _dropped)
_ADDER_CHANGES = (_rounding_one_operand, _truncating_both_operands, _truncating_one_operand)


def _families(shape: Arithmetic) -> Iterator[Ladder]:
    """A ladder for each parameter of each kind that `generate` knows."""
    for kind, row in KINDS.items():
        if row.golden != shape.operation or row.is_float != bool(shape.format):
            continue
        ranges = parameter_ranges(
            kind, shape.format.fraction_bits if shape.format else len(shape.operands[0]), shape.signed
        )
        for name, values in ranges.items():
            settings = [{name: value} for value in (values if name == "lower" else reversed(values))]
            yield Ladder(len(settings), cache(partial(_generated, shape, kind, settings)))
        if not ranges:
            yield Ladder(1, cache(partial(_generated, shape, kind, [{}])))


def _generated(shape: Arithmetic, kind: str, settings: Sequence[dict[str, int]], rung: int, adder: str) -> Circuit:
    return shape.generated(kind, **settings[rung])
