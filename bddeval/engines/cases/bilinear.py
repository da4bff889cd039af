"""Fits one bilinear piece to a word whose BDDs are too large, such as the product of two long segments."""

from collections.abc import Generator, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import output_at
from bddeval.circuit.graph import Circuit, bare
from bddeval.engines.cases.formula import Bilinear, Formula, Operand, Term
from bddeval.engines.cases.proving import widest_gap
from bddeval.kernel import _kernel
from bddeval.question.value import Form, Value
from bddeval.solve.goal import Goal

_TRIALS = 32
_ALLOWED_OVER_SEEN = 64  # a proof may come out so much wider than the misses that were seen
_LEAST_PRECISION = 1 << 12  # the word's range over those misses


class Piece(NamedTuple):
    """The factors of 1, x, y and x y, to which an unknown from 0 to `slack` is added."""

    factors: Bilinear
    slack: int


class Guess(NamedTuple):
    """A word, with so many zeros below it, is near to a polynomial. The zeros stand for bits that were rounded off."""

    factors: Bilinear
    zeros: int
    miss: int  # the largest that was seen

    def piece(self, word: _kernel.Restriction, gap: int, starts: Sequence[int]) -> Piece:
        """Of the word's whole value, with each operand counted from a start. `gap` is proven."""
        one, of_x, of_y, of_both = (factor << word.shift - self.zeros for factor in self.factors)
        x, y = starts
        gap <<= word.shift - self.zeros
        lowest = word.constant + one + of_x * x + of_y * y + of_both * x * y - gap
        return Piece((lowest, of_x + of_both * y, of_y + of_both * x, of_both), 2 * gap)


def guess(word: _kernel.Restriction) -> Guess | None:
    """From its values at the corners, if random inputs bear that out."""
    circuit, random = bare(word.code), Random(0)
    x_end, y_end = ((1 << bits) - 1 for bits in word.bits)

    def value_at(x: int, y: int) -> int:
        return output_at(circuit, x | y << word.bits[0], signed=True)

    low, right, upper, far = (value_at(x, y) for y in (0, y_end) for x in (0, x_end))
    rises = (low, 1), (right - low, x_end), (upper - low, y_end), (far - right - upper + low, x_end * y_end)
    points = [(random.randint(0, x_end), random.randint(0, y_end)) for _ in range(_TRIALS)]
    values = [value_at(x, y) for x, y in points]
    for zeros in (0, word.shift):
        one, of_x, of_y, of_both = (round(Fraction(rise << zeros, run or 1)) for rise, run in rises)
        fitted = [one + of_x * x + of_y * y + of_both * x * y for x, y in points]
        miss = max(abs((value << zeros) - near) for value, near in zip(values, fitted, strict=True))
        if not miss or (zeros == word.shift and miss * _LEAST_PRECISION < max(fitted) - min(fitted)):
            return Guess((one, of_x, of_y, of_both), zeros, miss)
    return None


def prove(guessed: Guess, word: _kernel.Restriction, goal: Goal) -> Generator[int, None, int | None]:
    """A bound on the gap between the two."""
    circuit = bare(word.code)
    inputs = tuple(range(circuit.input_count))
    gates = Builder(len(inputs))
    formula = Formula(
        (Operand(inputs[: word.bits[0]]), Operand(inputs[word.bits[0] :])), Term.of_bilinear(guessed.factors)
    )
    fitted, actual = formula.built(gates), _value_of(circuit, guessed.zeros, gates)
    form = Form.holding(fitted, actual)
    sides = [bare(gates.code(form.plain(value))) for value in (fitted, actual)]
    return (yield from widest_gap(sides[0], sides[1], _ALLOWED_OVER_SEEN * guessed.miss, goal))


def _value_of(circuit: Circuit, zeros: int, gates: Builder) -> Value:
    *low, sign = *arithmetic.constant(0, zeros), *gates.include(circuit, gates.inputs)
    return Value.of_word([*low, sign], signed=True) if sign else Value.of_word(low or [sign], signed=False)
