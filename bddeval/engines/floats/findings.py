"""What is proven of one case, and how that carries over to the cases that are shifted from it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from bddeval.algorithms.distribution import Bin
from bddeval.engines.floats.tally import RATIO_SUM_ERROR, Bucket, Kind, Tally, error_of, is_finite, telling_examples
from bddeval.metrics import METRICS
from bddeval.question.numbers.formats import Floating, power_of_two
from bddeval.solve.bounds import Bounds
from bddeval.solve.problem import Problem
from bddeval.support.numbers import Exact

# Shares of the inputs, which are found as the means are.
COUNTED = "share that counts"
FINITE = "share that counts, with both results finite"
NONZERO = "share that counts, with both results finite and a golden other than 0"
SPECIAL = "share that counts, with a result that is infinite or NaN"
ZERO_SIGNS = "share whose results are zeros of different signs"
SLOPE = "mean of the binades by which a shift of 1 moves the two results apart"
SHARES = (COUNTED, FINITE, NONZERO, SPECIAL, ZERO_SIGNS)
WORST_CASES = ("wce", "wulp", "wcre", "whd")
MEANS = ("er", "mae", "me", "mse", "mre", "mulp", "mhd")


class Shift(NamedTuple):
    """Cases whose results are those of one case times 2^places, and as many more whose results are minus that."""

    places: int  # 0 or less
    kept: Exact  # as shares of all inputs
    negated: Exact = 0


UNSHIFTED = (Shift(0, 1),)


@dataclass
class Findings:
    """A mean is a sum here, to which an input that does not count adds 0. Errors are in the numbers' own units."""

    bounds: dict[str, Bounds] = field(default_factory=dict)  # a witness is a vector of the whole problem
    special: int | None = None  # a vector for which a result is infinite or NaN
    is_special_wrong: bool = False
    bit_errors: list[Exact] | None = None  # the share of the inputs for which each bit is wrong
    bins: list[list[Bin]] | None = None  # of the error and of its negative, in ulps or in units of the smallest number

    def narrow(self, found: Mapping[str, Bounds]) -> None:
        for name, new in found.items():
            old = self.bounds.get(name, new)
            has_better_witness = new.low > old.low or (new.low == old.low and old.witness is None)
            narrowed = new.within(old) if has_better_witness else old.within(new)
            if narrowed.low > narrowed.high:
                raise RuntimeError(f"two proofs on floats disagree about {name}")
            self.bounds[name] = narrowed

    def take_examples(self, other: "Findings") -> None:
        """From some of its inputs, whose worst cases are lower bounds."""
        known = (name for name in WORST_CASES if name in other.bounds and name in self.bounds)
        self.narrow({name: other.bounds[name]._replace(high=self.bounds[name].high) for name in known})
        if self.special is None or (other.is_special_wrong and not self.is_special_wrong):
            self.special, self.is_special_wrong = other.special, other.is_special_wrong


def nothing_known(format: Floating) -> Findings:
    """What holds for any pair of circuits."""
    largest = format.range[1]
    ratio = format.multiple_of(format.largest_pattern) + 1
    highs = {"wce": 2 * largest, "wulp": 2 * format.largest_pattern, "wcre": ratio, "whd": format.width}
    worst = {name: Bounds(0, high) for name, high in highs.items()}
    return Findings(worst | spans(worst))


def spans(worst: Mapping[str, Bounds]) -> dict[str, Bounds]:
    """Of each mean's term on any one input."""
    found = dict.fromkeys((*SHARES, "er"), Bounds(0, 1)) | {SLOPE: Bounds(0, 2)}
    for name in MEANS[1:]:
        row = METRICS[name]
        most = worst[row.worst_case].high ** (2 if row.is_squared else 1)
        found[name] = Bounds(-most if row.is_signed else 0, most)
    return found


