"""The mean relative error of a multiplier. 1/(a b) factors, and so does each term of the remainder."""

from collections.abc import Generator, Sequence
from fractions import Fraction
from math import gcd, prod
from typing import NamedTuple

from bddeval.engines.algebra.polynomial import Polynomial, bits_of
from bddeval.engines.algebra.remainder import Remainder
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds


class Operand(NamedTuple):
    """A constant plus weighted inputs."""

    constant: int
    weights: dict[int, int]  # by the input's mask

    @property
    def mask(self) -> int:
        return sum(self.weights)

    @property
    def range(self) -> tuple[int, int]:
        weights = self.weights.values()
        return self.constant + sum(min(w, 0) for w in weights), self.constant + sum(max(w, 0) for w in weights)

    def magnitudes(self) -> "list[tuple[dict[int, int], Operand]] | None":
        """Cases, each with the inputs that it holds and the magnitude there. None if a sign bit does not settle it."""
        cases = [(dict[int, int](), self)]
        if self.range[0] < 0 < self.range[1]:
            sign = max(self.weights, key=lambda bit: abs(self.weights[bit]))
            rest = {bit: weight for bit, weight in self.weights.items() if bit != sign}
            cases = [({sign: value}, Operand(self.constant + value * self.weights[sign], rest)) for value in (0, 1)]
        if any(case.range[0] < 0 < case.range[1] for _, case in cases):
            return None
        return [(held, case if case.range[0] >= 0 else case.negated()) for held, case in cases]

    def negated(self) -> "Operand":
        return Operand(-self.constant, {bit: -weight for bit, weight in self.weights.items()})


def operands_of(golden: Remainder, width: int, is_offset: bool) -> tuple[Operand, Operand] | None:
    """Two over different inputs, whose product is the golden's value. Its remainder is that word modulo 2^width."""
    modulus, least = 1 << width, -(is_offset << width - 1)
    value = {**golden.polynomial, 0: (golden.polynomial.get(0, 0) % modulus) + least}
    if golden.deep or not (guess := _factors(value)):
        return None
    terms = [{0: operand.constant, **operand.weights} for operand in guess]
    product = {x | y: v * w for x, v in terms[0].items() for y, w in terms[1].items()}
    is_congruent = not any((value.get(mask, 0) - product.get(mask, 0)) % modulus for mask in {*value, *product})
    fits = all(least <= x * y < least + modulus for x in guess[0].range for y in guess[1].range)
    return guess if is_congruent and fits and not guess[0].mask & guess[1].mask else None


def _factors(value: Polynomial) -> tuple[Operand, Operand] | None:
    """A guess, from the terms that share an input with the lightest product of two."""
    pairs = [mask for mask, factor in value.items() if mask.bit_count() == 2 and factor]
    if not pairs:
        return Operand(value[0], {mask: w for mask, w in value.items() if mask.bit_count() == 1}), Operand(1, {})
    x, y = bits_of(min(pairs, key=lambda mask: abs(value[mask])))
    beside_x, beside_y = ({mask ^ bit: value[mask] for mask in pairs if mask & bit} for bit in (x, y))
    of_x = gcd(value.get(x, 0), *beside_x.values())
    second = Operand(value.get(x, 0) // of_x, {bit: factor // of_x for bit, factor in beside_x.items()})
    of_y = second.weights[y]
    return Operand(value.get(y, 0) // of_y, {bit: factor // of_y for bit, factor in beside_y.items()}), second


class Ratios(NamedTuple):
    total: Bounds  # of |error| / |golden|
    nonzero_share: Fraction


def ratios(
    error: Remainder, has_one_sign: bool, operands: Sequence[Operand], chances: Sequence[Fraction]
) -> Generator[int, None, Ratios | None]:
    """The bounds are sharp if the error has one sign and no deep term. Else its terms may add up, or cancel."""
    chance_of = {1 << index: chance for index, chance in enumerate(chances)}
    means, nonzero_share, allowance = [], Fraction(1), Fraction(0)
    for operand in operands:
        if (cases := operand.magnitudes()) is None:
            return None
        from bddeval.algorithms.exponentials import reciprocal_means, relative_error  # NumPy is slow to start

        masks = list({0, *(mask & operand.mask for mask in error.polynomial)})
        found = dict.fromkeys(masks, Fraction(0))
        for start in range(0, len(masks), tuning.MONOMIALS_PER_SLICE):
            some = masks[start : start + tuning.MONOMIALS_PER_SLICE]
            for held, (constant, weights) in cases:
                for mask, mean in zip(some, reciprocal_means(constant, weights, held, some, chance_of), strict=True):
                    found[mask] += mean
                yield tuning.MONOMIAL_WORK * len(some) * len(weights)
        means.append(found)
        nonzero_share *= 1 - sum(_chance_of_zero(held, case, chance_of) for held, case in cases)
        allowance = (1 + allowance) * (1 + relative_error(len(operand.weights) + 1)) - 1
    others = ~(operands[0].mask | operands[1].mask)

    def over_golden(mask: int) -> Fraction:
        first, second = (found[mask & operand.mask] for found, operand in zip(means, operands, strict=True))
        return first * second * prod(chance_of[bit] for bit in bits_of(mask & others))

    terms = [factor * over_golden(mask) for mask, factor in error.polynomial.items()]
    size = sum((term if term > 0 else -term for term in terms), Fraction(0))
    deep = error.deep_span.times(over_golden(0) * (1 + allowance))
    signed = Bounds.exactly(sum(terms)).plus(Bounds(-size * allowance, size * allowance)).plus(deep).magnitude
    most = signed.high if has_one_sign else size * (1 + allowance) + deep.magnitude.high
    return Ratios(Bounds(signed.low, most), nonzero_share)


def _chance_of_zero(held: dict[int, int], magnitude: Operand, chance_of: dict[int, Fraction]) -> Fraction:
    lowest = held | {bit: int(weight < 0) for bit, weight in magnitude.weights.items() if weight}
    chance = prod(chance_of[bit] if value else 1 - chance_of[bit] for bit, value in lowest.items())
    return Fraction(0 if magnitude.range[0] else chance)
