"""Floats by the book, with none of bddeval's own arithmetic. As a script, it tries random designs against that."""

import math
import sys
from bisect import bisect_left
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from operator import add, mul, sub, truediv
from random import Random

import numpy

import bddeval
from bddeval.circuit.builder import Builder
from bddeval.question.numbers.formats import parse_format
from bddeval.solve import tuning

METRICS = "wce mae er me mse whd mhd wcre mre nmed wulp mulp".split()


class Layout:
    """A table of every value of a small format."""

    def __init__(self, exponent_bits, fraction_bits, has_infinities=True):
        self.name = f"e{exponent_bits}m{fraction_bits}" + (
            "ieee" if (exponent_bits, fraction_bits, has_infinities) == (4, 3, True) else ""
        )
        self.width = 1 + exponent_bits + fraction_bits
        self.half = 1 << self.width - 1
        bias, ones, steps = 2 ** (exponent_bits - 1) - 1, 2**exponent_bits - 1, 2**fraction_bits
        self.least_normal = 2.0 ** (1 - bias)
        self.endless = [  # as if the top exponent held numbers too
            (Fraction(fraction, steps) + bool(exponent)) * Fraction(2) ** (max(exponent, 1) - bias)
            for exponent, fraction in product(range(ones + 1), range(steps))
        ]
        self.finite = ones * steps if has_infinities else self.half - 1
        special = [math.inf, *[math.nan] * (steps - 1)] if has_infinities else [math.nan]
        positive = [*map(float, self.endless[: self.finite]), *special]
        self.values = [*positive, *(-value for value in positive)]

    def round(self, exact, sign_of_zero=1.0):
        """The pattern of the nearest value to a Fraction, or of a float that is not finite."""
        if isinstance(exact, float):
            return self.half - 1 if math.isnan(exact) else self.finite + self.half * (exact < 0)
        above = min(bisect_left(self.endless, abs(exact)), self.finite)
        nearest = min({max(above - 1, 0), above}, key=lambda each: (abs(self.endless[each] - abs(exact)), each % 2))
        return nearest + self.half * (exact < 0 if exact else math.copysign(1, sign_of_zero) < 0)

    def counts(self, pattern, floats):
        value = abs(self.values[pattern])
        return floats == "all" or (value < math.inf and (floats == "finite" or value >= self.least_normal))

    def golden(self, function, values):
        """Doubles have IEEE 754's rules for zeros, infinities and NaN, and Fractions have the digits."""
        with numpy.errstate(all="ignore"):
            rough = float(function(*map(numpy.float64, values)))
        if not math.isfinite(rough):
            return self.round(rough)
        if not all(map(math.isfinite, values)):
            return self.round(Fraction(rough), rough)
        return self.round(Fraction(function(*map(Fraction, values))), rough)


layout = cache(Layout)


def errors_of(format, pairs):
    """From how often each pair of a golden's and a candidate's pattern occurs among the inputs that count."""
    wrong, finite = 0, []
    for (golden, candidate), count in pairs.items():
        right, given = format.values[golden], format.values[candidate]
        wrong += count * (golden != candidate and not (math.isnan(right) and math.isnan(given)))
        if math.isfinite(right) and math.isfinite(given):
            steps = [format.half - each if each >= format.half else each for each in (golden, candidate)]
            bits = (golden ^ candidate).bit_count()
            finite.append((count, Fraction(given) - Fraction(right), Fraction(right), steps[1] - steps[0], bits))
    if not finite:
        return None
    total, nonzero = sum(row[0] for row in finite), [row for row in finite if row[2]]
    mae = sum(count * abs(error) for count, error, *_ in finite) / total
    ratios = [(count, abs(error / right)) for count, error, right, *_ in nonzero]
    by_error, by_steps = Counter(), Counter()
    for count, error, _, steps, _ in finite:
        by_error[error] += Fraction(count, total)
        by_steps[steps] += Fraction(count, total)
    return {
        "wce": max(abs(row[1]) for row in finite),
        "mae": mae,
        "er": Fraction(wrong, pairs.total()),
        "me": sum(count * error for count, error, *_ in finite) / total,
        "mse": sum(count * error**2 for count, error, *_ in finite) / total,
        "whd": max(row[4] for row in finite),
        "mhd": Fraction(sum(row[0] * row[4] for row in finite), total),
        "wcre": max((ratio for _, ratio in ratios), default=0),
        "mre": math.fsum(count * ratio for count, ratio in ratios) / (sum(count for count, _ in ratios) or 1),
        "nmed": mae / (2 * format.endless[format.finite - 1]),
        "wulp": max(abs(row[3]) for row in finite),
        "mulp": Fraction(sum(row[0] * abs(row[3]) for row in finite), total),
        "special": pairs.total() - total,
        "by_error": by_error,
        "by_steps": by_steps,
    }