def draw_conclusions(findings: Findings) -> None:
    """An input that is wrong adds no more to a mean than the worst case, and one that is right adds nothing."""
    findings.narrow(spans(findings.bounds))
    known = findings.bounds
    findings.narrow({name: Bounds(0, known[COUNTED].high) for name in ("er", FINITE, SPECIAL)})
    findings.narrow({NONZERO: Bounds(0, known[FINITE].high), ZERO_SIGNS: Bounds(0, known["er"].high)})
    wrong = min(known["er"].high, known[FINITE].high)
    if not wrong:
        findings.narrow({name: Bounds(0, 0) for name in WORST_CASES})
    terms = spans(known)
    findings.narrow({name: terms[name].times(wrong) for name in (*MEANS[1:], SLOPE)})
    if known["wulp"].high:
        findings.narrow({"er": Bounds(Fraction(known["mulp"].low, known["wulp"].high), 1)})


def findings_of(tally: Tally, total: int, problem: Problem, shifts: Sequence[Shift], counts_bits: bool) -> Findings:
    """`total` is the weight of all the case's inputs. Wrong bits depend on the shift, so they are means over those."""
    format, counts = tally.format, tally.counts
    sums = Counter[str]()
    for bucket in tally.buckets.values():
        _add_bucket(sums, bucket, format)
    finite = sums["er"] + counts[Kind.RIGHT] + counts[Kind.RIGHT_ZERO]
    special = counts[Kind.RIGHT_SPECIAL] + counts[Kind.WRONG_SPECIAL]
    unit = power_of_two(format.least_exponent)
    exact: dict[str, Exact] = {
        COUNTED: finite + special,
        FINITE: finite,
        NONZERO: finite - counts[Kind.RIGHT_ZERO] - counts[Kind.WRONG_ZERO],
        SPECIAL: special,
        ZERO_SIGNS: counts[Kind.WRONG_SIGN_OF_ZERO],
        SLOPE: sums[SLOPE],
        "er": sums["er"] + counts[Kind.WRONG_SPECIAL],
        "mae": sums["mae"] * unit,
        "me": sums["me"] * unit,
        "mse": sums["mse"] * unit * unit,
        "mulp": sums["mulp"],
    }
    found = Findings({name: Bounds.exactly(Fraction(value, total)) for name, value in exact.items()})
    found.bounds["mre"] = Bounds.near(tally.ratios / total, RATIO_SUM_ERROR)
    _add_examples(found, tally, problem)
    if counts_bits:
        bits, most = _wrong_bits(tally, shifts)
        found.bit_errors = [Fraction(count, total) for count in bits]
        found.bounds |= {"whd": Bounds.exactly(most), "mhd": Bounds.exactly(sum(found.bit_errors))}
    return found


def _add_bucket(sums: Counter[str], bucket: Bucket, format: Floating) -> None:
    """Within a bucket, a value and an ordinal are both linear in the significand."""
    count, goldens, candidates, golden_squares, candidate_squares, products = bucket.sums
    signs, units, ordinals = [], [], []
    for pattern, significands in ((bucket.golden, goldens), (bucket.candidate, candidates)):
        sign, binade = -1 if pattern & format.sign_bit else 1, max(format.exponent_of(pattern) - 1, 0)
        signs.append(sign if format.exponent_of(pattern) else 0)
        units.append(sign << binade)
        ordinals.append(sign * (significands + (count * binade << format.fraction_bits)))
    error = units[1] * candidates - units[0] * goldens
    sums["er"] += count
    sums["me"] += error
    sums["mae"] += abs(error)
    sums["mse"] += units[0] ** 2 * golden_squares + units[1] ** 2 * candidate_squares
    sums["mse"] -= 2 * units[0] * units[1] * products
    sums["mulp"] += abs(ordinals[1] - ordinals[0])
    sums[SLOPE] += count * abs(signs[1] - signs[0])


