"""The engines that split on leading ones, beside brute force. Run it with a number, to try so many random circuits."""

import sys
from fractions import Fraction
from math import fsum, isqrt
from random import Random
from unittest.mock import patch

import numpy
from designs import BY_LEADING_ONES
from oracle import FUNCTIONS, Network, mutated

import bddeval
from bddeval.circuit.plain import plain_gates
from bddeval.solve import tuning

SERVED = ("wce", "mae", "me", "mse", "er", "wcre", "mre")


def quotient(a, b):
    return abs(a) // numpy.maximum(abs(b), 1) * numpy.sign(a) * numpy.sign(b)


def root(values):
    return numpy.array([isqrt(max(value, 0)) for value in values.tolist()])


# Each gives its values, and where it has them.
GOLDENS = {
    "a * b": lambda a, b: (a * b, True),
    "a / b": lambda a, b: (quotient(a, b), b != 0),
    "a + b": lambda a, b: (a + b, True),
    "a - 3 * b": lambda a, b: (a - 3 * b, True),
    "(a + 5) * (b - 9)": lambda a, b: ((a + 5) * (b - 9), True),
    "a * b + a + 7": lambda a, b: (a * b + a + 7, True),
    "a * b >> 3": lambda a, b: (a * b >> 3, True),
    "(a << 4) / b": lambda a, b: (quotient(a << 4, b), b != 0),
    "a * a / a + b": lambda a, b: (a + b, a != 0),
    "a / a * b": lambda a, b: (b, a != 0),
    "b / 3 - a / -5": lambda a, b: (quotient(b, 3) - quotient(a, -5), True),
    "isqrt(a * a + b * b)": lambda a, b: (root(a * a + b * b), True),
    "isqrt(a * b)": lambda a, b: (root(a * b), a * b >= 0),
    "a * a": lambda a, b: (a * a, True),
    "max(a, b) * abs(min(a, b, 9))": lambda a, b: (
        numpy.maximum(a, b) * abs(numpy.minimum(numpy.minimum(a, b), 9)),
        True,
    ),
}
CONDITIONS = {
    "a >= b": lambda a, b: a >= b,
    "a >> 3 < b": lambda a, b: a >> 3 < b,
    "a != 0 && b > 2": lambda a, b: (a != 0) & (b > 2),
    "a[1] != b[0]": lambda a, b: a >> 1 & 1 != b & 1,
    "a[2] == 1": lambda a, b: a >> 2 & 1 == 1,
}


def operands_and_results(circuit):
    """For every input, by the oracle's own gates."""
    gates, outputs = plain_gates(circuit)
    vectors = numpy.arange(1 << circuit.input_count)
    wires = [0, 1, *((vectors >> i & 1).astype(numpy.int8) for i in range(circuit.input_count))]
    for a, b, function in gates:
        wires.append(FUNCTIONS[function](wires[a], wires[b]))

    def value(word, bits):
        plain = sum((vectors * 0 + bits[position]) << i for i, position in enumerate(word.positions))
        return plain - (word.signed * (plain >> word.width - 1) << word.width)

    return *(value(word, wires[2:]) for word in circuit.inputs), value(circuit.outputs[0], [wires[w] for w in outputs])


def brute_force(golden, circuit, where=None):
    a, b, results = operands_and_results(circuit)
    values, counts = GOLDENS[golden](a, b)
    counts = numpy.broadcast_to(counts & (CONDITIONS[where](a, b) if where else True), a.shape)
    return metrics_of(values[counts], results[counts])


def metrics_of(values, results):
    errors, inputs = results - values, len(values)
    sizes, divisors = abs(errors[values != 0]), abs(values[values != 0])
    ratios = sizes / divisors
    highest = ratios >= ratios.max(initial=0) * (1 - 1e-9)
    return {
        "wce": int(abs(errors).max()),
        "mae": Fraction(int(abs(errors).sum()), inputs),
        "me": Fraction(int(errors.sum()), inputs),
        "mse": Fraction(int((errors.astype(object) ** 2).sum()), inputs),
        "er": Fraction(int((errors != 0).sum()), inputs),
        "wcre": max(
            (Fraction(*pair) for pair in set(zip(sizes[highest].tolist(), divisors[highest].tolist(), strict=True))),
            default=0,
        ),
        "mre": Fraction(fsum(ratios.tolist())) / max(len(ratios), 1),
    }


def with_a_gate_changed(random, circuit):
    network = mutated(random, Network(circuit.input_count, *map(list, plain_gates(circuit))), 1)
    return bddeval.Circuit(circuit.name, circuit.ports, network.circuit.code)


def outcome(golden, circuit, metrics=SERVED, **options):
    """The result, or what there is of it."""
    try:
        return bddeval.evaluate(golden, circuit, metrics, **options)
    except bddeval.LimitError as error:
        return error.partial


def check_holds(result, true):
    for metric, value in result.metrics.items():
        assert value == true[metric] or (metric == "mre" and abs(value / true[metric] - 1) < 1e-11), metric
    for metric, interval in result.intervals.items():
        rounding = true[metric] / 10**14 if metric == "mre" else 0  # the oracle's own
        assert interval.low - rounding <= true[metric] <= interval.high + rounding, metric


def by_rounds():
    """With no first attempt at the exact values, so that every coarse bound is given, and must hold them."""
    return patch.multiple(tuning, CHEAP_EXACT_WORK=1, CHEAP_CASE_WORK=1, STEEPEST_TOLERANCE=4)


def random_design(random, kind, bits):
    parameters = {
        "mitchell": {"fraction": random.choice([bits - 1, random.randrange(bits)])},
        "tosam": {"rounded": random.randrange(4), "fraction": random.randrange(bits)},
        "drum": {"segment": random.randint(3, bits)},
        "ssm": {"segment": random.randint(2, bits)},
        "div": {"segment": random.randint(1, bits // 2)},
    }
    return bddeval.generate(kind, bits, signed=random.random() < 0.4, **parameters.get(kind, {}))


def check_random(seed, widths=(6, 7, 8)):
    """Gives whether every metric has its value."""
    random = Random(seed)
    kind = random.choice(BY_LEADING_ONES)
    circuit = random_design(random, kind, random.choice(widths))
    if random.random() < 0.6:
        circuit = with_a_gate_changed(random, circuit)
    golden = random.choice(list(GOLDENS)) if random.random() < 0.4 else "a / b" if kind == "div" else "a * b"
    where = random.choice(list(CONDITIONS)) if random.random() < 0.3 else None
    options = {"engine": random.choice(["classes", "linear"]), "where": where}
    few_nodes = {"CASE_BDD_NODES": 300, "CASE_BDD_GROWTH": 1, "MOST_CLASS_BITS": 6}  # for the algebra, and for ranges
    has_few = options["engine"] == "linear" and not where and random.random() < 0.3
    with by_rounds(), patch.multiple(tuning, **few_nodes if has_few else {"CASE_WORK": tuning.CASE_WORK}):
        result = outcome(f"exact:{golden}", circuit, **options)
    check_holds(result, brute_force(golden, circuit, where))
    return not result.intervals


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    print(f"{sum(map(check_random, seeds))} of {len(seeds)} had every value, and no bound was false")