@cache
def golden_table(format, function):
    return [[format.golden(function, (a, b)) for b in format.values] for a in format.values]


def pairs_of(format, function, candidate, floats=None, weight=lambda a, b: 1):
    patterns = range(2 * format.half)
    given, right = candidate.apply(*numpy.ix_(patterns, patterns)).tolist(), golden_table(format, function)
    counted = [pattern for pattern in patterns if format.counts(pattern, floats)]
    pairs = Counter()
    for a, b in product(counted, counted):
        if format.counts(right[a][b], floats) and (count := weight(a, b)):
            pairs[right[a][b], given[a][b]] += count
    return pairs


def disagreements(result, expected):
    """A value must be right, and bounds must hold it."""
    found = {}
    for name, value in result.metrics.items():
        if not (math.isclose(value, expected[name], rel_tol=1e-11) if name == "mre" else value == expected[name]):
            found[name] = value, expected[name]
    for name, interval in result.intervals.items():
        slack = expected[name] * 1e-11 if name == "mre" else 0
        if not interval.low - slack <= expected[name] <= interval.high + slack:
            found[name] = interval, expected[name]
    return found


def binned(shares, bins):
    return [sum(share for error, share in shares.items() if low <= error <= high) for low, high, _ in bins]


def mutant(circuit, random, faults):
    """With some gates stuck, or replaced by one of their operands."""
    gates = Builder(circuit.input_count)
    signals, chosen = [0, *gates.inputs], set(random.sample(range(circuit.gate_count), faults))
    for index, (left, right) in enumerate(circuit.gates()):
        a, b = signals[left >> 1] ^ left & 1, signals[right >> 1] ^ right & 1
        signal = gates.xor(a, b) if left > right else gates.and_(a, b)
        signals.append(random.choice([0, 1, a, b]) if index in chosen else signal)
    return replace(circuit, code=gates.code([signals[out >> 1] ^ out & 1 for out in circuit.output_literals]))


@contextmanager
def tuned(**values):
    before = {name: getattr(tuning, name) for name in values}
    vars(tuning).update(values)
    try:
        yield
    finally:
        vars(tuning).update(before)


def always_split():
    """Small formats then take the way of large ones: every class of exponents is proven."""
    return tuned(
        QUICK_FLOAT_WORK=0, FLOATS_BEFORE_PROOF=0, FLOATS_PER_WORK=Fraction(1, 1000), MOST_FLOAT_WORK_UNASKED=1 << 40
    )


