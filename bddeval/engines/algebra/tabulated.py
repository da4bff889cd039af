"""Relative errors of a multiplier whose error depends on few inputs, as it does if only the low columns are inexact.

The error is listed for each value of those inputs. The others matter only through 1/(a b), which factors, so they are
summed out of each operand beforehand.
"""

from collections.abc import Generator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy

from bddeval.circuit.arrays import native_run
from bddeval.circuit.graph import Circuit
from bddeval.engines.algebra.product import Operand
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds

_WIDEST_NUMBER = 52  # bits, so that it is exact as a double
_SUM_ERROR = Fraction(1, 1 << 45)  # sums go by halves, so a term is rounded fewer than 2^8 times, by 2^-53 each
_NEAR = 1 - 2.0**-48  # a ratio that rounds to less than this share of the largest is not the largest


class RelativeErrors(NamedTuple):
    total: Bounds  # the mean of the ratios, in which an input whose golden is 0 adds nothing
    nonzero_share: Fraction
    worst: Fraction


class _Marginal(NamedTuple):
    """Of an operand. Each array has an item for each value of those of its inputs that the error reads."""

    vectors: Any  # of the error's circuit
    reciprocals: Any  # the sum of 1/|operand| over its other inputs
    least: Any  # magnitude above 0 over those, or infinity
    nonzero_share: Fraction


def relative_errors(
    distance: Circuit, masks: Sequence[int], operands: Sequence[Operand]
) -> Generator[int, None, RelativeErrors | None]:
    """Input i of `distance` is the operands' input with masks[i]. All inputs are equally likely."""
    largest = [max(map(abs, operand.range)) for operand in operands]
    is_small = max(distance.input_count, *(len(operand.weights) for operand in operands)) <= tuning.MOST_TABULATED_BITS
    is_narrow = max(distance.output_count, (largest[0] * largest[1]).bit_length()) <= _WIDEST_NUMBER
    if (
        not (is_small and is_narrow)
        or len(masks) != distance.input_count
        or sum(masks) & ~(operands[0].mask | operands[1].mask)
    ):
        return None
    first, second = (_marginal(operand, masks) for operand in operands)
    yield (distance.gate_count << distance.input_count) // tuning.TABULATED_EVALUATIONS_PER_WORK
    errors = _outputs(distance, first.vectors[:, None] | second.vectors)
    total = _sum_by_halves(_sum_by_halves(errors * second.reciprocals) * first.reciprocals)
    mean = Fraction(float(total)) / (1 << sum(len(operand.weights) for operand in operands))
    worst = _largest_ratio(errors, first.least[:, None] * second.least)
    return RelativeErrors(Bounds.near(mean, _SUM_ERROR), first.nonzero_share * second.nonzero_share, worst)


def _subset_sums(terms: Sequence[int]) -> Any:
    sums = numpy.zeros(1, numpy.int64)
    for term in terms:
        sums = numpy.concatenate([sums, sums + term])
    return sums


def _marginal(operand: Operand, masks: Sequence[int]) -> _Marginal:
    read = [mask for mask in masks if mask in operand.weights]
    of_read = _subset_sums([operand.weights[mask] for mask in read])
    of_others = _subset_sums([weight for mask, weight in operand.weights.items() if mask not in read])
    values = operand.constant + of_read[:, None] + of_others
    magnitudes = numpy.where(values == 0, numpy.inf, abs(values))
    vectors = _subset_sums([1 << masks.index(mask) for mask in read])
    share = Fraction(int(numpy.count_nonzero(values)), values.size)
    return _Marginal(vectors, _sum_by_halves(1 / magnitudes), magnitudes.min(axis=1), share)


def _sum_by_halves(terms: Any) -> Any:
    """Along the last axis, whose length is a power of two."""
    while (half := terms.shape[-1] // 2) > 0:
        terms = terms[..., :half] + terms[..., half:]
    return terms[..., 0]


def _outputs(circuit: Circuit, vectors: Any) -> Any:
    run = native_run(circuit.code)
    assert run
    given = numpy.zeros((1, max(vectors.size, _kernel.LANES)), numpy.uint64)
    given[0, : vectors.size] = vectors.ravel()
    found = numpy.empty_like(given)
    run(given, found)
    return found[0, : vectors.size].reshape(vectors.shape).astype(float)


def _largest_ratio(numerators: Any, denominators: Any) -> Fraction:
    ratios = numerators / denominators
    if not ratios.max():
        return Fraction(0)
    is_near = ratios >= ratios.max() * _NEAR
    above, below = (numbers[is_near].astype(numpy.int64) for numbers in (numerators, denominators))
    common = numpy.gcd(above, below)  # many may tie
    return max(
        Fraction(*pair) for pair in set(zip((above // common).tolist(), (below // common).tolist(), strict=True))
    )