def _add_examples(found: Findings, tally: Tally, problem: Problem) -> None:
    format = tally.format
    examples = telling_examples(tally.examples, format)
    finite = [example for example in examples if is_finite(example, format)]
    for index, name in enumerate(("wce", "wulp", "wcre")):
        error = error_of(name, finite[index], format) if finite else 0
        error = error * power_of_two(format.least_exponent) if name == "wce" else error
        found.bounds[name] = Bounds.exactly(error, problem.widened(finite[index].vector) if finite else None)
    for example in examples[len(finite) :]:
        found.special = problem.widened(example.vector)
        found.is_special_wrong = example.golden != example.candidate


def _wrong_bits(tally: Tally, shifts: Sequence[Shift]) -> tuple[list[Exact], int]:
    """How often each bit is wrong, and the most that are at once."""
    format = tally.format
    counts, most_by_tops = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for (golden_top, candidate_top, _), bucket in tally.buckets.items():
        counts[golden_top, candidate_top] += bucket.sums[0]
        most_by_tops[golden_top, candidate_top] = max(most_by_tops[golden_top, candidate_top], bucket.most_wrong_bits)
    exponent_mask, most = (1 << format.exponent_bits) - 1, 0
    scale = max(Fraction(share).denominator for shift in shifts for share in shift[1:])  # they are powers of two
    cases = [(shift.places, int((shift.kept + shift.negated) * scale)) for shift in shifts]
    wrong_tops = Counter[int]()
    for (golden, candidate), count in counts.items():
        for places, share in cases:
            wrong = golden + (places if golden & exponent_mask else 0)
            wrong ^= candidate + (places if candidate & exponent_mask else 0)
            wrong_tops[wrong] += count * share
            most = max(most, wrong.bit_count() + most_by_tops[golden, candidate])
    whole = sum(share for _, share in cases)
    tops = [
        Fraction(sum(count for wrong, count in wrong_tops.items() if wrong >> bit & 1), whole)
        for bit in range(format.exponent_bits + 1)
    ]
    return [*(tally.wrong_bits[bit] for bit in range(format.fraction_bits)), *tops], most


def over_shifts(bounds: Mapping[str, Bounds], shifts: Sequence[Shift], format: Floating) -> dict[str, Bounds]:
    """What a case adds to the whole, together with those that are shifted from it. It has their worst cases itself."""
    share = sum(shift.kept + shift.negated for shift in shifts)
    factors = {
        "mae": _power_sum((shift.places, shift.kept + shift.negated) for shift in shifts),
        "me": _power_sum((shift.places, shift.kept - shift.negated) for shift in shifts),
        "mse": _power_sum((2 * shift.places, shift.kept + shift.negated) for shift in shifts),
    }
    found = {
        name: each if name in WORST_CASES else _times(each, factors.get(name, share)) for name, each in bounds.items()
    }
    # Where the signs differ or one result is zero, a shift down brings the two nearer.
    lowering = sum(shift.places * (shift.kept + shift.negated) for shift in shifts) * (1 << format.fraction_bits)
    low, high, _ = found["mulp"].plus(_times(bounds[SLOPE], lowering))
    return found | {"mulp": Bounds(max(low, 0), high)}


def _power_sum(terms: Iterable[tuple[int, Exact]]) -> Exact:
    """Of each factor times 2 to its exponent, in integers, since the factors have powers of two for denominators."""
    listed = [(exponent - factor.denominator.bit_length() + 1, factor.numerator) for exponent, factor in terms]
    lowest = min(exponent for exponent, _ in listed)
    return sum(factor << exponent - lowest for exponent, factor in listed) * power_of_two(lowest)


def _times(bounds: Bounds, factor: Exact) -> Bounds:
    low, high = sorted((bounds.low * factor, bounds.high * factor))
    return Bounds(low, high)


def added_up(parts: Iterable[Mapping[str, Bounds]]) -> dict[str, Bounds]:
    totals: dict[str, Bounds] = {}
    for part in parts:
        for name, added in part.items():
            before = totals.setdefault(name, Bounds(0, 0))
            if name not in WORST_CASES:
                totals[name] = before.plus(added)
                continue
            is_better = added.low > before.low or (added.low == before.low and before.witness is None)
            totals[name] = (added if is_better else before)._replace(high=max(before.high, added.high))
    return totals
