"""A reciprocal as a sum of exponentials, which turns a mean of ratios into means that factor over the input bits.

1/v is the integral of t exp(-t v) over log t. The trapezoidal rule takes it at t = 2^(k/3), with steps of h = log(2)/3.
For any v, its relative error is at most twice the sum of |Gamma(1 + 2 pi i k / h)| over k >= 1, which is under 10^-17.
No term is negative, so neither that error nor any rounding can grow by cancellation.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import log

import numpy

from bddeval.support.floats import UNIT, Floats

_STEPS_PER_DOUBLING = 3
_LOW_TAIL = 50  # the terms with t v below 2^-50 are left out, and add up to less than that
_HIGH_TAIL = 6  # those with t v above 2^6 are too, and add up to under 10^-25
_ROUNDINGS = 320  # units for the rule, its tails, the arguments of exp, and the last sum's 256 roundings
_ROUNDINGS_PER_FACTOR = 12  # four for exp, and one each for a chance, an error's weight, and their products and sums


class Series:
    """For values from `least` to `most`, which are whole and above 0. Its arrays have a column for each t."""

    def __init__(self, least: int, most: int) -> None:
        first = -_STEPS_PER_DOUBLING * (most.bit_length() + _LOW_TAIL)
        last = _STEPS_PER_DOUBLING * (_HIGH_TAIL + 1 - least.bit_length())
        doublings, steps = numpy.divmod(numpy.arange(first, last + 1, dtype=numpy.int32), _STEPS_PER_DOUBLING)
        self._rates = Floats(numpy.exp2(steps / _STEPS_PER_DOUBLING)[None, :], doublings[None, :])
        self.terms = len(steps)

    def decays(self, weights: list[int], columns: slice = slice(None)) -> Floats:
        """exp(-t w), with a row for each weight. A weight must be a part of the value, so from 0 to that."""
        scaled = Floats.of(weights) * self._rates[:, columns]
        arguments = numpy.ldexp(scaled.mantissas, numpy.minimum(scaled.exponents, 2 * _HIGH_TAIL))
        return Floats.normalised(numpy.where(arguments > 1 << _HIGH_TAIL, 0, numpy.exp(-arguments)))

    def integral(self, row: Floats, columns: slice = slice(None)) -> Fraction:
        """From the mean of x exp(-t v) for each t, to the mean of x / v."""
        return (row * self._rates[:, columns]).total() * Fraction(log(2) / _STEPS_PER_DOUBLING)


def relative_error(factors: int) -> Fraction:
    """Of an integral, where each input's exp(-t v) was built of so many factors."""
    units = UNIT * (_ROUNDINGS + _ROUNDINGS_PER_FACTOR * factors)
    return units / (1 - 2 * units)  # which covers products of errors, and that it is taken of the rounded sum


def reciprocal_means(
    constant: int,
    weights: Mapping[int, int],
    held: Mapping[int, int],
    monomials: Sequence[int],
    chances: Mapping[int, Fraction],
) -> list[Fraction]:
    """For each product m of inputs, the sum of m / v over the inputs where v is not 0 and those in `held` are so.

    v is the constant plus the weights of the inputs that are 1, and must never be negative. Inputs go by their masks.
    """
    least = constant + sum(min(weight, 0) for weight in weights.values())
    series = Series(max(least, 1), max(least + sum(map(abs, weights.values())), 1))
    # The inputs so far for which v may still be 0 are kept apart, since subtracting them later would lose digits.
    zero = Floats.of([int(not least)] * len(monomials))
    nonzero = series.decays([least]) * Floats.of([int(bool(least))] * len(monomials))
    for bit, weight in {**dict.fromkeys(held, 0), **weights}.items():
        one = Floats.of([chances[bit] if held.get(bit, 1) else 0])
        is_free = numpy.array([not monomial & bit for monomial in monomials], int)
        nought = Floats.of([0, 0 if held.get(bit) else 1 - chances[bit]])[is_free]
        if not weight:
            zero, nonzero = zero * nought + zero * one, nonzero * nought + nonzero * one
            continue
        low, high = (nought, one) if weight > 0 else (one, nought)
        nonzero = nonzero * low + (nonzero + zero) * high * series.decays([abs(weight)])
        zero = (zero * low).renormalised()
    return [series.integral(nonzero[row : row + 1]) for row in range(len(monomials))]
