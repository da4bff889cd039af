"""From an error that is known modulo 2^width to the error itself."""

from collections.abc import Generator, Sequence

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE
from bddeval.circuit.solver import Solver
from bddeval.engines.algebra.remainder import Remainder, Span
from bddeval.solve import tuning


def golden_range(golden: Remainder, modulus: int) -> Generator[int, None, tuple[int, int]]:
    """A remainder that stays between two multiples of the modulus is the word itself, but for such a multiple."""
    span = yield from golden.span(tuning.GOLDEN_RANGE_WORK)
    base = span.low - span.low % modulus
    return (span.low - base, span.high - base) if span.high - base < modulus else (0, modulus - 1)


def wraps(
    gates: Builder, f: Sequence[int], g: Sequence[int], span: Span, f_range: tuple[int, int]
) -> Generator[int, None, list[tuple[int, int]] | None]:
    """The literals and weights that make a remainder R into g - f. None if R is too large to tell.

    g is f + R modulo 2^width. With |R| at most a quarter of that, it has wrapped exactly when the bits above R are
    all 0 in one word and all 1 in the other.
    """
    modulus, reach = 1 << len(f), (max(span.high, -span.low) - 1).bit_length()
    directions = []
    if f_range[0] + span.low < 0:
        directions.append((f, g, modulus))
    if f_range[1] + span.high >= modulus:
        directions.append((g, f, -modulus))
    if directions and reach > len(f) - 2:
        return None
    solver, terms = Solver(gates), []
    for zeros, ones, weight in directions:
        has_wrapped = gates.and_(gates.any(zeros[reach:]) ^ 1, gates.all(ones[reach:]))
        if not (yield from solver.prove_equal(has_wrapped, FALSE, tuning.WRAP_CONFLICTS)):
            terms.append((has_wrapped, weight))
    return terms
