"""Polynomials in the inputs: their mean, their mean square and their extremes."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

from bddeval.solve import tuning

Polynomial = dict[int, int]  # coefficients, by the set of inputs that each multiplies, as a mask


class Peak(NamedTuple):
    bound: int  # no value is larger
    vector: int  # the best input found


def bits_of(mask: int) -> Iterator[int]:
    """Each set bit as a mask of its own."""
    while mask:
        yield mask & -mask
        mask &= mask - 1


def subsets_of(mask: int) -> list[int]:
    """Item k has the mask's i-th bit where k has bit i."""
    subsets = [0]
    for bit in bits_of(mask):
        subsets += [subset | bit for subset in subsets]
    return subsets


def _scaled(chances: Sequence[Fraction]) -> tuple[dict[int, int], int]:
    """Each input's chance, by its mask, as a whole number over one denominator."""
    unit = lcm(*(chance.denominator for chance in chances))
    return {1 << index: int(chance * unit) for index, chance in enumerate(chances)}, unit


def mean(polynomial: Polynomial, chances: Sequence[Fraction]) -> Fraction:
    """`chances` has that of a 1 for each input."""
    ones, unit = _scaled(chances)
    degree = max((mask.bit_count() for mask in polynomial), default=0)
    terms = (
        factor * prod(ones[bit] for bit in bits_of(mask)) * unit ** (degree - mask.bit_count())
        for mask, factor in polynomial.items()
    )
    return Fraction(sum(terms), unit**degree)


def mean_square(polynomial: Polynomial, chances: Sequence[Fraction]) -> Fraction:
    """With each input as p + s for its chance p, the products of the s are orthogonal, and s has variance p (1 - p)."""
    ones, unit = _scaled(chances)
    degree = max((mask.bit_count() for mask in polynomial), default=0)
    spectrum = {mask: factor * unit ** (degree - mask.bit_count()) for mask, factor in polynomial.items()}
    # The factor of a set of the s is kept times unit^(degree - its size). One input at a time is replaced.
    masks_with: defaultdict[int, set[int]] = defaultdict(set)
    for mask in spectrum:
        for bit in bits_of(mask):
            masks_with[bit].add(mask)
    while masks_with:
        bit, masks = masks_with.popitem()
        for mask in masks:
            if mask ^ bit not in spectrum:
                for other in filter(masks_with.__contains__, bits_of(mask)):
                    masks_with[other].add(mask ^ bit)
            spectrum[mask ^ bit] = spectrum.get(mask ^ bit, 0) + spectrum[mask] * ones[bit]
    variances = {bit: chance * (unit - chance) for bit, chance in ones.items()}
    squares = (factor * factor * prod(variances[bit] for bit in bits_of(mask)) for mask, factor in spectrum.items())
    return Fraction(sum(squares), unit ** (2 * degree))


def negated(polynomial: Polynomial) -> Polynomial:
    return {mask: -factor for mask, factor in polynomial.items()}


def peak(polynomial: Polynomial, most_work: int) -> Generator[int, None, Peak]:
    """Branch and bound, which ends with a loose bound if the work does not suffice."""
    best = Peak(polynomial.get(0, 0), 0)
    waiting = [(polynomial, 0)]
    while waiting and most_work > 0:
        rest, ones = waiting.pop()
        if _ceiling(rest) <= best.bound:
            continue
        if rest.get(0, 0) > best.bound:
            best = Peak(rest.get(0, 0), ones)
        least, most = _slopes(rest)
        rising = sum(bit for bit, slope in least.items() if slope >= 0)
        falling = sum(bit for bit, slope in most.items() if slope <= 0) & ~rising
        if rising or falling:  # these are best so whatever the other inputs are
            waiting.append((_fixed(rest, rising, falling), ones | rising))
        elif least:
            bit = max(least, key=lambda bit: most[bit] - least[bit])
            branches = [(_fixed(rest, 0, bit), ones), (_fixed(rest, bit, 0), ones | bit)]
            waiting += sorted(branches, key=lambda branch: _ceiling(branch[0]))
        work = tuning.FACTOR_WORK * sum(mask.bit_count() for mask in rest)
        most_work -= work
        yield work
    return Peak(max([best.bound, *(_ceiling(rest) for rest, _ in waiting)]), best.vector)


def ceiling_by_cells(polynomial: Polynomial, cells: Iterable[int]) -> int:
    """The terms within each set of inputs are tried together, which shows that a cell errs one way only."""
    rest, total = dict(polynomial), 0
    for cell in sorted(cells, key=lambda cell: (-cell.bit_count(), cell)):
        values = [rest.pop(mask, 0) if mask else 0 for mask in subsets_of(cell)]
        for step in (1 << index for index in range(cell.bit_count())):
            values = [value + values[row ^ step] if row & step else value for row, value in enumerate(values)]
        total += max(values)
    return total + _ceiling(rest)


def _ceiling(polynomial: Polynomial) -> int:
    return sum(factor for mask, factor in polynomial.items() if factor > 0 or not mask)


def _slopes(polynomial: Polynomial) -> tuple[dict[int, int], dict[int, int]]:
    """For each input, the least and the most that turning it on can add."""
    least: dict[int, int] = {}
    most: dict[int, int] = {}
    for mask, factor in polynomial.items():
        for bit in bits_of(mask):
            least[bit] = least.get(bit, 0) + (factor if mask == bit else min(factor, 0))
            most[bit] = most.get(bit, 0) + (factor if mask == bit else max(factor, 0))
    return least, most


def _fixed(polynomial: Polynomial, ones: int, zeros: int) -> Polynomial:
    rest: Polynomial = {}
    for mask, factor in polynomial.items():
        if not mask & zeros:
            rest[mask & ~ones] = rest.get(mask & ~ones, 0) + factor
    return {mask: factor for mask, factor in rest.items() if factor}