def check_random_design(seed):
    random = Random(seed)
    format = layout(*random.choice([(3, 2), (3, 2), (4, 1), (3, 3), (2, 3), (4, 2)]))
    kind, operation, function = random.choice(
        [("fmul", "mul", mul), ("flog", "mul", mul), ("ftmul", "mul", mul), ("fadd", "add", add)] * 2
        + [("fadd", "sub", sub), ("flog", "div", truediv)]
    )
    candidate = mutant(bddeval.generate(kind, type=format.name), random, random.choice([0, 1, 1, 2, 5]))
    floats = random.choice([None, "finite", "all"])
    if not (expected := errors_of(format, pairs_of(format, function, candidate, floats))):
        return
    in_ulps, engine = random.random() < 0.5, random.choice(["auto", "auto", "auto", "bdd"])
    options = {"type": format.name, "floats": floats, "bins": random.choice([2, 7, 4096]), "ulps": in_ulps}
    with always_split():
        result = bddeval.evaluate(f"exact:{operation}", candidate, METRICS, engine=engine, **options)
    assert not disagreements(result, expected), (seed, disagreements(result, expected))
    assert set(result.intervals) <= {"mre"}, seed
    shares = [each.probability for each in result.distribution]
    assert shares == binned(expected["by_steps" if in_ulps else "by_error"], result.distribution), seed
    assert sum(shares) == 1, seed
    assert abs(Fraction(result.witness.golden) - Fraction(result.witness.candidate)) == expected["wce"], seed
    special = [warning for warning in result.warnings if "infinite or NaN" in warning]
    assert [warning.split()[1] for warning in special] == [str(expected["special"])] * bool(expected["special"]), seed


def never_simulated():
    """Small formats then take the way of single precision: the integer engines, on an unrounded golden if they can."""
    return tuned(QUICK_FLOAT_WORK=-1, MOST_FLOAT_WORK_UNASKED=0, LEAST_ULPS_UNROUNDED=0, MOST_STAIRCASE_BITS=6)


def logarithmic(format, result, operator, offset):
    """Mitchell's method on the patterns, with a constant for a correction. `result` is a format with more bits."""
    first, own = (parse_format(name) for name in (format, result))
    spare, top = own.fraction_bits - first.fraction_bits, first.width - 2
    bias = own.bias - 2 * first.bias if operator == "+" else own.bias
    constant = ((bias << own.fraction_bits) + offset) % (1 << own.width - 1)
    return bddeval.loads(
        f"""module m(input [{top + 1}:0] a, b, output [{own.width - 1}:0] y);
          wire [{own.width - 2}:0] x = a[{top}:0] << {spare}, z = b[{top}:0] << {spare};
          assign y = {{a[{top + 1}] ^ b[{top + 1}], x {operator} z + {own.width - 1}'d{constant}}};
        endmodule"""
    )


def check_unrounded(seed):
    """The bounds of that way must hold what a simulation gives."""
    random = Random(seed)
    exponent_bits, fraction_bits = random.choice([3, 4]), random.choice([5, 7, 8])
    operation, operator = random.choice([("mul", "+"), ("mul", "+"), ("div", "-")])
    format = f"e{exponent_bits}m{fraction_bits}"
    result = random.choice([format, format, f"e{exponent_bits + 1}m{fraction_bits + random.choice([0, 3, 11])}"])
    candidate = logarithmic(format, result, operator, random.choice([0, 0, 9, -7]))
    if operation == "mul" and result == format and random.random() < 0.4:
        candidate = bddeval.generate(random.choice(["ftmul", "flog"]), type=format)
    options = {"type": {"*": format, "y": result}, "floats": random.choice([None, None, None, "finite", "all"])}
    metrics = random.sample(["wce", "mae", "me", "mse", "wcre", "mre", "wulp", "mulp", "er"], 3)
    expected = bddeval.evaluate(f"exact:{operation}", candidate, metrics, **options).metrics
    with never_simulated():
        try:
            found = bddeval.evaluate(f"exact:{operation}", candidate, metrics, digits=1, **options)
        except bddeval.LimitError as error:
            found = error.partial
    assert not disagreements(found, expected), (seed, disagreements(found, expected))
    return found


if __name__ == "__main__":
    for number in range(*map(int, sys.argv[1:])):
        check_random_design(number)
        check_unrounded(number)
